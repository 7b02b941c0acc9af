package lpp_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"os"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/internal/testkit/allocation"
	"github.com/mmelcs/mmelcs/internal/wire/lpp"
	"github.com/mmelcs/mmelcs/location"
)

type vector struct {
	Name, Hex    string
	AckRequested bool `json:"ack_requested"`
	GAD          location.Shape
	RxTx         location.Optional[uint16] `json:"rx_tx"`
	HasShape     bool                      `json:"has_shape"`
	WithRxTx     bool                      `json:"with_rx_tx"`
	More         bool
	pdu          []byte
}

func vectors(t testing.TB, name string) (all []vector) {
	t.Helper()
	file, err := os.ReadFile("testdata/" + name + ".jsonl")
	if err != nil {
		t.Fatal(err)
	}
	for line := range bytes.Lines(file) {
		var v vector
		if err = json.Unmarshal(line, &v); err == nil {
			v.pdu, err = hex.DecodeString(v.Hex)
		}
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, v)
	}
	return all
}

func TestVectors(t *testing.T) {
	for _, v := range vectors(t, "lpp") {
		m, err := lpp.Decode(v.pdu)
		if err != nil || m.Shape != v.GAD || m.AckRequested != v.AckRequested || m.RxTx != v.RxTx {
			t.Errorf("%s: %+v, %v", v.Name, m, err)
		}
		if !m.GNSS && !m.ECID {
			if again, err := lpp.Encode(m); !bytes.Equal(again, v.pdu) {
				t.Errorf("%s is written as %x, %v", v.Name, again, err)
			}
		}
	}
}

func TestWhatLiesBehindTheSkippedPartsIsRead(t *testing.T) {
	for _, v := range vectors(t, "random") {
		m, err := lpp.Decode(v.pdu)
		if err != nil || m.Shape.IsZero() == v.HasShape || m.RxTx != v.RxTx || m.WithRxTx != v.WithRxTx || m.More != v.More {
			t.Errorf("%s: %+v, %v", v.Hex, m, err)
		}
	}
}

func TestACutMessageGivesItsWholeFixOrNone(t *testing.T) {
	for _, v := range vectors(t, "lpp") {
		for n := range v.pdu {
			m, err := lpp.Decode(v.pdu[:n])
			if err == nil || !m.Shape.IsZero() && m.Shape != v.GAD || m.RxTx.Set && m.RxTx != v.RxTx {
				t.Errorf("%s cut to %d: %+v, %v", v.Name, n, m, err)
			}
			if m.ECID && n == len(v.pdu)-1 && m.Shape != v.GAD {
				t.Errorf("%s loses its fix to a fault behind it", v.Name)
			}
		}
	}
}

func TestEveryShapeAndVelocityComesBack(t *testing.T) {
	motions := []location.Motion{
		{Bearing: 359, Speed: 2047},
		{Bearing: 1, VerticalSpeed: location.Some(-3)},
		{Speed: 9, Uncertainty: location.Some(4)},
		{Speed: 9, VerticalSpeed: location.Some(255), Uncertainty: location.Some(4), VerticalUncertainty: 7},
	}
	for kind := range location.ScalableEllipsoid + 1 {
		g := location.Geometry{
			Kind: kind, Coordinates: location.Coordinates{Latitude: -33.9, Longitude: -70.6}, Uncertainty: 20, SemiMinor: 5,
			Corners:     []location.Coordinates{{Latitude: 1}, {Longitude: -1}, {Latitude: -1, Longitude: 1}},
			Orientation: 179, Confidence: 90, Altitude: -20, AltitudeUncertainty: 9, InnerRadius: 500, OffsetAngle: 350, IncludedAngle: 30,
		}
		if kind >= location.ScalableEllipse {
			g.Uncertainty = 150
		}
		shape, err := location.NewShape(g)
		if err != nil {
			t.Fatal(err)
		}
		velocity, _ := location.NewVelocity(motions[int(kind)%len(motions)])
		comesBack(t, lpp.Message{Kind: lpp.ProvideLocationInformation, Report: lpp.Report{Shape: shape, Velocity: velocity}})
	}
}

func TestEveryKindComesBack(t *testing.T) {
	cell := location.Cell{PLMN: location.PLMN{MCC: "310", MNC: "410"}, ID: 0xfffffff}
	wish := lpp.Wish{Horizontal: location.Some[location.HorizontalAccuracy](19), Vertical: location.Some[location.VerticalAccuracy](7), WithAltitude: true, Within: time.Minute}
	for _, m := range []lpp.Message{
		{Acknowledges: location.Some[uint8](255)},
		{Kind: lpp.RequestCapabilities, GNSS: true, ECID: true, Sequence: location.Some[uint8](0), AckRequested: true},
		{Kind: lpp.ProvideCapabilities, GNSS: true, ECID: true, Systems: lpp.GPS | 1<<5, WithRxTx: true},
		{Kind: lpp.RequestLocationInformation, GNSS: true, Systems: lpp.Galileo, Wish: wish},
		{Kind: lpp.ProvideLocationInformation, ECID: true, Report: lpp.Report{Failed: true, Cell: cell, RxTx: location.Some[uint16](4095)}},
		{Kind: lpp.ProvideAssistanceData, GNSS: true, OTDOA: true, Transaction: location.Some(lpp.Transaction{ByDevice: true, Number: 7})},
		{Kind: lpp.Abort, End: true, Cause: lpp.NetworkAbort},
		{Kind: lpp.Error, Cause: lpp.BodyError},
	} {
		comesBack(t, m)
	}
}

func comesBack(t *testing.T, m lpp.Message) {
	t.Helper()
	pdu, err := lpp.Encode(m)
	if err != nil {
		t.Fatalf("%+v: %v", m, err)
	}
	if got, err := lpp.Decode(pdu); err != nil || got != m {
		t.Errorf("%+v came back as %+v, %v", m, got, err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, v := range append(vectors(f, "lpp"), vectors(f, "random")...) {
		f.Add(v.pdu)
	}
	f.Fuzz(func(t *testing.T, pdu []byte) {
		var m lpp.Message
		allocation.Within(t, 32<<10+64*len(pdu), func() { m, _ = lpp.Decode(pdu) })
		// Even with an error, what was read is used.
		comesBack(t, lpp.Message{
			Kind: lpp.ProvideLocationInformation, Transaction: m.Transaction, Sequence: m.Sequence, ECID: true,
			Report: lpp.Report{Shape: m.Shape, Velocity: m.Velocity, RxTx: m.RxTx, Cell: m.Cell, Failed: m.Failed},
		})
	})
}
