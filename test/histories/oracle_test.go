package histories_test

import (
	"maps"
	"net/netip"
	"slices"
	"strconv"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// The defaults of Timers.LowDelay and Timers.Abort.
const lowDelayTime, abortTime = 10 * time.Second, 2 * time.Second

// oracle judges a machine by its events and effects alone.
type oracle struct {
	config     fsm.Config
	subscriber mmeadapter.UE
	fail       func(rule string)
	now        time.Duration

	requests []*asked
	// questions holds the newest of allQuestions for each transaction.
	questions    map[uint8]*question
	allQuestions []*question
	// sessions holds when a snapshot last showed each APN.
	sessions map[string]time.Duration
	// inUE holds the last request that operation 108 gave to the UE.
	inUE    map[reference]*asked
	invokes map[fsm.DialogueID]int
	// lastStarted is atServer, but outlasts its end.
	atServer, lastStarted fsm.PositioningID

	caller location.IMEI
	// unreported is when the call began, until its origination is reported.
	unreported location.Optional[time.Duration]
	// owed holds the emergency reports that are due, in order.
	owed []callReport

	// holds are numbered from 1, and keyOwners has the caller whom each NA-ESRK was given to.
	holds     []*hold
	keyOwners map[location.MSISDN]location.IMEI
	began     time.Time
	// routingTime replaces a shorter ReportWithin for a call that waits for the GMLC's key.
	routingTime time.Duration
}

type asked struct {
	fsm.Requested
	question          *question
	answered          bool
	denied            bool
	came, confirmedAt time.Duration
	// The stages of a deferred request. It is withdrawn by a cancellation or a
	// replacement, and has left once its UE is no longer this node's.
	waiting, confirmed, terminated, withdrawn, left bool
}

type reference struct {
	number uint8
	home   netip.Addr
}

func referenceOf(d *location.Deferred) reference { return reference{d.Reference.Value, d.HomeGMLC} }

type callReport struct {
	event  location.ReportEvent
	caller location.IMEI
}

func newOracle(config fsm.Config, subscriber mmeadapter.UE, fail func(string)) *oracle {
	return &oracle{
		config: config, subscriber: subscriber, fail: fail, keyOwners: map[location.MSISDN]location.IMEI{},
		sessions: map[string]time.Duration{}, questions: map[uint8]*question{}, inUE: map[reference]*asked{}, invokes: map[fsm.DialogueID]int{},
	}
}

func (o *oracle) require(holds bool, rule string) {
	if !holds {
		o.fail(rule)
	}
}

func (o *oracle) judge(event fsm.Event, effects []fsm.Effect) {
	var denied *asked
	switch e := event.(type) {
	case fsm.Requested:
		o.see(&e.UE)
		o.requests = append(o.requests, &asked{Requested: e, came: o.now})
		if e.Request.Type == location.CancelDeferred && !refusedAsAbsent(e.ID, effects) {
			o.withdrawBefore(o.requests[e.ID-1])
		}
	case fsm.FromHost:
		o.follow(e.Event, e.Setup)
	case fsm.LookedUp:
		o.seeSessions(&e.UE)
	case fsm.InvokeFailed:
		if q := o.questions[e.ID.Transaction]; q != nil && q.id == e.ID && e.Failure == fsm.NotDelivered {
			o.cutOff(q)
		}
	case fsm.InvokeSent:
		if q := o.questions[e.ID.Transaction]; q != nil && q.id == e.ID {
			q.delivered = true
		}
	case fsm.DialogueAnswered:
		denied = o.hear(e)
	case fsm.Positioned:
		if e.ID == o.atServer {
			o.atServer = 0
		}
	case fsm.Invoked:
		if e.Opens {
			o.endSession(e.ID.Transaction)
		}
		o.invokes[e.ID]++
	case fsm.SessionReleased:
		o.endSession(e.Transaction)
	}
	for _, effect := range effects {
		o.judgeEffect(effect)
	}
	o.followHolds(event, effects)
	if r := denied; r != nil && r.confirmed && !r.withdrawn && !r.left && o.now < r.confirmedAt+userTime {
		o.require(r.terminated, "a late denial ends a confirmed request")
	}
}

// requireUrgency runs whenever the clock is about to move on to next.
func (o *oracle) requireUrgency(next time.Duration) {
	if within := o.config.Emergency.ReportWithin; within > 0 && o.unreported.Set {
		o.require(next <= o.unreported.Value+max(within, o.routingTime)+abortTime, "an origination is reported in time")
	}
	for _, r := range o.requests {
		if q := &r.Request; q.Client.Type == location.ClientEmergency && q.QoS.ResponseTime == location.LowDelay && q.Procedure() == location.Terminating {
			o.require(r.answered || next <= r.came+lowDelayTime+abortTime, "a low-delay emergency request is answered in time")
		}
	}
}

func refusedAsAbsent(id fsm.RequestID, effects []fsm.Effect) bool {
	return slices.ContainsFunc(effects, func(effect fsm.Effect) bool {
		e, ok := effect.(fsm.Answer)
		return ok && e.ID == id && (e.Answer.Result == location.Detached || e.Answer.Result == location.Suspended || e.Answer.Result == location.UnknownUE)
	})
}

func (o *oracle) withdrawBefore(newer *asked) {
	for _, r := range o.requests[:newer.ID-1] {
		r.withdrawn = r.withdrawn || r.answered && r.UE.Identity == newer.UE.Identity && referenceOf(&r.Request.Deferred) == referenceOf(&newer.Request.Deferred)
	}
}

func (o *oracle) endSession(transaction uint8) {
	maps.DeleteFunc(o.invokes, func(id fsm.DialogueID, _ int) bool { return id.Transaction == transaction })
}

// follow works out the emergency reports that the host's events call for
// (TS 23.271 9.1.17, 9.4.5.4). The source of a handover reports it.
func (o *oracle) follow(event mmeadapter.Event, setup *fsm.Setup) {
	onBearer := o.config.Emergency.OnBearer
	switch e := event.(type) {
	case mmeadapter.EmergencyStarted:
		if o.see(&e.UE); o.caller == "" && (e.Bearer || !onBearer) {
			o.caller, o.unreported = e.UE.Identity.IMEI, location.Some(o.now)
			if o.routingTime = 0; setup != nil && setup.KeysWanted {
				o.routingTime = setup.Until.Sub(o.clock()) * 3 / 4
			}
			o.owed = append(o.owed, callReport{location.EmergencyOrigination, o.caller})
		}
	case mmeadapter.EmergencyArrived:
		o.see(&e.UE)
		o.caller = e.UE.Identity.IMEI
	case mmeadapter.EmergencyEnded:
		if onBearer || !e.Bearer {
			o.endCall(location.EmergencyRelease)
		}
	case mmeadapter.EmergencyHandedOver:
		o.endCall(location.EmergencyHandover)
		o.leave("")
	case mmeadapter.Released:
		for _, q := range o.questions {
			if e.Cause == mmeadapter.ReleaseOther {
				o.cutOff(q)
			}
		}
	case mmeadapter.Gone:
		if e.Moved {
			o.endCall(location.EmergencyHandover)
		}
		o.endCall(location.EmergencyRelease)
		o.leave("")
	}
}

// see notes whose the handle is now. Anyone else has gone.
func (o *oracle) see(ue *mmeadapter.UE) {
	if o.caller != ue.Identity.IMEI {
		o.endCall(location.EmergencyRelease)
	}
	o.leave(ue.Identity.IMEI)
	o.seeSessions(ue)
}

func (o *oracle) seeSessions(ue *mmeadapter.UE) {
	for _, apn := range ue.APNs {
		o.sessions[apn] = o.now
	}
}

func (o *oracle) leave(except location.IMEI) {
	for _, r := range o.requests {
		r.left = r.left || r.UE.Identity.IMEI != except
	}
}

func (o *oracle) endCall(event location.ReportEvent) {
	if o.caller != "" {
		o.owed, o.caller = append(o.owed, callReport{event, o.caller}), ""
	}
}

func (o *oracle) judgeEffect(effect fsm.Effect) {
	switch e := effect.(type) {
	case fsm.Answer:
		o.judgeAnswer(&e)
	case fsm.Report:
		o.judgeReport(&e)
	case fsm.Notify:
		r := o.requests[e.Notification.Client.ServiceType.Value-1]
		o.require(r.Request.Client.Type == location.ClientValueAdded, "only a value added client is shown to the user")
		r.question = &question{id: e.ID, about: r, verifies: e.Notification.Action != location.PrivacyNotify, put: o.now}
		if again := o.questions[e.ID.Transaction]; again != nil && again.id == e.ID {
			// The same one, sent again. A plain notification needs only the host's first word.
			again.answered, r.question.delivered = true, again.delivered && !again.verifies
		}
		o.questions[e.ID.Transaction], o.allQuestions = r.question, append(o.allQuestions, r.question)
	case fsm.StartReporting:
		r := o.requests[numberIn(&e.Deferred)-1]
		o.require(o.consents(r) && !r.left, "no operation 108 without consent")
		o.inUE[referenceOf(&e.Deferred)], o.questions[e.ID.Transaction] = r, nil
	case fsm.CancelReporting:
		r := o.inUE[reference{e.Reference, e.HomeGMLC}]
		o.require(r == nil || r.withdrawn || r.terminated || r.left, "operation 109 never cancels a newer request")
		o.questions[e.ID.Transaction] = nil
	case fsm.StartPositioning:
		o.judgeOrder(&e)
	case fsm.SendDownlink:
		o.require(e.Positioning == o.lastStarted, "LPP and LPPa go only for a positioning that was allowed")
	case fsm.AbortPositioning:
		o.require(o.atServer == e.ID, "only a running positioning is aborted")
		if !e.Wait {
			o.atServer = 0
		}
	case fsm.ForgetPositioning:
		o.atServer = 0
	case fsm.Reply:
		o.require(o.invokes[e.ID] > 0, "a UE's request gets at most one reply")
		o.require(e.Estimate.IsZero() || o.subscriber.MORights&(location.MayLocateSelf|location.MayTransfer) != 0, "no estimate for a UE without a subscription")
		if o.invokes[e.ID]--; e.Release {
			o.endSession(e.ID.Transaction)
		}
	}
}

func (o *oracle) judgeOrder(e *fsm.StartPositioning) {
	o.require(o.atServer == 0, "one positioning at a time")
	o.atServer, o.lastStarted = e.ID, e.ID
	switch number := e.Order.ServiceType.Value; {
	case number == 0:
		o.require(o.caller == e.UE.Identity.IMEI, "the network locates only an emergency caller")
	case number == unorderedEvent:
		o.require(!o.config.Privacy.EventReportsNeedSubscription || o.subscriber.MORights&location.MayTransfer != 0,
			"no positioning for an event report with neither a request nor a subscription")
	case number >= ownRequest:
		needs := location.MORights(number - ownRequest)
		o.require(o.subscriber.MORights&needs == needs, "no positioning without a subscription")
	default:
		r := o.requests[number-1]
		o.require(o.consents(r) && r.UE.Identity.IMEI == e.UE.Identity.IMEI, "no request to the E-SMLC without consent")
	}
}

func (o *oracle) judgeAnswer(e *fsm.Answer) {
	r := o.requests[e.ID-1]
	o.require(!r.answered, "a request gets at most one answer")
	o.require(e.Answer.Fix.IsZero() && e.Answer.Cell.IsZero() || o.consents(r), "no position in an answer without consent")
	r.answered = true
	if r.waiting = (e.Answer.Deferred || e.Answer.Delayed) && r.Request.Type != location.CancelDeferred; r.waiting {
		o.withdrawBefore(r)
	}
}

func (o *oracle) judgeReport(e *fsm.Report) {
	report := &e.Report
	number, err := strconv.Atoi(e.GMLC)
	switch {
	case report.Event.IsEmergency():
		o.require(report.UE.IMSI == "" || !o.subscriber.Unauthenticated, "a claimed IMSI is never reported")
		o.require(len(o.owed) > 0 && o.owed[0] == callReport{report.Event, report.UE.IMEI}, "a call has one origination, then one ending")
		if o.config.CellEstimate != nil && report.Event == location.EmergencyOrigination && o.unreported.Set && o.now < o.unreported.Value+time.Minute {
			o.require(!report.Fix.Shape.IsZero(), "with a cell table, an origination has an estimate")
		}
		if o.owed = o.owed[1:]; !slices.ContainsFunc(o.owed, func(r callReport) bool { return r.event == location.EmergencyOrigination }) {
			o.unreported.Set = false
		}
	case err == nil:
		r := o.requests[number-1]
		o.require(report.Fix.IsZero() && report.Cell.IsZero() && report.TAI.IsZero() || o.consents(r), "no position in a report without consent")
		revoked := r.confirmed && !r.terminated && report.Termination == location.TerminatedByPrivacy
		o.require(!r.withdrawn && (r.waiting || revoked), "a deferred request is reported once, after its answer and unless withdrawn")
		r.waiting, r.confirmed, r.terminated = false, report.Events == location.Activated, report.Termination != location.NotTerminated
		r.confirmedAt = o.now
		o.require(r.confirmed != r.terminated, "a report confirms, or gives a cause")
	case report.Event == location.MobileOriginated:
		o.require(o.subscriber.MORights&location.MayTransfer != 0, "no transfer without a subscription")
	}
}

func (o *oracle) requireAllAnswered() {
	for _, r := range o.requests {
		o.require(r.answered, "every request is answered")
	}
}

func (o *oracle) requireNothingOwed() {
	o.requireAllAnswered()
	for _, r := range o.requests {
		o.require(!r.waiting || r.withdrawn, "every deferred request is reported")
	}
	o.require(len(o.owed) == 0, "every call's origination and ending are reported")
	o.require(!slices.ContainsFunc(o.holds, func(h *hold) bool { return !h.ended }), "every held call goes on")
	o.require(o.atServer == 0, "no positioning remains")
}
