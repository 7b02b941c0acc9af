package engine

import (
	"context"
	"time"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/internal/base/logs"
	"github.com/mmelcs/mmelcs/internal/engine/gmlcs"
	"github.com/mmelcs/mmelcs/internal/engine/hostcall"
	"github.com/mmelcs/mmelcs/internal/engine/reporting"
	"github.com/mmelcs/mmelcs/ops"
)

// What a front end uses of the engine's parts.
type (
	// GMLC is a configured GMLC.
	GMLC = gmlcs.GMLC
	// Callback is a function of the host for which a caller waits.
	Callback = hostcall.Callback
	// Lane makes calls to the host in order.
	Lane = hostcall.Lane
	// Lanes has a Lane for each key.
	Lanes[K comparable] = hostcall.Lanes[K]
)

// ErrLaneFull is hostcall.ErrLaneFull.
var ErrLaneFull = hostcall.ErrLaneFull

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
func (e *Engine) NewCallback(name string, maxStuck int64) *Callback {
	return e.host.NewCallback(name, maxStuck)
}

// NewDecision returns a callback for Consult.
func (e *Engine) NewDecision(name string) *Callback { return e.host.NewDecision(name) }

// NewLane returns a lane for calls that concern no UE.
func (e *Engine) NewLane() *Lane { return e.host.NewLane(nil) }

// NewLanes returns lanes for calls that concern no UE.
func NewLanes[K comparable](e *Engine) *Lanes[K] { return hostcall.NewLanes[K](&e.host) }

// Consult is hostcall.Consult.
func Consult[T any](ctx context.Context, c *Callback, fallback T, ask func(context.Context) T) T {
	return hostcall.Consult(ctx, c, fallback, ask)
}

// Unreadable is reporting.Unreadable.
func Unreadable(err error) error { return reporting.Unreadable(err) }

// Throttled is logs.Throttled.
func Throttled(logger zerolog.Logger) zerolog.Logger { return logs.Throttled(logger) }
