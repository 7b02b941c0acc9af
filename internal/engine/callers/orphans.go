package callers

import (
	"github.com/mmelcs/mmelcs/internal/report/journal"
	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/location"
)

// SetOrphans takes the calls that were up before a restart.
func (c *Index) SetOrphans(calls []journal.Call) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.orphans = make(map[location.Identity][]journal.Call)
	for _, call := range calls {
		handset := outbox.HandsetKey(call.Caller)
		c.orphans[handset] = append(c.orphans[handset], call)
	}
}

// HasOrphans reports whether any stored call waits for the host.
func (c *Index) HasOrphans() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.orphans) > 0
}

// TakeOrphans returns the stored calls of a caller's handset, once.
func (c *Index) TakeOrphans(call *Call) []journal.Call {
	c.mu.Lock()
	defer c.mu.Unlock()
	handset := outbox.HandsetKey(call.identity)
	orphans := c.orphans[handset]
	delete(c.orphans, handset)
	return orphans
}

// EndOrphans takes all stored calls that are left, as one ending for each handset.
func (c *Index) EndOrphans() map[*Ending][]journal.Call {
	c.mu.Lock()
	defer c.mu.Unlock()
	ends := make(map[*Ending][]journal.Call)
	for handset, orphans := range c.orphans {
		ends[c.beginEnding(nil, handset, 0)] = orphans
	}
	c.orphans = nil
	return ends
}
