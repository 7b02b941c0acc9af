package main

import (
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/examples/internal/toy"
	"github.com/mmelcs/mmelcs/mmeadapter/adaptertest"
	"github.com/mmelcs/mmelcs/s1ap"
)

func TestOutput(t *testing.T) {
	const want = `MME: *s1ap.LocationReportingControl 001f401400000300000002000100080002004d0062400100
eNB: *s1ap.LocationReport 0021402a00000500000002000100080002004d006440080000f1100019b020004340060000f11000070062400100
MME: *s1ap.DownlinkUELPPa 002c402000000400000002000100080002004d009400010100930008076d656173757265
eNB: *s1ap.UplinkUELPPa 002d402100000400000002000100080002004d009400010100930009086d65617375726564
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
	fixture := host.Fixture(probe, host, func(pdu []byte) {
		message, _ := s1ap.Decode(pdu) // what does not decode is missed, which fails
		if lppa, isLPPa := message.(*s1ap.DownlinkUELPPa); isLPPa {
			probe.SentLPPa(lppa.RoutingID, lppa.PDU)
		}
	})
	fixture.UplinkLPPa = func(u adaptertest.Subscriber, routingID uint8, lppa []byte) error {
		ue := host.ByIMSI[u.Identity.IMSI]
		pdu, err := s1ap.Append(nil, &s1ap.UplinkUELPPa{MMEUEID: ue.MMEUEID, ENBUEID: ue.ENBUEID, RoutingID: routingID, PDU: lppa})
		if err != nil {
			return err
		}
		return host.fromENB(pdu)
	}
	return fixture, nil
}
