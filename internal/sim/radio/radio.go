// Package radio answers LPP and LPPa as a UE and its eNB would that measure without error.
package radio

import (
	"github.com/mmelcs/mmelcs/internal/base/sphere"
	"github.com/mmelcs/mmelcs/internal/sim/lppsamples"
	"github.com/mmelcs/mmelcs/internal/wire/lpp"
	"github.com/mmelcs/mmelcs/internal/wire/lppa"
	"github.com/mmelcs/mmelcs/internal/wire/roundtrip"
	"github.com/mmelcs/mmelcs/location"
)

// Truth is where a UE really is. What rests on an absent member cannot be measured.
type Truth struct {
	Cell           location.Cell
	TAI            location.TAI
	Site, Position location.Optional[location.Coordinates]
	// Indoors hides the satellites.
	Indoors bool
}

func (t Truth) fromSite() (bearing, metres float64, known bool) {
	bearing, metres = sphere.Point(t.Site.Value).To(sphere.Point(t.Position.Value))
	return bearing, metres, t.Site.Set && t.Position.Set
}

// AnswerLPP returns the UE's answer, or nil. As real handsets do, it asks for an
// acknowledgement. A request for neither GNSS nor Rx-Tx gets a fixed sample.
func (t Truth) AnswerLPP(pdu []byte) []byte {
	request, err := lpp.Decode(pdu)
	if err != nil || !request.GNSS && !request.WithRxTx {
		return lppsamples.AnswerLPP(pdu)
	}
	answer := lpp.Message{
		Transaction: request.Transaction, End: true, Sequence: request.Sequence, AckRequested: request.Sequence.Set,
		GNSS: request.GNSS, ECID: request.ECID,
	}
	switch request.Kind {
	case lpp.RequestCapabilities:
		answer.Kind, answer.Systems, answer.WithRxTx = lpp.ProvideCapabilities, lpp.GPS|lpp.Galileo, true
	case lpp.RequestLocationInformation:
		answer.Kind, answer.Cell = lpp.ProvideLocationInformation, t.Cell
		if _, metres, known := t.fromSite(); known && request.WithRxTx {
			answer.RxTx = location.Some(roundtrip.Code(metres, lpp.LastRxTx))
		}
		if request.GNSS {
			t.addFix(&answer, &request)
		}
	default:
		return nil
	}
	encoded, _ := lpp.Encode(answer) // Every member is in its range.
	return encoded
}

func (t Truth) addFix(answer, request *lpp.Message) {
	fix := location.Geometry{Kind: location.Ellipse, Coordinates: t.Position.Value, Uncertainty: 11, SemiMinor: 7, Orientation: 40, Confidence: 68}
	if request.WithAltitude {
		fix.Kind, fix.Altitude, fix.AltitudeUncertainty = location.Ellipsoid, 80, 10
	}
	shape, err := location.NewShape(fix)
	systems := request.Systems & (lpp.GPS | lpp.Galileo)
	if answer.Failed = err != nil || t.Indoors || !t.Position.Set || systems == 0; answer.Failed {
		return
	}
	answer.Shape, answer.Systems = shape, systems
	if request.WithVelocity {
		answer.Velocity, _ = location.NewVelocity(location.Motion{Bearing: 90, Speed: 5})
	}
}

// AnswerLPPa returns the eNB's answer, or nil. The simulated E-SMLC computes nothing, so
// its requests get fixed samples.
func (t Truth) AnswerLPPa(pdu []byte) []byte {
	request, err := lppa.Decode(pdu)
	if err != nil || request.Kind != lppa.Request || request.Quantities == lppa.TimingAdvanceType2 {
		return lppsamples.AnswerLPPa(pdu, t.Cell, t.TAI)
	}
	answer := lppa.Message{Kind: lppa.Response, Transaction: request.Transaction, Measurement: request.Measurement, TAC: uint16(t.TAI.TAC)}
	if !t.Cell.NR && t.Cell.Validate() == nil {
		answer.Cell = t.Cell
	}
	bearing, metres, known := t.fromSite()
	if known && request.Quantities&(lppa.TimingAdvanceType1|lppa.TimingAdvanceType2) != 0 {
		answer.TimingAdvance = location.Some(roundtrip.Code(metres, lppa.LastTimingAdvance))
	}
	if known && request.Quantities&lppa.AngleOfArrival != 0 {
		answer.Angle = location.Some(lppa.Angle(bearing))
	}
	encoded, _ := lppa.Encode(answer) // A position that is no number gives no answer.
	return encoded
}
