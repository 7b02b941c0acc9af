package engine

import "github.com/mmelcs/mmelcs/ops"

// Status returns all of a module's status but its links.
func (e *Engine) Status() ops.Status {
	status := ops.Status{LastKnown: e.lastKnown.Len(), Deferred: int(e.deferred.Load())}
	status.Requests, _ = e.admitted.Len()
	status.EmergencyCalls, _ = e.callers.Len()
	e.mu.Lock()
	status.UEs = e.ues.Len() + e.departed.Len()
	e.mu.Unlock()
	e.Reports.AddTo(&status)
	e.Counters.AddTo(&status)
	return status
}
