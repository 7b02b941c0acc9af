package engine

import (
	"context"
	"fmt"
	"strconv"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine/gmlcs"
	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/ops"
)

const hostCallLimit = time.Second

// rig is an engine in fake time, and its host and network. Subscriber n has
// handle n, and a place of their own.
type rig struct {
	*Engine
	// onLookUp runs once a snapshot has been taken.
	onLookUp func(*mmeadapter.UE)
	silent   bool
	// onReport, if set, is the GMLC.
	onReport func(context.Context, *outbox.Entry) error

	mu      sync.Mutex
	reports map[location.IMSI][]location.ReportEvent
}

func inRig(t *testing.T, test func(*testing.T, *rig)) {
	t.Helper()
	inRigWith(t, func(*Config) {}, test)
}

func inRigWith(t *testing.T, change func(*Config), test func(*testing.T, *rig)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		r := &rig{onLookUp: func(*mmeadapter.UE) {}, reports: map[location.IMSI][]location.ReportEvent{}}
		config := Config{
			Host: r, Network: r, Limits: ops.Limits{HostCall: hostCallLimit},
			GMLCs: gmlcs.List{{Name: "gmlc", ClientTypes: []location.ClientType{location.ClientEmergency, location.ClientValueAdded}}},
		}
		change(&config)
		var err error
		if r.Engine, err = New(config); err != nil {
			t.Fatal(err)
		}
		r.Start()
		test(t, r)
		equal(t, "Drain", r.Drain(t.Context()), nil)
		equal(t, "Stop", r.Stop(t.Context()), nil)
	})
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func subscriber(n int) mmeadapter.UE {
	return mmeadapter.UE{
		Handle: mmeadapter.Handle(n), State: mmeadapter.StateConnected,
		Identity: location.Identity{IMSI: location.IMSI(fmt.Sprintf("00101%010d", n))},
	}
}

func placeOf(imsi location.IMSI) location.Shape {
	n, _ := strconv.Atoi(string(imsi[5:]))
	shape, _ := location.ParseShape([]byte{0, 0, byte(n >> 8), byte(n), 0, 0, 0})
	return shape
}

func (r *rig) LookUp(_ context.Context, query mmeadapter.Query) (mmeadapter.UE, error) {
	n := int(query.Handle)
	if imsi := query.Identity.IMSI; imsi != "" {
		n, _ = strconv.Atoi(string(imsi[5:]))
	}
	ue := subscriber(n)
	r.onLookUp(&ue)
	return ue, nil
}

func (*rig) Page(context.Context, mmeadapter.Handle) error { return nil }
func (*rig) Check(location.Request) error                  { return nil }
func (*rig) Signal(context.Context, *UE, fsm.Effect) error { return mmeadapter.ErrUnknownUE }
func (*rig) Identify(*outbox.Entry)                        {}

func (r *rig) Position(ue *UE, start fsm.StartPositioning) (Transaction, fsm.PositioningOutcome) {
	if !r.silent {
		ue.Deliver(fsm.Positioned{ID: start.ID, Fix: location.Fix{Shape: placeOf(start.UE.Identity.IMSI)}})
	}
	return muteTransaction{}, fsm.ServerAnswered
}

func (r *rig) Report(ctx context.Context, entry *outbox.Entry) error {
	if r.onReport != nil {
		return r.onReport(ctx, entry)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	imsi := entry.Report.UE.IMSI
	r.reports[imsi] = append(r.reports[imsi], entry.Report.Event)
	return nil
}

type muteTransaction struct{}

func (muteTransaction) Downlink(context.Context, *fsm.Payload) error { return nil }
func (muteTransaction) Uplink(*fsm.Payload)                          {}
func (muteTransaction) Abort(bool)                                   {}
func (muteTransaction) Close()                                       {}

type answers chan location.Answer

func (a answers) Respond(answer location.Answer) error {
	a <- answer
	return nil
}

func requestFor(n int) *location.Request {
	return &location.Request{Target: subscriber(n).Identity, Client: location.Client{Type: location.ClientValueAdded}}
}

func (r *rig) ask(request *location.Request) answers {
	answer := make(answers, 1)
	r.Request("gmlc", request, answer)
	return answer
}

func (muteTransaction) Peer() string { return "mute" }
