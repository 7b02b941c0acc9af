package fsm

import (
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Delayed reporting, which is how EPS waits for a UE to become available.
var delayedTable = newTable("delayed", "TS 23.271 9.1.15", []row[dl]{
	// state, event, condition, action, next state, step
	{from{begun}, on{accepted}, nil, dl.accept, awaitingWake, "2a"},
	{from{awaitingWake}, on{awake}, nil, dl.reachAfresh, awaitingUE, "3"},
	{from{awaitingUE}, on{reached}, nil, dl.askConsent, awaitingConsent, "3, 4"},
	{from{awaitingConsent}, on{consented}, nil, dl.orderFix, awaitingFix, "6"},
	{from{awaitingConsent, awaitingFix}, on{sessionEnded}, nil, dl.reachAfresh, awaitingUE, "9.5.4"},
	{from{awaitingFix}, on{succeeded}, nil, dl.reportFix, ended, "9a"},
	{from{awaitingUE}, on{unreached}, dl.asleep, dl.waitAgain, awaitingWake, "3"},
	{from{awaitingUE}, on{unreached}, nil, dl.reportCause, ended, "9a"},
	{from{awaitingConsent, awaitingFix}, on{failed}, dl.asleep, dl.waitAgain, awaitingWake, "3"},
	{from{awaitingConsent, awaitingFix}, on{failed}, nil, dl.reportCause, ended, "9a"},
	{from{awaitingWake, awaitingUE, awaitingConsent, awaitingFix}, on{denied, expired, interrupted}, nil, dl.reportCause, ended, "9a"},
	{from{awaitingWake, awaitingUE, awaitingConsent, awaitingFix}, on{cancelled}, nil, dl.withdraw, ended, "9.1.8.4"},
})

type dl = *delayed

type delayed struct{ deferral }

// waitsForUE reports whether a request is for the UE's next appearance: it says
// so, or it allows a delay and the UE is asleep (TS 29.172 6.2.2).
func (m *Machine) waitsForUE(request *location.Request) bool {
	if request.Type == location.ActivateDeferred {
		return request.Deferred.Events == location.UEAvailable
	}
	inLongEDRX := m.ue.State == mmeadapter.StateIdle && m.ue.PagingDelay > m.config.Timers.WithDefaults().Paging
	return offersDelay(request) && (m.inPowerSaving() || inLongEDRX)
}

func offersDelay(request *location.Request) bool {
	return request.Type <= location.CurrentOrLastKnown && request.DelayedReporting
}

func (m *Machine) startDelayed(r *requester, full bool) failure {
	earlier := m.findDeferred(r)
	if why := m.admitDeferred(r, full); why != (failure{}) {
		return why
	}
	if mayRunInUE(earlier) {
		m.recall(&earlier.base().requester)
	}
	delay := r.request.DelayedReporting
	r.respond(m, location.Answer{Result: location.Success, Delayed: delay, Deferred: !delay})
	m.startDeferred(&delayed{deferral{part: delayedTable.begin(), requester: *r}})
	return failure{}
}

func (d *delayed) accept(m *Machine, s signal) {
	d.boundLifetime(m, s)
	d.keep(m, d.lastReport())
}

func (d *delayed) reportFix(m *Machine, s signal) {
	fix, why := tailor(s.fix, s.own, new(orderFor(&d.request)))
	if why != (failure{}) {
		d.reportCause(m, signal{failure: why})
		return
	}
	last := d.lastReport()
	last.Report.Fix, last.Report.Cell, last.Report.Termination = fix, m.ue.Cell, location.TerminatedNormally
	m.retireDeferred(d, location.DelayedReporting, failure{result: location.Success}, true)
	m.emit(last)
}

func (d *delayed) reportCause(m *Machine, s signal) {
	last, why := d.lastReport(), causeOf(s)
	last.Report.Fix.PositioningData = s.methods()
	m.terminate(&last.Report, why)
	m.retireDeferred(d, location.DelayedReporting, why, false)
	m.emit(last)
}

func (d *delayed) withdraw(m *Machine, _ signal) {
	m.retireDeferred(d, location.DelayedReporting, failure{result: location.Cancelled}, false)
}

// lastReport has the identities of the request (step 9a). A GMLC that did not offer
// delayed reporting gets the event of a deferred request.
func (d *delayed) lastReport() Report {
	if d.request.DelayedReporting {
		return d.report(location.DelayedResponse, d.request.Target)
	}
	return d.report(location.DeferredResponse, d.request.Target)
}
