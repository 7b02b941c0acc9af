package fsm

import (
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// A mobile terminated location request (TS 23.271 9.1.15), with its emergency
// (9.1.16) and notification-only (9.1.18) forms.
var terminatingTable = newTable("terminating", []row{
	{from{begun}, accepted, awaitingConsent},
	{from{awaitingConsent}, consented, awaitingFix},
	{from{awaitingConsent}, needsNoFix, ended},
	{from{awaitingConsent, awaitingFix}, asleep, ended},
	{from{awaitingFix}, sessionEnded, awaitingConsent},
	{from{awaitingFix}, succeeded, ended},
	{from{awaitingFix}, expired, ended},
	{from{awaitingFix}, handedOver, awaitingAbort},
	{from{awaitingAbort}, finished, ended},
	{from{awaitingConsent, awaitingFix}, denied, ended},
	{from{awaitingConsent, awaitingFix}, failed, ended},
	{from{awaitingConsent, awaitingFix}, interrupted, ended},
})

const (
	awaitingConsent state = "awaitingConsent"
	awaitingFix     state = "awaitingFix"

	accepted   trigger = "accepted"
	needsNoFix trigger = "needsNoFix"
)

var noInitialLocation = failure{location.PositioningFailed, "the UE is in no emergency call, so it has no initial location"}

type terminating struct {
	part
	requester
	lastKnown *location.Fix
	// mayWait says that it can become a delayed request, if the UE falls asleep.
	mayWait bool
}

func (m *Machine) startTerminating(r *requester, lastKnown *location.Fix, deferredFull bool) {
	t := m.spares.terminating.take(terminating{part: terminatingTable.begin(), requester: *r, lastKnown: lastKnown})
	t.mayWait = offersDelay(&r.request) && !deferredFull
	m.enlist(t)
	m.fire(&t.part, accepted)
	m.askConsent(t, &t.requester)
}

func (t *terminating) on(m *Machine, s signal) {
	was := t.state
	switch {
	case s.trigger == fixMade:
		if !m.config.Privacy.NoLastKnown {
			t.lastKnown = s.fix
		}
	case s.trigger == consented && was == awaitingConsent:
		t.locate(m)
	case s.trigger == sessionEnded && (was == awaitingConsent || was == awaitingFix):
		if was == awaitingFix {
			m.fire(&t.part, sessionEnded)
		}
		m.leaveSteps(t)
		m.askConsent(t, &t.requester)
	case s.trigger == failed && t.waitsAfter(m, s.failure) && m.fire(&t.part, asleep):
		m.delay(t)
	case s.trigger == handedOver && t.rank() != rankEmergency:
	case !m.fire(&t.part, s.trigger):
	case s.trigger == handedOver:
		m.withdrawOrder(t)
	case s.trigger == succeeded:
		t.finish(m, t.answerWith(m, s.fix, s.own))
	case s.trigger == failed && was == awaitingFix:
		answer := t.fallBack(m, s.failure)
		if answer.Result != location.Success {
			answer.Fix.PositioningData = s.methods
		}
		t.finish(m, answer)
	case s.trigger == expired:
		m.expireOrder(t)
		t.finish(m, t.answerAtHand(m, positioningTimedOut))
	default:
		t.finish(m, s.failure.answer())
	}
}

// locate runs once the privacy step has passed. Nothing before it may reveal a
// position, a cell or an age.
func (t *terminating) locate(m *Machine) {
	var answer location.Answer
	switch initial := t.request.Type == location.Initial; {
	case t.request.Type == location.NotificationOnly:
		answer = location.Answer{Result: location.Success}
	case initial && m.call == nil:
		answer = noInitialLocation.answer()
	case initial && m.call.initial != nil:
		answer = t.answerWith(m, m.call.initial, false)
	default:
		// With no initial location yet, the next fix of the call is it.
		m.fire(&t.part, consented)
		if t.rank() == rankEmergency && t.request.QoS.ResponseTime == location.LowDelay {
			// It may be queued behind a slower fix, such as the call's first.
			t.timer = m.startTimer(t, m.timeouts().LowDelay)
		}
		m.doubtSession(&t.requester)
		m.position(t, orderFor(&t.request))
		return
	}
	m.fire(&t.part, needsNoFix)
	t.finish(m, answer)
}

func (t *terminating) answerWith(m *Machine, made *location.Fix, own bool) location.Answer {
	order := orderFor(&t.request)
	fix, why := tailor(made, own, &order)
	if why != (failure{}) {
		return why.answer()
	}
	answer := location.Answer{Result: location.Success, Fix: fix, Cell: m.ue.Cell}
	if !fix.Time.Equal(m.now) {
		answer.Cell = m.servingCell()
	}
	return answer
}

// servingCell returns the UE's cell, unless the UE may have left it.
func (m *Machine) servingCell() location.Cell {
	if m.ue.State != mmeadapter.StateConnected || m.cellLeft {
		return location.Cell{}
	}
	return m.ue.Cell
}

// fallBack answers a failed positioning, with the last known location if the
// client asked for that (9.1.15, step 9).
func (t *terminating) fallBack(m *Machine, why failure) location.Answer {
	if t.request.Type == location.CurrentOrLastKnown && t.lastKnown != nil && why != ueDetached {
		if answer := t.answerWith(m, t.lastKnown, false); answer.Result == location.Success {
			return answer
		}
	}
	return why.answer()
}

// waitsAfter reports whether a failure turns the request into a delayed one
// (9.1.15, step 2a). A last known location that the client takes comes first.
func (t *terminating) waitsAfter(m *Machine, why failure) bool {
	hasAnswer := t.state == awaitingFix && t.fallBack(m, why).Result == location.Success
	fellAsleep := why == pagingFailed || why == uePowerSaving || why.reason == connectionLost.reason
	referenceTaken := t.request.Deferred.Reference.Set && m.findDeferred(&t.requester) != nil
	return t.mayWait && fellAsleep && !hasAnswer && !referenceTaken && m.inPool(deferredPool) < m.config.deferredPerUE()
}

// answerAtHand answers an emergency request that cannot wait for a new fix.
func (t *terminating) answerAtHand(m *Machine, why failure) location.Answer {
	if fix := m.atHand(t.lastKnown); fix != nil {
		return t.answerWith(m, fix, false)
	}
	return t.fallBack(m, why)
}

// answerHandover answers a request that was pending when its emergency call was
// handed over, with any estimate obtained so far (9.4.5.4.2, step 8a).
func (t *terminating) answerHandover(m *Machine, target location.Node) {
	m.fire(&t.part, finished)
	answer := t.answerAtHand(m, ueMoved)
	answer.Target = target
	t.finish(m, answer)
}

func (t *terminating) finish(m *Machine, answer location.Answer) {
	if t.rank() == rankEmergency && answer.Result != location.Success && answer.Reason != nodeClosing.reason {
		answer.Cell = m.servingCell() // a rescuer can start from the cell
	}
	record := t.record(m, location.Terminating, answer.Result)
	record.Located = !answer.Fix.Shape.IsZero()
	m.retire(t, record)
	m.emit(Answer{ID: t.id, Answer: answer})
}
