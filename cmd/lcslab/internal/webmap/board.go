// Package webmap serves the lab's map page. A Board gathers the procedures that the
// lab sees, and Handler shows it to whoever has the token.
package webmap

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/geojson"
	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
	"github.com/mmelcs/mmelcs/sls"
)

// What a Board keeps. Calls have a limit of their own, so that no run of requests pushes one out.
const (
	maxProcedures = 200
	maxCalls      = 500
	maxRungs      = 100
	maxText       = 200
	maxHidden     = 10_000
)

// state is how a procedure stands. The page has a colour for each.
type state string

const (
	waiting   state = "waiting"
	calling   state = "calling"
	succeeded state = "succeeded"
	failed    state = "failed"
	ended     state = "ended"
)

// procedure is a request, a call, a UE's own report or a scenario of the demo.
type procedure struct {
	ID        uint64            `json:"id"`
	Title     string            `json:"title"`
	UE        location.Identity `json:"ue"`
	Client    string            `json:"client,omitzero"`
	Emergency bool              `json:"emergency,omitzero"`
	State     state             `json:"state"`
	Outcome   string            `json:"outcome"`
	Started   time.Time         `json:"started"`
	Cell      location.Cell     `json:"cell,omitzero"`
	Position  string            `json:"position,omitzero"`
	Feature   json.RawMessage   `json:"feature,omitzero"`
	// Centre is the middle of the estimate as longitude and latitude. An arc's own point is the cell site.
	Centre []float64 `json:"centre,omitzero"`

	rungs   []rung
	dropped int
	// working is true while the UE's radio and SLs messages belong on this ladder.
	working bool
	session string
	// positioning is the one that the MME began last on SLs.
	positioning location.Optional[sls.CorrelationID]
	// reportsDue is true for a request that a later report answers, by this reference.
	reportsDue bool
	// cancels is true for a request that ends the one with this reference.
	cancels   bool
	reference location.Optional[uint8]
}

// rung is one row of a ladder.
type rung struct {
	At        time.Time `json:"at"`
	Interface string    `json:"interface"`
	FromMME   bool      `json:"fromMME"`
	Label     string    `json:"label"`
}

// Board holds the recent procedures. It is safe for concurrent use.
type Board struct {
	// subscribers link the identities of one UE, since each message names only some.
	subscribers []location.Identity
	// run tells this process from an earlier one at the same address.
	run string

	mu         sync.Mutex
	version    uint64
	lastID     uint64
	procedures []*procedure
	// hidden are the lawful intercepts under way. They are kept only to leave their messages out.
	hidden []*procedure
}

// NewBoard returns an empty board for a lab with these subscribers, which may be none.
func NewBoard(subscribers []location.Identity) *Board {
	return &Board{subscribers: subscribers, run: rand.Text()}
}

func (b *Board) requested(request location.Request, first rung) *procedure {
	if request.Client.Type == location.ClientLawfulIntercept {
		p := &procedure{UE: request.Target, working: true, reference: request.Deferred.Reference}
		b.hidden = append(b.hidden[max(0, len(b.hidden)-maxHidden+1):], p)
		return p
	}
	kind := cmp.Or(request.Client.Type, location.ClientValueAdded).String()
	p := b.begin(&procedure{
		Title: "Request", UE: request.Target, State: waiting, Outcome: "Waiting for the answer", working: true,
		Client: strings.TrimSpace(clip(request.Client.Name.Text) + " (" + kind + ")"), reference: request.Deferred.Reference,
		reportsDue: request.Type == location.ActivateDeferred,
	})
	switch request.Type {
	case location.ActivateDeferred:
		p.Title = "Deferred request"
	case location.CancelDeferred:
		p.Title, p.cancels = "Cancellation", true
	}
	b.climb(p, first)
	return p
}

func (b *Board) answered(p *procedure, reply *slg.ProvideLocationAnswer, last rung) {
	answer := reply.Answer
	p.working, p.reportsDue = false, answer.Deferred || answer.Delayed
	if p.ID == 0 {
		b.forgetFinishedIntercepts()
		return
	}
	p.State, p.Outcome = failed, explain(answer)
	switch {
	case p.reportsDue:
		p.State = waiting
	case answer.Result == location.Success:
		p.State = succeeded
	}
	if p.cancels && answer.Result == location.Success {
		if activation := b.newest(b.awaiting(p.UE, p.reference)); activation != nil {
			activation.State, activation.Outcome, activation.reportsDue = ended, "Cancelled by the client", false
		}
	}
	if answer.Result != location.ResultUnspecified {
		last.Label += ": " + answer.Result.String()
		b.climb(p, last)
	}
	b.place(p, reply)
	// An update for an emergency service moves the call.
	if call := b.callOf(p.UE); call != nil && answer.Result == location.Success {
		b.place(call, reply)
	}
}

func (b *Board) forgetFinishedIntercepts() {
	b.hidden = slices.DeleteFunc(b.hidden, func(p *procedure) bool { return !p.working && !p.reportsDue })
}

// awaiting matches the requests that a report with this reference may answer.
func (b *Board) awaiting(ue location.Identity, reference location.Optional[uint8]) func(*procedure) bool {
	return func(p *procedure) bool { return p.reportsDue && p.reference == reference && b.same(p.UE, ue) }
}

// called applies a report of an emergency call. The same report may come twice.
func (b *Board) called(message *slg.LocationReportRequest) *procedure {
	report := message.Report
	p := b.callOf(report.UE)
	if p == nil && report.Event != location.EmergencyOrigination {
		p = b.lastCallOf(report.UE)
	}
	if p == nil {
		p = b.beginCall(report.UE)
	}
	switch p.working = false; report.Event {
	case location.EmergencyOrigination:
		p.Outcome = "In progress"
	case location.EmergencyHandover:
		p.State, p.Outcome = ended, clip(strings.TrimSpace("Handed over to "+report.Node.Kind.String()+" "+report.Node.Name))
	default:
		p.State, p.Outcome = ended, "Ended"
	}
	b.place(p, asAnswer(message))
	return p
}

func (b *Board) beginCall(ue location.Identity) *procedure {
	return b.begin(&procedure{Title: "Emergency call", UE: ue, Emergency: true, State: calling, Outcome: "In progress", working: true})
}

func (b *Board) callOf(ue location.Identity) *procedure {
	return b.newest(func(p *procedure) bool { return p.State == calling && b.same(p.UE, ue) })
}

func (b *Board) lastCallOf(ue location.Identity) *procedure {
	return b.newest(func(p *procedure) bool { return p.Emergency && b.same(p.UE, ue) })
}

// begin adds a procedure, and forgets the oldest of its sort if there are too many.
func (b *Board) begin(p *procedure) *procedure {
	b.lastID++
	b.version++
	p.ID, p.Started = b.lastID, time.Now()
	b.procedures = append(b.procedures, p)
	room := map[bool]int{true: maxCalls, false: maxProcedures}
	for i := len(b.procedures) - 1; i >= 0; i-- {
		live := b.procedures[i].State == calling
		if room[live]--; room[live] < 0 {
			b.procedures = slices.Delete(b.procedures, i, i+1)
		}
	}
	return p
}

func (b *Board) newest(matches func(*procedure) bool) *procedure {
	for _, p := range slices.Backward(b.procedures) {
		if matches(p) {
			return p
		}
	}
	return nil
}

// climb adds a rung. A full ladder loses rungs from its middle, so it keeps its start and its end.
func (b *Board) climb(p *procedure, r rung) {
	b.version++
	r.At, r.Label = time.Now(), clip(r.Label)
	if p.rungs = append(p.rungs, r); len(p.rungs) > maxRungs {
		p.rungs, p.dropped = slices.Delete(p.rungs, maxRungs/2, maxRungs/2+1), p.dropped+1
	}
}

// place keeps the cell and the estimate, where the answer has them.
func (b *Board) place(p *procedure, reply *slg.ProvideLocationAnswer) {
	b.version++
	p.Cell = cmp.Or(reply.Answer.Cell, p.Cell)
	kept := *reply
	kept.OriginHost, kept.Answer.Fix.CivicAddress = clip(kept.OriginHost), clip(kept.Answer.Fix.CivicAddress)
	if shape := kept.Answer.Fix.Shape; !shape.IsZero() {
		if feature, err := geojson.Marshal(&kept); err == nil {
			centre, _ := shape.Centre()
			p.Feature, p.Position, p.Centre = feature, lab.DescribeShape(shape), []float64{centre.Longitude, centre.Latitude}
		}
	}
}

func asAnswer(m *slg.LocationReportRequest) *slg.ProvideLocationAnswer {
	return &slg.ProvideLocationAnswer{Header: m.Header, AgeMinutes: m.AgeMinutes, Answer: location.Answer{Fix: m.Report.Fix, Cell: m.Report.Cell}}
}

// same reports whether two identities name one UE.
func (b *Board) same(x, y location.Identity) bool {
	return overlap(x, y) || slices.ContainsFunc(b.subscribers, func(s location.Identity) bool { return overlap(s, x) && overlap(s, y) })
}

func overlap(x, y location.Identity) bool {
	switch {
	case x.IMSI != "" && y.IMSI != "":
		return x.IMSI == y.IMSI
	case x.IMEI != "" && y.IMEI != "":
		return x.IMEI.Handset() == y.IMEI.Handset()
	}
	return x.MSISDN != "" && x.MSISDN == y.MSISDN
}
