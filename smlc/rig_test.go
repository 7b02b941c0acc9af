package smlc_test

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/base/sphere"
	"github.com/mmelcs/mmelcs/internal/front/builtin"
	"github.com/mmelcs/mmelcs/internal/sim/radio"
	"github.com/mmelcs/mmelcs/internal/wire/lpp"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/smlc"
)

var (
	rigPLMN = location.PLMN{MCC: "001", MNC: "01"}
	// The UE is 1200 m from homeCell. nextCell is beside it, and farCell is not.
	homeCell    = smlc.Cell{ID: location.Cell{PLMN: rigPLMN, ID: 0x101}, Site: location.Coordinates{Latitude: 48, Longitude: 2}, Azimuth: location.Some(90.0), Range: 3000}
	nextCell    = smlc.Cell{ID: location.Cell{PLMN: rigPLMN, ID: 0x201}, Site: location.Coordinates{Latitude: 48.01, Longitude: 2.02}, Range: 3000}
	farCell     = smlc.Cell{ID: location.Cell{PLMN: rigPLMN, ID: 0x301}, Site: location.Coordinates{Latitude: 52, Longitude: 13}, Range: 3000}
	missingCell = location.Cell{PLMN: rigPLMN, ID: 0x401}
	truePlace   = location.Coordinates(sphere.Point(homeCell.Site).Move(70, 1200))
)

type downlink struct {
	protocol fsm.Protocol
	pdu      []byte
}

// rig is the link of one session, with a UE and an eNB behind it.
type rig struct {
	request builtin.Request
	truth   radio.Truth
	// ue and enb replace the answers. They return nil for silence.
	ue, enb func(request []byte) []byte
	session builtin.Session
	began   time.Time

	mu       sync.Mutex
	sent     []downlink
	answered int
	progress []builtin.Result
	finished []builtin.Result
	took     time.Duration
	notes    []string
}

func newRig() *rig {
	r := &rig{
		request: builtin.Request{UE: mmeadapter.UE{Cell: homeCell.ID, SupportsLPP: true}, LPPa: true, Within: 20 * time.Second},
		truth:   radio.Truth{Cell: homeCell.ID, Site: location.Some(homeCell.Site), Position: location.Some(truePlace)},
	}
	r.ue = func(pdu []byte) []byte { return r.truth.AnswerLPP(pdu) }
	r.enb = func(pdu []byte) []byte { return r.truth.AnswerLPPa(pdu) }
	return r
}

func silence([]byte) []byte { return nil }

// holdFix makes the UE answer all but the request for its fix.
func (r *rig) holdFix() {
	r.ue = func(pdu []byte) []byte {
		if m, _ := lpp.Decode(pdu); m.Kind == lpp.RequestLocationInformation && m.GNSS {
			return nil
		}
		return r.truth.AnswerLPP(pdu)
	}
}

func (r *rig) locked(edit func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	edit()
}

func (r *rig) Send(protocol fsm.Protocol, pdu []byte) {
	r.locked(func() { r.sent = append(r.sent, downlink{protocol, pdu}) })
}

func (r *rig) Progress(result builtin.Result) {
	r.locked(func() { r.progress = append(r.progress, result) })
}

func (r *rig) Finish(result builtin.Result) {
	r.locked(func() { r.finished, r.took = append(r.finished, result), time.Since(r.began) })
}

func (r *rig) Note(incident builtin.Incident) {
	r.locked(func() { r.notes = append(r.notes, incident.Name) })
}

func (r *rig) begin(t *testing.T) {
	t.Helper()
	server, err := smlc.New([]smlc.Cell{homeCell, nextCell, farCell})
	if err != nil {
		t.Fatal(err)
	}
	r.began = time.Now()
	r.session = builtin.Unseal(server).Begin(r.request, r)
	r.answer()
}

// answer lets the UE and the eNB answer all that has been sent.
func (r *rig) answer() {
	for {
		var pending []downlink
		r.locked(func() { pending, r.answered = r.sent[r.answered:], len(r.sent) })
		if len(pending) == 0 {
			return
		}
		for _, d := range pending {
			respond := r.ue
			if d.protocol == fsm.LPPa {
				respond = r.enb
			}
			if answer := respond(d.pdu); answer != nil {
				r.session.Receive(d.protocol, answer)
			}
		}
	}
}

// result lets a minute pass, in which the session must finish once.
func (r *rig) result(t *testing.T) builtin.Result {
	t.Helper()
	for range 60 {
		time.Sleep(time.Second)
		synctest.Wait()
		r.answer()
	}
	if len(r.finished) != 1 {
		t.Fatalf("finished %d times", len(r.finished))
	}
	return r.finished[0]
}

// toUE names what the UE was sent.
func (r *rig) toUE() string {
	var kinds []string
	for _, d := range r.sent {
		if m, _ := lpp.Decode(d.pdu); d.protocol == fsm.LPP {
			kinds = append(kinds, m.Kind.String())
		}
	}
	return strings.Join(kinds, " ")
}

// summary is the shape, each attempt, the time taken and the incidents.
func (r *rig) summary(result builtin.Result) string {
	words := []string{"nothing"}
	if shape := result.Fix.Shape; !shape.IsZero() {
		words[0] = shape.Kind().String()
	}
	for _, a := range result.Attempts {
		words = append(words, [...]string{"cell", "ecid", "gnss"}[a.Method]+":"+[...]string{"failed", "unused", "verified", "used"}[a.Usage])
	}
	return strings.Join(slices.Concat(words, []string{fmt.Sprint(r.took)}, r.notes), " ")
}

func encodeLPP(m lpp.Message) []byte {
	pdu, err := lpp.Encode(m)
	if err != nil {
		panic(err)
	}
	return pdu
}

func fixReport(at location.Coordinates, radius float64) lpp.Message {
	shape, _ := location.NewShape(location.Geometry{Kind: location.Circle, Coordinates: at, Uncertainty: radius})
	return lpp.Message{Kind: lpp.ProvideLocationInformation, End: true, Report: lpp.Report{Shape: shape}}
}

// holdsTruth reports whether an arc, a circle or an ellipse's long axis reaches the UE.
func holdsTruth(shape location.Shape) bool {
	g := shape.Geometry()
	bearing, metres := sphere.Point(g.Coordinates).To(sphere.Point(truePlace))
	inAngle := g.Kind != location.Arc || (int(bearing)-g.OffsetAngle+360)%360 < g.IncludedAngle
	return inAngle && metres >= g.InnerRadius && metres <= g.InnerRadius+g.Uncertainty
}
