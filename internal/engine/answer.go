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

// refuse answers a request that is not admitted.
func (e *Engine) refuse(gmlc string, request *location.Request, responder Responder, started time.Time, result location.Result, reason string) {
	e.answerUnserved(gmlc, request, responder, started, &location.Answer{Result: result, Reason: reason, Step: location.StepAdmission, Peer: location.PeerOf(gmlc)})
}

// answerUnserved answers a request that reached no machine.
func (e *Engine) answerUnserved(gmlc string, request *location.Request, responder Responder, started time.Time, answer *location.Answer) {
	record, now := recordOfRefusal(gmlc, request, answer), time.Now()
	record.Started, record.Settled, record.Ended = started, now, now
	e.TellRefusal(gmlc, request, answer)
	e.finished(&record)
	e.respond(responder, answer)
}

func recordOfRefusal(gmlc string, request *location.Request, answer *location.Answer) location.Record {
	return location.Record{
		Procedure: request.Procedure(), UE: request.Target, Client: request.Client, Type: request.Type,
		GMLC: gmlc, Result: answer.Result, Reason: answer.Reason, Step: answer.Step, Peer: answer.Peer,
	}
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
	effect.Answer.Peer = ue.named(effect.Answer.Peer)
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
