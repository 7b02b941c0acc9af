package fsmtest

import (
	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/location"
)

var (
	receipts = map[string]bool{"acknowledged": true, "failed": false}
	rights   = map[string]location.MORights{
		"self": location.MayLocateSelf, "assistance": location.MayGetAssistance, "transfer": location.MayTransfer,
	}
	replyNames = map[fsm.ReplyOutcome]string{
		fsm.ReplySuccess: "success", fsm.ReplyNotSubscribed: "not-subscribed", fsm.ReplyUnsupported: "unsupported",
		fsm.ReplyShapeUnsupported: "shape-unsupported", fsm.ReplyPositioningFailed: "positioning-failed",
		fsm.ReplySystemFailure: "system-failure", fsm.ReplyOverloaded: "overloaded", fsm.ReplyDuplicate: "duplicate",
	}
)

// invoked is a UE's own request. The UE chooses its ids, so the script does.
func (*subject) invoked(a *args) fsm.Event {
	var e fsm.Invoked
	q := &e.Request
	e.ID.Invoke = int8(a.count("the invoke", a.next("the invoke's number")))
	e.ID.Transaction, e.Opens = uint8(a.number("transaction", 0)), !a.has("continues")
	a.enum("type", &q.Type)
	a.enum("termination", &q.Termination)
	a.flag("last-known", &q.LastKnown)
	a.flag("estimate-wanted", &q.EstimateWanted)
	a.flag("estimate-declined", &q.EstimateDeclined)
	a.flag("estimates-ordered", &e.EstimatesOrdered)
	a.take("lpp", func(pdu string) error { q.LPP = [][]byte{[]byte(pdu)}; return nil })
	if minutes := a.number("maximum-age", -1); minutes >= 0 {
		q.MaximumAgeMinutes = location.Some(uint16(minutes))
	}
	q.Client, q.Shapes, q.Estimate = location.MSISDN(a.text("client", "")), a.shapes(), a.fix()
	q.Event = set(a, "events", eventNames)
	q.Reference, q.HomeGMLC = a.reference()
	return e
}
