package sls

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/per"
	"github.com/mmelcs/mmelcs/location"
)

// ErrUnknownProcedure is wrapped by the error for a PDU whose procedure, or
// whose kind of message in that procedure, this release does not have.
var ErrUnknownProcedure = errors.New("unknown procedure")

// DecodeError is the type of every error from [Decode]. It holds what could
// still be read, so that the receiver can fail the transaction at once: LCS-AP
// has no Error Indication.
type DecodeError struct {
	Procedure location.Optional[Procedure]
	// Outcome is set if the PDU is an answer rather than an initiating message.
	Outcome       bool
	CorrelationID location.Optional[CorrelationID]
	// Err names the field at fault.
	Err error
}

// Error implements error.
func (e *DecodeError) Error() string {
	if !e.Procedure.Set {
		return fmt.Sprintf("sls: %v", e.Err)
	}
	return fmt.Sprintf("sls: procedure %s: %v", e.Procedure.Value, e.Err)
}

// Unwrap returns Err.
func (e *DecodeError) Unwrap() error { return e.Err }

// findCorrelationID looks through a bad message, given with its length, for a
// Correlation-ID. That may lie after the fault, and the message may be cut short.
func findCorrelationID(message []byte) location.Optional[CorrelationID] {
	r := per.NewReader(message)
	if r.Bits("length", 2) == 0b10 {
		r.Bits("length", 14)
	}
	r.Align()
	r.Bits("preamble", 2)
	for n := r.Int("protocolIEs", 0, maxIEs); n > 0 && r.Err() == nil; n-- {
		if id, _, value := readField(&r); id == ieCorrelationID && len(value) == 4 {
			return location.Some(CorrelationID(binary.BigEndian.Uint32(value)))
		}
	}
	return location.Optional[CorrelationID]{}
}
