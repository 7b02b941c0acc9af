package fsm

import (
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Delayed reporting, which is how EPS waits for a UE to become available
// (TS 23.271 9.1.15, steps 2a and 9a).
var delayedTable = newTable("delayed", []row{
	{from{begun}, accepted, awaitingWake},
	{from{awaitingWake}, awake, awaitingUE},
	{from{awaitingUE}, reached, awaitingConsent},
	{from{awaitingConsent, awaitingFix}, sessionEnded, awaitingUE},
	{from{awaitingConsent}, consented, awaitingFix},
	{from{awaitingUE, awaitingConsent, awaitingFix}, asleep, awaitingWake},
	{from{awaitingFix}, succeeded, ended},
	{from{awaitingWake, awaitingUE, awaitingConsent, awaitingFix}, denied, ended},
	{from{awaitingUE, awaitingConsent, awaitingFix}, failed, ended},
	{from{awaitingWake, awaitingUE, awaitingConsent, awaitingFix}, expired, ended},
	{from{awaitingWake, awaitingUE, awaitingConsent, awaitingFix}, cancelled, ended},
	{from{awaitingWake, awaitingUE, awaitingConsent, awaitingFix}, interrupted, ended},
})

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

// delay makes a delayed request of one whose UE has fallen asleep.
func (m *Machine) delay(t *terminating) {
	d := &delayed{deferral{part: delayedTable.begin(), requester: t.requester}}
	m.passQuestions(t, d)
	m.dismiss(t)
	m.emit(Answer{ID: t.id, Answer: location.Answer{Result: location.Success, Delayed: true}})
	m.awaitWake(d)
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
	m.emit(Answer{ID: r.id, Answer: location.Answer{Result: location.Success, Delayed: delay, Deferred: !delay}})
	m.startDeferred(&delayed{deferral{part: delayedTable.begin(), requester: *r}})
	return failure{}
}

func (d *delayed) on(m *Machine, s signal) {
	on := d.triggerOf(&s)
	if !m.fire(&d.part, on) {
		return
	}
	switch on {
	case awake, sessionEnded:
		m.leaveSteps(d)
		m.reachAfresh(d)
	case reached:
		m.askConsent(d, &d.requester)
	case consented:
		m.doubtSession(&d.requester)
		m.position(d, orderFor(&d.request))
	case asleep:
		m.leaveSteps(d)
	case cancelled:
		m.retireDeferred(d, location.DelayedReporting, location.Cancelled, false)
	case succeeded:
		fix, why := tailor(s.fix, s.own, new(orderFor(&d.request)))
		d.finish(m, &fix, why)
	default:
		d.finish(m, &location.Fix{PositioningData: s.methods}, s.failure)
	}
}

// finish reports under the identities of the request (step 9a). A GMLC that did
// not offer delayed reporting gets the event of a deferred request.
func (d *delayed) finish(m *Machine, fix *location.Fix, why failure) {
	event, result := location.DelayedResponse, location.Success
	if !d.request.DelayedReporting {
		event = location.DeferredResponse
	}
	last := d.report(event, d.request.Target)
	if why == (failure{}) {
		last.Report.Fix, last.Report.Cell, last.Report.Termination = *fix, m.ue.Cell, location.TerminatedNormally
	} else {
		result, last.Report.Fix.PositioningData = why.result, fix.PositioningData
		m.terminate(&last.Report, why)
	}
	m.retireDeferred(d, location.DelayedReporting, result, result == location.Success)
	m.emit(last)
}
