package lcstest_test

import (
	"testing"
	"testing/synctest"

	"github.com/mmelcs/mmelcs/internal/base/sphere"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/nasloc"
	"github.com/mmelcs/mmelcs/sls"
	"github.com/mmelcs/mmelcs/smlc"
)

// serveTable connects a subscriber to an E-SMLC that computes positions from a table.
func serveTable(t *testing.T, s lcstest.Subscriber) (*lcstest.Host, slsLink) {
	site := location.Coordinates{Latitude: -33.86, Longitude: 151.21}
	server, err := smlc.New([]smlc.Cell{{ID: s.Cell, Site: site, Azimuth: location.Some(200.0), Range: 4000}})
	must(t, err)
	esmlc, link := startESMLC(t, lcstest.ESMLCConfig{Network: lcstest.NewNetwork()})
	esmlc.SetPlan(lcstest.Plan{Server: server})
	host := lcstest.NewHost(lcstest.HostConfig{Subscribers: []lcstest.Subscriber{s}, Cells: server})
	host.PostTo(func(event mmeadapter.Event) {
		switch e := event.(type) {
		case mmeadapter.UplinkLPPa:
			link.send(&sls.ConnectionOriented{CorrelationID: 1, Payload: sls.LPPa, APDU: e.PDU})
		case mmeadapter.UplinkNAS:
			message, err := nasloc.Decode(e.Message)
			must(t, err)
			link.send(&sls.ConnectionOriented{CorrelationID: 1, Payload: sls.LPP, APDU: message.(*nasloc.LPP).Payload})
		}
	})
	return host, link
}

func TestAServerFindsWhereTheUEReallyIs(t *testing.T) {
	for indoors, kind := range map[bool]location.ShapeKind{false: location.Ellipse, true: location.Arc} {
		synctest.Test(t, func(t *testing.T) {
			s := lcstest.NewSubscriber(1)
			s.Indoors = indoors
			host, link := serveTable(t, s)
			link.send(&sls.LocationRequest{CorrelationID: 1, Cell: s.Cell})
			shape := link.relay(host).Fix.Shape
			truth, _ := host.UE(1).Position()
			centre, radius := shape.Centre()
			if _, miss := sphere.Point(centre).To(sphere.Point(truth)); shape.Kind() != kind || miss > radius.Value || radius.Value > 1000 {
				t.Errorf("the UE at %v is found in %v", truth, shape)
			}
		})
	}
}

func TestAServerAnswersAnAbortWithItsEstimate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := lcstest.NewSubscriber(1)
		s.IgnoreLPP, s.IgnoreLPPa = true, true
		host, link := serveTable(t, s)
		link.send(&sls.LocationRequest{CorrelationID: 1, Cell: s.Cell})
		link.send(&sls.LocationAbort{CorrelationID: 1, Cause: sls.CauseUnspecified})
		if response := link.relay(host); !response.Aborted || response.Fix.Shape.IsZero() {
			t.Errorf("got %+v", response)
		}
	})
}
