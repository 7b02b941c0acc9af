package fsm

import (
	"cmp"
	"time"

	"github.com/mmelcs/mmelcs/location"
)

// A UE's own request (TS 23.271 9.2.6), its report of a deferred event
// (9.1.19.1, steps 14 to 19) or its cancellation of one (9.1.19.3).
var originatingTable = newTable("originating", []row{
	{from{begun}, accepted, awaitingSubscription},
	{from{awaitingSubscription}, needsFix, awaitingFix},
	{from{awaitingSubscription, awaitingFix}, needsReceipt, awaitingReceipt},
	{from{awaitingSubscription, awaitingFix, awaitingReceipt}, decided, awaitingUE},
	{from{awaitingUE}, reached, ended},
	{from{awaitingSubscription, awaitingUE}, unreached, ended},
	{from{awaitingSubscription, awaitingFix, awaitingReceipt, awaitingUE}, interrupted, ended},
})

const (
	awaitingSubscription state = "awaitingSubscription"
	awaitingReceipt      state = "awaitingReceipt"

	needsFix     trigger = "needsFix"
	needsReceipt trigger = "needsReceipt"
	decided      trigger = "decided"
)

// basicShapes are those that every UE takes (TS 24.080 4.4.2, LCS-MOLRRes).
var basicShapes = location.Shapes(location.Point, location.Circle, location.Ellipse, location.Ellipsoid, location.Arc)

// replyResults is each reply as its record has it.
var replyResults = [...]location.Result{
	ReplySuccess: location.Success, ReplyNotSubscribed: location.Denied, ReplyUnsupported: location.Unsupported,
	ReplyShapeUnsupported: location.PositioningFailed, ReplyPositioningFailed: location.PositioningFailed,
	ReplySystemFailure: location.Unreachable,
}

type originating struct {
	part
	session *session
	id      DialogueID
	request location.MORequest
	// ordered says that this node asked the UE for event reports with estimates.
	ordered bool
	started time.Time
	gmlc    string
	receipt ReportID
	reply   Reply
	located bool
	// methods is the Positioning Data of a positioning that failed.
	methods []byte
}

func (*originating) rank() rank { return rankNormal }
func (*originating) pool() pool { return originatingPool }

func (m *Machine) startOriginating(s *session, e *Invoked) *originating {
	o := &originating{part: originatingTable.begin(), session: s, id: e.ID, request: e.Request, ordered: e.EstimatesOrdered, started: m.now}
	m.enlist(o)
	m.fire(&o.part, accepted)
	m.reachUE(o) // for the snapshot, with the subscription and the cell
	return o
}

func (o *originating) transfers() bool {
	return o.request.Type == location.MOEstimate && o.request.Client != ""
}

func (o *originating) concernsDeferred() bool { return o.request.Type >= location.MOEventReport }

func (o *originating) on(m *Machine, s signal) {
	was := o.state
	switch {
	case s.trigger == reached && was == awaitingSubscription:
		o.authorize(m)
	case was == awaitingFix && (s.trigger == succeeded || s.trigger == failed):
		o.positioned(m, &s)
	case was == awaitingReceipt && s.trigger == expired:
		m.emit(CancelReport{ID: o.receipt})
		o.decide(m, ReplySystemFailure)
	case !m.fire(&o.part, s.trigger):
	case s.trigger == reached:
		o.session.reply(m, o, o.reply)
		o.finish(m, replyResults[o.reply.Outcome])
	default:
		if was == awaitingFix && o.concernsDeferred() {
			o.send(m, o.report(m, nil)) // the event is news even with no estimate
		}
		if was == awaitingReceipt && o.transfers() {
			m.emit(CancelReport{ID: o.receipt}) // the user no longer wants it sent
		}
		o.session.reply(m, o, Reply{Outcome: ReplySystemFailure})
		o.finish(m, s.failure.result)
	}
}

// authorize checks the subscription (9.2.6, step 2). Reports of deferred events
// need none: the network asked for them, and the UE learns nothing by them.
func (o *originating) authorize(m *Machine) {
	var needed location.MORights
	switch {
	case o.transfers():
		needed = location.MayTransfer
	case o.request.Type == location.MOEstimate:
		needed = location.MayLocateSelf
	case o.request.Type == location.MOAssistanceData:
		needed = location.MayGetAssistance
	}
	if m.ue.Unauthenticated || m.ue.MORights&needed != needed {
		o.decide(m, ReplyNotSubscribed)
		return
	}
	if o.transfers() || o.concernsDeferred() {
		if o.gmlc = m.config.gmlcFor(new(o.report(m, nil).Report)); o.gmlc == "" && m.config.ChooseGMLC != nil {
			o.decide(m, ReplyUnsupported)
			return
		}
	}
	switch {
	case o.request.Type == location.MOCancelDeferred:
		o.awaitReceipt(m, nil)
	case o.request.Type == location.MOEventReport && !o.request.Estimate.IsZero():
		o.forwardEvent(m, &location.Fix{Shape: o.request.Estimate, Velocity: o.request.VelocityEstimate, Time: m.now})
	case o.request.Type == location.MOEventReport && !o.wantsEstimate(m):
		o.forwardEvent(m, nil)
	default:
		m.fire(&o.part, needsFix)
		m.position(o, o.order())
	}
}

// wantsEstimate reports whether the network positions the UE for an event report. A
// UE need not repeat what the request asked for, and a periodic one always asks
// (9.1.19.1, step 14).
func (o *originating) wantsEstimate(m *Machine) bool {
	r := &o.request
	if m.config.Privacy.EventReportsNeedSubscription && !o.ordered && m.ue.MORights&location.MayTransfer == 0 {
		return false
	}
	return r.EstimateWanted || !r.EstimateDeclined && (o.ordered || r.Event == location.PeriodicEvent)
}

func (o *originating) send(m *Machine, report Report) {
	if o.concernsDeferred() {
		m.confirmBefore(&o.request)
	}
	m.emit(report)
}

func (o *originating) order() Order {
	r := &o.request
	order := Order{
		Assistance: r.Type == location.MOAssistanceData, Client: location.ClientValueAdded,
		QoS: r.QoS, Velocity: r.Velocity, ServiceType: r.ServiceType,
	}
	// An event report needs no subscription, so it must not ask for assistance data.
	if !o.concernsDeferred() {
		order.LPP = r.LPP
	}
	return order
}

func (o *originating) positioned(m *Machine, s *signal) {
	fix := o.usable(m, s)
	o.methods = s.methods
	switch {
	case o.request.Type == location.MOEventReport:
		o.forwardEvent(m, fix)
	case o.request.Type == location.MOAssistanceData && s.trigger == succeeded:
		o.decide(m, ReplySuccess)
	case fix == nil:
		o.decide(m, ReplyPositioningFailed)
	default:
		shape, fits := fix.Shape.Within(cmp.Or(o.request.Shapes, basicShapes))
		if fits {
			o.reply = Reply{Estimate: shape, Velocity: fix.Velocity}
		}
		switch {
		case o.transfers():
			o.awaitReceipt(m, fix)
		case fits:
			o.located = true
			o.decide(m, ReplySuccess)
		default:
			o.decide(m, ReplyShapeUnsupported)
		}
	}
}

// usable returns the new fix, or a stored one if the UE allowed that, or nil.
func (o *originating) usable(m *Machine, s *signal) *location.Fix {
	made, r := s.fix, &o.request
	if stored := m.lastKnown; made == nil && r.Type == location.MOEstimate && r.LastKnown && stored != nil {
		if !r.MaximumAgeMinutes.Set || stored.AgeMinutes(m.now).Value <= uint32(r.MaximumAgeMinutes.Value) {
			made = stored
		}
	}
	if made == nil {
		return nil
	}
	if fix, why := judge(made, s.own, new(o.order())); why == (failure{}) {
		return &fix
	}
	return nil
}

// forwardEvent does not wait for the GMLC (9.1.19.1, steps 18 and 19).
func (o *originating) forwardEvent(m *Machine, fix *location.Fix) {
	report := o.report(m, fix)
	o.decide(m, ReplySuccess)
	if m.reachable() {
		o.on(m, signal{trigger: reached}) // so that the reply goes first
	}
	o.send(m, report)
}

// awaitReceipt answers the UE only after the GMLC has (9.2.6, steps 13 and 14).
func (o *originating) awaitReceipt(m *Machine, fix *location.Fix) {
	m.fire(&o.part, needsReceipt)
	report := o.report(m, fix)
	o.receipt = ReportID(m.nextID())
	report.Receipt = o.receipt
	o.send(m, report)
	o.timer = m.startTimer(o, m.timeouts().Receipt)
}

func (e ReportSettled) apply(m *Machine) {
	for _, p := range m.procedures {
		if o, ok := p.(*originating); ok && o.state == awaitingReceipt && o.receipt == e.ID {
			if e.Acknowledged {
				o.decide(m, ReplySuccess)
			} else {
				o.decide(m, ReplySystemFailure)
			}
			return
		}
	}
	m.emit(Ignored{"late-receipt"})
}

func (o *originating) report(m *Machine, fix *location.Fix) Report {
	r := &o.request
	report := location.Report{Event: location.MobileOriginated, UE: m.subscriber(), TAI: m.ue.TAI}
	if o.concernsDeferred() {
		report.Event, report.Events, report.Reference, report.HomeGMLC = location.DeferredResponse, r.Event, r.Reference, r.HomeGMLC
		report.Termination = r.Termination
		if r.Type == location.MOCancelDeferred {
			report.Termination = cmp.Or(r.Termination, location.TerminatedByUE)
		}
	} else {
		name := location.Name{Text: string(r.Client), Format: location.FormatMSISDN}
		report.Client = location.Client{Type: location.ClientValueAdded, Name: name, Number: r.Client, ServiceType: r.ServiceType}
		report.Pseudonym, report.QoSClass = r.Pseudonym, r.QoS.Class // 9.2.6, step 6
	}
	// The cell is a position too, so it goes only where one was meant to.
	if fix != nil || !o.concernsDeferred() {
		report.Cell = m.ue.Cell
	}
	if report.Fix.PositioningData = o.methods; fix != nil {
		report.Fix, o.located = *fix, true
	}
	return Report{GMLC: o.gmlc, Report: report}
}

// decide fixes the reply, which goes once the UE can be reached.
func (o *originating) decide(m *Machine, outcome ReplyOutcome) {
	m.fire(&o.part, decided)
	if outcome != ReplySuccess {
		o.reply = Reply{Outcome: outcome}
	}
	m.reachUE(o)
}

func (o *originating) finish(m *Machine, result location.Result) {
	client := location.Client{Type: location.ClientValueAdded, Number: o.request.Client, ServiceType: o.request.ServiceType}
	m.retire(o, location.Record{
		Procedure: location.Originating, UE: m.provenIdentity(), Client: client, GMLC: o.gmlc,
		Result: result, Located: o.located, Started: o.started,
	})
}
