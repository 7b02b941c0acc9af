package fsm

import (
	"slices"

	"github.com/mmelcs/mmelcs/location"
)

// Starting periodic or triggered location in the UE. startActivation has done step 4.
// Nothing is kept once the user can no longer object: the reports may reach any MME.
var activationTable = newTable("activation", "TS 23.271 9.1.19.1", []row[ac]{
	// state, event, condition, action, next state, step
	{from{begun}, on{accepted}, nil, ac.accept, awaitingWake, "8"},
	{from{awaitingWake}, on{awake}, nil, ac.reachAfresh, awaitingUE, "8"},
	{from{awaitingUE}, on{reached}, nil, ac.askConsent, awaitingConsent, "8"},
	{from{awaitingUE}, on{unreached}, ac.asleep, ac.waitAgain, awaitingWake, "8"},
	{from{awaitingUE}, on{unreached}, nil, ac.fail, ended, "11"},
	{from{awaitingConsent}, on{consented}, nil, ac.offerToUE, awaitingActivation, "9"},
	{from{awaitingConsent, awaitingActivation}, on{sessionEnded}, nil, ac.reachAfresh, awaitingUE, "9.5.4"},
	{from{awaitingConsent, awaitingActivation}, on{failed}, ac.asleep, ac.waitAgain, awaitingWake, "8"},
	{from{awaitingConsent, awaitingActivation}, on{failed}, nil, ac.fail, ended, "11"},
	{from{awaitingActivation}, on{acknowledged}, nil, ac.orderFix, awaitingFix, "11"},
	{from{awaitingActivation}, on{needsNoFix}, ac.revocable, ac.confirmRevocably, awaitingObjection, "11"},
	{from{awaitingActivation}, on{needsNoFix}, nil, ac.confirm, ended, "11"},
	{from{awaitingFix}, on{succeeded}, ac.unfitShape, ac.failForShape, ended, "TS 29.172 6.3.2"},
	{from{awaitingFix}, on{succeeded, failed, sessionEnded}, ac.revocable, ac.confirmRevocably, awaitingObjection, "11"},
	{from{awaitingFix}, on{succeeded, failed, sessionEnded, expired, interrupted}, nil, ac.confirm, ended, "11"},
	{from{awaitingWake, awaitingUE, awaitingConsent, awaitingActivation}, on{expired, interrupted}, nil, ac.fail, ended, "8, 11"},
	{unconfirmed, on{eventReported}, ac.revocable, ac.confirmRevocably, awaitingObjection, "11, 14"},
	{unconfirmed, on{eventReported}, nil, ac.confirm, ended, "11, 14"},
	{unconfirmed, on{denied}, nil, ac.fail, ended, "8"},
	{unconfirmed, on{cancelled}, nil, ac.withdraw, ended, "9.1.19.2"},
	{from{awaitingObjection}, on{denied}, nil, ac.revoke, ended, "9.1.19.3"},
	{from{awaitingObjection}, on{expired, cancelled, interrupted}, nil, ac.forget, ended, "11"},
})

type ac = *activation

var unconfirmed = from{awaitingWake, awaitingUE, awaitingConsent, awaitingActivation, awaitingFix}

const (
	awaitingActivation state = "awaitingActivation"
	// awaitingObjection follows a confirmation that rests on the user's silence,
	// since their denial may still be on its way.
	awaitingObjection state = "awaitingObjection"

	// needsNoFix is acknowledged, for a request whose reports hold no estimates.
	needsNoFix trigger = "needsNoFix"
	// eventReported shows that the UE runs the request, whatever became of its result.
	eventReported trigger = "eventReported"
)

var (
	ueIncapable  = failure{location.Unsupported, inDialogue, "the UE supports no location supplementary service"}
	noOneTrigger = failure{location.Unsupported, inRequest, "a deferred request needs a reference, and exactly one of the periodic, area and motion events"}
	noSubscriber = failure{location.Unsupported, inLookUp, "event reports need an authenticated subscriber"}
	noEventGMLC  = failure{location.Unsupported, inNode, "no GMLC may take event reports, as none serves value added clients"}
	notCovert    = failure{location.Unsupported, inRequest, "periodic and triggered location runs in the UE, so it cannot serve lawful intercept"}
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
	r.respond(m, location.Answer{Result: location.Success, Deferred: true})
	m.startDeferred(&activation{deferral: deferral{part: activationTable.begin(), requester: *r}, offered: replaces, replaces: replaces})
	return failure{}
}

func (a *activation) accept(m *Machine, s signal) {
	a.boundLifetime(m, s)
	a.keep(m, a.report(location.DeferredResponse, m.subscriber()))
}

func mayRunInUE(p deferred) bool {
	a, ok := p.(*activation)
	return ok && a.offered
}

func (a *activation) wantsEstimates() bool {
	asked := &a.request.Deferred
	return asked.Periodic != nil || asked.Area != nil && asked.Area.EstimateWanted || asked.Motion != nil && asked.Motion.EstimateWanted
}

func (a *activation) offerToUE(m *Machine, _ signal) {
	m.doubtSession(&a.requester)
	a.overtakeCancellations(m)
	offer := command{effect: a.offer, done: needsNoFix}
	if a.wantsEstimates() {
		offer.done = acknowledged
	}
	m.openDialogue(a, offer)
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
			m.raise(c, cancelled)
		}
	}
}

func (a *activation) offer(id DialogueID) Effect {
	a.offered, a.sent = true, true
	start := StartReporting{ID: id, Deferred: a.request.Deferred, GMLC: a.gmlc, Client: a.request.Client.Type}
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
			m.raise(a, eventReported)
		}
	}
}

func (a *activation) revocable(m *Machine, _ signal) bool { return m.mayYetBeDenied(a) }

func (a *activation) unfitShape(_ *Machine, s signal) bool {
	_, why := tailor(s.fix, s.own, new(orderFor(&a.request)))
	return why == shapeUnsupported
}

func (a *activation) confirm(m *Machine, s signal) {
	m.stopTimer(a.lifetime)
	m.dismiss(a)
	a.reportActivation(m, s)
}

func (a *activation) confirmRevocably(m *Machine, s signal) {
	m.stopTimer(a.lifetime)
	m.leaveSteps(a)
	a.timer = m.startTimer(a, m.timeouts().Notification)
	a.reportActivation(m, s)
}

// reportActivation tells the GMLC that the UE has taken the request, with a first
// estimate if there is one.
func (a *activation) reportActivation(m *Machine, s signal) {
	confirmation := a.report(location.DeferredResponse, m.subscriber())
	confirmation.Report.Events = location.Activated
	if s.estimate() == nil {
		confirmation.Report.Fix.PositioningData = s.methods()
	} else if fix, why := tailor(s.fix, s.own, new(orderFor(&a.request))); why == (failure{}) {
		confirmation.Report.Fix, confirmation.Report.Cell = fix, m.ue.Cell
	}
	m.recordDeferred(a, location.DeferredActivation, failure{result: location.Success}, !confirmation.Report.Fix.Shape.IsZero())
	m.emit(confirmation)
}

func (a *activation) fail(m *Machine, s signal) {
	m.retireDeferred(a, location.DeferredActivation, causeOf(s), false)
	a.terminate(m, causeOf(s))
}

func (a *activation) failForShape(m *Machine, _ signal) { a.fail(m, signal{failure: shapeUnsupported}) }

func (a *activation) withdraw(m *Machine, _ signal) {
	m.retireDeferred(a, location.DeferredActivation, failure{result: location.Cancelled}, false)
}

// revoke and forget follow a confirmation, so the request has had its record.
func (a *activation) revoke(m *Machine, s signal) {
	m.dismiss(a)
	a.terminate(m, s.failure)
}

func (a *activation) forget(m *Machine, _ signal) { m.dismiss(a) }

// terminate ends the request towards the GMLC, and towards a UE that may be running
// it (9.1.19.3).
func (a *activation) terminate(m *Machine, why failure) {
	last := a.report(location.DeferredResponse, m.subscriber())
	m.terminate(&last.Report, why)
	m.emit(last)
	outOfReach := why == ueDetached || why == ueMoved || why == nodeClosing
	if (a.replaces || a.offered && why != ueRefused) && !outOfReach {
		m.recall(&a.requester)
	}
}
