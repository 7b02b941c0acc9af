package engine

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/base/logs"
	"github.com/mmelcs/mmelcs/internal/engine/trace"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

// namelessEntries bounds what is kept of a UE that the host is yet to name.
const namelessEntries = 64

// watch has the machine take notes of an event, if anybody may want them.
func (ue *UE) watch(event fsm.Event) {
	e := ue.engine
	wanted := logs.Debugging(&e.config.Logger)
	if !wanted && e.Traces.Any() {
		id := ue.machine.Subscriber()
		if requested, ok := event.(*fsm.Requested); ok {
			id = requested.UE.Identity
		}
		wanted = id.IsZero() || e.Traces.Follows(id)
	}
	ue.machine.Watch(wanted)
}

// tellEarly gives out the notes before the effects are carried out, so that whoever has
// an answer has its trace. It returns those that must wait until a server is chosen.
func (ue *UE) tellEarly(notes []fsm.Note) (rest []fsm.Note) {
	i := slices.IndexFunc(notes, func(note fsm.Note) bool {
		start, ok := note.Effect.(fsm.StartPositioning)
		return ok && start.ID > ue.positioning
	})
	if i < 0 {
		ue.tell(notes)
		return nil
	}
	ue.tell(notes[:i])
	return notes[i:]
}

// tell gives notes to the debug log and to the subscriber's traces.
func (ue *UE) tell(notes []fsm.Note) {
	if len(notes) == 0 {
		return
	}
	e := ue.engine
	var entries []ops.TraceEntry
	if ue.nameless != nil {
		entries, ue.nameless = *ue.nameless, nil
	}
	for i := range notes {
		entry := e.describe(&notes[i], ue.server())
		entries = append(entries, entry)
		trace.Log(e.config.Logger.Debug().Uint64("ue", uint64(ue.handle)), &entry)
	}
	if id := ue.machine.Subscriber(); !id.IsZero() {
		e.Traces.Add(id, entries)
	} else if e.Traces.Any() {
		ue.nameless = new(entries[:min(len(entries), namelessEntries)])
	}
}

func (e *Engine) describe(note *fsm.Note, server string) ops.TraceEntry {
	entry := trace.Describe(note, server)
	if e.config.Reword != nil {
		e.config.Reword(&entry)
	}
	return entry
}

// server names the location server of the present or the last positioning.
func (ue *UE) server() string {
	if transaction := cmp.Or(ue.transaction, ue.last); transaction != nil && !ue.unserved {
		return transaction.Peer()
	}
	return location.PeerServer
}

// named puts the name of the location server into the peer of a failure.
func (ue *UE) named(peer string) string {
	if peer == "" {
		return "" // a success pays for no name
	}
	return trace.Named(peer, ue.server())
}

// TellRefusal traces a request that is refused before any UE is found.
func (e *Engine) TellRefusal(gmlc string, request *location.Request, answer *location.Answer) {
	if request.Client.Type == location.ClientLawfulIntercept || !e.Traces.Follows(request.Target) && !logs.Debugging(&e.config.Logger) {
		return
	}
	var entries []ops.TraceEntry
	for _, note := range []fsm.Note{
		{Event: fsm.Requested{GMLC: gmlc, Request: *request}},
		{Effect: fsm.Finished{Record: recordOfRefusal(gmlc, request, answer)}},
		{Effect: fsm.Answer{Answer: *answer}, GMLC: gmlc},
	} {
		note.Time = time.Now()
		entry := e.describe(&note, location.PeerServer)
		entries = append(entries, entry)
		trace.Log(e.config.Logger.Debug(), &entry)
	}
	e.Traces.Add(request.Target, entries)
}

// tellAttempt traces the fate of a report. It leaves deferred requests out, since nothing
// in the outbox says whether such a report is an intercept's.
func (e *Engine) tellAttempt(gmlc string, report *location.Report, err error) {
	overt := report.Event.IsEmergency() || report.Event == location.MobileOriginated
	if !overt || !e.Traces.Follows(report.UE) && !logs.Debugging(&e.config.Logger) {
		return
	}
	entry := ops.TraceEntry{Time: time.Now(), Kind: ops.TraceReceived, Name: "acknowledgement", Peer: location.PeerOf(gmlc), Detail: report.Event.String()}
	if err != nil {
		entry.Kind, entry.Name = ops.TraceEvent, "NoAcknowledgement"
		entry.Detail += fmt.Sprintf(", %.200q", logs.WithoutIdentities(err.Error()))
	}
	trace.Log(e.config.Logger.Debug(), &entry)
	e.Traces.Add(report.UE, []ops.TraceEntry{entry})
}

// logFailure has a throttle of its own, so that failed requests crowd no fault out.
func (e *Engine) logFailure(r *location.Record) {
	if r.Step == "" || r.Result == location.Cancelled || r.Client.Type == location.ClientLawfulIntercept {
		return
	}
	if line := e.failed.Info(); line.Enabled() {
		line.Stringer("procedure", r.Procedure).Str("gmlc", r.GMLC).Stringer("result", r.Result).Str("step", string(r.Step)).
			Str("peer", r.Peer).Str("reason", logs.WithoutIdentities(r.Reason)).Msg("a location procedure failed")
	}
}
