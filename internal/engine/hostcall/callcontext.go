package hostcall

import (
	"context"
	"sync"
	"time"
)

// callContext is one call to the host, and its context. Most hosts answer from memory and
// never look at that, so the real one is made on first use. Made each time, it costs
// 5% on BenchmarkMTLR.
type callContext struct {
	guard    *Guard
	name     string
	deadline time.Time
	overdue  func()

	made, reported sync.Once
	ctx            context.Context
	cancel         context.CancelFunc
}

func (c *callContext) Deadline() (time.Time, bool) { return c.deadline, true }
func (c *callContext) Done() <-chan struct{}       { return c.context().Done() }
func (c *callContext) Err() error                  { return c.context().Err() }
func (c *callContext) Value(key any) any           { return c.context().Value(key) }

func (c *callContext) context() context.Context {
	c.made.Do(func() { c.ctx, c.cancel = context.WithDeadline(context.Background(), c.deadline) })
	if c.ctx == nil { // the host has kept it past the call
		ended, cancel := context.WithCancel(context.Background())
		cancel()
		return ended
	}
	return c.ctx
}

func (c *callContext) end() {
	if c.made.Do(func() {}); c.cancel != nil {
		c.cancel()
	}
}

func (c *callContext) late() {
	c.reported.Do(func() {
		c.overdue()
		c.guard.Counters.Incident("host-call-overdue", "")
		c.guard.Log.Warn().Str("call", c.name).Dur("deadline", c.guard.Deadline).Msg("a call to the host is overdue")
	})
}
