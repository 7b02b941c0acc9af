package fsm

import (
	"cmp"
	"time"

	"github.com/mmelcs/mmelcs/location"
)

// A UE's own request, its report of a deferred event (9.1.19.1, steps 14 to 19) or its
// cancellation of one (9.1.19.3). The actions that stay in their state decide which of
// needsFix, needsReceipt and decided follows.
var originatingTable = newTable("originating", "TS 23.271 9.2.6", []row[mo]{
	// state, event, condition, action, next state, step
	{from{begun}, on{accepted}, nil, mo.reachUE, awaitingSubscription, "2"},
	{from{awaitingSubscription}, on{reached}, nil, mo.authorize, same, "2"},
	{from{awaitingSubscription}, on{needsFix}, nil, mo.orderFix, awaitingFix, "3"},
	{from{awaitingFix}, on{succeeded, failed}, nil, mo.useFix, same, "5"},
	{from{awaitingSubscription, awaitingFix}, on{needsReceipt}, nil, mo.reportAndWait, awaitingReceipt, "6"},
	{from{awaitingReceipt}, on{expired}, nil, mo.withdrawReport, same, "13"},
	{from{awaitingSubscription, awaitingFix, awaitingReceipt}, on{decided}, nil, mo.reachUE, awaitingUE, "14"},
	{from{awaitingUE}, on{reached}, nil, mo.sendReply, ended, "14"},
	{from{awaitingSubscription, awaitingUE}, on{unreached, interrupted}, nil, mo.fail, ended, "9.4.3a"},
	{from{awaitingFix}, on{interrupted}, nil, mo.failButReportEvent, ended, "9.4.3a"},
	{from{awaitingReceipt}, on{interrupted}, nil, mo.failAndStopTransfer, ended, "9.4.3a"},
})

type mo = *originating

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
	revoked bool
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
	o := &originating{part: originatingTable.begin(), session: s, id: e.ID, request: e.Request, ordered: e.EstimatesOrdered, revoked: e.Revoked, started: m.now}
	m.enlist(o)
	m.raise(o, accepted)
	return o
}

func (o *originating) transfers() bool {
	return o.request.Type == location.MOEstimate && o.request.Client != ""
}

func (o *originating) concernsDeferred() bool { return o.request.Type >= location.MOEventReport }

// reachUE also gets the snapshot, with the subscription and the cell.
func (o *originating) reachUE(m *Machine, _ signal) { m.reachUE(o) }

func (o *originating) sendReply(m *Machine, _ signal) {
	o.session.reply(m, o, o.reply)
	end := replyCauses[o.reply.Outcome]
	end.result = replyResults[o.reply.Outcome]
	o.finish(m, end)
}

func (o *originating) fail(m *Machine, s signal) {
	o.session.reply(m, o, Reply{Outcome: ReplySystemFailure})
	o.finish(m, s.failure)
}

func (o *originating) failButReportEvent(m *Machine, s signal) {
	if o.concernsDeferred() {
		o.send(m, o.report(m, nil)) // the event is news even with no estimate
	}
	o.fail(m, s)
}

func (o *originating) failAndStopTransfer(m *Machine, s signal) {
	if o.transfers() {
		m.emit(CancelReport{ID: o.receipt}) // the user no longer wants it sent
	}
	o.fail(m, s)
}

func (o *originating) withdrawReport(m *Machine, _ signal) {
	m.emit(CancelReport{ID: o.receipt})
	o.decide(m, ReplySystemFailure)
}

func (o *originating) orderFix(m *Machine, _ signal) { m.position(o, o.order()) }

// authorize checks the subscription (9.2.6, step 2). Reports of deferred events
// need none: the network asked for them, and the UE learns nothing by them.
func (o *originating) authorize(m *Machine, _ signal) {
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
	if o.revoked && o.request.Type == location.MOEventReport {
		o.refuseAndRecall(m)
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
		m.raise(o, needsReceipt)
	case o.request.Type == location.MOEventReport && !o.request.Estimate.IsZero():
		o.forwardEvent(m, &location.Fix{Shape: o.request.Estimate, Velocity: o.request.VelocityEstimate, Time: m.now})
	case o.request.Type == location.MOEventReport && !o.wantsEstimate(m):
		o.forwardEvent(m, nil)
	default:
		m.raise(o, needsFix)
	}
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

func (o *originating) useFix(m *Machine, s signal) {
	fix := o.usable(m, s)
	if s.trigger == failed {
		o.methods = s.methods()
	}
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
			m.fire(o, signal{trigger: needsReceipt, fix: fix})
		case fits:
			o.located = true
			o.decide(m, ReplySuccess)
		default:
			o.decide(m, ReplyShapeUnsupported)
		}
	}
}

// usable returns the new fix, or a stored one if the UE allowed that, or nil.
func (o *originating) usable(m *Machine, s signal) *location.Fix {
	made, r := s.estimate(), &o.request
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

// reportAndWait answers the UE only after the GMLC has (9.2.6, steps 13 and 14).
func (o *originating) reportAndWait(m *Machine, s signal) {
	report := o.report(m, s.fix)
	o.receipt = ReportID(m.nextID())
	report.Receipt = o.receipt
	o.send(m, report)
	o.timer = m.startTimer(o, m.timeouts().Receipt)
}

func (e ReportSettled) apply(m *Machine) {
	if c := m.call; c != nil && c.asking() && c.receipt == e.ID && m.fire(c, signal{trigger: keysSettled, keys: &e.Keys}) {
		return
	}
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

// decide fixes the reply, which goes once the UE can be reached.
func (o *originating) decide(m *Machine, outcome ReplyOutcome) {
	if outcome != ReplySuccess {
		o.reply = Reply{Outcome: outcome}
	}
	m.raise(o, decided)
}

func (o *originating) finish(m *Machine, end failure) {
	client := location.Client{Type: location.ClientValueAdded, Number: o.request.Client, ServiceType: o.request.ServiceType}
	m.retire(o, explained(location.Record{
		Procedure: location.Originating, UE: m.provenIdentity(), Client: client, GMLC: o.gmlc,
		Result: end.result, Located: o.located, Started: o.started,
	}, end.answer()))
}
