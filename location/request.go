package location

import "time"

// Type is the kind of location that a client asks for (TS 29.172 7.4.2).
type Type uint8

// The location types.
const (
	Current Type = iota
	CurrentOrLastKnown
	Initial
	ActivateDeferred
	CancelDeferred
	NotificationOnly
)

// Request is a client's request to locate a UE (a mobile terminated location
// request, TS 23.271 9.1).
type Request struct {
	Target       Identity
	Client       Client
	Type         Type
	HighPriority bool `json:",omitzero"`
	QoS          QoS  `json:",omitzero"`
	Velocity     bool `json:",omitzero"`
	// Shapes are those that the client can take. An empty set takes any.
	Shapes  ShapeSet `json:",omitzero"`
	Privacy Privacy  `json:",omitzero"`
	// DelayedReporting says that the GMLC can take the location in a later
	// report, if the UE cannot be reached now.
	DelayedReporting bool     `json:",omitzero"`
	Deferred         Deferred `json:",omitzero"`
	// MaxAge lets a last known location that is no older, and is as good as the request
	// asks, answer it without positioning. Consent still comes first. SLg does not
	// carry it.
	MaxAge time.Duration `json:",omitzero"`
}

// Procedure returns the procedure that the request's type calls for.
func (r *Request) Procedure() Procedure {
	switch {
	case r.Type == CancelDeferred:
		return DeferredCancellation
	case r.Type != ActivateDeferred:
		return Terminating
	case r.Deferred.Events == UEAvailable:
		return DelayedReporting
	default:
		return DeferredActivation
	}
}

// Result is how a request ended.
type Result uint8

// The results. The zero value is no result, so that it never reads as success.
const (
	ResultUnspecified Result = iota
	Success
	UnknownUE
	UnauthorizedNetwork
	Detached
	Suspended
	Unreachable
	Denied
	PositioningFailed
	// Overloaded is a refusal for want of room. The client may try again.
	Overloaded
	// Unsupported is a request that this node or this UE cannot carry out.
	Unsupported
	// Cancelled is a procedure that its requester gave up. No answer has it.
	Cancelled
)

// Answer is the one answer to a Request.
type Answer struct {
	Result Result
	// Reason explains a failure to people. It holds no identity or position.
	Reason string `json:",omitzero"`
	// Step is where it failed, and Peer is who refused, failed or was waited for: PeerHost,
	// PeerUE, PeerServer, "built-in", or a kind and a name such as "e-smlc 1", "lmf ID" or
	// "gmlc NAME". A decoded answer has neither.
	Step Step   `json:",omitzero"`
	Peer string `json:",omitzero"`
	Fix  Fix    `json:",omitzero"`
	// Cell is the serving cell as the radio network reported it.
	Cell Cell `json:",omitzero"`
	// Target is where an emergency call was handed over to meanwhile.
	Target Node `json:",omitzero"`
	// Deferred marks the answer to a request for periodic or triggered location.
	Deferred bool `json:",omitzero"`
	// Delayed says that the UE is not reachable now and a report will follow.
	Delayed bool `json:",omitzero"`
	// NoResponse says that positioning failed because no location server responded.
	// SLg does not carry it.
	NoResponse bool `json:",omitzero"`
	// UnfitShape says that positioning failed because the estimate fits none of the
	// request's Shapes, and Inaccurate that it missed an assured accuracy. SLg carries neither.
	UnfitShape bool `json:",omitzero"`
	Inaccurate bool `json:",omitzero"`
}
