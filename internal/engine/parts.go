package engine

import (
	"time"

	"github.com/mmelcs/mmelcs/internal/engine/gmlcs"
	"github.com/mmelcs/mmelcs/internal/engine/hostcall"
	"github.com/mmelcs/mmelcs/ops"
)

// GMLC is a configured GMLC.
type GMLC = gmlcs.GMLC

// Count counts an incident. name is a fixed word, and peer is a configured name
// or empty.
func (e *Engine) Count(name, peer string) { e.counters.Incident(name, peer) }

// CountPositioning counts a transaction with a configured location server.
func (e *Engine) CountPositioning(peer string, outcome ops.Outcome, took time.Duration) {
	e.counters.Positioning(peer, outcome, took)
}

// RouteUp retries the reports for a GMLC at once.
func (e *Engine) RouteUp(gmlc string) { e.reports.Wake(gmlc) }

// NewCallback returns a callback that is skipped while maxStuck calls are overdue.
func (e *Engine) NewCallback(name string, maxStuck int64) *hostcall.Callback {
	return e.host.NewCallback(name, maxStuck)
}

// NewDecision returns a callback for hostcall.Consult.
func (e *Engine) NewDecision(name string) *hostcall.Callback { return e.host.NewDecision(name) }

// NewLane returns a lane for calls that concern no UE.
func (e *Engine) NewLane() *hostcall.Lane { return e.host.NewLane(nil) }

// NewLanes returns lanes for calls that concern no UE.
func NewLanes[K comparable](e *Engine) *hostcall.Lanes[K] { return hostcall.NewLanes[K](&e.host) }
