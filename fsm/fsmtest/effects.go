package fsmtest

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/location"
)

// hidden lists the effects, by first word, that a script sees only after "show".
var hidden = []string{"start-timer", "stop-timer", "remember", "finished", "transition"}

// format has a case for each effect.
func (u *subject) format(effect fsm.Effect) string {
	switch e := effect.(type) {
	case fsm.Answer:
		return join(fmt.Sprint("answer ", e.ID, " ", e.Answer.Result), u.fixText(&e.Answer.Fix), cellText(e.Answer.Cell),
			nodeText("target", e.Answer.Target),
			when(e.Answer.Delayed, "delayed"), when(e.Answer.Deferred, "deferred"))
	case fsm.Report:
		r := &e.Report
		return join("report "+r.Event.String(), u.fixText(&r.Fix), cellText(r.Cell), nodeText("node", r.Node),
			u.identityText(r), when(e.GMLC != defaultGMLC, "gmlc="+e.GMLC), deferredText(r.Reference, r.HomeGMLC, r.Events),
			when(r.Termination != 0, "termination="+r.Termination.String()), when(r.Client.Number != "", "client="+string(r.Client.Number)),
			keysText(r.Keys), when(r.KeysWanted, "keys-wanted"), u.receiptText(e.Receipt))
	case fsm.Proceed:
		return join(fmt.Sprint("proceed ", e.Hold), u.fixText(&e.Routing.Fix), keysText(e.Routing.Keys), when(e.Routing.Assigned, "assigned"))
	case fsm.KeepCall:
		return u.keep(e.Call)
	case fsm.ForgetCall:
		u.kept = nil
		return "forget-call"
	case fsm.KeepRequest:
		return fmt.Sprint("keep-request ", e.ID, " termination=", e.Closing.Report.Termination)
	case fsm.ForgetRequest:
		return fmt.Sprint("forget-request ", e.ID)
	case fsm.CancelReport:
		return fmt.Sprint("cancel-report ", ordinal(&u.receipts, e.ID))
	case fsm.StartReporting:
		d := &e.Deferred
		return join(fmt.Sprint("start-reporting ", ordinal(&u.dialogues, e.ID)), deferredText(d.Reference, d.HomeGMLC, d.Events))
	case fsm.CancelReporting:
		return join(fmt.Sprint("cancel-reporting ", ordinal(&u.dialogues, e.ID)), deferredText(location.Some(e.Reference), e.HomeGMLC, 0))
	case fsm.Reply:
		return join(fmt.Sprint("reply ", e.ID.Invoke, " ", replyNames[e.Outcome]), u.fixText(&location.Fix{Shape: e.Estimate, Time: u.Now()}),
			transactionText(e.ID.Transaction), when(e.Release, "release"))
	case fsm.CloseSession:
		return join("close-session", transactionText(e.Transaction))
	case fsm.Page:
		return "page"
	case fsm.LookUp:
		return "look-up"
	case fsm.RefreshCell:
		return "refresh-cell"
	case fsm.StartPositioning:
		return join(fmt.Sprint("position ", ordinal(&u.positionings, e.ID), " ", e.Order.Client), cellText(e.UE.Cell),
			when(e.Order.Assistance, "assistance"), when(len(e.Order.LPP) > 0, "lpp"), when(e.Retry, "retry"))
	case fsm.AbortPositioning:
		return join(fmt.Sprint("abort ", ordinal(&u.positionings, e.ID)), when(e.TimedOut, "timed-out"), when(e.Wait, "wait"))
	case fsm.ForgetPositioning:
		return fmt.Sprint("forget ", ordinal(&u.positionings, e.ID))
	case fsm.SendDownlink:
		return "send-downlink " + payloadText(e.Payload)
	case fsm.SendUplink:
		return "send-uplink " + payloadText(e.Payload)
	case fsm.Notify:
		n := &e.Notification
		return join(fmt.Sprint("notify ", ordinal(&u.dialogues, e.ID), " ", n.Action), when(n.Type != location.Current, "type="+n.Type.String()),
			deferredText(location.Optional[uint8]{}, netip.Addr{}, n.Events))
	case fsm.CloseDialogue:
		return fmt.Sprint("close ", ordinal(&u.dialogues, e.ID))
	case fsm.Ignored:
		return "ignored " + e.Reason
	case fsm.StartTimer:
		return "start-timer " + e.After.String()
	case fsm.StopTimer:
		return "stop-timer"
	case fsm.Remember:
		return join("remember", u.fixText(e.Fix))
	case fsm.Finished:
		return join("finished", e.Record.Procedure.String(), e.Record.Result.String(), when(e.Record.Located, "located"), keysText(e.Record.Keys))
	case fsm.Transition:
		return join("transition", e.Table, e.From, e.Trigger, e.To)
	default:
		return fmt.Sprintf("%T", effect)
	}
}

// ordinal numbers ids from 1, in the order that they first appear.
func ordinal[T comparable](seen *[]T, id T) int {
	if !slices.Contains(*seen, id) {
		*seen = append(*seen, id)
	}
	return slices.Index(*seen, id) + 1
}

func join(words ...string) string { return strings.Join(strings.Fields(strings.Join(words, " ")), " ") }

func when(condition bool, word string) string {
	if condition {
		return word
	}
	return ""
}

func (u *subject) fixText(fix *location.Fix) string {
	if fix.Shape.IsZero() {
		return when(len(fix.PositioningData) > 0, "methods="+string(fix.PositioningData))
	}
	age := u.Now().Sub(fix.Time)
	return join(fmt.Sprintf("fix=%.0f", fix.Shape.Geometry().Latitude),
		when(fix.Shape.Kind() != location.Circle, "shape="+fix.Shape.Kind().String()),
		when(fix.Accuracy != location.FulfilmentUnknown, fix.Accuracy.String()), when(age != 0, "age="+age.String()))
}

// identityText shows the identities that differ from those that the host holds.
// Only an emergency report is expected to name the handset.
func (u *subject) identityText(report *location.Report) string {
	id, held := report.UE, u.host.Identity
	if report.Event >= location.MobileOriginated {
		held.IMEI = ""
	}
	return join(when(id.IMSI != held.IMSI, "imsi="+string(id.IMSI)), when(id.MSISDN != held.MSISDN, "msisdn="+string(id.MSISDN)),
		when(id.IMEI != held.IMEI, "imei="+string(id.IMEI)))
}

func (u *subject) receiptText(id fsm.ReportID) string {
	if id == 0 {
		return ""
	}
	return fmt.Sprint("receipt=", ordinal(&u.receipts, id))
}

func keysText(keys location.RoutingKeys) string {
	return join(when(keys.ESRK != "", "esrk="+string(keys.ESRK)), when(keys.ESRD != "", "esrd="+string(keys.ESRD)))
}

func transactionText(n uint8) string { return when(n != 0, fmt.Sprint("transaction=", n)) }

func cellText(c location.Cell) string { return when(!c.IsZero(), fmt.Sprint("cell=", c.ID)) }

func nodeText(key string, n location.Node) string {
	return when(!n.IsZero(), key+"="+n.Kind.String()+when(n.Name != "", "/"+n.Name))
}

func payloadText(p fsm.Payload) string {
	if p.Protocol == fsm.LPPa {
		return "lppa " + string(p.PDU)
	}
	return "lpp " + string(p.PDU)
}
