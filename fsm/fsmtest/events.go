package fsmtest

import (
	"slices"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// events has a row for each command that is an event.
var events = map[string]func(*subject, *args) fsm.Event{
	"host":       (*subject).fromHost,
	"request":    (*subject).request,
	"positioned": (*subject).positioned,
	"progressed": (*subject).progressed,
	"looked-up": func(u *subject, a *args) fsm.Event {
		return fsm.LookedUp{ID: pick(a, "look-up", u.lookUps), UE: u.host, LastKnown: u.lastKnown}
	},
	"look-up-failed": func(u *subject, a *args) fsm.Event {
		return fsm.LookedUp{Failure: choose(a, failures), ID: pick(a, "look-up", u.lookUps)}
	},
	"page-failed": func(_ *subject, a *args) fsm.Event { return fsm.PageFailed{Failure: choose(a, failures)} },
	"downlink":    func(u *subject, a *args) fsm.Event { return fsm.Downlink{Payload: u.payload(a)} },
	"uplink":      func(u *subject, a *args) fsm.Event { return fsm.Uplink{Payload: u.payload(a)} },
	"downlink-failed": func(u *subject, a *args) fsm.Event {
		return fsm.DownlinkFailed{Failure: choose(a, failures), Sent: pick(a, "send", u.downlinks)}
	},
	"user": func(u *subject, a *args) fsm.Event {
		e := fsm.DialogueAnswered{Outcome: choose(a, userAnswers), ID: pick(a, "dialogue", u.dialogues), StillOpen: a.has("still-open")}
		if a.has("wrong-invoke") {
			e.ID.Invoke++
		}
		return e
	},
	"invoke-sent": func(u *subject, a *args) fsm.Event { return fsm.InvokeSent{ID: pick(a, "dialogue", u.dialogues)} },
	"invoke-failed": func(u *subject, a *args) fsm.Event {
		return fsm.InvokeFailed{Failure: choose(a, failures), ID: pick(a, "dialogue", u.dialogues)}
	},
	"invoked": (*subject).invoked,
	"session-released": func(_ *subject, a *args) fsm.Event {
		return fsm.SessionReleased{Transaction: uint8(a.number("transaction", 0))}
	},
	"receipt": func(u *subject, a *args) fsm.Event {
		return fsm.ReportSettled{Acknowledged: choose(a, receipts), ID: pick(a, "report", u.receipts), Keys: a.keys()}
	},
	"late-timer": func(u *subject, a *args) fsm.Event { return fsm.TimerExpired{ID: pick(a, "stopped", u.stopped)} },
	"resumed":    func(u *subject, a *args) fsm.Event { return fsm.Resumed{Call: u.keptCall(a), UE: u.host} },
	"abandoned":  func(u *subject, a *args) fsm.Event { return fsm.Abandoned{Call: u.keptCall(a)} },
	"closing":    func(*subject, *args) fsm.Event { return fsm.Closing{} },
}

var (
	failures    = map[string]fsm.HostFailure{"unknown-ue": fsm.UnknownUE, "not-connected": fsm.NotConnected, "error": fsm.HostError, "not-delivered": fsm.NotDelivered}
	protocols   = map[string]fsm.Protocol{"lpp": fsm.LPP, "lppa": fsm.LPPa}
	userAnswers = map[string]fsm.DialogueOutcome{
		"released": fsm.UEReleased, "refused": fsm.UERefused, "acknowledged": fsm.UEAcknowledged,
		"granted": fsm.UEGranted, "denied": fsm.UEDenied,
	}
	serverOutcomes = map[string]fsm.PositioningOutcome{
		"ok": fsm.ServerAnswered, "failed": fsm.ServerFailed, "lost": fsm.ServerLost, "no-server": fsm.NoServer,
		"no-cell": fsm.NoCell,
	}
)

// choose reads the first word as a key of table.
func choose[T any](a *args, table map[string]T) T {
	word := a.next("one of " + names(table))
	value, ok := table[word]
	if !ok {
		a.fail("%q is not one of: %s", word, names(table))
	}
	return value
}

func (u *subject) request(a *args) fsm.Event {
	e := fsm.Requested{ID: fsm.RequestID(a.count("the request", a.next("the request's number"))), GMLC: a.text("gmlc", defaultGMLC), UE: u.host, LastKnown: u.lastKnown}
	q := &e.Request
	q.Target = location.Identity{IMEI: location.IMEI(a.text("imei", "")), MSISDN: location.MSISDN(a.text("msisdn", ""))}
	if q.Target.IsZero() {
		q.Target.IMSI = u.host.Identity.IMSI
	}
	q.Client = location.Client{Type: location.ClientValueAdded, APN: a.text("apn", "")}
	a.enum("client", &q.Client.Type)
	a.enum("type", &q.Type)
	a.enum("privacy", &q.Privacy.NonSession)
	a.enum("session", &q.Privacy.Session)
	a.enum("response", &q.QoS.ResponseTime)
	a.enum("class", &q.QoS.Class)
	a.flag("high-priority", &q.HighPriority)
	a.flag("velocity", &q.Velocity)
	if metres := a.number("within", 0); metres > 0 {
		q.QoS.Horizontal = location.Some(location.HorizontalWithin(float64(metres)))
	}
	a.flag("delayed", &q.DelayedReporting)
	a.flag("node-full", &e.DeferredFull)
	q.Shapes, q.Deferred = a.shapes(), a.deferred()
	if slices.Contains(u.pending, e.ID) {
		a.fail("request %d is still pending", e.ID)
	}
	u.pending = append(u.pending, e.ID)
	return e
}

func (u *subject) positioned(a *args) fsm.Event {
	e := fsm.Positioned{Outcome: choose(a, serverOutcomes), ID: pick(a, "positioning", u.positionings)}
	e.Fix.Shape = a.fix()
	a.enum("accuracy", &e.Fix.Accuracy)
	e.Fix.PositioningData = []byte(a.text("methods", ""))
	e.ByCell = a.inCell(&e.Fix)
	return e
}

func (u *subject) progressed(a *args) fsm.Event {
	e := fsm.Progressed{ID: pick(a, "positioning", u.positionings), Fix: location.Fix{Shape: a.fix()}}
	e.ByCell = a.inCell(&e.Fix)
	return e
}

// inCell reports whether a fix rests on a cell, which it then names.
func (a *args) inCell(fix *location.Fix) bool {
	id := a.number("in-cell", 0)
	if id != 0 {
		fix.Cell = cell(id)
	}
	return id != 0
}

func (u *subject) payload(a *args) fsm.Payload {
	return fsm.Payload{Protocol: choose(a, protocols), PDU: []byte(a.next("the payload")), Positioning: pick(a, "positioning", u.positionings)}
}

func (u *subject) fromHost(a *args) fsm.Event {
	build := choose(a, hostEvents)
	if build == nil {
		return nil
	}
	u.describe(a)
	return fsm.FromHost{Event: build(&u.host, a), LastKnown: u.lastKnown, Setup: u.setup(a)}
}

// setup is nil unless the command has an option of an MSC.
func (u *subject) setup(a *args) *fsm.Setup {
	setup := fsm.Setup{Keys: a.keys(), KeysWanted: a.has("keys-wanted")}
	var hold time.Duration
	if a.duration("hold", &hold); hold > 0 {
		u.holds++
		setup.Hold, setup.Until = u.holds, u.Now().Add(hold)
	}
	if setup == (fsm.Setup{}) {
		return nil
	}
	return &setup
}

func (a *args) keys() location.RoutingKeys {
	return location.RoutingKeys{ESRK: location.MSISDN(a.text("esrk", "")), ESRD: location.MSISDN(a.text("esrd", ""))}
}

// hostEvents has a row for each event of the host. As a real host does, each
// changes the host's view of the UE before it is posted.
var hostEvents = map[string]func(*mmeadapter.UE, *args) mmeadapter.Event{
	"connected": func(ue *mmeadapter.UE, _ *args) mmeadapter.Event {
		ue.State = mmeadapter.StateConnected
		return mmeadapter.Connected{Handle: ue.Handle}
	},
	"reachable": func(ue *mmeadapter.UE, _ *args) mmeadapter.Event {
		if ue.State == mmeadapter.StatePowerSaving {
			ue.State = mmeadapter.StateIdle
		}
		return mmeadapter.Reachable{Handle: ue.Handle}
	},
	"paging-failed": func(ue *mmeadapter.UE, a *args) mmeadapter.Event {
		return mmeadapter.PagingFailed{Handle: ue.Handle, AnsweredElsewhere: a.has("answered-elsewhere")}
	},
	"released": func(ue *mmeadapter.UE, a *args) mmeadapter.Event {
		e := mmeadapter.Released{Handle: ue.Handle}
		if a.nextEnum("the cause", &e.Cause); e.Cause != mmeadapter.ReleaseHandover {
			ue.State, ue.InHandover = mmeadapter.StateIdle, false
		}
		return e
	},
	"handover-started": func(ue *mmeadapter.UE, _ *args) mmeadapter.Event {
		ue.InHandover = true
		return mmeadapter.HandoverStarted{Handle: ue.Handle}
	},
	"handover-done": func(ue *mmeadapter.UE, _ *args) mmeadapter.Event {
		ue.InHandover = false
		return mmeadapter.HandoverDone{Handle: ue.Handle}
	},
	"handover-cancelled": func(ue *mmeadapter.UE, _ *args) mmeadapter.Event {
		ue.InHandover = false
		return mmeadapter.HandoverCancelled{Handle: ue.Handle}
	},
	"cell-reported": func(ue *mmeadapter.UE, _ *args) mmeadapter.Event {
		return mmeadapter.CellReported{Handle: ue.Handle, Cell: ue.Cell}
	},
	"gone": func(ue *mmeadapter.UE, a *args) mmeadapter.Event {
		ue.State = mmeadapter.StateDetached
		e := mmeadapter.Gone{Handle: ue.Handle, Moved: a.has("moved")}
		a.enum("target", &e.Target.Kind)
		return e
	},
	"emergency-started": func(ue *mmeadapter.UE, a *args) mmeadapter.Event {
		return mmeadapter.EmergencyStarted{UE: *ue, Bearer: a.has("bearer"), Resumed: a.has("resumed")}
	},
	"emergency-ended": func(ue *mmeadapter.UE, a *args) mmeadapter.Event {
		return mmeadapter.EmergencyEnded{UE: *ue, Bearer: a.has("bearer")}
	},
	"emergency-handed-over": func(ue *mmeadapter.UE, a *args) mmeadapter.Event {
		return mmeadapter.EmergencyHandedOver{UE: *ue, Target: peer(a)}
	},
	"emergency-arrived": func(ue *mmeadapter.UE, a *args) mmeadapter.Event {
		return mmeadapter.EmergencyArrived{UE: *ue, Source: peer(a)}
	},
}

func peer(a *args) (node location.Node) {
	a.nextEnum("the kind of node", &node.Kind)
	return node
}
