package main

import (
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/examples/internal/toy"
	"github.com/mmelcs/mmelcs/mmeadapter/adaptertest"
)

func TestOutput(t *testing.T) {
	const want = `eNB: LPPa "measure" from E-SMLC 1
GMLC: emergency-origination, ellipsoid 48.858390, 2.294490 within 45.6 m, altitude 80.0 m
GMLC: emergency-release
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
	return host.Fixture(probe, host, nil), nil
}
