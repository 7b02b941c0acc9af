package lcs_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

func vectorCore(c *lcs.Config) { c.GMLCs[0].Dialect = lcs.DialectVectorCore }

func TestVectorCoreGetsEstimatesAsItReadsThem(t *testing.T) {
	centre := location.Coordinates{Latitude: -33.8568, Longitude: 151.2153}
	shape := func(g location.Geometry) location.Shape {
		g.Coordinates = centre
		return must(location.NewShape(g))
	}
	circle, point := shape(location.Geometry{Kind: location.Circle, Uncertainty: 45}), shape(location.Geometry{Kind: location.Point})
	for name, c := range map[string]struct {
		found, sent location.Shape
		firstOctet  byte
	}{
		"circle":  {circle, circle, 0x01},
		"point":   {point, point, 0x00},
		"ellipse": {shape(location.Geometry{Kind: location.Ellipse, Uncertainty: 45, SemiMinor: 30, Confidence: 68}), circle, 0x01},
	} {
		t.Run(name, func(t *testing.T) {
			inLab(t, func(l *lab) {
				l.esmlc.SetPlan(planFor(location.Fix{Shape: c.found}, 0))
				gmlc := l.wireDial().greet(wireFleet, 1, 2001)
				gmlc.send(wireRequest(1, wireFleet, wireAVP(1241, 0, wireNumber(0))))
				answer := gmlc.next()
				l.host.UE(1).StartEmergency()
				want := append([]byte{c.firstOctet}, c.sent.AppendOctets(nil)[1:]...)
				for _, message := range [][]byte{answer, gmlc.acknowledged()} {
					if got := wireFind(message, 1242, 0).Data; !bytes.Equal(got, want) || wireFind(message, 1242, wire3GPP).Data != nil {
						l.Errorf("the estimate is %x, want only %x, in %x", got, want, message)
					}
				}
			}, onlyWireGMLC, vectorCore)
		})
	}
}

func TestVectorCoreHearsOfAHandoverTo5GC(t *testing.T) {
	inLab(t, func(l *lab) {
		l.host.UE(1).StartEmergency()
		l.report(location.EmergencyOrigination)
		l.host.UE(1).HandOverEmergency(location.Node{Kind: location.NodeAMF, Name: "3fa85f64-5717-4562-b3fc-2c963f66afa6"})
		wantEqual(l, "kind of node", l.report(location.EmergencyHandover).Report.Node.Kind, location.NodeUnspecified)
	}, vectorCore)
}

func TestUnknownDialectIsAnError(t *testing.T) {
	config := lcs.Config{
		OriginHost: lcstest.LabMME, OriginRealm: lcstest.LabRealm, Listen: []string{"tcp://127.0.0.1:0"},
		GMLCs: []lcs.GMLC{{Host: wireFleet, Dialect: "vektor"}},
	}
	_, err := lcs.New(config, closed(t, lcstest.NewHost(lcstest.HostConfig{})))
	if err == nil || !strings.Contains(err.Error(), `GMLCs[0]: its Dialect "vektor"`) {
		t.Errorf("got %v, want an error that names the dialect", err)
	}
}
