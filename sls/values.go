package sls

import (
	"encoding/hex"
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/enum"
)

// CorrelationID ties the messages of one location request together. The MME
// chooses it (TS 29.171 7.4.28). Its text form is its four octets in hex.
type CorrelationID uint32

func (c CorrelationID) String() string { return fmt.Sprintf("%08x", uint32(c)) }

// MarshalText implements encoding.TextMarshaler.
func (c CorrelationID) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// APDU is an opaque LPP or LPPa message of one octet or more. Its text form is hex.
type APDU []byte

// MarshalText implements encoding.TextMarshaler.
func (a APDU) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, a), nil }

// Procedure is a procedure code (TS 29.171 7.5.7).
type Procedure uint8

// The procedures.
const (
	ProcedureLocation Procedure = iota
	ProcedureConnectionOriented
	ProcedureConnectionless
	ProcedureAbort
	ProcedureReset
	ProcedureCipheringKeys
)

var procedureNames = enum.Names[Procedure]{
	"location", "connection-oriented", "connectionless",
	"abort", "reset", "ciphering-keys",
}

func (p Procedure) String() string { return procedureNames.String(p) }

// MarshalText implements encoding.TextMarshaler.
func (p Procedure) MarshalText() ([]byte, error) { return procedureNames.Marshal(p) }

// LocationType is what a request asks of the E-SMLC.
type LocationType uint8

// The location types.
const (
	Geographic LocationType = iota
	Assistance
	// LastKnown asks for an estimate from the cell alone (TS 29.171 6.2.1.2).
	LastKnown
)

var locationTypeNames = enum.Names[LocationType]{"geographic", "assistance", "last-known"}

func (t LocationType) String() string { return locationTypeNames.String(t) }

// MarshalText implements encoding.TextMarshaler.
func (t LocationType) MarshalText() ([]byte, error) { return locationTypeNames.Marshal(t) }

// Priority ranks a request at the E-SMLC (TS 29.171 7.4.6).
type Priority uint8

// The priorities. An unspecified one is the lowest (6.4.2).
const (
	PriorityUnspecified Priority = iota
	PriorityHighest
	PriorityNormal
)

var priorityNames = enum.Names[Priority]{"unspecified", "highest", "normal"}

func (p Priority) String() string { return priorityNames.String(p) }

// MarshalText implements encoding.TextMarshaler.
func (p Priority) MarshalText() ([]byte, error) { return priorityNames.Marshal(p) }

// RAT is the radio access that serves a UE (TS 29.171 7.4.34).
type RAT uint8

// The radio access types.
const (
	RATUnspecified RAT = iota
	RATWideband
	RATNBIoT
	RATLTEM
)

var ratNames = enum.Names[RAT]{"unspecified", "wideband", "nb-iot", "lte-m"}

func (r RAT) String() string { return ratNames.String(r) }

// MarshalText implements encoding.TextMarshaler.
func (r RAT) MarshalText() ([]byte, error) { return ratNames.Marshal(r) }

// PayloadType is the protocol of a connection-oriented APDU.
type PayloadType uint8

// The payload types.
const (
	LPP PayloadType = iota
	LPPa
)

var payloadTypeNames = enum.Names[PayloadType]{"lpp", "lppa"}

func (t PayloadType) String() string { return payloadTypeNames.String(t) }

// MarshalText implements encoding.TextMarshaler.
func (t PayloadType) MarshalText() ([]byte, error) { return payloadTypeNames.Marshal(t) }

// ReturnCause is why a connectionless message came back.
type ReturnCause uint8

// The return causes.
const (
	ReturnUnspecified ReturnCause = iota
	ReturnSystemFailure
	ReturnProtocolError
	ReturnDestinationUnknown
	ReturnDestinationUnreachable
	ReturnCongestion
)

var returnCauseNames = enum.Names[ReturnCause]{
	"unspecified", "system-failure", "protocol-error",
	"destination-unknown", "destination-unreachable", "congestion",
}

func (c ReturnCause) String() string { return returnCauseNames.String(c) }

// MarshalText implements encoding.TextMarshaler.
func (c ReturnCause) MarshalText() ([]byte, error) { return returnCauseNames.Marshal(c) }
