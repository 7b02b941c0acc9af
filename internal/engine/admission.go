package engine

import (
	"cmp"
	"sync"
	"sync/atomic"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/base/shrink"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

// admission counts the requests under way. Each class has room of its own, so no
// flood of commercial requests can shut an emergency out.
type admission struct {
	commercial, lawfulIntercept, emergency atomic.Int64
	// deferred counts what the machines hold after they have answered.
	deferred atomic.Int64
	// originating counts the UEs that exist because of a message of their own.
	originating atomic.Int64

	mu sync.Mutex
	// searches counts each target's requests that no machine limits yet: those in
	// a look-up, which the host may never return from, or in an inbox. Requests
	// for one stuck UE could otherwise use up the room of all.
	searches shrink.Map[searchKey, int]
}

type searchKey struct {
	// place is the count of the request's class.
	place  *atomic.Int64
	target location.Identity
}

// admit takes a place for a request and one for its search. Without room it
// returns the name of the limit.
func (a *admission) admit(request *location.Request, limits *ops.Limits) (searchKey, string) {
	count, limit, name := &a.commercial, limits.Requests, "requests"
	switch {
	case request.Client.Type == location.ClientEmergency:
		count, limit, name = &a.emergency, limits.EmergencyRequests, "emergency-requests"
	case request.Client.Type == location.ClientLawfulIntercept:
		count, limit, name = &a.lawfulIntercept, limits.EmergencyRequests, "emergency-requests"
	case !request.HighPriority:
		limit -= limit / 5 // low priority is shed first (TS 29.171 6.4.2)
	}
	keys := keysOf(request.Target)
	key := searchKey{count, cmp.Or(keys[:]...)}
	a.mu.Lock()
	defer a.mu.Unlock()
	searches := a.searches.Get(key)
	switch {
	case count.Load() >= int64(limit):
		return key, name
	case searches >= limits.RequestsPerUE+2*limits.DeferredPerUE: // all that its machine could take
		return key, "look-ups-per-ue"
	}
	count.Add(1)
	a.searches.Set(key, searches+1)
	return key, ""
}

func (a *admission) endSearch(key searchKey) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if left := a.searches.Get(key) - 1; left > 0 {
		a.searches.Set(key, left)
	} else {
		a.searches.Delete(key)
	}
}

func (a *admission) size() int {
	return int(a.commercial.Load() + a.lawfulIntercept.Load() + a.emergency.Load())
}

// reserveDeferred takes a place for a request that may be deferred, or tells the
// machine that there is none. countDeferred gives back what was not used.
func (ue *UE) reserveDeferred(event *fsm.Requested) {
	if event.Request.DelayedReporting || event.Request.Procedure() != location.Terminating {
		ue.deferred++
		event.DeferredFull = ue.engine.admitted.deferred.Add(1) > int64(ue.engine.limits.Deferred)
	}
}

func (ue *UE) countDeferred() {
	if ue.deferred > 0 {
		held := int32(ue.machine.Deferred())
		ue.engine.admitted.deferred.Add(int64(held - ue.deferred))
		ue.deferred = held
	}
}
