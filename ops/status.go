package ops

import (
	"time"

	"github.com/mmelcs/mmelcs/location"
)

// Status is a snapshot of a module. It holds no identity or position. Counts run
// from the module's start, and lists are sorted.
type Status struct {
	Links []Link

	// UEs counts those with a procedure or a timer under way.
	UEs int
	// Requests counts those that have not been answered.
	Requests int
	// Deferred counts the answered requests that still wait for their UEs.
	Deferred       int
	EmergencyCalls int
	LastKnown      int
	Outbox         []Backlog
	// Unstored counts the changes that the Store does not have yet, and
	// StoreError says why if it is failing.
	Unstored   int
	StoreError string

	Procedures   []ProcedureCount
	Positionings []PositioningCount
	Reports      []ReportCount
	Incidents    []Incident
	// UnknownCells names the latest 100 cells in which a UE was to be positioned, and
	// that the built-in server's table still lacks.
	UnknownCells []UnknownCell `json:",omitempty"`
}

// UnknownCell counts the positionings in a cell that the table lacks, but for those of
// lawful intercept.
type UnknownCell struct {
	Cell  location.Cell
	Count uint64
}

// Interface is the 3GPP interface that a link carries. Its value is the word that
// labels it in metrics. Later versions may add more.
type Interface string

// The interfaces.
const (
	SLg  Interface = "slg"  // from an MME to a GMLC or a relay
	SLs  Interface = "sls"  // from an MME to an E-SMLC
	Namf Interface = "namf" // from an AMF to a GMLC
	Nlmf Interface = "nlmf" // from an AMF to an LMF
	Lg   Interface = "lg"   // from an MSC to a GMLC
)

// Link is the state of the connection to one peer.
type Link struct {
	Interface Interface
	// Peer is a Diameter identity or an E-SMLC's id, or in 5GS a GMLC's name or
	// an LMF's id.
	Peer  string
	Up    bool
	Since time.Time
	// LastError says why the link is down.
	LastError string
	// Positionings counts those that are open at an E-SMLC or an LMF. Avoided says
	// that the peer is failing or turning work away, so others are preferred.
	Positionings int
	Avoided      bool
}

// Backlog counts the reports that one GMLC has yet to acknowledge.
type Backlog struct {
	GMLC             string
	Emergency, Other int
	Oldest           time.Duration
}

// ProcedureCount counts the procedures of one kind that ended alike.
type ProcedureCount struct {
	Procedure location.Procedure
	Result    location.Result
	GMLC      string
	Count     uint64
	// Total and Buckets describe the time from start to result.
	Total   time.Duration
	Buckets []Bucket
}

// Outcome is how a positioning ended. Its value is the word that labels it in
// metrics. Later versions may add more.
type Outcome string

// The outcomes of a positioning.
const (
	OutcomeAnswered Outcome = "answered"
	OutcomeFailed   Outcome = "failed"
	// OutcomeUnavailable says that the server turned the work away, as an E-SMLC
	// does with an overload, hardware or O&M cause.
	OutcomeUnavailable Outcome = "unavailable"
	// OutcomeLost says that it went with its connection, or by a reset.
	OutcomeLost    Outcome = "lost"
	OutcomeTimeout Outcome = "timeout"
	OutcomeAborted Outcome = "aborted"
)

// PositioningCount counts the positionings at one E-SMLC or LMF that ended alike.
// A procedure may take several, or share one.
type PositioningCount struct {
	// Peer is as in Link, or "built-in".
	Peer    string
	Outcome Outcome
	Count   uint64
	// Total and Buckets describe the time from request to outcome.
	Total   time.Duration
	Buckets []Bucket
}

// Bucket counts those that took no longer than a bound.
type Bucket struct {
	UpTo  time.Duration
	Count uint64
}

// ReportCount counts the reports of one event to one GMLC.
type ReportCount struct {
	Event             location.ReportEvent
	GMLC              string
	Delivered, Failed uint64
}

// Incident counts something that was dropped, refused or not expected.
type Incident struct {
	// Name is one of a fixed set of words.
	Name string
	// Peer is the configured peer concerned, if any.
	Peer  string
	Count uint64
}
