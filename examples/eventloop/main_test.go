package main

import (
	"context"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/examples/internal/toy"
	"github.com/mmelcs/mmelcs/mmeadapter/adaptertest"
)

func TestOutput(t *testing.T) {
	const want = `UE: paged
UE: LPP "measure" with NAS COUNT 1
GMLC: success in cell 001-01/0x0019B02, ellipse 48.860600, 2.337599 within 45.6 m
`
	var out strings.Builder
	if err := toy.Run(&out, run); err != nil || out.String() != want {
		t.Fatalf("got error %v and\n%swant\n%s", err, &out, want)
	}
}

func TestAdapter(t *testing.T) {
	adaptertest.Require(t, setup)
}

func setup(probe *adaptertest.Probe) (adaptertest.Fixture, error) {
	host := newMME()
	ctx, stop := context.WithCancel(context.Background())
	stopped := make(chan struct{})
	go func() { host.loop(ctx); close(stopped) }()
	fixture := host.Fixture(probe, host, nil)
	fixture.Stall = func() func() {
		resume := make(chan struct{})
		host.work <- func() { <-resume }
		return func() { close(resume) }
	}
	closeENB := fixture.Close
	fixture.Close = func() { stop(); <-stopped; closeENB() }
	return fixture, nil
}
