package fsm

import (
	"slices"
	"time"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Reaching the UE: wait out a handover (TS 23.271 9.4.5.2), page (9.1.15,
// step 3), and look up the cell that it answered from.
var reachTable = newTable("reach", []row{
	{from{begun, awaitingConnection, awaitingSnapshot}, inHandover, awaitingHandover},
	{from{begun, awaitingHandover, awaitingSnapshot}, isIdle, awaitingConnection},
	{from{begun, awaitingHandover, awaitingConnection}, cellChanged, awaitingSnapshot},
	{from{awaitingHandover, awaitingConnection, awaitingSnapshot}, isConnected, ended},
	{from{begun, awaitingHandover, awaitingConnection, awaitingSnapshot}, failed, ended},
	{from{awaitingHandover, awaitingConnection, awaitingSnapshot}, expired, ended},
	{from{awaitingHandover, awaitingConnection, awaitingSnapshot}, withdrawn, ended},
})

const (
	awaitingHandover   state = "awaitingHandover"
	awaitingConnection state = "awaitingConnection"
	awaitingSnapshot   state = "awaitingSnapshot"

	inHandover  trigger = "inHandover"
	isIdle      trigger = "isIdle"
	cellChanged trigger = "cellChanged"
	isConnected trigger = "isConnected"

	// reached and unreached are the word of this step to those who wait on it.
	reached   trigger = "reached"
	unreached trigger = "unreached"
)

var (
	uePowerSaving   = failure{location.Unreachable, "the UE is in power saving"}
	hostFailed      = failure{location.Unreachable, "the host could not reach the UE"}
	handoverTooLong = failure{location.Unreachable, "the UE's handover did not end in time"}
)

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
	why, absent := m.absence()
	switch {
	case len(r.waiters) == 0:
		r.end(m, withdrawn, failure{})
	case absent:
		r.end(m, failed, why)
	case m.inPowerSaving():
		r.end(m, failed, uePowerSaving)
	case m.ue.InHandover:
		if m.fire(&r.part, inHandover) {
			r.timer = m.startTimer(r, m.timeouts().Handover)
		}
	case m.ue.State != mmeadapter.StateConnected:
		if m.fire(&r.part, isIdle) {
			m.emit(Page{})
			// A UE that has connected since the snapshot causes no new event.
			r.awaitHost(m)
		}
	case m.stale:
		if m.fire(&r.part, cellChanged) {
			r.awaitHost(m)
		}
	default:
		r.end(m, isConnected, failure{})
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

func (r *reach) awaitHost(m *Machine) {
	if r.deadline.IsZero() {
		r.deadline = m.now.Add(m.timeouts().Paging)
	}
	r.timer = m.startTimer(r, max(r.deadline.Sub(m.now), 0))
	r.lookUp, m.cellLookUp = LookUpID(m.nextID()), 0
	m.emit(LookUp{ID: r.lookUp})
}

func (r *reach) on(m *Machine, _ signal) {
	switch r.state {
	case awaitingHandover:
		m.ue.InHandover, m.stale = false, true // the next request asks the host
		r.end(m, expired, handoverTooLong)
	case awaitingSnapshot:
		r.end(m, expired, hostFailed)
	default:
		r.end(m, expired, pagingFailed)
	}
}

func (r *reach) end(m *Machine, on trigger, why failure) {
	m.fire(&r.part, on)
	m.reach = nil
	word := unreached
	if on == isConnected {
		word = reached
	}
	for _, waiter := range r.waiters {
		m.send(signal{to: waiter, trigger: word, failure: why})
	}
}

func (m *Machine) failPaging(why failure) {
	if m.reach == nil || m.reach.state != awaitingConnection {
		m.emit(Ignored{"not-paging"})
		return
	}
	m.reach.end(m, failed, why)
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
		r.end(m, failed, e.Failure.cause())
	case !sameSubscriber(&m.ue, &e.UE):
		r.end(m, failed, ueDetached) // the host has given the handle to another UE
	default:
		m.observe(&e.UE)
		m.lastKnown = e.LastKnown
		if r.state == awaitingConnection {
			m.cellSeen = m.now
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
