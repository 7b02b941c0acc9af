package hostcall

import (
	"context"
	"sync"
)

// keyedCalls bounds the calls that wait in one Lanes, and again its lanes, each
// of which may hold a goroutine in the host.
const keyedCalls = 4096

// Lanes gives each key, such as a base station, a Lane for as long as it has
// calls, so that one that is stuck holds up no other.
type Lanes[K comparable] struct {
	guard *Guard

	mu      sync.Mutex // taken before a lane's
	byKey   map[K]*keyedLane
	waiting int
}

type keyedLane struct {
	Lane
	// entering counts the calls that are on their way into the lane.
	entering int
}

// NewLanes returns lanes for calls that concern no UE.
func NewLanes[K comparable](g *Guard) *Lanes[K] {
	return &Lanes[K]{guard: g, byKey: map[K]*keyedLane{}}
}

// Call is Lane.Call in the lane of key.
func (l *Lanes[K]) Call(key K, name string, do func(context.Context) error, done func(error)) {
	lane := l.enter(key)
	if lane == nil {
		l.guard.Counters.Incident("host-call-refused", "")
		done(ErrLaneFull)
		return
	}
	lane.Call(name, do, func(err error) {
		l.mu.Lock()
		l.waiting--
		l.mu.Unlock()
		done(err)
	})
	l.leave(key, lane, 1)
}

func (l *Lanes[K]) enter(key K) *keyedLane {
	l.mu.Lock()
	defer l.mu.Unlock()
	lane := l.byKey[key]
	if l.waiting == keyedCalls || lane == nil && len(l.byKey) == keyedCalls {
		return nil
	}
	if lane == nil {
		lane = new(keyedLane)
		lane.guard, lane.onIdle = l.guard, func() { l.leave(key, lane, 0) }
		l.byKey[key] = lane
	}
	lane.entering++
	l.waiting++
	return lane
}

// leave forgets a lane that has nothing left to do.
func (l *Lanes[K]) leave(key K, lane *keyedLane, entered int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if lane.entering -= entered; lane.entering == 0 && !lane.Busy() && l.byKey[key] == lane {
		delete(l.byKey, key)
	}
}
