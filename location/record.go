package location

import "time"

// Procedure is a kind of location procedure.
type Procedure uint8

// The procedures (TS 23.271).
const (
	ProcedureUnspecified Procedure = iota
	// EmergencyCall lasts from the start of a call to its release or handover
	// (9.1.17).
	EmergencyCall
	// Terminating is a request that is answered with its result (9.1.15,
	// 9.1.16, 9.1.18).
	Terminating
	// Originating is a UE's request or event report (9.2.6, 9.1.19).
	Originating
	// DelayedReporting waits for the UE to become reachable (9.1.15, step 2a).
	DelayedReporting
	// DeferredActivation starts periodic or triggered reports (9.1.19.1).
	DeferredActivation
	// DeferredCancellation stops them (9.1.19.2).
	DeferredCancellation
)

// Record describes a finished procedure, for charging and audit. It holds
// identities, but no position.
type Record struct {
	Procedure Procedure
	UE        Identity
	Client    Client
	Type      Type
	// GMLC is the one that asked, or the one that got the report. It is OwnHost
	// for the host.
	GMLC   string
	Result Result
	// Reason, Step and Peer explain a failure, as in an Answer.
	Reason string `json:",omitzero"`
	Step   Step   `json:",omitzero"`
	Peer   string `json:",omitzero"`
	// Keys are those that a circuit-switched emergency call ended with.
	Keys RoutingKeys `json:",omitzero"`
	// Located says that an estimate was given out.
	Located bool
	// Settled is when the result was known. It is before Ended only for an
	// emergency call, where it is the time of the first report.
	Started, Settled, Ended time.Time
}
