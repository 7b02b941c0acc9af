package sls

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/mmelcs/mmelcs/internal/wire/per"
)

// ieID identifies an information element (TS 29.171 7.5.7).
type ieID uint16

const (
	ieAccuracyFulfilment ieID = iota
	ieAPDU
	ieCorrelationID
	ieDestination
	ieCell
	ieIncludeVelocity
	ieIMEI
	ieIMSI
	ieClientType
	iePriority
	ieQoS
	ieCause
	ieEstimate
	ieLocationType
	ieMultipleAPDUs
	iePayloadType
	iePositioningData
	ieReturnErrorRequest
	ieReturnErrorCause
	ieSource
	ieCapability
	ieVelocity
	ieServiceType
	ieCellPortion
	ieCivicAddress
	iePressure
	ieAdditionalPositioningData
	ieRAT
	ieCipheringData
	ieCipheringAck
	ieCipheringErrorReport
	ieCoverageLevel
	ieCountryDetermination
	ieUEArea
)

var ieNames = [...]string{
	"Accuracy-Fulfillment-Indicator", "APDU", "Correlation-ID", "Destination-ID", "E-UTRAN-Cell-Identifier",
	"Include-Velocity", "IMEI", "IMSI", "LCS-Client-Type", "LCS-Priority",
	"LCS-QoS", "LCS-Cause", "Location-Estimate", "Location-Type", "MultipleAPDUs",
	"Payload-Type", "Positioning-Data", "Return-Error-Request", "Return-Error-Cause", "Source-Identity",
	"UE-Positioning-Capability", "Velocity-Estimate", "LCS-Service-Type-ID", "Cell-Portion-ID", "Civic-Address",
	"Barometric-Pressure", "Additional-PositioningDataSet", "RAT-Type", "Ciphering-Data", "Ciphering-Data-Ack",
	"Ciphering-Data-Error-Report", "Coverage-Level", "UE-Country-Determination-Indication", "UE-Area-Indication",
}

func (id ieID) String() string {
	if int(id) < len(ieNames) {
		return ieNames[id]
	}
	return "IE " + strconv.Itoa(int(id))
}

// ieSet has bit n set for the IE with id n.
type ieSet uint64

func (s ieSet) has(id ieID) bool { return s&(1<<id) != 0 }

// ignorable holds the IEs of criticality ignore. The others are reject, and
// each is the same in every message (TS 29.171 7.5.4).
const ignorable ieSet = 1<<ieCell | 1<<ieIMEI | 1<<ieIMSI | 1<<ieCause | 1<<ieReturnErrorCause |
	1<<ieServiceType | 1<<ieCellPortion | 1<<ieCivicAddress | 1<<iePressure | 1<<ieAdditionalPositioningData |
	1<<ieRAT | 1<<ieCoverageLevel | 1<<ieCountryDetermination | 1<<ieUEArea

const maxIEs = 65535

var (
	errMissing      = errors.New("mandatory but missing")
	errRepeated     = errors.New("repeated")
	errUnknownIE    = errors.New("unknown here, and of criticality reject")
	errUnknownValue = errors.New("unknown value")
)

// readCriticality reports whether the criticality is reject. Notify counts as
// ignore, because LCS-AP has no message to notify with.
func readCriticality(r *per.Reader) (reject bool) { return r.Int("criticality", 0, 2) == 0 }

// readField reads a ProtocolIE-Field or a ProtocolExtensionField.
func readField(r *per.Reader) (id ieID, reject bool, value []byte) {
	header := r.Octets("IE header", 3)
	if header == nil {
		return 0, false, nil
	}
	id, criticality := ieID(header[0])<<8|ieID(header[1]), header[2]>>6
	if criticality > 2 {
		r.Fail(id.String(), errors.New("criticality 3 is outside 0..2"))
	}
	return id, criticality == 0, r.OctetString(id.String())
}

// expectEnd refuses octets after a value. They show that the sender laid it
// out differently, so what was read cannot be trusted.
func expectEnd(r *per.Reader, field string) {
	if r.Unread() > 0 {
		failTrailing(r, field)
	}
}

func failTrailing(r *per.Reader, field string) {
	r.Fail(field, fmt.Errorf("%d octets after the end", r.Unread()))
}

// preamble is the first two bits of an extensible SEQUENCE whose only optional
// member is its last, iE-Extensions.
type preamble uint8

const (
	hasIEExtensions preamble = 1 << iota
	hasAdditions
)

func readPreamble(r *per.Reader, field string) preamble { return preamble(r.Bits(field, 2)) }

func writePreamble(w *per.Writer) { w.Bits(0, 2) }

// skipRest skips what the preamble announced after the known members.
func (p preamble) skipRest(r *per.Reader) {
	if p != 0 { // it nearly never is, and this much inlines
		p.skipAnnounced(r)
	}
}

func (p preamble) skipAnnounced(r *per.Reader) {
	if p&hasIEExtensions != 0 {
		skipIEExtensions(r)
	}
	if p&hasAdditions != 0 {
		r.SkipAdditions("extension additions")
	}
}

func skipIEExtensions(r *per.Reader) {
	for n := r.Int("iE-Extensions", 1, maxIEs); n > 0 && r.Err() == nil; n-- {
		if id, reject, _ := readField(r); reject && id != ieAdditionalPositioningData {
			r.Fail(id.String(), errUnknownIE)
		}
	}
}

// readOptionalEnum reads an extensible ENUMERATED into a type whose zero is
// "absent" and whose values follow in order up to last. A later one is absent.
func readOptionalEnum[T ~uint8](r *per.Reader, root int, last T) T {
	if v := r.Index("value", root) + 1; v <= int(last) {
		return T(v)
	}
	return 0
}

func writeOptionalEnum[T ~uint8](w *per.Writer, v T, root int, last T) {
	writeEnum(w, v-1, root, last-1)
}

// readEnum reads an extensible ENUMERATED that a message cannot do without.
func readEnum[T ~uint8](r *per.Reader, root int, last T) T {
	v := r.Index("value", root)
	if v > int(last) {
		r.Fail("value", errUnknownValue)
	}
	return T(v)
}

func writeEnum[T ~uint8](w *per.Writer, v T, root int, last T) {
	if v > last {
		w.Fail("value", errUnknownValue)
	}
	w.Index("value", int(v), root)
}

// endAddition passes to r any fault in an added CHOICE alternative, which was
// read from an open type of its own.
func endAddition(r, addition *per.Reader, field string) {
	expectEnd(addition, "value")
	if addition.Err() != nil {
		r.Fail(field, addition.Err())
	}
}
