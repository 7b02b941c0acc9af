package msc_test

import (
	"context"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/internal/wire/gsmmap"
	"github.com/mmelcs/mmelcs/internal/wire/tcap"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/msc"
	"github.com/mmelcs/mmelcs/ops"
	"github.com/mmelcs/mmelcs/smlc"
)

var (
	psap     = msc.Address{GlobalTitle: "15550001", Subsystem: 145}
	apps     = msc.Address{GlobalTitle: "15550002", Subsystem: 145}
	stranger = msc.Address{GlobalTitle: "15550003", Subsystem: 145}

	gsmCell  = location.Cell{PLMN: location.PLMN{MCC: "001", MNC: "01"}, Kind: location.GERANCell, LAC: 7, ID: 4660}
	identity = location.Identity{IMSI: "001010000000001", MSISDN: "15551230001", IMEI: "490154203237518"}

	// The BSC's messages are written out from TS 48.008 3.2.1.72.
	circle   = []byte{0x10, 0x45, 0x7c, 0xc3, 0x01, 0xa1, 0xb3, 0x12}
	located  = append([]byte{0x2d, 0x45, 8}, circle...)
	estimate = must(location.ParseShape(circle))
)

const (
	performLocation, abortLocation = 0x2b, 0x2e
	methodFailure, requestAborted  = 5, 7
	intraBSCHandover               = 10
)

func failure(cause byte) []byte { return []byte{0x2d, 0x47, 1, cause} }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// rig is an MSC with one UE, whose peers the test plays by hand.
type rig struct {
	*msc.Module
	t      *testing.T
	config msc.Config

	mu      sync.Mutex
	ue      mmeadapter.UE
	refusal error // of SendBSSMAP and SendTCAP

	tcap         chan sent
	bssmap, dtap chan []byte
	ranap        chan msc.LocationControl
	pages        chan mmeadapter.Handle
	givenUp      chan ops.ReportFailure
}

type sent struct {
	*tcap.Message
	to msc.Address
}

func (r *rig) LookUp(_ context.Context, q mmeadapter.Query) (mmeadapter.UE, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if q.Identity.IsZero() && q.Handle == r.ue.Handle || q.Identity.IMSI != "" && q.Identity.IMSI == r.ue.Identity.IMSI {
		return r.ue, nil
	}
	return mmeadapter.UE{}, mmeadapter.ErrUnknownUE
}

func pass[T any](r *rig, to chan T, value T) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.refusal == nil {
		to <- value
	}
	return r.refusal
}

func (r *rig) Page(_ context.Context, ue mmeadapter.Handle) error { return pass(r, r.pages, ue) }

func (r *rig) SendDTAP(_ context.Context, _ mmeadapter.Handle, b []byte) error {
	return pass(r, r.dtap, b)
}

func (r *rig) SendBSSMAP(_ context.Context, _ mmeadapter.Handle, b []byte) error {
	return pass(r, r.bssmap, b)
}

func (r *rig) SendTCAP(_ context.Context, to msc.Address, b []byte) error {
	return pass(r, r.tcap, sent{must(tcap.Decode(b)), to})
}

func (r *rig) ControlLocation(_ context.Context, _ mmeadapter.Handle, c msc.LocationControl) error {
	return pass(r, r.ranap, c)
}

func (r *rig) change(do func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	do()
}

func withCells(c *msc.Config) {
	c.Cells = must(smlc.New([]smlc.Cell{{ID: gsmCell, Site: location.Coordinates{Latitude: 10, Longitude: 20}, Range: 2000}}))
}

func validConfig() msc.Config {
	return msc.Config{Number: "15559999", GMLCs: []msc.GMLC{
		{Name: "psap", Address: psap},
		{Name: "apps", Address: apps, ClientTypes: []location.ClientType{location.ClientValueAdded}},
	}}
}

func run(t *testing.T, test func(*rig), options ...func(*msc.Config)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		const room = 4096
		r := &rig{
			t: t, config: validConfig(),
			ue:   mmeadapter.UE{Handle: 1, Identity: identity, State: mmeadapter.StateConnected, Cell: gsmCell, SupportsNotification: true},
			tcap: make(chan sent, room), bssmap: make(chan []byte, room), dtap: make(chan []byte, room),
			ranap: make(chan msc.LocationControl, room), pages: make(chan mmeadapter.Handle, room), givenUp: make(chan ops.ReportFailure, room),
		}
		r.config.OnReportFailure = func(f ops.ReportFailure) { r.givenUp <- f }
		for _, option := range options {
			option(&r.config)
		}
		r.Module = must(msc.New(r.config, r))
		defer r.close()
		test(r)
	})
}

func (r *rig) close() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	_ = r.Close(ctx) // some tests leave reports unanswered
}

func next[T any](r *rig, from <-chan T) (value T) {
	r.t.Helper()
	select {
	case value = <-from:
	case <-time.After(2 * time.Minute):
		r.t.Fatalf("no %T came", value)
	}
	return value
}

func none[T any](r *rig, from <-chan T, within time.Duration) {
	r.t.Helper()
	time.Sleep(within)
	if synctest.Wait(); len(from) > 0 {
		r.t.Fatalf("got %+v, want nothing", <-from)
	}
}

func equal[T comparable](r *rig, what string, got, want T) {
	r.t.Helper()
	if got != want {
		r.t.Fatalf("%s is %v, want %v", what, got, want)
	}
}

// bsc answers the next Perform Location Request.
func (r *rig) bsc(response []byte) {
	r.t.Helper()
	equal(r, "the BSSMAP message", next(r, r.bssmap)[0], performLocation)
	r.ReceiveBSSMAP(1, response)
}

func (r *rig) from(peer msc.Address, m *tcap.Message) { r.ReceiveTCAP(peer, must(tcap.Append(nil, m))) }

func (r *rig) report() (sent, location.Report) {
	r.t.Helper()
	begin := next(r, r.tcap)
	equal(r, "the called address", begin.to, psap)
	equal(r, "the context", begin.Dialogue.Context, tcap.LocationContext)
	arg := must(gsmmap.DecodeReportArg(begin.Components[0].Parameter))
	equal(r, "the MSC's number", arg.MSC, r.config.Number)
	return begin, arg.Report
}

func ending(begin sent, components ...tcap.Component) *tcap.Message {
	return &tcap.Message{Kind: tcap.End, DTID: begin.OTID, Dialogue: tcap.Accept(tcap.LocationContext), Components: components}
}

func result(keys location.RoutingKeys) tcap.Component {
	return tcap.Component{Kind: tcap.ReturnResult, InvokeID: 1, Code: gsmmap.OpLocationReport, Parameter: must(gsmmap.ReportRes(keys).Encode())}
}

// take acknowledges the next report.
func (r *rig) take(event location.ReportEvent) location.Report {
	r.t.Helper()
	begin, report := r.report()
	equal(r, "the event", report.Event, event)
	r.from(psap, ending(begin, tcap.Component{Kind: tcap.ReturnResult, InvokeID: 1}))
	return report
}

func (r *rig) call() {
	r.t.Helper()
	r.Post(mmeadapter.EmergencyStarted{UE: r.ue})
	r.bsc(located)
}

func request(client location.ClientType, action location.PrivacyAction) gsmmap.ProvideArg {
	return gsmmap.ProvideArg{GMLC: location.MSISDN(psap.GlobalTitle), Request: location.Request{
		Target: location.Identity{IMSI: identity.IMSI}, Client: location.Client{Type: client}, Privacy: location.Privacy{NonSession: action},
	}}
}

func invoke(arg gsmmap.ProvideArg) tcap.Component {
	return tcap.Component{Kind: tcap.Invoke, InvokeID: 9, Code: gsmmap.OpProvideLocation, Parameter: must(arg.Encode())}
}

func begin(components ...tcap.Component) *tcap.Message {
	return &tcap.Message{Kind: tcap.Begin, OTID: "ab", Dialogue: tcap.Request(tcap.LocationContext), Components: components}
}

// outcome returns the first component of the next End.
func (r *rig) outcome(kind tcap.ComponentKind) tcap.Component {
	r.t.Helper()
	end := next(r, r.tcap)
	if end.Kind != tcap.End || end.DTID != "ab" || len(end.Components) == 0 || end.Components[0].Kind != kind || end.Components[0].InvokeID != 9 {
		r.t.Fatalf("got %+v, want an End with a %v", end.Message, kind)
	}
	return end.Components[0]
}

func (r *rig) answer() location.Answer {
	r.t.Helper()
	return must(gsmmap.DecodeProvideRes(r.outcome(tcap.ReturnResult).Parameter)).Answer
}

func (r *rig) refused(code gsmmap.ErrorCode) {
	r.t.Helper()
	equal(r, "the error", r.outcome(tcap.ReturnError).Code, int64(code))
}

func (r *rig) incidents(name string) (count uint64) {
	synctest.Wait()
	for _, incident := range r.Status().Incidents {
		if incident.Name == name {
			count += incident.Count
		}
	}
	return count
}
