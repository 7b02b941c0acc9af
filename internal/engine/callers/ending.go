package callers

import (
	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Ending is an emergency call whose end has been posted, but whose last report
// may not be in the outbox yet. A handset that calls again under a new handle
// waits for it: were the old release to follow the new origination, the GMLC
// would take the new call for ended.
type Ending struct {
	ue       UE
	handset  location.Identity
	posted   uint64
	reported chan struct{}
}

// Await holds up the new call's turn. The old call was posted first, so it never
// waits for the new one, and it is bounded by Timers.Abort and Limits.HostCall.
// A nil Ending is none.
func (end *Ending) Await() {
	if end != nil {
		<-end.reported
	}
}

// End drops a call from the index, and returns its ending, or nil if there was none.
func (c *Index) End(handle mmeadapter.Handle) *Ending {
	c.mu.Lock()
	defer c.mu.Unlock()
	call := c.unlink(handle)
	if call == nil {
		return nil
	}
	return c.beginEnding(call.ue, outbox.HandsetKey(call.identity), call.posted)
}

func (c *Index) beginEnding(ue UE, handset location.Identity, posted uint64) *Ending {
	end := &Ending{ue, handset, posted, make(chan struct{})}
	c.endings.Set(handset, end)
	return end
}

// EndingBefore returns the handset's last call, if that is ending under another UE.
func (c *Index) EndingBefore(call *Call) *Ending {
	c.mu.Lock()
	defer c.mu.Unlock()
	end := c.endings.Get(outbox.HandsetKey(call.identity))
	if end == nil || call.identity.IsZero() || end.ue == call.ue || end.posted > call.posted {
		return nil
	}
	return end
}

// Reported says that a call's last report is in the outbox.
func (c *Index) Reported(end *Ending) {
	c.mu.Lock()
	defer c.mu.Unlock()
	close(end.reported)
	if c.endings.Get(end.handset) == end {
		c.endings.Delete(end.handset)
	}
}
