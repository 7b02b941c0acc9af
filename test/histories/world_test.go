package histories_test

import (
	"net/netip"
	"strconv"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// A request's number is its service type, which notifications and orders repeat. A
// deferred one also has it as the name of its GMLC and in its trigger. A UE's own
// request has ownRequest plus the right that it needs.
// An event report that this node did not order has unorderedEvent.
const (
	ownRequest     = 1 << 20
	unorderedEvent = 1 << 21
)

func oneOf[T any](h *history, choices ...T) T { return choices[h.dice.IntN(len(choices))] }

func (h *history) oneIn(n int) bool { return h.dice.IntN(n) == 0 }

func someFix() *location.Fix {
	shape, err := location.NewShape(location.Geometry{Kind: location.Circle, Uncertainty: 10})
	if err != nil {
		panic(err)
	}
	return &location.Fix{Shape: shape}
}

// subscription returns what stays the same in every snapshot.
func (h *history) subscription() mmeadapter.UE {
	all := location.MayLocateSelf | location.MayGetAssistance | location.MayTransfer
	return mmeadapter.UE{
		SupportsNotification: !h.oneIn(8), Unauthenticated: h.oneIn(12),
		MORights: oneOf(h, all, all, 0, all&^location.MayLocateSelf, all&^location.MayTransfer, all&^location.MayGetAssistance),
	}
}

func (h *history) snapshot() mmeadapter.UE {
	ue := h.subscriber
	ue.Identity.IMSI, ue.State, ue.InHandover = "001011", mmeadapter.StateConnected, h.oneIn(16)
	ue.Cell.ID, ue.APNs = 1, h.apns
	if h.oneIn(4) {
		ue.State = mmeadapter.State(h.dice.IntN(5))
	}
	if h.oneIn(40) {
		ue.Identity.IMSI = "001012" // the host has given the handle to another UE
	}
	ue.Identity.IMEI = "35200000" + location.IMEI(ue.Identity.IMSI)
	return ue
}

func (h *history) request() fsm.Event {
	number := uint32(len(h.requests) + 1)
	e := fsm.Requested{ID: fsm.RequestID(number), UE: h.snapshot(), LastKnown: oneOf(h, nil, someFix()), DeferredFull: h.oneIn(30)}
	r := &e.Request
	r.Target = oneOf(h, e.UE.Identity, location.Identity{IMSI: e.UE.Identity.IMSI})
	r.Type = oneOf(h, location.Current, location.Current, location.CurrentOrLastKnown, location.CurrentOrLastKnown, location.Initial, location.NotificationOnly)
	r.Client = location.Client{Type: location.ClientValueAdded, ServiceType: location.Some(number)}
	if h.oneIn(3) {
		r.Client.Type = oneOf(h, location.ClientEmergency, location.ClientOperator, location.ClientLawfulIntercept)
	}
	r.Privacy.NonSession = oneOf(h, location.PrivacyVerifyAllowOnSilence, location.PrivacyAction(h.dice.IntN(6)), location.PrivacyAction(h.dice.IntN(6)))
	if h.oneIn(3) {
		r.Privacy.Session, r.Client.APN = location.PrivacyAction(h.dice.IntN(6)), oneOf(h, "fleet", "fleet", "other")
	}
	r.HighPriority, r.QoS.VerticalRequested = h.oneIn(4), h.oneIn(3)
	r.QoS.ResponseTime = oneOf(h, location.LowDelay, location.DelayTolerant)
	if h.oneIn(2) {
		e.GMLC = strconv.Itoa(int(number))
		h.putOff(r, number)
	}
	return e
}

// putOff makes a request a deferred one, or a cancellation. References often collide.
func (h *history) putOff(r *location.Request, number uint32) {
	d := &r.Deferred
	d.Reference, d.HomeGMLC = location.Some(oneOf[uint8](h, 1, 1, 2)), netip.AddrFrom4([4]byte{192, 0, 2, byte(r.Client.Type)})
	r.Type = location.ActivateDeferred
	switch h.dice.IntN(7) {
	case 0:
		r.Type, r.DelayedReporting = location.Current, true
	case 1:
		d.Events = location.UEAvailable
	case 2:
		d.Periodic = &location.PeriodicTrigger{Amount: number, IntervalSeconds: 60}
	case 3, 4:
		d.Motion = &location.MotionTrigger{Metres: number}
	case 5:
		d.Events, d.Area = location.EnteringArea, &location.AreaTrigger{Schedule: location.Schedule{DurationSeconds: number, EstimateWanted: h.oneIn(2)}}
	default:
		r.Type = location.CancelDeferred
	}
}

func numberIn(trigger *location.Deferred) uint32 {
	switch {
	case trigger.Periodic != nil:
		return trigger.Periodic.Amount
	case trigger.Motion != nil:
		return trigger.Motion.Metres
	default:
		return trigger.Area.DurationSeconds
	}
}

func (h *history) fromUE() fsm.Event {
	transaction := uint8(h.dice.IntN(2))
	if h.oneIn(5) {
		return fsm.SessionReleased{Transaction: transaction}
	}
	r := location.MORequest{Type: location.MOType(h.dice.IntN(4)), LastKnown: h.oneIn(2), EstimateWanted: h.oneIn(2)}
	var needs location.MORights // TS 23.271 9.6
	switch {
	case r.Type == location.MOAssistanceData:
		needs = location.MayGetAssistance
	case r.Type == location.MOEstimate && h.oneIn(2):
		needs, r.Client = location.MayTransfer, "49"
	case r.Type == location.MOEstimate:
		needs = location.MayLocateSelf
	}
	r.ServiceType = location.Some(ownRequest + uint32(needs))
	ordered := h.oneIn(2)
	if r.Type == location.MOEventReport && !ordered {
		r.ServiceType.Value = unorderedEvent
	}
	r.Reference, r.Event = location.Some(oneOf[uint8](h, 1, 2)), oneOf(h, location.PeriodicEvent, location.MotionEvent)
	id := fsm.DialogueID{Transaction: transaction, Invoke: int8(h.dice.IntN(3))}
	return fsm.Invoked{ID: id, Opens: !h.oneIn(3), Request: r, EstimatesOrdered: ordered}
}

func (h *history) fromHost() mmeadapter.Event {
	peer := location.Node{Kind: oneOf(h, location.NodeMME, location.NodeAMF)}
	return oneOf[mmeadapter.Event](h,
		mmeadapter.Connected{}, mmeadapter.Connected{}, mmeadapter.PagingFailed{}, mmeadapter.Reachable{},
		mmeadapter.Released{}, mmeadapter.Released{Cause: mmeadapter.ReleaseCause(h.dice.IntN(3))},
		mmeadapter.HandoverStarted{}, mmeadapter.HandoverDone{}, mmeadapter.HandoverCancelled{}, mmeadapter.CellReported{},
		mmeadapter.Gone{Moved: h.oneIn(2)}, mmeadapter.EmergencyEnded{Bearer: h.oneIn(3)},
		mmeadapter.EmergencyStarted{UE: h.snapshot()}, mmeadapter.EmergencyStarted{UE: h.snapshot(), Bearer: true},
		mmeadapter.EmergencyHandedOver{Target: peer}, mmeadapter.EmergencyArrived{UE: h.snapshot(), Source: peer})
}

// withSetup adds what an MSC says of a new call.
func (h *history) withSetup(event mmeadapter.Event) fsm.Event {
	started, starts := event.(mmeadapter.EmergencyStarted)
	if !starts || !h.circuit || h.oneIn(4) {
		return fsm.FromHost{Event: event}
	}
	setup := &fsm.Setup{Keys: h.someKeys(started.UE.Identity.IMEI)}
	if !h.oneIn(4) {
		setup.Hold, setup.KeysWanted = fsm.HoldID(len(h.holds)+1), !h.oneIn(3)
		setup.Until = h.clock().Add(oneOf(h, time.Second, 5*time.Second, 30*time.Second))
	}
	return fsm.FromHost{Event: event, Setup: setup}
}

// someKeys returns none, or an NA-ESRK that nobody has had.
func (h *history) someKeys(caller location.IMEI) (keys location.RoutingKeys) {
	if !h.oneIn(3) {
		keys.ESRK = location.MSISDN(strconv.Itoa(1 + len(h.keyOwners)))
		h.keyOwners[keys.ESRK] = caller
	}
	return keys
}

// repliesTo returns what the host, the UE and the peers send back, some day.
func (h *history) repliesTo(effect fsm.Effect) []fsm.Event {
	failure := fsm.NoFailure
	if h.oneIn(8) {
		failure = oneOf(h, fsm.NotConnected, fsm.NotConnected, fsm.UnknownUE, fsm.HostError)
	}
	switch e := effect.(type) {
	case fsm.LookUp:
		return []fsm.Event{fsm.LookedUp{ID: e.ID, UE: h.snapshot(), LastKnown: someFix(), Failure: failure}}
	case fsm.Page:
		if failure != fsm.NoFailure {
			return []fsm.Event{fsm.PageFailed{Failure: failure}}
		}
		return []fsm.Event{fsm.FromHost{Event: mmeadapter.Connected{}}}
	case fsm.RefreshCell:
		return []fsm.Event{fsm.FromHost{Event: mmeadapter.CellReported{Cell: location.Cell{ID: 2}}}}
	case fsm.Notify:
		return h.dialogueReplies(e.ID, failure, oneOf(h, fsm.UEGranted, fsm.UEDenied))
	case fsm.StartReporting:
		return h.dialogueReplies(e.ID, failure, fsm.UEAcknowledged)
	case fsm.CancelReporting:
		return h.dialogueReplies(e.ID, failure, fsm.UEAcknowledged)
	case fsm.StartPositioning:
		end, payload := fsm.Positioned{ID: e.ID, Fix: *someFix()}, fsm.Payload{Positioning: e.ID}
		if h.oneIn(3) {
			end = fsm.Positioned{ID: e.ID, Outcome: fsm.PositioningOutcome(h.dice.IntN(4))}
		}
		if h.config.CellEstimate != nil && h.oneIn(2) {
			end.ByCell, end.Fix.Cell = true, e.UE.Cell
			return []fsm.Event{fsm.Progressed{ID: e.ID, Fix: *someFix(), ByCell: h.oneIn(2)}, fsm.Downlink{Payload: payload}, end}
		}
		return oneOf(h, []fsm.Event{end}, []fsm.Event{fsm.Downlink{Payload: payload}, end})
	case fsm.SendDownlink:
		if failure != fsm.NoFailure {
			return []fsm.Event{fsm.DownlinkFailed{Sent: e, Failure: failure}}
		}
		return []fsm.Event{fsm.Uplink{Payload: e.Payload}}
	case fsm.Report:
		if e.Receipt != 0 {
			settled := fsm.ReportSettled{ID: e.Receipt, Acknowledged: failure == fsm.NoFailure}
			if settled.Acknowledged && e.Report.KeysWanted {
				settled.Keys = h.someKeys(e.Report.UE.IMEI)
			}
			return []fsm.Event{settled}
		}
	}
	return nil
}

func (h *history) dialogueReplies(id fsm.DialogueID, failure fsm.HostFailure, usual fsm.DialogueOutcome) []fsm.Event {
	if failure != fsm.NoFailure {
		return []fsm.Event{fsm.InvokeFailed{ID: id, Failure: failure}}
	}
	if h.oneIn(12) {
		return []fsm.Event{fsm.InvokeSent{ID: id}, fsm.InvokeFailed{ID: id, Failure: fsm.NotDelivered}}
	}
	answer := fsm.DialogueAnswered{ID: id, Outcome: usual, StillOpen: h.oneIn(8)}
	if h.oneIn(4) {
		answer.Outcome = fsm.DialogueOutcome(h.dice.IntN(5))
	}
	if h.oneIn(12) {
		answer.ID.Invoke++
	}
	if h.oneIn(6) {
		// The radio link drops while the user makes up their mind.
		return []fsm.Event{fsm.InvokeSent{ID: id}, fsm.FromHost{Event: mmeadapter.Released{}}, fsm.FromHost{Event: mmeadapter.Connected{}}, answer}
	}
	if h.oneIn(2) {
		// The host takes the message at once, and the user takes their time.
		return []fsm.Event{answer, fsm.InvokeSent{ID: id}}
	}
	return []fsm.Event{fsm.InvokeSent{ID: id}, answer}
}
