package fsm

import (
	"slices"

	"github.com/mmelcs/mmelcs/location"
)

// Starting periodic or triggered location in the UE (TS 23.271 9.1.19.1, steps 4
// to 11). Nothing is kept once the user can no longer object: the reports may
// reach any MME.
var activationTable = newTable("activation", []row{
	{from{begun}, accepted, awaitingWake},
	{from{awaitingWake}, awake, awaitingUE},
	{from{awaitingUE}, reached, awaitingConsent},
	{from{awaitingConsent, awaitingActivation}, sessionEnded, awaitingUE},
	{from{awaitingWake, awaitingUE, awaitingConsent, awaitingActivation, awaitingFix}, eventReported, ended},
	{from{awaitingConsent}, consented, awaitingActivation},
	{from{awaitingUE, awaitingConsent, awaitingActivation}, asleep, awaitingWake},
	{from{awaitingActivation}, acknowledged, awaitingFix},
	{from{awaitingActivation}, needsNoFix, ended},
	{from{awaitingFix}, succeeded, ended},
	{from{awaitingWake, awaitingUE, awaitingConsent, awaitingActivation, awaitingFix}, revocable, awaitingObjection},
	{from{awaitingWake, awaitingUE, awaitingConsent, awaitingActivation, awaitingFix, awaitingObjection}, denied, ended},
	{from{awaitingUE, awaitingConsent, awaitingActivation, awaitingFix}, failed, ended},
	{from{awaitingWake, awaitingUE, awaitingConsent, awaitingActivation, awaitingFix, awaitingObjection}, expired, ended},
	{from{awaitingWake, awaitingUE, awaitingConsent, awaitingActivation, awaitingFix, awaitingObjection}, cancelled, ended},
	{from{awaitingWake, awaitingUE, awaitingConsent, awaitingActivation, awaitingFix, awaitingObjection}, interrupted, ended},
})

const (
	awaitingActivation state = "awaitingActivation"
	// awaitingObjection follows a confirmation that rests on the user's silence,
	// since their denial may still be on its way.
	awaitingObjection state = "awaitingObjection"

	revocable trigger = "revocable"
	// eventReported shows that the UE runs the request, whatever became of its result.
	eventReported trigger = "eventReported"
)

var (
	ueIncapable  = failure{location.Unsupported, "the UE supports no location supplementary service"}
	noOneTrigger = failure{location.Unsupported, "a deferred request needs a reference, and exactly one of the periodic, area and motion events"}
	noSubscriber = failure{location.Unsupported, "event reports need an authenticated subscriber"}
	noEventGMLC  = failure{location.Unsupported, "no GMLC may take event reports, as none serves value added clients"}
	notCovert    = failure{location.Unsupported, "periodic and triggered location runs in the UE, so it cannot serve lawful intercept"}
)

type activation struct {
	deferral
	// offered says that the UE may have the request, and must be told if it ends.
	offered bool
	// replaces says so of an earlier request with the same reference.
	replaces bool
	// sent says that operation 108 has gone for this very request.
	sent bool
}

const areaEvents = location.EnteringArea | location.LeavingArea | location.InsideArea

// eventsOf returns the events that a request's one trigger stands for, or none.
func eventsOf(asked *location.Deferred) location.Events {
	var events location.Events
	switch {
	case asked.Periodic != nil && asked.Area == nil && asked.Motion == nil:
		events = location.PeriodicEvent
	case asked.Motion != nil && asked.Area == nil && asked.Periodic == nil:
		events = location.MotionEvent
	case asked.Area != nil && asked.Periodic == nil && asked.Motion == nil:
		events = asked.Events & areaEvents
	}
	if asked.Events&(areaEvents|location.PeriodicEvent|location.MotionEvent)&^events != 0 {
		return 0
	}
	return events
}

func (m *Machine) startActivation(r *requester, full bool) failure {
	asked := &r.request.Deferred
	asked.Events = eventsOf(asked)
	switch {
	case asked.Events == 0 || !asked.Reference.Set:
		return noOneTrigger
	case r.rank() == rankLawfulIntercept:
		return notCovert
	case !m.ue.SupportsNotification: // step 4, note 1
		return ueIncapable
	case m.ue.Unauthenticated || m.subscriber().IsZero():
		return noSubscriber
	}
	event := location.Report{
		Event: location.DeferredResponse, UE: m.subscriber(), TAI: m.ue.TAI, Events: asked.Events, Reference: asked.Reference, HomeGMLC: asked.HomeGMLC,
	}
	if m.config.ChooseGMLC != nil && m.config.gmlcFor(&event) == "" {
		return noEventGMLC
	}
	replaces := mayRunInUE(m.findDeferred(r))
	if why := m.admitDeferred(r, full); why != (failure{}) {
		return why
	}
	m.emit(Answer{ID: r.id, Answer: location.Answer{Result: location.Success, Deferred: true}})
	m.startDeferred(&activation{deferral: deferral{part: activationTable.begin(), requester: *r}, offered: replaces, replaces: replaces})
	return failure{}
}

func mayRunInUE(p deferred) bool {
	a, ok := p.(*activation)
	return ok && a.offered
}

func (a *activation) wantsEstimates() bool {
	asked := &a.request.Deferred
	return asked.Periodic != nil || asked.Area != nil && asked.Area.EstimateWanted || asked.Motion != nil && asked.Motion.EstimateWanted
}

func (a *activation) on(m *Machine, s signal) {
	if a.state == awaitingObjection {
		a.onceConfirmed(m, &s)
		return
	}
	on, active := a.triggerOf(&s), a.state == awaitingFix
	switch {
	case on == acknowledged && !a.wantsEstimates():
		on = needsNoFix
	case (on == asleep || on == sessionEnded) && active:
		m.withdrawOrder(a)
		on = failed
	}
	taken := on == eventReported || on == needsNoFix && a.state == awaitingActivation || active && (on == succeeded || on == failed)
	if taken && m.mayYetBeDenied(a) {
		on = revocable
	}
	if !m.fire(&a.part, on) {
		return
	}
	switch {
	case on == awake || on == sessionEnded:
		m.leaveSteps(a)
		m.reachAfresh(a)
	case on == reached:
		m.askConsent(a, &a.requester)
	case on == consented:
		m.doubtSession(&a.requester)
		a.overtakeCancellations(m)
		m.openDialogue(a, command(a.offer))
	case on == acknowledged:
		m.position(a, orderFor(&a.request))
	case on == asleep:
		m.leaveSteps(a)
	case on == cancelled:
		m.retireDeferred(a, location.DeferredActivation, location.Cancelled, false)
	case taken || active && on != denied:
		a.confirm(m, &s)
	default:
		a.fail(m, s.failure)
	}
}

// overtakeCancellations ends those of an earlier request with the same reference,
// since the UE would apply a late operation 109 to this one. Operation 108 replaces
// the earlier request, and if this one fails it is recalled.
func (a *activation) overtakeCancellations(m *Machine) {
	asked := &a.request.Deferred
	for _, p := range slices.Clone(m.procedures) {
		c, ok := p.(*cancellation)
		if ok && c.request.Deferred.Reference == asked.Reference && (c.request.Deferred.HomeGMLC == asked.HomeGMLC || !c.request.Deferred.HomeGMLC.IsValid()) {
			a.offered, a.replaces = true, true
			c.on(m, signal{trigger: cancelled})
		}
	}
}

func (a *activation) offer(id DialogueID) Effect {
	a.offered, a.sent = true, true
	start := StartReporting{ID: id, Deferred: a.request.Deferred}
	if a.wantsEstimates() {
		start.QoS = a.request.QoS
	}
	return start
}

// confirmBefore lets the GMLC hear of an activation before any of its events.
func (m *Machine) confirmBefore(event *location.MORequest) {
	for _, p := range slices.Clone(m.procedures) {
		if a, ok := p.(*activation); ok && a.sent && a.request.Deferred.Reference == event.Reference &&
			(!event.HomeGMLC.IsValid() || event.HomeGMLC == a.request.Deferred.HomeGMLC) {
			a.on(m, signal{trigger: eventReported})
		}
	}
}

// confirm tells the GMLC that the UE has taken the request, with a first estimate
// if there is one (step 11).
func (a *activation) confirm(m *Machine, s *signal) {
	confirmation := a.report(location.DeferredResponse, m.subscriber())
	confirmation.Report.Events, confirmation.Report.Fix.PositioningData = location.Activated, s.methods
	if s.fix != nil {
		fix, why := tailor(s.fix, s.own, new(orderFor(&a.request)))
		if why == shapeUnsupported { // TS 29.172 6.3.2
			m.fire(&a.part, cancelled) // nothing is left to object to
			a.fail(m, why)
			return
		}
		if why == (failure{}) {
			confirmation.Report.Fix, confirmation.Report.Cell = fix, m.ue.Cell
		}
	}
	m.stopTimer(a.lifetime)
	if a.state == awaitingObjection {
		m.leaveSteps(a)
		a.timer = m.startTimer(a, m.timeouts().Notification)
	} else {
		m.dismiss(a)
	}
	m.recordDeferred(a, location.DeferredActivation, location.Success, !confirmation.Report.Fix.Shape.IsZero())
	m.emit(confirmation)
}

// onceConfirmed ends the wait for an objection. The request has had its record.
func (a *activation) onceConfirmed(m *Machine, s *signal) {
	if !m.fire(&a.part, s.trigger) {
		return
	}
	m.dismiss(a)
	if s.trigger == denied {
		a.revoke(m, s.failure)
	}
}

// fail ends the request towards the GMLC, and towards a UE that may be running it
// (9.1.19.3).
func (a *activation) fail(m *Machine, why failure) {
	m.retireDeferred(a, location.DeferredActivation, why.result, false)
	a.revoke(m, why)
}

func (a *activation) revoke(m *Machine, why failure) {
	last := a.report(location.DeferredResponse, m.subscriber())
	m.terminate(&last.Report, why)
	m.emit(last)
	outOfReach := why == ueDetached || why == ueMoved || why == nodeClosing
	if (a.replaces || a.offered && why != ueRefused) && !outOfReach {
		m.recall(&a.requester)
	}
}
