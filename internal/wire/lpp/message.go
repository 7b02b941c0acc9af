// Package lpp reads and writes the part of the LTE Positioning Protocol (TS 37.355) by
// which a server gets a UE's own GNSS fix and its Rx-Tx time difference. It steps over
// the other methods' parts, and over extensions that it does not know.
package lpp

import (
	"time"

	"github.com/mmelcs/mmelcs/location"
)

// Kind is the kind of a message's body.
type Kind uint8

// The kinds. After NoBody they are in the order of LPP-MessageBody.
const (
	// NoBody is a bare acknowledgement.
	NoBody Kind = iota
	RequestCapabilities
	ProvideCapabilities
	RequestAssistanceData
	ProvideAssistanceData
	RequestLocationInformation
	ProvideLocationInformation
	Abort
	Error
)

var kindNames = [...]string{
	"Acknowledgement", "RequestCapabilities", "ProvideCapabilities", "RequestAssistanceData", "ProvideAssistanceData",
	"RequestLocationInformation", "ProvideLocationInformation", "Abort", "Error",
}

func (k Kind) String() string { return kindNames[k] }

// Transaction names an exchange of messages (TS 37.355 4.1.2).
type Transaction struct {
	ByDevice bool
	Number   uint8
}

// Systems is a set of satellite systems: bit k stands for value k of GNSS-ID.
type Systems uint16

// The systems that the simulators name.
const (
	GPS     Systems = 1 << 0
	Galileo Systems = 1 << 3
)

// The causes that we send, of an Abort and of an Error.
const (
	NetworkAbort = 3

	HeaderError = 1
	BodyError   = 2
)

// LastRxTx is the code of Message.RxTx that means "this far or farther".
const LastRxTx = 4095

// Message is an LPP-Message. A member that its Kind lacks is zero.
type Message struct {
	Kind        Kind
	Transaction location.Optional[Transaction]
	// End ends the transaction.
	End          bool
	Sequence     location.Optional[uint8]
	AckRequested bool
	Acknowledges location.Optional[uint8]

	// GNSS, OTDOA and ECID say which methods have a part in the body. Of assistance data
	// nothing more is read, and what is written says that the server has none.
	GNSS, OTDOA, ECID bool
	// Systems are those with which the UE can compute a fix itself, those that it may
	// use, or those that it used.
	Systems Systems
	// WithRxTx says that the UE can measure Rx-Tx, or that it shall.
	WithRxTx bool

	Wish
	Report

	// Cause is that of an Abort or an Error.
	Cause uint8
}

// Wish is the QoS of a RequestLocationInformation.
type Wish struct {
	Horizontal   location.Optional[location.HorizontalAccuracy]
	Vertical     location.Optional[location.VerticalAccuracy]
	WithAltitude bool
	WithVelocity bool
	// Within goes in whole seconds, from 1 to 128.
	Within time.Duration
}

// Report is what a ProvideLocationInformation tells.
type Report struct {
	Shape    location.Shape
	Velocity location.Velocity
	// OtherSource says that the UE named the sources of Shape, and no GNSS among them.
	// It is only read.
	OtherSource bool
	// Failed says that the UE gave an error for the estimate or for a method.
	Failed bool
	// More marks an early fix, or a segment that is not the last. It is only read.
	More bool
	// RxTx is in the code of package roundtrip. Cell is the primary cell, if it is named.
	RxTx location.Optional[uint16]
	Cell location.Cell
}
