package sls

import (
	"errors"
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/per"
	"github.com/mmelcs/mmelcs/location"
)

// pduKind is an alternative of the LCS-AP-PDU choice.
type pduKind uint8

const (
	initiating pduKind = iota
	successful
	unsuccessful
	pduKinds
)

func outcome(failed bool) pduKind {
	if failed {
		return unsuccessful
	}
	return successful
}

// Decode reads one whole PDU. Its error is a [*DecodeError].
//
// The APDUs, PositioningData and TAIs of the message may alias pdu: copy them
// before reusing that buffer.
func Decode(pdu []byte) (Message, error) { return decodeInto(pdu, nil) }

// A Decoder is Decode for a reader of many PDUs. It spares an allocation by reusing
// its LocationResponse, which is valid only until the next call. A copy of it stays
// valid, though its PositioningData may still alias the PDU. The zero Decoder is ready
// to use, by one goroutine at a time.
type Decoder struct{ response LocationResponse }

// Decode reads one whole PDU, as the function Decode does.
func (d *Decoder) Decode(pdu []byte) (Message, error) { return decodeInto(pdu, &d.response) }

func decodeInto(pdu []byte, response *LocationResponse) (Message, error) {
	r := per.NewReader(pdu)
	index := r.Index("LCS-AP-PDU", int(pduKinds))
	if index >= int(pduKinds) {
		r.Fail("LCS-AP-PDU", ErrUnknownProcedure)
	}
	kind, procedure := pduKind(index), Procedure(r.Int("procedureCode", 0, 255))
	if r.Err() != nil {
		return nil, &DecodeError{Err: r.Err()}
	}
	readCriticality(&r)
	afterHeader := pdu[len(pdu)-r.Unread():]
	var d decoder
	d.message.Reset(r.OctetString("value"))
	expectEnd(&r, "LCS-AP-PDU")
	d.err = r.Err()

	m := d.decode(procedure, kind, response)
	if m != nil && d.err == nil {
		return m, nil
	}
	failure := &DecodeError{Procedure: location.Some(procedure), Outcome: kind != initiating, Err: d.err}
	if m == nil {
		failure.Err = fmt.Errorf("procedureCode: %w", ErrUnknownProcedure)
	} else {
		failure.CorrelationID = findCorrelationID(afterHeader)
	}
	return nil, failure
}

// decode returns nil if there is no such message (TS 29.171 7.5.3).
func (d *decoder) decode(procedure Procedure, kind pduKind, response *LocationResponse) Message {
	switch {
	case procedure == ProcedureLocation && kind == initiating:
		return d.locationRequest()
	case procedure == ProcedureLocation, procedure == ProcedureAbort && kind == successful:
		return d.locationResponse(procedure, kind, response)
	case procedure == ProcedureAbort && kind == initiating:
		return d.locationAbort()
	case procedure == ProcedureConnectionOriented && kind == initiating:
		return d.connectionOriented()
	case procedure == ProcedureConnectionless && kind != successful:
		return d.connectionless(kind)
	case procedure == ProcedureReset && kind == initiating:
		return d.reset()
	case procedure == ProcedureReset && kind == successful:
		return d.resetAck()
	case procedure == ProcedureCipheringKeys && kind == initiating:
		return d.cipheringKeyData()
	case procedure == ProcedureCipheringKeys:
		return d.cipheringKeyResult()
	}
	return nil
}

// Append appends the PDU for m to dst. It allocates only to grow dst. On an
// error, which names the field, it returns dst at its original length.
func Append(dst []byte, m Message) ([]byte, error) {
	e := encoder{w: per.NewWriter(dst)}
	switch m := m.(type) {
	case *LocationRequest:
		if m != nil {
			e.locationRequest(m)
		}
	case *LocationResponse:
		if m != nil {
			e.locationResponse(m)
		}
	case *LocationAbort:
		if m != nil {
			e.locationAbort(m)
		}
	case *ConnectionOriented:
		if m != nil {
			e.connectionOriented(m)
		}
	case *Connectionless:
		if m != nil {
			e.connectionless(m)
		}
	case *Reset:
		if m != nil {
			e.reset(m)
		}
	case *ResetAck:
		if m != nil {
			e.begin(ProcedureReset, successful)
		}
	case *CipheringKeyData:
		if m != nil {
			e.cipheringKeyData(m)
		}
	case *CipheringKeyResult:
		if m != nil {
			e.cipheringKeyResult(m)
		}
	}
	if e.messageAt == 0 {
		return dst, errors.New("sls: message is nil")
	}
	if err := e.end(); err != nil {
		return dst, fmt.Errorf("sls: procedure %s: %w", e.procedure, err)
	}
	return e.w.Bytes(), nil
}
