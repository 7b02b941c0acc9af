package hostcall

import (
	"context"
	"sync"
	"time"
)

// callContext is the context of a call to the host. Most hosts answer from memory
// and never look at it, so the real context and its timer are made on first use.
type callContext struct {
	deadline time.Time
	late     sync.Once

	mu     sync.Mutex
	made   context.Context
	cancel context.CancelFunc
	over   bool
}

func (c *callContext) Deadline() (time.Time, bool) { return c.deadline, true }
func (c *callContext) Done() <-chan struct{}       { return c.real().Done() }
func (c *callContext) Err() error                  { return c.real().Err() }
func (c *callContext) Value(key any) any           { return c.real().Value(key) }

func (c *callContext) real() context.Context {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.made == nil {
		if c.made, c.cancel = context.WithDeadline(context.Background(), c.deadline); c.over {
			c.cancel()
		}
	}
	return c.made
}

// end cancels the context, and reports whether its deadline had done so already.
func (c *callContext) end() (expired bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.over = true
	if c.made != nil {
		expired = c.made.Err() != nil
		c.cancel()
	}
	return expired
}
