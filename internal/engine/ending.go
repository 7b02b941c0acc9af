package engine

import "github.com/mmelcs/mmelcs/location"

// ending is an emergency call whose end has been posted, but whose last report
// may not be in the outbox yet. A handset that calls again under a new handle
// waits for it: were the old release to follow the new origination, the GMLC
// would take the new call for ended.
type ending struct {
	ue       *UE
	key      location.Identity
	posted   uint64
	reported chan struct{}
}

// await holds up the new call's turn. The old call was posted first, so it never
// waits for the new one, and it is bounded by Timers.Abort and Limits.HostCall.
// A nil ending is none.
func (end *ending) await(ue *UE) {
	if end == nil {
		return
	}
	ue.engine.workers.leave()
	defer ue.engine.workers.back()
	<-end.reported
}

// ended follows the event that ends a call. A UE that is gone may still wait for
// the estimate of an abort, and is done when its machine is.
func (ue *UE) ended(end *ending, gone bool) {
	ue.endings = append(ue.endings, end)
	if !gone || ue.machine.Idle() {
		ue.finishEndings()
	}
}

func (ue *UE) finishEndings() {
	c := &ue.engine.callers
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, end := range ue.endings {
		close(end.reported)
		if c.endings.Get(end.key) == end {
			c.endings.Delete(end.key)
		}
	}
	ue.endings = nil
}
