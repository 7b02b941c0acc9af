package sls

import (
	"encoding/binary"
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/per"
)

// encoder frames one PDU and its IEs. It fills in lengths and counts once they
// are known, so that a message is written in one pass with no scratch buffer.
type encoder struct {
	w         per.Writer
	procedure Procedure
	err       error

	// Offsets in w of the message, the count of the current container and the
	// value of the current IE. Each is 0 until there is one.
	messageAt, countAt, valueAt int

	count        uint16
	inExtensions bool
	id           ieID
}

// Whole octets of the framing, as PER lays them out.
const (
	criticalityReject = 0x00
	criticalityIgnore = 0x40
	extensionsPresent = byte(hasIEExtensions) << 6
)

func (e *encoder) begin(procedure Procedure, kind pduKind) {
	e.procedure = procedure
	e.w.Octets(byte(kind)<<5, byte(procedure), criticalityReject)
	e.messageAt = e.w.Open()
	e.w.Octets(0, 0, 0) // the preamble and the count
	e.countAt = e.messageAt + 1
}

// ie starts an IE in protocolIEs, and returns the writer for its value.
func (e *encoder) ie(id ieID) *per.Writer {
	e.endIE()
	criticality := byte(criticalityReject)
	if ignorable.has(id) {
		criticality = criticalityIgnore
	}
	e.w.Octets(byte(id>>8), byte(id), criticality)
	e.id, e.valueAt = id, e.w.Open()
	e.count++
	return &e.w
}

// extension is like ie for protocolExtensions. No call to ie may follow it.
func (e *encoder) extension(id ieID) *per.Writer {
	if !e.inExtensions {
		e.endContainer()
		e.w.Bytes()[e.messageAt] = extensionsPresent
		e.inExtensions, e.countAt, e.count = true, len(e.w.Bytes()), 0
		e.w.Octets(0, 0)
	}
	return e.ie(id)
}

func (e *encoder) endIE() {
	if e.valueAt == 0 {
		return
	}
	e.w.Close(e.valueAt)
	e.valueAt = 0
	if e.w.Err() != nil && e.err == nil {
		e.err = fmt.Errorf("%s: %w", e.id, e.w.Err())
	}
}

func (e *encoder) endContainer() {
	e.endIE()
	count := e.count
	if e.inExtensions {
		count-- // its size starts at 1
	}
	binary.BigEndian.PutUint16(e.w.Bytes()[e.countAt:], count)
}

func (e *encoder) end() error {
	e.endContainer()
	e.w.Close(e.messageAt)
	return e.err
}
