package fsm

import (
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Event is an input to a Machine.
type Event interface{ apply(m *Machine) }

// RequestID is the caller's name for a request. Its Answer repeats it.
type RequestID uint64

// The machine names what it starts, and events repeat the name. None is zero.
type (
	// TimerID names a timer.
	TimerID uint32
	// LookUpID names a look-up.
	LookUpID uint32
	// PositioningID names a transaction with a location server.
	PositioningID uint32
	// ReportID names a report whose fate the machine waits for.
	ReportID uint32
)

// DialogueID names a supplementary service transaction and one operation in it
// (TS 24.080 3.3, 3.6.3).
type DialogueID struct {
	Transaction uint8
	Invoke      int8
}

// FromHost is a lifecycle event of the host. Uplink messages are not: the caller
// decodes those into Uplink, DialogueAnswered and the like.
type FromHost struct {
	Event mmeadapter.Event
	// LastKnown is as in Requested. Only the start of an emergency call needs it.
	LastKnown *location.Fix
	// Setup may come with the start or the arrival of a circuit-switched emergency call.
	Setup *Setup
}

// Requested is a GMLC's request. It gets exactly one Answer.
type Requested struct {
	ID      RequestID
	GMLC    string
	Request location.Request
	// UE is the target as the host knows it now.
	UE mmeadapter.UE
	// LastKnown is the fix of the last Remember for this UE, if any.
	LastKnown *location.Fix
	// DeferredFull says that the node has no room for another deferred request.
	DeferredFull bool
}

// LookedUp answers a LookUp.
type LookedUp struct {
	ID LookUpID
	UE mmeadapter.UE
	// LastKnown is as in Requested.
	LastKnown *location.Fix
	Failure   HostFailure
}

// HostFailure is why a call to the host failed.
type HostFailure uint8

// The failures of a call to the host.
const (
	NoFailure HostFailure = iota
	UnknownUE
	NotConnected
	// HostError is any other error, a panic or a missed deadline.
	HostError
	// NotDelivered says that the host took the message, and the base station gave
	// it back. It may follow InvokeSent.
	NotDelivered
)

// PageFailed says that the host did not take a Page.
type PageFailed struct{ Failure HostFailure }

// Protocol is a positioning protocol that is relayed unread.
type Protocol uint8

// The relayed protocols.
const (
	// LPP runs between the location server and the UE.
	LPP Protocol = iota
	// LPPa runs between the location server and the base station. In 5GS it
	// stands for NRPPa.
	LPPa
)

// Payload is a relayed message.
type Payload struct {
	Positioning PositioningID
	Protocol    Protocol
	PDU         []byte
}

// Downlink is a payload from the location server.
type Downlink struct{ Payload }

// Uplink is a payload from the UE or its base station.
type Uplink struct{ Payload }

// DownlinkFailed says that the host did not take a SendDownlink.
type DownlinkFailed struct {
	Sent    SendDownlink
	Failure HostFailure
}

// PositioningOutcome is how a location server's transaction ended.
type PositioningOutcome uint8

// The outcomes of a transaction.
const (
	// ServerAnswered is a response, or a reply to an abort, with no cause.
	ServerAnswered PositioningOutcome = iota
	// ServerFailed is one with a cause, or one that could not be read.
	ServerFailed
	// ServerLost is the loss or reset of the server. Another may do.
	ServerLost
	// NoServer says that there is none to ask.
	NoServer
	// NoCell says that the UE's snapshot has no cell that a server could take.
	NoCell
	// ServerDenied is the server's word that the user has denied the positioning.
	ServerDenied
	// ServerMissedUE is its word that the UE could not be reached.
	ServerMissedUE
)

// Positioned ends a StartPositioning. A Fix with a shape counts whatever the
// outcome, since the reply to an abort may hold one (TS 29.171 6.3.1). It is timed
// by its arrival, unless its Time is a minute or more before that.
type Positioned struct {
	ID      PositioningID
	Outcome PositioningOutcome
	// ByCell says that the estimate holds only while the UE is in Fix.Cell. If the UE has
	// left it, Config.CellEstimate of the new cell takes its place.
	ByCell bool
	Fix    location.Fix
}

// Progressed offers a positioning's best estimate so far, for an emergency that cannot
// wait for its end. The members are as in Positioned.
type Progressed struct {
	ID     PositioningID
	ByCell bool
	Fix    location.Fix
}

// DialogueOutcome is how a UE answered an operation.
type DialogueOutcome uint8

// The answers to an operation.
const (
	// UEReleased is a release with no component, and so with no invoke id.
	UEReleased DialogueOutcome = iota
	// UERefused is an error or a reject.
	UERefused
	// UEAcknowledged is a result with no verification response.
	UEAcknowledged
	UEGranted
	UEDenied
)

// DialogueAnswered is a UE's answer to an operation that the network invoked.
type DialogueAnswered struct {
	ID      DialogueID
	Outcome DialogueOutcome
	// StillOpen says that the UE left the release to the network.
	StillOpen bool
}

// InvokeSent says that the host took the message that opens a dialogue. The UE's
// answer may overtake it.
type InvokeSent struct{ ID DialogueID }

// InvokeFailed says that the host did not take the message that opens a dialogue.
type InvokeFailed struct {
	ID      DialogueID
	Failure HostFailure
}

// Invoked is a UE's own request. It gets a Reply, unless its dialogue ends first.
type Invoked struct {
	ID DialogueID
	// Opens says that the request is the first of its dialogue.
	Opens   bool
	Request location.MORequest
	// EstimatesOrdered says that an event report answers a StartReporting of this
	// node which asked for estimates. The machine keeps nothing of those.
	EstimatesOrdered bool
	// Revoked says that the GMLC which asked for an event report has since lost the
	// right to. The report is refused, and its request is cancelled in the UE.
	Revoked bool
}

// SessionReleased ends a dialogue that the UE opened.
type SessionReleased struct{ Transaction uint8 }

// ReportSettled ends a Report that asked for a receipt.
type ReportSettled struct {
	ID           ReportID
	Acknowledged bool
	// Keys are those that the GMLC has assigned, if the report asked for one.
	Keys location.RoutingKeys
}

// TimerExpired ends a StartTimer.
type TimerExpired struct{ ID TimerID }

// Closing ends all work: requests are answered, and an emergency call that has
// not been reported is. The call itself is not over, so no release is reported.
type Closing struct{}
