package sls

import (
	"github.com/mmelcs/mmelcs/internal/wire/per"
	"github.com/mmelcs/mmelcs/location"
)

const (
	minPressure, maxPressure        = 30000, 115000
	rootCellPortion, maxCellPortion = 255, 4095
	maxPositioningMethods           = 9
)

// locationResponse fills m, or a new message if m is nil.
func (d *decoder) locationResponse(procedure Procedure, kind pduKind, m *LocationResponse) *LocationResponse {
	if m == nil {
		m = new(LocationResponse)
	} else {
		*m = LocationResponse{}
	}
	m.Aborted, m.Failed = procedure == ProcedureAbort, kind == unsuccessful
	fix, r := &m.Fix, &d.value
	d.begin(1<<ieCorrelationID,
		1<<ieEstimate|1<<iePositioningData|1<<ieVelocity|1<<ieAccuracyFulfilment|1<<ieCause|
			1<<ieCell|1<<ieCellPortion|1<<ieCivicAddress|1<<iePressure|1<<ieUEArea)
	for d.next() {
		switch d.id {
		case ieCorrelationID:
			store(d, &m.CorrelationID, readCorrelationID(r))
		case ieEstimate:
			store(d, &fix.Shape, readShape(r))
		case iePositioningData:
			store(d, &fix.PositioningData, readPositioningData(r))
		case ieVelocity:
			store(d, &fix.Velocity, readVelocity(r))
		case ieAccuracyFulfilment:
			store(d, &fix.Accuracy, readOptionalEnum(r, 2, location.NotFulfilled))
		case ieCause:
			store(d, &m.Cause, readCause(r))
		case ieCell:
			store(d, &fix.Cell, readCell(r))
		case ieCellPortion:
			store(d, &fix.CellPortion, location.Some(readCellPortion(r)))
		case ieCivicAddress:
			store(d, &fix.CivicAddress, string(r.OctetString("value")))
		case iePressure:
			store(d, &fix.Pressure, uint32(r.Int("value", minPressure, maxPressure)))
		case ieUEArea:
			store(d, &m.Country, location.Some(readCountry(r)))
		}
	}
	m.Failed = m.failed()
	return m
}

func (m *LocationResponse) failed() bool {
	return !m.Aborted && (m.Failed || m.Cause != CauseNone && m.Fix.Shape.IsZero())
}

func (e *encoder) locationResponse(m *LocationResponse) {
	procedure, fix := ProcedureLocation, &m.Fix
	if m.Aborted {
		procedure = ProcedureAbort
	}
	e.begin(procedure, outcome(m.failed()))
	writeCorrelationID(e.ie(ieCorrelationID), m.CorrelationID)
	if !fix.Shape.IsZero() {
		writeShape(e.ie(ieEstimate), fix.Shape)
	}
	if len(fix.PositioningData) > 0 {
		writePositioningData(e.ie(iePositioningData), fix.PositioningData)
	}
	if !fix.Velocity.IsZero() {
		writeVelocity(e.ie(ieVelocity), fix.Velocity)
	}
	if fix.Accuracy != location.FulfilmentUnknown {
		writeOptionalEnum(e.ie(ieAccuracyFulfilment), fix.Accuracy, 2, location.NotFulfilled)
	}
	if m.Cause != CauseNone {
		writeCause(e.ie(ieCause), m.Cause)
	}
	if !fix.Cell.IsZero() {
		writeCell(e.extension(ieCell), fix.Cell)
	}
	if fix.CellPortion.Set {
		writeCellPortion(e.extension(ieCellPortion), fix.CellPortion.Value)
	}
	if fix.CivicAddress != "" {
		e.extension(ieCivicAddress).OctetString([]byte(fix.CivicAddress))
	}
	if fix.Pressure != 0 {
		e.extension(iePressure).Int("value", int64(fix.Pressure), minPressure, maxPressure)
	}
	if m.Country.Set {
		writeCountry(e.extension(ieUEArea), m.Country.Value)
	}
}

// readPositioningData returns the value still encoded, as SLg carries it
// (TS 29.172 7.4.18), having checked that it is well formed.
func readPositioningData(r *per.Reader) []byte {
	encoded := r.Octets("value", r.Unread())
	if err := checkPositioningData(encoded); err != nil {
		r.Fail("value", err)
	}
	return encoded
}

func writePositioningData(w *per.Writer, encoded []byte) {
	if err := checkPositioningData(encoded); err != nil {
		w.Fail("value", err)
	}
	w.Octets(encoded...)
}

func checkPositioningData(encoded []byte) error {
	r := per.NewReader(encoded)
	// The extension bit, the two lists of methods and iE-Extensions.
	present := r.Bits("preamble", 4)
	if present&0b0100 != 0 {
		skipMethods(&r, "positioning-Data-Set")
	}
	if present&0b0010 != 0 {
		skipMethods(&r, "gNSS-Positioning-Data-Set")
	}
	if present&0b0001 != 0 {
		skipIEExtensions(&r)
	}
	if present&0b1000 != 0 {
		r.SkipAdditions("extension additions")
	}
	expectEnd(&r, "sequence")
	return r.Err()
}

func skipMethods(r *per.Reader, field string) {
	for range r.Int(field, 1, maxPositioningMethods) {
		r.Bits(field, 8)
	}
}

func readCellPortion(r *per.Reader) uint16 {
	if !r.Bool("value") {
		return uint16(r.Int("value", 0, rootCellPortion))
	}
	portion := r.UnboundedInt("value")
	if portion < 0 || portion > maxCellPortion {
		r.Fail("value", errUnknownValue)
	}
	return uint16(portion)
}

func writeCellPortion(w *per.Writer, portion uint16) {
	if portion > maxCellPortion {
		w.Fail("value", errUnknownValue)
	}
	w.Bool(portion > rootCellPortion)
	if portion > rootCellPortion {
		w.UnboundedInt(int64(portion))
	} else {
		w.Octets(byte(portion))
	}
}

// readCountry reads UE-Area-Indication. The ASN.1 makes the international
// indication mandatory and gives it one value, so only the country tells
// anything.
func readCountry(r *per.Reader) string {
	country := r.OctetString("country")
	r.Index("international-area-indication", 1)
	return string(country)
}

func writeCountry(w *per.Writer, country string) {
	w.OctetString([]byte(country))
	w.Index("international-area-indication", 0, 1)
}
