// Package freshness tells whether the host's events have overtaken a look-up, at
// no cost for each UE.
package freshness

import (
	"sync/atomic"

	"github.com/mmelcs/mmelcs/internal/base/shrink"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

const stripeBits = 13

// Moment is a place in the order of the host's events.
type Moment uint64

// Tracker follows the host's events. Its zero value is ready to use. All methods
// but Now need the lock under which events and snapshots are queued: a fresh
// snapshot is then newer than every event before it, and older than every event after.
type Tracker struct {
	clock atomic.Uint64
	// changed holds the last event of any handle in each stripe.
	changed [1 << stripeBits]Moment
	tenures shrink.Map[mmeadapter.Handle, *Tenure]
}

// stripe mixes a handle, which may be a counter or an aligned pointer.
func stripe(handle mmeadapter.Handle) uint64 {
	return uint64(handle) * 0x9e3779b97f4a7c15 >> (64 - stripeBits)
}

// Now is read before a look-up.
func (t *Tracker) Now() Moment { return Moment(t.clock.Load()) }

// Outdate notes an event for a handle.
func (t *Tracker) Outdate(handle mmeadapter.Handle) {
	t.changed[stripe(handle)] = Moment(t.clock.Add(1))
}

// Fresh reports whether a handle has certainly had no event since asked.
func (t *Tracker) Fresh(handle mmeadapter.Handle, asked Moment) bool {
	return t.changed[stripe(handle)] <= asked
}

// Tenure is one UE's hold on a handle. Unlike a stripe it is exact, so it exists
// only while it is watched.
type Tenure struct {
	handle   mmeadapter.Handle
	watchers int
	over     bool
}

// Watch follows the present hold on a handle, until Unwatch.
func (t *Tracker) Watch(handle mmeadapter.Handle) *Tenure {
	held := t.tenures.Get(handle)
	if held == nil {
		held = &Tenure{handle: handle}
		t.tenures.Set(handle, held)
	}
	held.watchers++
	return held
}

// Unwatch ends one Watch.
func (t *Tracker) Unwatch(held *Tenure) {
	if held.watchers--; held.watchers == 0 && !held.over {
		t.tenures.Delete(held.handle)
	}
}

// Watched returns how many handles are watched.
func (t *Tracker) Watched() int { return t.tenures.Len() }

// Vacate notes that a handle was given back.
func (t *Tracker) Vacate(handle mmeadapter.Handle) {
	if held := t.tenures.Get(handle); held != nil {
		held.over = true
		t.tenures.Delete(handle)
	}
}

// Holds reports whether the watched UE still has its handle, and that is handle.
func (held *Tenure) Holds(handle mmeadapter.Handle) bool { return !held.over && held.handle == handle }
