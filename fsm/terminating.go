package fsm

import (
	"github.com/mmelcs/mmelcs/location"
)

// A mobile terminated location request, with its emergency (9.1.16) and
// notification-only (9.1.18) forms.
//
// Before the table, the front end has checked the GMLC's origin, and request.go that
// the UE is neither detached nor suspended (step 3). A request for a sleeping UE, or
// for "UE available", has gone to delayed.go instead (steps 2a and 9a). consent.go
// pages and asks the user (steps 3 to 5). positioning.go pages, and runs the location
// server (steps 3 and 6 to 8).
var terminatingTable = newTable("terminating", "TS 23.271 9.1.15", []row[mt]{
	// state, event, condition, action, next state, step
	{from{begun}, on{accepted}, nil, mt.askConsent, awaitingConsent, "3, 4"},
	{from{awaitingConsent}, on{consented}, mt.needsNoFix, mt.answerWithoutPositioning, ended, "9.1.4.1, 9.1.18"},
	{from{awaitingConsent}, on{consented}, nil, mt.orderFix, awaitingFix, "6"},
	{from{awaitingConsent}, on{sessionEnded}, nil, mt.askConsent, same, "9.5.4"},
	{from{awaitingFix}, on{sessionEnded}, nil, mt.askConsent, awaitingConsent, "9.5.4"},
	{from{awaitingConsent, awaitingFix}, on{denied}, nil, mt.answerWithCause, ended, "5, 9"},
	{from{awaitingConsent, awaitingFix}, on{failed}, mt.asleep, mt.delay, ended, "2a"},
	{from{awaitingConsent}, on{failed}, nil, mt.answerWithCause, ended, "3"},
	{from{awaitingFix}, on{succeeded}, nil, mt.answerWithFix, ended, "9"},
	{from{awaitingFix}, on{failed}, nil, mt.answerWithLastKnown, ended, "9"},
	{from{awaitingFix}, on{expired}, nil, mt.answerWithFixAtHand, ended, "9"},
	{from{awaitingConsent, awaitingFix}, on{fixMade}, nil, mt.noteFix, same, "9.1.4.3"},
	{from{awaitingConsent, awaitingFix}, on{interrupted}, nil, mt.answerWithCause, ended, "9.4.3a"},
	{from{awaitingFix}, on{handedOver}, nil, mt.awaitSalvage, awaitingAbort, "9.4.5.4.2 step 7"},
	{from{awaitingAbort}, on{finished}, nil, mt.answerWithTarget, ended, "9.4.5.4.2 step 8a"},
})

type mt = *terminating

const (
	awaitingConsent state = "awaitingConsent"
	awaitingFix     state = "awaitingFix"

	accepted trigger = "accepted"
)

var noInitialLocation = failure{location.PositioningFailed, inRequest, "the UE is in no emergency call, so it has no initial location"}

type terminating struct {
	part
	requester
	lastKnown *location.Fix
	// mayWait says that it can become a delayed request, if the UE falls asleep.
	mayWait bool
}

func (m *Machine) startTerminating(r *requester, lastKnown *location.Fix, deferredFull bool) {
	t := &terminating{part: terminatingTable.begin(), requester: *r, lastKnown: lastKnown, mayWait: offersDelay(&r.request) && !deferredFull}
	m.enlist(t)
	m.raise(t, accepted)
}

// needsNoFix is false for an initial location that is not there yet: the next fix of
// the call is it.
func (t *terminating) needsNoFix(m *Machine, _ signal) bool {
	return t.request.Type == location.NotificationOnly || t.request.Type == location.Initial && (m.call == nil || m.call.initial != nil) ||
		t.hasRecentFix(m)
}

// hasRecentFix holds if the last known location is as new and as good as the client asks.
func (t *terminating) hasRecentFix(m *Machine) bool {
	r, fix := &t.request, t.lastKnown
	return r.MaxAge > 0 && r.Type != location.Initial && fix != nil && m.now.Sub(fix.Time) <= r.MaxAge &&
		fix.Meets(r.QoS) && (!r.Velocity || !fix.Velocity.IsZero()) && t.answerOf(m, fix, false).Result == location.Success
}

func (t *terminating) answerWithoutPositioning(m *Machine, _ signal) {
	switch {
	case t.request.Type == location.NotificationOnly:
		t.finish(m, location.Answer{Result: location.Success})
	case t.hasRecentFix(m):
		t.finish(m, t.answerOf(m, t.lastKnown, false))
	case m.call == nil:
		t.finish(m, noInitialLocation.answer())
	default:
		t.finish(m, t.answerOf(m, m.call.initial, false))
	}
}

func (t *terminating) orderFix(m *Machine, s signal) {
	if t.rank() == rankEmergency && t.request.QoS.ResponseTime == location.LowDelay {
		// It may be queued behind a slower fix, such as the call's first.
		t.timer = m.startTimer(t, m.timeouts().LowDelay)
	}
	t.requester.orderFix(m, s)
}

// asleep holds if the request can wait for a UE that is out of reach. A last known
// location that the client takes comes first.
func (t *terminating) asleep(m *Machine, s signal) bool {
	why := s.failure
	fellAsleep := why == pagingFailed || why == uePowerSaving || why.reason == connectionLost.reason
	if !t.mayWait || !fellAsleep || t.state == awaitingFix && t.lastKnownOr(m, why).Result == location.Success {
		return false
	}
	referenceTaken := t.request.Deferred.Reference.Set && m.findDeferred(&t.requester) != nil
	return !referenceTaken && m.inPool(deferredPool) < m.config.deferredPerUE()
}

// delay hands the request over to the delayed procedure.
func (t *terminating) delay(m *Machine, _ signal) {
	d := &delayed{deferral{part: delayedTable.begin(), requester: t.requester}}
	m.passQuestions(t, d)
	m.dismiss(t)
	t.respond(m, location.Answer{Result: location.Success, Delayed: true})
	m.enlist(d)
	m.raise(d, accepted)
}

func (t *terminating) noteFix(m *Machine, s signal) {
	if !m.config.Privacy.NoLastKnown {
		t.lastKnown = s.fix
	}
}

func (t *terminating) answerWithCause(m *Machine, s signal) { t.finish(m, s.failure.answer()) }

func (t *terminating) answerWithFix(m *Machine, s signal) { t.finish(m, t.answerOf(m, s.fix, s.own)) }

func (t *terminating) answerWithLastKnown(m *Machine, s signal) {
	answer := t.lastKnownOr(m, s.failure)
	if answer.Result != location.Success {
		answer.Fix.PositioningData = s.methods()
		if s.fix != nil {
			answer.Fix.Exact, answer.Fix.CS = s.fix.Exact, s.fix.CS // Exact has the server's cause
		}
	}
	t.finish(m, answer)
}

func (t *terminating) answerWithFixAtHand(m *Machine, _ signal) {
	m.expireOrder(t)
	t.finish(m, t.atHandOr(m, positioningTimedOut))
}

func (t *terminating) awaitSalvage(m *Machine, _ signal) { m.withdrawOrder(t) }

func (t *terminating) answerWithTarget(m *Machine, s signal) {
	answer := t.atHandOr(m, ueMoved)
	answer.Target = s.handover.Peer
	t.finish(m, answer)
}

func (t *terminating) answerOf(m *Machine, made *location.Fix, own bool) location.Answer {
	order := orderFor(&t.request)
	if t.gmlc == location.OwnHost || t.rank() == rankEmergency && order.QoS.Class != location.Assured {
		placed := m.onEarth(made)
		made, own = placed, own && placed == made
	}
	fix, why := tailor(made, own, &order)
	if why == (failure{}) && fix.Shape.IsZero() && t.gmlc == location.OwnHost {
		why = shapeUnsupported // the host's success promises a Shape
	}
	if why != (failure{}) {
		return why.answer()
	}
	answer := location.Answer{Result: location.Success, Fix: fix, Cell: m.ue.Cell}
	if !fix.Time.Equal(m.now) {
		answer.Cell = m.ServingCell()
	}
	return answer
}

// lastKnownOr gives the last known location if the client asked for that.
func (t *terminating) lastKnownOr(m *Machine, why failure) location.Answer {
	refused := why == serverFailures[ServerDenied] && t.rank() < rankLawfulIntercept
	if t.request.Type == location.CurrentOrLastKnown && t.lastKnown != nil && why != ueDetached && !refused {
		if answer := t.answerOf(m, t.lastKnown, false); answer.Result == location.Success {
			return answer
		}
	}
	return why.answer()
}

// atHandOr answers an emergency request that cannot wait for a new fix.
func (t *terminating) atHandOr(m *Machine, why failure) location.Answer {
	if fix := m.atHand(t.lastKnown); fix != nil {
		return t.answerOf(m, fix, false)
	}
	return t.lastKnownOr(m, why)
}

func (t *terminating) finish(m *Machine, answer location.Answer) {
	if t.rank() == rankEmergency && answer.Result != location.Success && answer.Reason != nodeClosing.reason {
		answer.Cell = m.ServingCell() // a rescuer can start from the cell
	}
	record := explained(t.record(m, location.Terminating, answer.Result), answer)
	record.Located = answer.Fix.HasEstimate()
	m.retire(t, record)
	t.respond(m, answer)
}
