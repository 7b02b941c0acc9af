package webmap

import (
	"slices"
	"strings"

	"github.com/mmelcs/mmelcs/internal/sim/lppsamples"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
	"github.com/mmelcs/mmelcs/slg"
	"github.com/mmelcs/mmelcs/sls"
)

// How the simulated host's labels begin for any event of an emergency call, and for its start.
const callEvent, callStarted = "Emergency ", "Emergency started"

const (
	requestLabel      = "Provide-Location-Request"
	answerLabel       = "Provide-Location-Answer"
	reportLabel       = "Location-Report-Request: "
	reportAnswerLabel = "Location-Report-Answer: "
)

var interfaceNames = map[lcstest.Interface]string{
	lcstest.SLg: "SLg", lcstest.SLs: "SLs", lcstest.NAS: "NAS", lcstest.S1AP: "S1AP", lcstest.Paging: "S1AP",
	lcstest.HostEvent: "host", lcstest.Namf: "Namf", lcstest.Nlmf: "Nlmf",
}

func rungOf(trace lcstest.Trace) rung {
	name, known := interfaceNames[trace.Interface]
	if !known {
		name = "N1N2" // The demo's AMF serves its LMF on an interface that no simulator has.
	}
	return rung{Interface: name, FromMME: trace.FromMME, Label: trace.Label}
}

// Packet is an lcs.Config.Tap. A message shows only if it belongs to a procedure on the board.
func (b *Board) Packet(packet lcs.Packet) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if packet.Interface == ops.SLg {
		if message, err := slg.Decode(packet.Bytes); err == nil {
			b.onSLg(message, rung{Interface: "SLg", FromMME: packet.Sent})
		}
	} else if message, err := sls.Decode(packet.Bytes); err == nil {
		b.onSLs(message, rung{Interface: "SLs", FromMME: packet.Sent})
	}
}

// Trace is the hook of a simulated host's Tracer.
func (b *Board) Trace(trace lcstest.Trace) {
	b.mu.Lock()
	defer b.mu.Unlock()
	ue := trace.UE.Identity
	call := b.callOf(ue)
	if call == nil && trace.Label == callStarted {
		call = b.beginCall(ue)
	}
	working := b.workingFor(ue)
	if call != nil && !call.working && strings.HasPrefix(trace.Label, callEvent) {
		working = append(working, call)
	}
	for _, p := range working {
		b.climb(p, rungOf(trace))
	}
}

func (b *Board) intercepted(ue location.Identity) bool {
	return slices.ContainsFunc(b.hidden, func(p *procedure) bool { return p.working && b.same(p.UE, ue) })
}

// workingFor returns the procedures that a UE's message may serve. While the UE is
// intercepted, the message may be the intercept's, so there are none.
func (b *Board) workingFor(ue location.Identity) (working []*procedure) {
	for _, p := range b.procedures {
		if p.working && b.same(p.UE, ue) {
			working = append(working, p)
		}
	}
	if len(working) > 0 && b.intercepted(ue) {
		return nil
	}
	return working
}

func (b *Board) onSLg(message slg.Message, r rung) {
	switch m := message.(type) {
	case *slg.ProvideLocationRequest:
		r.Label = requestLabel
		b.requested(m.Request, r).session = clip(m.SessionID)
	case *slg.ProvideLocationAnswer:
		if p := b.inSession(m.SessionID); p != nil {
			r.Label = answerLabel
			b.answered(p, m, r)
			p.session = ""
		}
	case *slg.LocationReportRequest:
		// EmergencyReport has the call's state. This copy may come long after, when a GMLC connects.
		p := b.lastCallOf(m.Report.UE)
		if !m.Report.Event.IsEmergency() {
			p = b.reported(m)
		}
		if p != nil {
			r.Label, p.session = reportLabel+m.Report.Event.String(), clip(m.SessionID)
			b.climb(p, r)
		}
	case *slg.LocationReportAnswer:
		if p := b.inSession(m.SessionID); p != nil && p.ID != 0 {
			r.Label = reportAnswerLabel + m.Code.String()
			b.climb(p, r)
		}
	}
}

func (b *Board) inSession(id string) *procedure {
	id = clip(id)
	matches := func(p *procedure) bool { return id != "" && p.session == id }
	if i := slices.IndexFunc(b.hidden, matches); i >= 0 {
		return b.hidden[i]
	}
	return b.newest(matches)
}

// reported returns the procedure that a report belongs to, if it may be shown.
func (b *Board) reported(m *slg.LocationReportRequest) *procedure {
	report := m.Report
	var p *procedure
	switch {
	case report.Event.IsEmergency():
		return b.called(m)
	case report.Event == location.MobileOriginated:
		p = b.begin(&procedure{Title: "Sent by the handset", UE: report.UE, Client: clip(report.Client.Name.Text)})
	default:
		// A report does not name its client's type, so it shows only if it cannot be an intercept's.
		answers := b.awaiting(report.UE, report.Reference)
		if i := slices.IndexFunc(b.hidden, answers); i >= 0 {
			b.hidden[i].reportsDue = report.Termination == location.NotTerminated
			b.forgetFinishedIntercepts()
			return nil
		}
		if p = b.newest(answers); p == nil {
			return nil
		}
	}
	p.State, p.Outcome = succeeded, "Reported"
	if report.Termination != location.NotTerminated {
		p.reportsDue, p.Outcome = false, "Reports have ended: "+report.Termination.String()
	}
	b.place(p, asAnswer(m))
	return p
}

func (b *Board) onSLs(message sls.Message, r rung) {
	var id sls.CorrelationID
	switch m := message.(type) {
	case *sls.LocationRequest:
		id, r.Label = m.CorrelationID, "Location Request"
		for _, p := range b.workingFor(location.Identity{IMSI: m.IMSI, IMEI: m.IMEI}) {
			p.positioning = location.Some(id)
		}
	case *sls.LocationResponse:
		id, r.Label = m.CorrelationID, "Location Response"
	case *sls.LocationAbort:
		id, r.Label = m.CorrelationID, "Location Abort"
	case *sls.ConnectionOriented:
		id, r.Label = m.CorrelationID, lppsamples.LPPaLabel(m.APDU)
		if m.Payload == sls.LPP {
			r.Label = lppsamples.LPPLabel(m.APDU)
		}
	default:
		return
	}
	for _, p := range b.procedures {
		if p.positioning == location.Some(id) {
			b.climb(p, r)
		}
	}
}
