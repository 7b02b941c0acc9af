package bssmap

import "github.com/mmelcs/mmelcs/internal/wire/enum"

// Cause is an LCS cause (TS 49.031 10.13).
type Cause uint8

// The causes of the circuit-switched domain, with their wire values.
const (
	Unspecified Cause = iota
	SystemFailure
	ProtocolError
	DataMissing
	UnexpectedDataValue
	PositionMethodFailure
	TargetUnreachable
	RequestAborted
	FacilityNotSupported
	InterBSCHandover
	IntraBSCHandover
	Congestion
)

var causeNames = enum.Names[Cause]{
	"unspecified", "system-failure", "protocol-error", "data-missing", "unexpected-data-value",
	"position-method-failure", "target-unreachable", "request-aborted", "facility-not-supported",
	"inter-bsc-handover-ongoing", "intra-bsc-handover-complete", "congestion",
}

func (c Cause) String() string { return causeNames.String(c) }

// MarshalText implements encoding.TextMarshaler.
func (c Cause) MarshalText() ([]byte, error) { return causeNames.Marshal(c) }
