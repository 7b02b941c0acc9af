package lcs_test

import (
	"bytes"
	"context"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/transport"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
	"github.com/mmelcs/mmelcs/sls"
)

func TestSCTPEmergency(t *testing.T) {
	if transport.CheckSCTP() != nil {
		t.Skip("this kernel has no SCTP: run the test through scripts/with-sctp")
	}
	// The step timeout is long because an emulated machine is slow.
	l := &lab{T: t}
	l.esmlc = closed(t, must(lcstest.NewESMLC(lcstest.ESMLCConfig{URL: "sctp://127.0.0.1,127.0.0.2:0", StepTimeout: 20 * time.Second})))
	l.gmlc = closed(t, must(lcstest.NewGMLC(lcstest.GMLCConfig{Listen: "sctp://127.0.0.1:0"})))
	if url := l.esmlc.URL(); !strings.HasPrefix(url, "sctp://127.0.0.1,127.0.0.2:") {
		t.Fatalf("%s is not multi-homed", url)
	}
	down, up := patterned(20<<10, 0), patterned(20<<10, 0xff)
	l.esmlc.SetPlan(lcstest.Plan{Steps: []lcstest.Step{{Payload: sls.LPP, APDU: down}}})
	subscriber := lcstest.NewSubscriber(1)
	subscriber.AnswerLPP = func([]byte) []byte { return up }
	l.host = closed(t, lcstest.NewHost(lcstest.HostConfig{Subscribers: []lcstest.Subscriber{subscriber}}))
	l.module = must(lcs.New(lcs.Config{
		OriginHost: lcstest.LabMME, OriginRealm: lcstest.LabRealm,
		GMLCs:  []lcs.GMLC{{Host: lcstest.LabGMLC, URLs: []string{l.gmlc.URL()}}},
		ESMLCs: []lcs.ESMLC{{ID: 1, URLs: []string{l.esmlc.URL()}}},
	}, l.host))
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	defer func() { wantEqual(l, "closing", l.module.Close(ctx), nil) }()
	l.host.PostTo(l.module.Post)
	for slices.ContainsFunc(l.module.Status().Links, func(link ops.Link) bool { return !link.Up }) {
		if ctx.Err() != nil {
			t.Fatalf("links = %+v", l.module.Status().Links)
		}
		time.Sleep(10 * time.Millisecond)
	}

	ue := l.host.UE(1)
	ue.StartEmergency()
	l.wantFixInCell(l.report(location.EmergencyOrigination).Report.Fix, subscriber.Cell)
	update, err := l.gmlc.Locate(ctx, emergencyRequestFor(location.Identity{IMEI: subscriber.Identity.IMEI}))
	if err != nil {
		t.Fatal(err)
	}
	l.wantFixInCell(l.expect(update, location.Success).Answer.Fix, subscriber.Cell)
	ue.HangUp()
	wantEqual(l, "released", l.report(location.EmergencyRelease).Report.UE, subscriber.Identity)

	wantEqual(l, "downlinks are intact", slices.EqualFunc(ue.Received().LPP, [][]byte{down, down}, bytes.Equal), true)
	for _, request := range l.esmlc.Requests() {
		wantEqual(l, "uplink is intact", slices.EqualFunc(uplinksOf(l.esmlc, request, sls.LPP), [][]byte{up}, bytes.Equal), true)
	}
}
