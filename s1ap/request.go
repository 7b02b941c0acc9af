package s1ap

import (
	"strconv"

	"github.com/free5gc/aper"

	"github.com/mmelcs/mmelcs/internal/wire/per"
)

// RequestType says when the eNB reports, and what (TS 36.413 9.2.1.34). The zero value asks for the
// serving cell, once, now.
type RequestType struct {
	Event EventType
	Area  ReportArea
}

// EventType says when the eNB reports. A value from a later release decodes to its number.
type EventType uint8

// The event types.
const (
	EventDirect         EventType = iota // Report once, now.
	EventCellChange                      // Report whenever the serving cell changes.
	EventStopCellChange                  // Stop reporting changes.
)

// String returns the ASN.1 name, or the number if there is none.
func (e EventType) String() string {
	return nameOf(uint8(e), "direct", "change-of-serve-cell", "stop-change-of-serve-cell")
}

// MarshalText returns the same as String.
func (e EventType) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// ReportArea says what the eNB reports. A value from a later release decodes to its number.
type ReportArea uint8

// AreaECGI asks for the serving cell.
const AreaECGI ReportArea = 0

// String returns the ASN.1 name, or the number if there is none.
func (a ReportArea) String() string { return nameOf(uint8(a), "ecgi") }

// MarshalText returns the same as String.
func (a ReportArea) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

func nameOf(v uint8, names ...string) string {
	if int(v) < len(names) {
		return names[v]
	}
	return strconv.Itoa(int(v))
}

type requestTypeWire struct {
	Preamble preamble
	Event    aper.Enumerated `aper:"valueExt,valueLB:0,valueUB:2"`
	Area     aper.Enumerated `aper:"valueExt,valueLB:0,valueUB:0"`
}

const (
	rootEventTypes  = 3
	rootReportAreas = 1
)

func (t *RequestType) encode(w *per.Writer) error {
	wire := requestTypeWire{Event: aper.Enumerated(t.Event), Area: aper.Enumerated(t.Area)}
	if err := checkEnumerated("eventType", wire.Event, rootEventTypes); err != nil {
		return err
	}
	if err := checkEnumerated("reportArea", wire.Area, rootReportAreas); err != nil {
		return err
	}
	return marshal(w, wire)
}

func (t *RequestType) decode(b []byte) error {
	wire, err := unmarshal[requestTypeWire](b)
	if err != nil {
		return err
	}
	const preambleBits = 2
	end, err := enumeratedAt(b, preambleBits, "eventType", rootEventTypes)
	if err != nil {
		return err
	}
	if end, err = enumeratedAt(b, end, "reportArea", rootReportAreas); err != nil {
		return err
	}
	*t = RequestType{Event: EventType(wire.Event), Area: ReportArea(wire.Area)}
	return wire.Preamble.skipExtensions(b, end)
}
