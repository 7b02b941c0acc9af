package fsm

import (
	"slices"
	"time"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Reaching the UE: wait out a handover, page, and look up the cell that it answered
// from. advanceReach gives it the event that fits what is known of the UE.
var reachTable = newTable("reach", "TS 23.271 9.1.15", []row[re]{
	// state, event, condition, action, next state, step
	{from{begun, awaitingConnection, awaitingSnapshot}, on{inHandover}, nil, re.boundHandover, awaitingHandover, "9.4.5.2"},
	{from{begun, awaitingHandover, awaitingSnapshot}, on{isIdle}, nil, re.page, awaitingConnection, "3"},
	{from{begun, awaitingHandover, awaitingConnection}, on{cellChanged}, nil, re.lookUpUE, awaitingSnapshot, "6"},
	{from{awaitingHandover, awaitingConnection, awaitingSnapshot}, on{isConnected}, nil, re.tellReached, ended, "3"},
	{from{begun, awaitingHandover, awaitingConnection, awaitingSnapshot}, on{failed}, nil, re.tellUnreached, ended, "3"},
	{from{awaitingHandover}, on{expired}, nil, re.giveUpOnHandover, ended, "9.4.5.2"},
	{from{awaitingConnection}, on{expired}, nil, re.giveUpOnPaging, ended, "3"},
	{from{awaitingSnapshot}, on{expired}, nil, re.giveUpOnHost, ended, ""},
	{from{awaitingHandover, awaitingConnection, awaitingSnapshot}, on{withdrawn}, nil, re.tellUnreached, ended, ""},
	{from{begun}, on{givenBack}, nil, re.allowForMove, awaitingMove, "TS 36.413 8.6.2.4"},
	{from{awaitingMove}, on{hostSpoke, expired}, nil, nil, begun, "TS 36.413 8.6.2.4"},
	{from{awaitingMove}, on{failed, withdrawn}, nil, re.tellUnreached, ended, ""},
	// Within one event, the need may pass before the step has started.
	{from{begun}, on{isConnected, withdrawn}, nil, re.tellReached, same, ""},
})

type re = *reach

const (
	awaitingHandover   state = "awaitingHandover"
	awaitingConnection state = "awaitingConnection"
	awaitingSnapshot   state = "awaitingSnapshot"
	awaitingMove       state = "awaitingMove"

	inHandover  trigger = "inHandover"
	isIdle      trigger = "isIdle"
	cellChanged trigger = "cellChanged"
	isConnected trigger = "isConnected"
	givenBack   trigger = "givenBack"
	hostSpoke   trigger = "hostSpoke"

	// reached and unreached are the word of this step to those who wait on it.
	reached   trigger = "reached"
	unreached trigger = "unreached"
)

var (
	uePowerSaving   = failure{location.Unreachable, inPaging, "the UE is in power saving"}
	hostFailed      = failure{location.Unreachable, inHostCall, "the host could not reach the UE"}
	handoverTooLong = failure{location.Unreachable, inPaging, "the UE's handover did not end in time"}
)

// moveWait covers an X2 handover, of which the host hears only at its end. Until then the
// source eNB gives back every message, so one that was sent again at once would be lost.
const moveWait = 500 * time.Millisecond

// reach brings the UE to connected once, for all who wait.
type reach struct {
	part
	waiters []actor
	lookUp  LookUpID
	// deadline spans every paging and look-up, so that a UE that keeps coming
	// and going cannot hold a request for ever.
	deadline time.Time
}

// reachable reports whether a message can go to the UE now.
func (m *Machine) reachable() bool {
	return m.ue.State == mmeadapter.StateConnected && !m.ue.InHandover
}

func (m *Machine) inPowerSaving() bool { return m.ue.State == mmeadapter.StatePowerSaving }

// reachUE signals reached once the UE is connected and its cell is known, or
// unreached.
func (m *Machine) reachUE(waiter actor) {
	if m.reach == nil {
		if m.reachable() && !m.stale {
			m.send(signal{to: waiter, trigger: reached})
			return
		}
		m.reach = &reach{part: reachTable.begin()}
	}
	if !slices.Contains(m.reach.waiters, waiter) {
		m.reach.waiters = append(m.reach.waiters, waiter)
	}
}

// hurryReach takes away the extra time that a slow radio gave an earlier waiter.
func (m *Machine) hurryReach() {
	r, wait := m.reach, m.timeouts().Paging
	if r == nil || !r.deadline.After(m.now.Add(wait)) {
		return
	}
	if r.deadline = m.now.Add(wait); r.state != awaitingHandover {
		m.stopTimer(r.timer)
		r.timer = m.startTimer(r, wait)
	}
}

// nudgeReach gives a trigger to the step, if it is under way.
func (m *Machine) nudgeReach(t trigger) {
	if m.reach != nil {
		m.raise(m.reach, t)
	}
}

func (m *Machine) stopReaching(waiter actor) {
	if m.reach != nil {
		m.reach.waiters = slices.DeleteFunc(m.reach.waiters, func(other actor) bool { return other == waiter })
	}
}

// advanceReach moves to the state that what is known of the UE calls for.
func (m *Machine) advanceReach() {
	r := m.reach
	if r == nil {
		return
	}
	m.noteWaiters(r)
	why, absent := m.absence()
	switch {
	case len(r.waiters) == 0:
		m.raise(r, withdrawn)
	case absent:
		r.fail(m, why)
	case m.inPowerSaving():
		r.fail(m, uePowerSaving)
	case m.ue.InHandover:
		m.raise(r, inHandover)
	case m.ue.State != mmeadapter.StateConnected:
		m.raise(r, isIdle)
	case m.stale:
		m.raise(r, cellChanged)
	default:
		m.raise(r, isConnected)
	}
}

// absence says why the UE cannot be served at all (TS 23.271 9.1.15, step 3).
func (m *Machine) absence() (failure, bool) {
	switch m.ue.State {
	case mmeadapter.StateDetached:
		return ueDetached, true
	case mmeadapter.StateSuspended:
		return ueSuspended, true
	default:
		return failure{}, false
	}
}

func (r *reach) boundHandover(m *Machine, _ signal) { r.timer = m.startTimer(r, m.timeouts().Handover) }

func (r *reach) allowForMove(m *Machine, _ signal) { r.timer = m.startTimer(r, moveWait) }

func (r *reach) page(m *Machine, s signal) {
	m.emit(Page{})
	r.lookUpUE(m, s) // a UE that has connected since the snapshot causes no new event
}

func (r *reach) lookUpUE(m *Machine, _ signal) {
	if r.deadline.IsZero() {
		r.deadline = m.now.Add(m.timeouts().Paging)
	}
	r.timer = m.startTimer(r, max(r.deadline.Sub(m.now), 0))
	r.lookUp, m.cellLookUp = LookUpID(m.nextID()), 0
	m.emit(LookUp{ID: r.lookUp})
}

func (r *reach) giveUpOnHandover(m *Machine, _ signal) {
	m.ue.InHandover, m.stale = false, true // the next request asks the host
	r.tell(m, unreached, handoverTooLong)
}

func (r *reach) giveUpOnPaging(m *Machine, _ signal) { r.tell(m, unreached, pagingFailed) }
func (r *reach) giveUpOnHost(m *Machine, _ signal)   { r.tell(m, unreached, hostFailed) }
func (r *reach) tellReached(m *Machine, _ signal)    { r.tell(m, reached, failure{}) }
func (r *reach) tellUnreached(m *Machine, s signal)  { r.tell(m, unreached, s.failure) }

func (r *reach) tell(m *Machine, word trigger, why failure) {
	m.reach = nil
	for _, waiter := range r.waiters {
		m.send(signal{to: waiter, trigger: word, failure: why})
	}
}

func (r *reach) fail(m *Machine, why failure) { m.fire(r, signal{trigger: failed, failure: why}) }

func (m *Machine) failPaging(why failure) {
	if m.reach == nil || m.reach.state != awaitingConnection {
		m.emit(Ignored{"not-paging"})
		return
	}
	m.reach.fail(m, why)
}

func (e PageFailed) apply(m *Machine) { m.failPaging(e.Failure.cause()) }

func (f HostFailure) cause() failure {
	if f == UnknownUE {
		return ueDetached
	}
	return hostFailed
}

func (e LookedUp) apply(m *Machine) {
	r := m.reach
	switch {
	case e.ID == m.cellLookUp && e.Failure == NoFailure && sameSubscriber(&m.ue, &e.UE):
		if m.noteCell(&e.UE); m.call != nil && (m.call.state == awaitingEnd || m.call.state == awaitingLateFix) {
			m.call.keep(m) // for the release that a restart may have to report
		}
	case r == nil || r.lookUp != e.ID:
		m.emit(Ignored{"late-look-up"})
	case e.Failure == HostError && r.state != awaitingSnapshot:
		m.emit(Ignored{"failed-look-up"}) // the host's event can still end the wait
	case e.Failure != NoFailure:
		r.fail(m, e.Failure.cause())
	case !sameSubscriber(&m.ue, &e.UE):
		r.fail(m, ueDetached) // the host has given the handle to another UE
	default:
		m.observe(&e.UE)
		m.lastKnown = e.LastKnown
		if r.state == awaitingConnection {
			m.cellSeen = m.now.UnixNano()
		}
	}
}

// sameSubscriber reports whether the newer snapshot b may be of a's subscriber.
func sameSubscriber(a, b *mmeadapter.UE) bool {
	if a.Identity.IMSI != "" && !a.Unauthenticated && b.Unauthenticated {
		return false // no IMSI, or a mere claim to one, is not the subscriber
	}
	if a.Identity.IMSI != "" && b.Identity.IMSI != "" {
		return a.Identity.IMSI == b.Identity.IMSI
	}
	return a.Identity.IMEI == "" || b.Identity.IMEI == "" || a.Identity.IMEI.Handset() == b.Identity.IMEI.Handset()
}
