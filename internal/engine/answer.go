package engine

import (
	"slices"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine/admission"
	"github.com/mmelcs/mmelcs/internal/engine/reporting"
	"github.com/mmelcs/mmelcs/location"
)

// Responder takes the one answer to a request. It must not block.
type Responder interface {
	Respond(answer location.Answer) error
}

// ticket is an admitted request that has not been answered.
type ticket struct {
	id        fsm.RequestID
	responder Responder
	class     admission.Class
}

// refuse answers a request that reached no machine.
func (e *Engine) refuse(gmlc string, request *location.Request, responder Responder, started time.Time, result location.Result, reason string) {
	now := time.Now()
	e.finished(&location.Record{
		Procedure: request.Procedure(), UE: request.Target, Client: request.Client, Type: request.Type,
		GMLC: gmlc, Result: result, Started: started, Settled: now, Ended: now,
	})
	e.respond(responder, &location.Answer{Result: result, Reason: reason})
}

func (e *Engine) respond(responder Responder, answer *location.Answer) {
	if err := responder.Respond(*answer); err != nil {
		e.Count("answer-undelivered", "")
	}
}

func (ue *UE) answer(effect *fsm.Answer, batch *reporting.Batch) {
	e := ue.engine
	i := slices.IndexFunc(ue.tickets, func(t ticket) bool { return t.id == effect.ID })
	answered := ue.tickets[i]
	ue.tickets = slices.Delete(ue.tickets, i, i+1)
	if effect.Answer.Result == location.Overloaded && !e.closing.Load() {
		e.Count("limit-ue", "") // the answer names which of the machine's limits
	}
	if (effect.Answer.Deferred || effect.Answer.Delayed) && e.config.Store != nil && !answered.class.IsCovert() {
		answer := effect.Answer
		batch.HoldAnswer(answered.class.IsEmergency(), func() { e.redeem(answered, &answer) })
		return
	}
	e.redeem(answered, &effect.Answer)
}

func (e *Engine) redeem(t ticket, answer *location.Answer) {
	e.admitted.Leave(t.class)
	e.respond(t.responder, answer)
	e.unsettled.Add(-1)
}
