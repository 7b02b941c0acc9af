package lppa

import (
	"fmt"
	"math/bits"

	"github.com/mmelcs/mmelcs/internal/wire/per"
	"github.com/mmelcs/mmelcs/location"
)

type ie struct {
	id, criticality int64
	write           func(*per.Writer)
}

func (field ie) writeTo(w *per.Writer) {
	w.Int("id", field.id, 0, 65535)
	w.Int("criticality", field.criticality, 0, 2)
	start := w.Open()
	field.write(w)
	w.Close(start)
}

// Encode writes a Request, a Response, a Failure or an ErrorIndication.
func Encode(m Message) ([]byte, error) {
	ies, criticality := []ie{measurementID(ieServerMeasurement, m.Measurement)}, int64(reject)
	switch m.Kind {
	case Request:
		onDemand := func(w *per.Writer) { w.Index("ReportCharacteristics", 0, 2) }
		ies = append(ies, ie{ieReportCharacteristics, reject, onDemand}, ie{ieQuantities, reject, m.writeQuantities})
	case Response:
		if ies = append(ies, measurementID(ieENBMeasurement, 1)); !m.Cell.IsZero() {
			ies = append(ies, ie{ieResult, ignore, m.writeResult})
		}
	case Failure:
		ies = append(ies, ie{ieCause, ignore, m.writeCause})
	case ErrorIndication:
		ies, criticality = []ie{{ieCause, ignore, m.writeCause}}, ignore
	default:
		return nil, fmt.Errorf("lppa: %s is only read", m.Kind)
	}
	w := per.NewWriter(nil)
	w.Index("LPPA-PDU", kinds[m.Kind].outcome, 3)
	w.Int("procedureCode", int64(kinds[m.Kind].procedure), 0, 255)
	w.Int("criticality", criticality, 0, 2)
	w.Int("lppatransactionID", int64(m.Transaction), 0, 32767)
	start := w.Open()
	w.Bool(false)
	w.Int("protocolIEs", int64(len(ies)), 0, 65535)
	for _, field := range ies {
		field.writeTo(&w)
	}
	if w.Close(start); w.Err() != nil {
		return nil, fmt.Errorf("lppa: %w", w.Err())
	}
	return w.Bytes(), nil
}

func measurementID(id, value int64) ie {
	return ie{id, reject, func(w *per.Writer) {
		extended := value < 1 || value > 15
		if w.Bool(extended); extended {
			w.UnboundedInt(value)
		} else {
			w.Int("Measurement-ID", value, 1, 15)
		}
	}}
}

func (m *Message) writeQuantities(w *per.Writer) {
	w.Int("MeasurementQuantities", int64(bits.OnesCount8(uint8(m.Quantities))), 1, 63)
	for rest := uint8(m.Quantities); rest != 0; rest &= rest - 1 {
		ie{ieQuantity, reject, func(w *per.Writer) {
			w.Bits(0, 2) // no extensions
			w.Index("measurementQuantitiesValue", bits.TrailingZeros8(rest), rootQuantities)
		}}.writeTo(w)
	}
}

func (m *Message) writeCause(w *per.Writer) {
	cause := m.Cause.Value
	if cause.Group < 0 || cause.Group >= len(causeRoots) {
		w.Fail("Cause", fmt.Errorf("there is no group %d", cause.Group))
		return
	}
	w.Index("Cause", cause.Group, len(causeRoots))
	w.Index("Cause", cause.Value, causeRoots[cause.Group])
}

func (m *Message) writeResult(w *per.Writer) {
	plmn, err := m.Cell.PLMN.Octets(location.RadioLayout)
	if err != nil || !m.Cell.IsEUTRA() || m.Cell.Validate() != nil {
		w.Fail("servingCell-ID", fmt.Errorf("%s is no cell of E-UTRAN", m.Cell))
		return
	}
	var results int64
	for _, set := range [...]bool{m.TimingAdvance.Set, m.Angle.Set} {
		if set {
			results++
		}
	}
	w.Bits(0, 2) // no extension, no antenna
	w.Bool(results > 0)
	w.Bits(0, 2) // the ECGI has no extensions
	w.Octets(plmn[:]...)
	w.Bits(uint32(m.Cell.ID), 28)
	w.Bits(uint32(m.TAC), 16)
	if results > 0 {
		w.Int("measuredResults", results, 1, 63)
	}
	if m.TimingAdvance.Set {
		w.Index("MeasuredResultsValue", valueType2, rootResults)
		w.Int("valueTimingAdvanceType2", int64(m.TimingAdvance.Value), 0, LastTimingAdvance)
	}
	if m.Angle.Set {
		w.Index("MeasuredResultsValue", valueAngle, rootResults)
		w.Int("valueAngleOfArrival", int64(m.Angle.Value), 0, lastAngle)
	}
}
