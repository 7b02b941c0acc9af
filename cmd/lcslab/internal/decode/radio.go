package decode

import (
	"math"
	"time"

	"github.com/mmelcs/mmelcs/internal/wire/lpp"
	"github.com/mmelcs/mmelcs/internal/wire/lppa"
	"github.com/mmelcs/mmelcs/internal/wire/roundtrip"
	"github.com/mmelcs/mmelcs/location"
)

// lppView is an LPP message as it is printed.
type lppView struct {
	kind         lpp.Kind
	Transaction  location.Optional[uint8]   `key:"transaction" json:",omitzero"`
	ByDevice     bool                       `key:"begun_by_device" json:",omitzero"`
	End          bool                       `key:"end_transaction"`
	Sequence     location.Optional[uint8]   `key:"sequence" json:",omitzero"`
	AckRequested bool                       `key:"ack_requested"`
	Acknowledges location.Optional[uint8]   `key:"acknowledges" json:",omitzero"`
	GNSS         bool                       `key:"gnss" json:",omitzero"`
	OTDOA        bool                       `key:"otdoa" json:",omitzero"`
	ECID         bool                       `key:"ecid" json:",omitzero"`
	Systems      []string                   `key:"systems"`
	WithRxTx     bool                       `key:"with_rx_tx" json:",omitzero"`
	Seconds      int64                      `key:"response_seconds" json:",omitzero"`
	GAD          []byte                     `key:"gad"`
	Shape        location.Shape             `key:"shape" json:",omitzero"`
	Velocity     location.Velocity          `key:"velocity" json:",omitzero"`
	Failed       bool                       `key:"failed" json:",omitzero"`
	More         bool                       `key:"more" json:",omitzero"`
	Cell         location.Cell              `key:"cell" json:",omitzero"`
	RxTx         location.Optional[uint16]  `key:"rx_tx" json:",omitzero"`
	Metres       location.Optional[float64] `key:"metres" json:",omitzero"`
	Cause        location.Optional[uint8]   `key:"cause" json:",omitzero"`
}

func (v lppView) messageName() string { return v.kind.String() }

func decodeLPP(pdu []byte) (lppView, error) {
	m, err := lpp.Decode(pdu)
	return lppView{
		kind:        m.Kind,
		Transaction: location.Optional[uint8]{Value: m.Transaction.Value.Number, Set: m.Transaction.Set},
		ByDevice:    m.Transaction.Value.ByDevice, End: m.End,
		Sequence: m.Sequence, AckRequested: m.AckRequested, Acknowledges: m.Acknowledges,
		GNSS: m.GNSS, OTDOA: m.OTDOA, ECID: m.ECID, WithRxTx: m.WithRxTx, Seconds: int64(m.Within / time.Second),
		Systems: namesOf(uint16(m.Systems), "gps", "sbas", "qzss", "galileo", "glonass", "bds", "navic"),
		GAD:     m.Shape.AppendOctets(nil), Shape: m.Shape, Velocity: m.Velocity, Failed: m.Failed, More: m.More,
		Cell: m.Cell, RxTx: m.RxTx, Metres: metres(m.RxTx),
		Cause: location.Optional[uint8]{Value: m.Cause, Set: m.Kind == lpp.Abort || m.Kind == lpp.Error},
	}, err
}

// lppaView is an LPPa message as it is printed.
type lppaView struct {
	kind          lppa.Kind
	Procedure     uint8                         `key:"procedure"`
	Transaction   uint16                        `key:"transaction"`
	Measurement   int64                         `key:"measurement" json:",omitzero"`
	Quantities    []string                      `key:"quantities"`
	Cell          location.Cell                 `key:"cell" json:",omitzero"`
	TimingAdvance location.Optional[uint16]     `key:"timing_advance" json:",omitzero"`
	Metres        location.Optional[float64]    `key:"metres" json:",omitzero"`
	Angle         location.Optional[uint16]     `key:"angle_of_arrival" json:",omitzero"`
	Bearing       location.Optional[float64]    `key:"bearing" json:",omitzero"`
	Cause         location.Optional[lppa.Cause] `key:"cause" json:",omitzero"`
}

func (v lppaView) messageName() string { return v.kind.String() }

func decodeLPPa(pdu []byte) (lppaView, error) {
	m, err := lppa.Decode(pdu)
	view := lppaView{
		kind: m.Kind, Procedure: m.Procedure, Transaction: m.Transaction, Measurement: m.Measurement,
		Quantities: namesOf(uint16(m.Quantities), "cell-id", "angle-of-arrival", "timing-advance-1", "timing-advance-2", "rsrp", "rsrq"),
		Cell:       m.Cell, TimingAdvance: m.TimingAdvance, Metres: metres(m.TimingAdvance), Angle: m.Angle, Cause: m.Cause,
	}
	if m.Angle.Set {
		view.Bearing = location.Some(lppa.Bearing(m.Angle.Value))
	}
	return view, err
}

func metres(code location.Optional[uint16]) location.Optional[float64] {
	if !code.Set {
		return location.Optional[float64]{}
	}
	return location.Some(math.Round(roundtrip.Metres(code.Value)))
}

func namesOf(set uint16, names ...string) (members []string) {
	for bit, name := range names {
		if set&(1<<bit) != 0 {
			members = append(members, name)
		}
	}
	return members
}
