package histories_test

import (
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// hold is the wait of a circuit-switched call's set-up (TS 23.271 9.1.5.1 step 3, 9.1.5A).
// Its timer is the engine's, so test/histories/module holds it to that.
type hold struct {
	fsm.Setup
	caller location.IMEI
	// receipt is that of the report which asked for a key.
	receipt fsm.ReportID
	ended   bool
}

// followHolds judges one step, after the rest of the oracle has.
func (o *oracle) followHolds(event fsm.Event, effects []fsm.Effect) {
	settled, _ := event.(fsm.ReportSettled)
	if e, ok := event.(fsm.FromHost); ok && e.Setup != nil && e.Setup.Hold != 0 {
		o.holds = append(o.holds, &hold{Setup: *e.Setup, caller: e.Event.(mmeadapter.EmergencyStarted).UE.Identity.IMEI})
	}
	for _, effect := range effects {
		switch e := effect.(type) {
		case fsm.Report:
			o.judgeKeyRequest(&e)
		case fsm.Proceed:
			h := o.holds[e.Hold-1]
			o.require(!h.ended, "a held call goes on only once")
			h.ended = true
			if settled.ID != 0 && settled.ID == h.receipt && !settled.Keys.IsZero() {
				o.require(e.Routing.Assigned && e.Routing.Keys.ESRK == settled.Keys.ESRK, "a held call gets the key that the GMLC assigned")
			}
			if esrk := e.Routing.Keys.ESRK; esrk != "" {
				o.require(o.keyOwners[esrk] == h.caller, "no call is routed by another caller's key")
			}
		}
	}
	for _, h := range o.holds {
		o.require(h.ended || h.caller == o.caller, "no hold outlasts its call")
		o.require(h.ended || settled.ID == 0 || settled.ID != h.receipt, "the GMLC's answer ends the hold")
	}
}

func (o *oracle) judgeKeyRequest(e *fsm.Report) {
	if esrk := e.Report.Keys.ESRK; esrk != "" {
		o.require(o.keyOwners[esrk] == e.Report.UE.IMEI, "no report has another caller's key")
	}
	if !e.Report.KeysWanted {
		return
	}
	for _, h := range o.holds {
		if !h.ended && h.KeysWanted && h.receipt == 0 && h.caller == e.Report.UE.IMEI && h.Until.Equal(e.HeldUntil) {
			o.require(e.Report.Event == location.EmergencyOrigination && e.Report.Fix.HasEstimate(), "only an origination with an estimate asks for a key")
			o.require(o.clock().Before(h.Until), "no key is asked for once the hold has run out")
			h.receipt = e.Receipt
			return
		}
	}
	o.fail("a key is asked for only once, and only for a call that waits for one")
}

func (o *oracle) clock() time.Time { return o.began.Add(o.now) }
