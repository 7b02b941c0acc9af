package trace

import (
	"fmt"
	"reflect"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/ops"
)

// The words hold no identity, position or cell, so the debug log can share them. Nor do
// they hold a serial number or the order that a location server got: a gap in the one, or
// the client in the other, would tell of an intercept.

var (
	hostFailures = [...]string{
		fsm.NoFailure: "", fsm.UnknownUE: "the host does not know the UE", fsm.NotConnected: "the UE is not connected",
		fsm.HostError: "the host failed or was late", fsm.NotDelivered: "the base station gave it back",
	}
	serverOutcomes = [...]string{
		fsm.ServerAnswered: "answered", fsm.ServerFailed: "failed", fsm.ServerLost: "lost, silent or turned it away",
		fsm.NoServer: "none is available", fsm.NoCell: "the UE has no valid cell",
		fsm.ServerDenied: "positioning is denied", fsm.ServerMissedUE: "it could not reach the UE",
	}
	userOutcomes = [...]string{
		fsm.UEReleased: "released", fsm.UERefused: "refused", fsm.UEAcknowledged: "acknowledged", fsm.UEGranted: "granted", fsm.UEDenied: "denied",
	}
	replyOutcomes = [...]string{
		fsm.ReplySuccess: "success", fsm.ReplyNotSubscribed: "not subscribed", fsm.ReplyUnsupported: "unsupported",
		fsm.ReplyShapeUnsupported: "shape unsupported", fsm.ReplyPositioningFailed: "positioning failed",
		fsm.ReplySystemFailure: "system failure", fsm.ReplyOverloaded: "overloaded", fsm.ReplyDuplicate: "duplicate",
	}
	ueStates = [...]string{
		mmeadapter.StateIdle: "idle", mmeadapter.StateConnected: "connected", mmeadapter.StatePowerSaving: "power saving",
		mmeadapter.StateSuspended: "suspended", mmeadapter.StateDetached: "detached",
	}
	protocols = [...]string{fsm.LPP: "LPP", fsm.LPPa: "LPPa"}
)

// word is safe for a value that the host made up.
func word[T ~uint8](words []string, value T) string {
	if int(value) < len(words) {
		return words[value]
	}
	return fmt.Sprint(uint8(value))
}

// Describe puts a note into words. server names the location server of the positioning.
func Describe(note *fsm.Note, server string) ops.TraceEntry {
	var entry ops.TraceEntry
	if note.Event != nil {
		entry = describeEvent(note, server)
	} else {
		entry = describeEffect(note, server)
	}
	entry.Time = note.Time
	return entry
}

func line(kind ops.TraceKind, name, peer, detail string) ops.TraceEntry {
	return ops.TraceEntry{Kind: kind, Name: name, Peer: peer, Detail: detail}
}

func describeEvent(note *fsm.Note, server string) ops.TraceEntry {
	const received, event, host, ue = ops.TraceReceived, ops.TraceEvent, location.PeerHost, location.PeerUE
	switch e := note.Event.(type) {
	case fsm.Requested:
		return line(received, "request", location.PeerOf(e.GMLC),
			fmt.Sprintf("%v, %v client, privacy %v", e.Request.Type, e.Request.Client.Type, e.Request.Privacy.NonSession))
	case fsm.TimerExpired:
		return line(ops.TraceTimer, note.Table, "", "expired")
	case fsm.FromHost:
		return line(event, reflect.TypeOf(e.Event).Name(), host, "")
	case fsm.LookedUp:
		if e.Failure != fsm.NoFailure {
			return line(event, "LookUpFailed", host, word(hostFailures[:], e.Failure))
		}
		return line(received, "snapshot", host, word(ueStates[:], e.UE.State))
	case fsm.PageFailed:
		return line(event, "PageFailed", host, word(hostFailures[:], e.Failure))
	case fsm.DownlinkFailed:
		return line(event, "DownlinkFailed", host, word(hostFailures[:], e.Failure))
	case fsm.InvokeFailed:
		return line(event, "InvokeFailed", host, word(hostFailures[:], e.Failure))
	case fsm.Positioned:
		if e.Outcome >= fsm.ServerLost {
			return line(event, "NoResponse", server, word(serverOutcomes[:], e.Outcome))
		}
		return line(received, "location response", server, word(serverOutcomes[:], e.Outcome)+withEstimate(&e.Fix))
	case fsm.Progressed:
		return line(received, "first estimate", server, "")
	case fsm.Downlink:
		return payload(received, server, &e.Payload)
	case fsm.Uplink:
		return payload(received, radioEnd(e.Protocol), &e.Payload)
	case fsm.DialogueAnswered:
		return line(received, "answer", ue, word(userOutcomes[:], e.Outcome))
	case fsm.Invoked:
		return line(received, "request", ue, e.Request.Type.String())
	case fsm.SessionReleased:
		return line(received, "release", ue, "")
	case fsm.ReportSettled:
		return line(event, "ReportSettled", "", fmt.Sprint("acknowledged ", e.Acknowledged))
	default:
		return line(event, reflect.TypeOf(e).Name(), "", "")
	}
}

func describeEffect(note *fsm.Note, server string) ops.TraceEntry {
	const sent, host, ue = ops.TraceSent, location.PeerHost, location.PeerUE
	switch e := note.Effect.(type) {
	case fsm.Transition:
		entry := ops.TraceEntry{Kind: ops.TraceTransition, Name: e.Table, From: e.From, To: e.To, Detail: e.Trigger}
		if note.Reason != "" {
			entry.Detail += ", " + note.Reason
		}
		return entry
	case fsm.StartTimer:
		return line(ops.TraceTimer, note.Table, "", "started for "+e.After.String())
	case fsm.StopTimer:
		return line(ops.TraceTimer, note.Table, "", "stopped")
	case fsm.Finished:
		r := &e.Record
		why := location.Answer{Result: r.Result, Reason: r.Reason, Step: r.Step, Peer: Named(r.Peer, server)}
		if why.Step == "" {
			return line(ops.TraceResult, r.Procedure.String(), "", r.Result.String())
		}
		return line(ops.TraceResult, r.Procedure.String(), "", r.Result.String()+", "+why.Explanation())
	case fsm.Answer:
		return line(sent, "answer", location.PeerOf(note.GMLC), e.Answer.Result.String()+withEstimate(&e.Answer.Fix))
	case fsm.Report:
		return line(sent, "report", location.PeerOf(e.GMLC), e.Report.Event.String()+withEstimate(&e.Report.Fix))
	case fsm.Page:
		return line(sent, "page", ue, "")
	case fsm.LookUp:
		return line(sent, "look-up", host, "")
	case fsm.RefreshCell:
		return line(sent, "cell request", radioEnd(fsm.LPPa), "")
	case fsm.StartPositioning:
		return line(sent, "location request", server, "")
	case fsm.AbortPositioning:
		return line(sent, "location abort", server, "")
	case fsm.SendDownlink:
		return payload(sent, radioEnd(e.Protocol), &e.Payload)
	case fsm.SendUplink:
		return payload(sent, server, &e.Payload)
	case fsm.Notify:
		return line(sent, "notification", ue, e.Notification.Action.String())
	case fsm.StartReporting:
		return line(sent, "start of reporting", ue, "")
	case fsm.CancelReporting:
		return line(sent, "end of reporting", ue, "")
	case fsm.Reply:
		return line(sent, "answer", ue, word(replyOutcomes[:], e.Outcome))
	case fsm.CloseDialogue, fsm.CloseSession:
		return line(sent, "release", ue, "")
	default:
		return line(ops.TraceEvent, reflect.TypeOf(e).Name(), "", "")
	}
}

// Named gives the location server its name, as a machine knows only its role.
func Named(peer, server string) string {
	if peer == location.PeerServer {
		return server
	}
	return peer
}

func payload(kind ops.TraceKind, peer string, p *fsm.Payload) ops.TraceEntry {
	return line(kind, word(protocols[:], p.Protocol), peer, fmt.Sprint(len(p.PDU), " octets"))
}

func radioEnd(protocol fsm.Protocol) string {
	if protocol == fsm.LPPa {
		return "base-station"
	}
	return location.PeerUE
}

func withEstimate(fix *location.Fix) string {
	if !fix.HasEstimate() {
		return ""
	}
	return ", with an estimate"
}
