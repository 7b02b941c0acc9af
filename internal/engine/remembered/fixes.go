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
	// denied says that a location server has refused to position the UE, and not relented.
	denied bool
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
	s := entry.Value.(*storedFix)
	*s = storedFix{handle, owner, fix, s.denied && s.handle == handle}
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

// SetDenied notes a location server's last word on a UE that has a fix.
func (f *Fixes) SetDenied(handle mmeadapter.Handle, denied bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if entry := f.byHandle.Get(handle); entry != nil {
		entry.Value.(*storedFix).denied = denied
	}
}

// FindFor is Find for a client, who must not get round a denial by asking for an old fix.
func (f *Fixes) FindFor(ue *mmeadapter.UE, client location.ClientType) *location.Fix {
	f.mu.Lock()
	entry := f.byHandle.Get(ue.Handle)
	denied := entry != nil && entry.Value.(*storedFix).denied
	f.mu.Unlock()
	if denied && !Overrides(client) {
		return nil
	}
	return f.Find(ue)
}

// Overrides holds for the clients that need no consent (TS 23.271 9.5.1, 9.5.2).
func Overrides(client location.ClientType) bool {
	return client == location.ClientEmergency || client == location.ClientLawfulIntercept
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
