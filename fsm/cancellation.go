package fsm

import (
	"github.com/mmelcs/mmelcs/location"
)

// Cancelling periodic or triggered location in the UE. The answer waits for the UE's
// acknowledgement, but not for ever. The procedure goes on after a failure to reach
// the UE, so that the UE stops reporting in the end.
var cancellationTable = newTable("cancellation", "TS 23.271 9.1.19.2", []row[cn]{
	// state, event, condition, action, next state, step
	{from{begun}, on{accepted}, nil, cn.boundLifetime, awaitingWake, "7"},
	{from{awaitingWake}, on{awake}, nil, cn.tellUE, awaitingCancellation, "7, 8"},
	{from{awaitingCancellation}, on{acknowledged}, nil, cn.succeed, ended, "9, 10"},
	{from{awaitingCancellation}, on{failed}, cn.asleep, cn.answerAndWait, awaitingWake, "7"},
	{from{awaitingCancellation}, on{failed}, nil, cn.fail, ended, "10"},
	{from{awaitingWake, awaitingCancellation}, on{expired, interrupted}, nil, cn.fail, ended, "10"},
	{from{awaitingWake, awaitingCancellation}, on{cancelled}, nil, cn.succeed, ended, "10"},
})

type cn = *cancellation

const awaitingCancellation state = "awaitingCancellation"

var noReference = failure{location.Unsupported, inRequest, "a cancellation needs the reference of its request"}

type cancellation struct {
	deferral
	// patience runs while the answer is owed.
	patience TimerID
	owed     bool
}

func (*cancellation) pool() pool { return cancellationPool }

func (m *Machine) startCancellation(r *requester, full bool) failure {
	inUE := r.request.Deferred.Events != location.UEAvailable && r.rank() != rankLawfulIntercept
	if waiting := m.findDeferred(r); waiting != nil {
		inUE, full = mayRunInUE(waiting), false
		m.raise(waiting, cancelled)
	}
	switch {
	case !inUE:
		m.answerAtOnce(r, location.Answer{Result: location.Success, Deferred: true})
		return failure{}
	case !r.request.Deferred.Reference.Set:
		return noReference
	case !m.ue.SupportsNotification:
		return ueIncapable
	case full || m.inPool(cancellationPool) >= m.config.deferredPerUE():
		return tooManyDeferred
	}
	c := m.recall(r)
	c.owed, c.patience = true, m.startTimer((*impatience)(c), m.timeouts().Queue)
	return failure{}
}

// recall cancels r's request in the UE.
func (m *Machine) recall(r *requester) *cancellation {
	c := &cancellation{deferral: deferral{part: cancellationTable.begin(), requester: *r}}
	c.request.Type, c.started = location.CancelDeferred, m.now
	m.startDeferred(c)
	return c
}

func (c *cancellation) tellUE(m *Machine, _ signal) {
	asked := &c.request.Deferred
	m.openDialogue(c, command{done: acknowledged, effect: func(id DialogueID) Effect {
		return CancelReporting{ID: id, Reference: asked.Reference.Value, HomeGMLC: asked.HomeGMLC}
	}})
}

func (c *cancellation) succeed(m *Machine, _ signal) {
	m.retireDeferred(c, location.DeferredCancellation, failure{result: location.Success}, false)
	c.answer(m, location.Answer{Result: location.Success, Deferred: true})
}

func (c *cancellation) fail(m *Machine, s signal) {
	m.retireDeferred(c, location.DeferredCancellation, causeOf(s), false)
	c.answer(m, causeOf(s).answer())
}

func (c *cancellation) answerAndWait(m *Machine, s signal) {
	m.leaveSteps(c)
	c.answer(m, s.failure.answer())
}

func (c *cancellation) answer(m *Machine, answer location.Answer) {
	if c.owed {
		c.owed = false
		m.stopTimer(c.patience)
		c.respond(m, answer)
	}
}

// impatience is a cancellation as the owner of its answer's timer.
type impatience cancellation

func (i *impatience) take(m *Machine, _ signal) bool {
	(*cancellation)(i).answer(m, outlived.answer())
	return true
}
