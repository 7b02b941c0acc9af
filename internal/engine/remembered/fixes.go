// Package remembered holds what outlives a UE's machine, until the UE is gone.
package remembered

import (
	"container/list"
	"sync"

	"github.com/mmelcs/mmelcs/internal/base/shrink"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Fixes stores each UE's last fix (TS 23.271 9.1.4.3). When it is full the oldest
// fix goes.
type Fixes struct {
	Capacity int

	mu       sync.Mutex
	byHandle shrink.Map[mmeadapter.Handle, *list.Element]
	byAge    list.List // of *storedFix, the oldest first
}

type storedFix struct {
	handle mmeadapter.Handle
	// owner guards against a host that gives a handle to another UE unannounced.
	owner location.Identity
	fix   *location.Fix
}

// Store replaces a handle's fix.
func (f *Fixes) Store(handle mmeadapter.Handle, owner location.Identity, fix *location.Fix) {
	f.mu.Lock()
	defer f.mu.Unlock()
	entry := f.byHandle.Get(handle)
	switch {
	case entry != nil:
	case f.byAge.Len() < f.Capacity:
		entry = f.byAge.PushBack(new(storedFix))
	default:
		entry = f.byAge.Front()
		f.byHandle.Delete(entry.Value.(*storedFix).handle)
	}
	*entry.Value.(*storedFix) = storedFix{handle, owner, fix}
	f.byAge.MoveToBack(entry)
	f.byHandle.Set(handle, entry)
}

// Find returns a UE's last fix, or nil.
func (f *Fixes) Find(ue *mmeadapter.UE) *location.Fix {
	f.mu.Lock()
	defer f.mu.Unlock()
	if entry := f.byHandle.Get(ue.Handle); entry != nil {
		if s := entry.Value.(*storedFix); s.owner.IMSI == ue.Identity.IMSI && s.owner.IMEI.Handset() == ue.Identity.IMEI.Handset() {
			return s.fix
		}
	}
	return nil
}

// Forget drops a handle's fix.
func (f *Fixes) Forget(handle mmeadapter.Handle) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if entry := f.byHandle.Get(handle); entry != nil {
		f.byAge.Remove(entry)
		f.byHandle.Delete(handle)
	}
}

// Len returns how many fixes are stored.
func (f *Fixes) Len() int {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.byAge.Len()
}
