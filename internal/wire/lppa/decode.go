package lppa

import (
	"errors"
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/per"
	"github.com/mmelcs/mmelcs/location"
)

// Decode reads a message, and skips the IEs and extensions that it does not know. With an
// error it still returns the members that were read whole before the fault.
func Decode(pdu []byte) (Message, error) {
	r := per.NewReader(pdu)
	outcome := r.Index("LPPA-PDU", 3)
	if outcome > unsuccessful {
		r.Fail("LPPA-PDU", errors.New("is of a later release"))
	}
	m := Message{Procedure: uint8(r.Int("procedureCode", 0, 255))}
	r.Int("criticality", 0, 2)
	m.Transaction = uint16(r.Int("lppatransactionID", 0, 32767))
	value := r.OctetString("value")
	if r.Err() != nil {
		return Message{}, fmt.Errorf("lppa: %w", r.Err())
	}
	for kind, k := range kinds {
		if k.outcome == outcome && k.procedure == int(m.Procedure) {
			m.Kind = Kind(kind)
		}
	}
	if m.Kind == Other {
		return m, nil
	}
	r.Reset(value)
	r.Bool(m.Kind.String())
	m.readIEs(&r, r.Int("protocolIEs", 0, 65535))
	if r.Err() != nil {
		return m, fmt.Errorf("lppa: %w", r.Err())
	}
	return m, nil
}

func readIE(r *per.Reader) (id int64, value per.Reader) {
	id = r.Int("id", 0, 65535)
	r.Int("criticality", 0, 2)
	return id, per.NewReader(r.OctetString("value"))
}

func (m *Message) readIEs(r *per.Reader, n int64) {
	for ; n > 0 && r.Err() == nil; n-- {
		id, value := readIE(r)
		switch id {
		case ieServerMeasurement:
			m.Measurement = extensibleInt(&value, "Measurement-ID", 1, 15)
		case ieQuantities:
			m.readQuantities(&value)
		case ieResult:
			m.readResult(&value)
		case ieCause:
			cause := Cause{Group: value.Index("Cause", len(causeRoots))}
			if cause.Group < len(causeRoots) {
				cause.Value = value.Index("Cause", causeRoots[cause.Group])
			}
			m.Cause = location.Some(cause)
		}
		if value.Err() != nil {
			r.Fail(fmt.Sprint("IE ", id), value.Err())
		}
	}
}

func extensibleInt(r *per.Reader, name string, lo, hi int64) int64 {
	if r.Bool(name) {
		return r.UnboundedInt(name)
	}
	return r.Int(name, lo, hi)
}

func (m *Message) readQuantities(r *per.Reader) {
	for range r.Int("MeasurementQuantities", 1, 63) {
		_, item := readIE(r)
		item.Bits("MeasurementQuantities-Item", 2)
		quantity := item.Index("measurementQuantitiesValue", rootQuantities)
		if item.Err() != nil {
			r.Fail("MeasurementQuantities", item.Err())
			return
		}
		m.Quantities |= 1 << quantity
	}
}

func (m *Message) readResult(r *per.Reader) {
	const name = "E-CID-MeasurementResult"
	r.Bool(name)
	hasAntenna, hasResults := r.Bool(name), r.Bool(name)
	octets, id := readCell(r)
	tac := uint16(r.Bits("servingCellTAC", 16)) // Two octets are not aligned (X.691 17.6).
	plmn, err := location.PLMNFromOctets(octets, location.RadioLayout)
	if err != nil {
		r.Fail("servingCell-ID", err)
	}
	if r.Err() != nil {
		return
	}
	m.Cell, m.TAC = location.Cell{PLMN: plmn, ID: id}, tac
	if hasAntenna {
		skipAntenna(r)
	}
	if !hasResults {
		return
	}
	for range r.Int("measuredResults", 1, 63) {
		m.readMeasured(r)
	}
}

// The alternatives of MeasuredResultsValue.
const (
	valueAngle = iota
	valueType1
	valueType2
	resultRSRP
	resultRSRQ
	rootResults
)

func (m *Message) readMeasured(r *per.Reader) {
	switch kind := r.Index("MeasuredResultsValue", rootResults); kind {
	case valueAngle:
		if angle := r.Int("valueAngleOfArrival", 0, lastAngle); r.Err() == nil {
			m.Angle = location.Some(uint16(angle))
		}
	case valueType1, valueType2:
		advance := r.Int("valueTimingAdvance", 0, LastTimingAdvance)
		if r.Err() == nil && (kind == valueType1 || !m.TimingAdvance.Set) {
			m.TimingAdvance = location.Some(uint16(advance))
		}
	case resultRSRP:
		skipLevels(r, "resultRSRP", 97)
	case resultRSRQ:
		skipLevels(r, "resultRSRQ", 34)
	default:
		r.OctetString("MeasuredResultsValue")
	}
}

// readCell leaves the PLMN unchecked, so that a neighbour's bad one costs no measurement.
func readCell(r *per.Reader) (plmn [3]byte, id uint64) {
	extended, hasExtensions := r.Bool("ECGI"), r.Bool("ECGI")
	copy(plmn[:], r.Octets("pLMN-Identity", len(plmn)))
	id = uint64(r.Bits("eUTRANcellIdentifier", 28))
	skipExtensions(r, "ECGI", hasExtensions, extended)
	return plmn, id
}

func skipAntenna(r *per.Reader) {
	const name = "e-UTRANAccessPointPosition"
	extended := r.Bool(name)
	// These are the spans of the coordinates, the altitude and their uncertainties.
	for _, span := range [...]int64{1, 1<<23 - 1, 1<<24 - 1, 1, 32767, 127, 127, 179, 127, 100} {
		r.Int(name, 0, span)
	}
	skipExtensions(r, name, false, extended)
}

func skipLevels(r *per.Reader, name string, highest int64) {
	for range r.Int(name, 1, 9) {
		extended, hasCell, hasExtensions := r.Bool(name), r.Bool(name), r.Bool(name)
		extensibleInt(r, "pCI", 0, 503)
		extensibleInt(r, "eARFCN", 0, 65535)
		if hasCell {
			readCell(r)
		}
		extensibleInt(r, name, 0, highest)
		skipExtensions(r, name, hasExtensions, extended)
	}
}

// skipExtensions steps over iE-Extensions, and over the additions behind them.
func skipExtensions(r *per.Reader, name string, hasExtensions, extended bool) {
	if hasExtensions {
		for n := r.Int(name, 1, 65535); n > 0 && r.Err() == nil; n-- {
			readIE(r)
		}
	}
	if extended {
		r.SkipAdditions(name)
	}
}
