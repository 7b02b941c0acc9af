package fsm

import (
	"cmp"
	"slices"

	"github.com/mmelcs/mmelcs/location"
)

const (
	awaitingWake state = "awaitingWake"

	cancelled trigger = "cancelled"
)

var (
	tooManyDeferred = failure{location.Overloaded, inRequest, "the limit on deferred requests is reached"}
	outlived        = failure{location.Unreachable, inPaging, "the UE did not become reachable in time"}
)

// deferral is the part of a procedure that outlasts its answer, and waits for the
// UE for as long as it must.
type deferral struct {
	part
	requester
	// lifetime spans all the states.
	lifetime TimerID
	// kept says that KeepRequest was emitted.
	kept bool
}

// deferred is a procedure with a deferral.
type deferred interface {
	procedure
	base() *deferral
}

func (d *deferral) base() *deferral { return d }
func (*deferral) pool() pool        { return deferredPool }

// Deferred counts the procedures that go on after their answer, so that the
// caller can bound them over all UEs with Requested.DeferredFull.
// A request that may yet be delayed holds its place too.
func (m *Machine) Deferred() int {
	count := m.inPool(deferredPool) + m.inPool(cancellationPool)
	for _, p := range m.procedures {
		if t, ok := p.(*terminating); ok && t.mayWait {
			count++
		}
	}
	return count
}

// admitDeferred makes the checks that need no UE, so that a request that can only
// fail is refused in its answer. A repeated reference replaces the earlier request;
// requests with none are all kept, as each is owed its report.
func (m *Machine) admitDeferred(r *requester, full bool) failure {
	// A session with the client may have begun by the time that the UE is located.
	loosest := m.config.Privacy.action(&r.request, r.request.Client.APN != "")
	if why := m.refusalOf(&r.request, loosest); why != (failure{}) {
		return why
	}
	if earlier := m.findDeferred(r); earlier != nil && r.request.Deferred.Reference.Set {
		m.raise(earlier, cancelled)
		return failure{}
	}
	if full || m.inPool(deferredPool) >= m.config.deferredPerUE() {
		return tooManyDeferred
	}
	return failure{}
}

// findDeferred returns the waiting request that r names. A reference is unique
// only at its home GMLC, or without one at the GMLC that sent it.
func (m *Machine) findDeferred(r *requester) deferred {
	wanted := &r.request.Deferred
	i := slices.IndexFunc(m.procedures, func(p procedure) bool {
		d, ok := p.(deferred)
		if !ok || p.pool() != deferredPool || d.base().request.Client.Type != r.request.Client.Type {
			return false
		}
		held := &d.base().request.Deferred
		sameHome := held.HomeGMLC.IsValid() && held.HomeGMLC == wanted.HomeGMLC
		noOtherHome := !held.HomeGMLC.IsValid() || !wanted.HomeGMLC.IsValid()
		return held.Reference == wanted.Reference && (sameHome || noOtherHome && d.base().gmlc == r.gmlc)
	})
	if i < 0 {
		return nil
	}
	return m.procedures[i].(deferred)
}

// startDeferred starts the wait, which is over at once for a UE that can be paged.
func (m *Machine) startDeferred(p deferred) {
	m.enlist(p)
	m.raise(p, accepted)
	if !m.inPowerSaving() {
		m.send(signal{to: p, trigger: awake})
	}
}

func (d *deferral) boundLifetime(m *Machine, s signal) {
	d.lifetime = m.startTimer(s.to, m.timeouts().Deferred)
}

// reachAfresh gets the UE's present state, on which the privacy step is decided.
func (d *deferral) reachAfresh(m *Machine, s signal) {
	d.waitAgain(m, s)
	m.doubtSession(&d.requester)
	m.reachUE(s.to)
}

// asleep holds if a failure is over at the UE's next appearance.
func (*deferral) asleep(_ *Machine, s signal) bool {
	return s.failure.result == location.Unreachable || s.failure == connectionLost
}

func (*deferral) waitAgain(m *Machine, s signal) { m.leaveSteps(s.to.(procedure)) }

// causeOf returns why a deferred procedure has failed. Its only timer is its lifetime.
func causeOf(s signal) failure {
	if s.trigger == expired {
		return outlived
	}
	return s.failure
}

func (m *Machine) retireDeferred(p deferred, kind location.Procedure, end failure, located bool) {
	m.stopTimer(p.base().lifetime)
	m.dismiss(p)
	m.recordDeferred(p, kind, end, located)
}

// recordDeferred comes once for each request, when it ceases to owe a report.
func (m *Machine) recordDeferred(p deferred, kind location.Procedure, end failure, located bool) {
	p.base().unkeep(m)
	record := explained(p.base().record(m, kind, end.result), end.answer())
	record.Located, record.Settled, record.Ended = located, m.now, m.now
	m.emit(Finished{record})
}

// report returns a report that is tied to the request (TS 29.172 table 6.3.2-1).
func (d *deferral) report(event location.ReportEvent, ue location.Identity) Report {
	asked := &d.request.Deferred
	return Report{GMLC: d.gmlc, Report: location.Report{
		Event: event, UE: ue, Reference: asked.Reference, HomeGMLC: asked.HomeGMLC, Events: asked.Events,
	}}
}

// terminate gives a report the cause that a failure stands for (TS 29.172 7.4.55).
func (m *Machine) terminate(report *location.Report, why failure) {
	causes := map[failure]location.Termination{
		ueMoved: location.TerminatedForRestart, nodeClosing: location.TerminatedForRestart,
		ueDetached: location.TerminatedByUE, ueRefused: location.TerminatedByUE,
		outlived: location.TerminatedByTimeout, ueSilent: location.TerminatedByTimeout, positioningTimedOut: location.TerminatedByTimeout,
		tooBusy: location.TerminatedByCongestion, queueTooLong: location.TerminatedByCongestion,
		shapeUnsupported: location.TerminatedByShape,
	}
	report.Termination = cmp.Or(causes[why], location.TerminatedByError)
	if why.result == location.Denied {
		report.Termination = location.TerminatedByPrivacy
	}
	if to := m.movedTo; why == ueMoved && to != nil && (to.Kind == location.NodeMME || to.Kind == location.NodeSGSN) {
		report.Node = *to
	}
}

// subscriber returns the identities by which a home GMLC knows the UE.
func (m *Machine) subscriber() location.Identity {
	return location.Identity{IMSI: m.ue.Identity.IMSI, MSISDN: m.ue.Identity.MSISDN}
}
