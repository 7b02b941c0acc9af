package webmap

import (
	"slices"

	"github.com/mmelcs/mmelcs/internal/sim/lppsamples"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
	"github.com/mmelcs/mmelcs/slg"
	"github.com/mmelcs/mmelcs/sls"
)

// callStarted is the simulated host's label for the start of an emergency call.
const callStarted = "Emergency started"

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

// Packet is an lcs.Config.Tap.
func (b *Board) Packet(packet lcs.Packet) {
	trace := lcstest.Trace{Interface: lcstest.SLs, FromMME: packet.Sent, Bytes: packet.Bytes}
	if packet.Interface == ops.SLg {
		trace.Interface = lcstest.SLg
	}
	b.Trace(trace)
}

// Trace is the hook of an lcstest.Tracer. A message shows only if it belongs to a procedure on the board.
func (b *Board) Trace(trace lcstest.Trace) {
	b.mu.Lock()
	defer b.mu.Unlock()
	r := rungOf(trace)
	switch trace.Interface {
	case lcstest.SLg:
		if message, err := slg.Decode(trace.Bytes); err == nil {
			b.onSLg(message, r)
		}
	case lcstest.SLs:
		if message, err := sls.Decode(trace.Bytes); err == nil {
			b.onSLs(message, r)
		}
	default:
		ue := trace.UE.Identity
		call := b.callOf(ue)
		if call == nil && trace.Label == callStarted {
			call = b.beginCall(ue)
		}
		working := b.workingFor(ue)
		if call != nil && !call.working && trace.Interface == lcstest.HostEvent && !b.intercepted(ue) {
			working = append(working, call)
		}
		for _, p := range working {
			b.climb(p, r)
		}
	}
}

func (b *Board) intercepted(ue location.Identity) bool {
	return slices.ContainsFunc(b.hidden, func(p *procedure) bool { return b.same(p.UE, ue) })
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
		r.Label = "Provide-Location-Request"
		b.requested(m.Request, r).session = clip(m.SessionID)
	case *slg.ProvideLocationAnswer:
		if p := b.inSession(m.SessionID); p != nil {
			r.Label = "Provide-Location-Answer"
			b.answered(p, m, r)
			p.session = ""
		}
	case *slg.LocationReportRequest:
		if p := b.reported(m); p != nil {
			r.Label, p.session = "Location-Report-Request: "+m.Report.Event.String(), clip(m.SessionID)
			b.climb(p, r)
		}
	case *slg.LocationReportAnswer:
		if p := b.inSession(m.SessionID); p != nil && p.ID != 0 {
			r.Label = "Location-Report-Answer: " + m.Code.String()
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
		// A report does not name its client's type, so one that answers no request here may be an intercept's.
		p = b.newest(func(p *procedure) bool {
			return p.reportsDue && p.reference == report.Reference && b.same(p.UE, report.UE)
		})
		if p == nil {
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

// Story is a scenario of the demo, which has one ladder whatever procedures it holds.
type Story struct {
	board     *Board
	procedure *procedure
}

// Tell begins a story.
func (b *Board) Tell(title string) Story {
	b.mu.Lock()
	defer b.mu.Unlock()
	return Story{b, b.begin(&procedure{Title: title, State: waiting, Outcome: "Playing"})}
}

// Trace adds a message to the story.
func (s Story) Trace(trace lcstest.Trace) {
	s.board.mu.Lock()
	defer s.board.mu.Unlock()
	s.board.climb(s.procedure, rungOf(trace))
}

// End gives the story its outcome, and the last position that was given out, if any.
func (s Story) End(position location.Shape, err error) {
	s.board.mu.Lock()
	defer s.board.mu.Unlock()
	s.procedure.State, s.procedure.Outcome = succeeded, "Ended as expected"
	if err != nil {
		s.procedure.State, s.procedure.Outcome = failed, clip(err.Error())
	}
	s.board.place(s.procedure, &slg.ProvideLocationAnswer{Answer: location.Answer{Fix: location.Fix{Shape: position}}})
}
