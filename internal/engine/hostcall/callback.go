package hostcall

import (
	"context"
	"sync/atomic"
)

// Callback is a function of the host for which a caller waits, but no longer than
// Limits.HostCall. It is skipped while too many of its calls have not returned,
// since each of those holds a goroutine.
type Callback struct {
	guard    *Guard
	name     string
	maxStuck int64
	stuck    atomic.Int64
}

// stuckDecisions is far more than a few bad UEs can cause, so that they do not
// cost the others the host's say.
const stuckDecisions = 1024

// NewCallback returns a callback that is skipped while maxStuck calls are overdue.
func (g *Guard) NewCallback(name string, maxStuck int64) *Callback {
	return &Callback{guard: g, name: name, maxStuck: maxStuck}
}

// NewDecision returns a callback for Consult.
func (g *Guard) NewDecision(name string) *Callback { return g.NewCallback(name, stuckDecisions) }

// Run calls do on another goroutine, and reports whether it returned in time.
func (c *Callback) Run(do func()) bool {
	if c.stuck.Load() >= c.maxStuck {
		c.guard.Counters.Incident(c.name+"-skipped", "")
		return false
	}
	result := make(chan bool, 1)
	overdue := func() {
		c.stuck.Add(1)
		result <- false
	}
	finish := func(inTime bool, err error) {
		if inTime {
			result <- err == nil
		} else {
			c.stuck.Add(-1)
		}
	}
	c.guard.Goroutines.Go(func() { c.guard.Call(c.name, infallible(do), overdue, finish) })
	return <-result
}

func infallible(do func()) func(context.Context) error {
	return func(context.Context) error {
		do()
		return nil
	}
}

// Consult asks the host for a decision, and takes fallback if it panics or is
// late, or if ctx ends first. It holds up the caller.
func Consult[T any](ctx context.Context, c *Callback, fallback T, ask func(context.Context) T) T {
	ctx, cancel := context.WithTimeout(ctx, c.guard.Deadline)
	defer cancel()
	var answer T
	if c.Run(func() { answer = ask(ctx) }) && ctx.Err() == nil {
		return answer
	}
	return fallback
}
