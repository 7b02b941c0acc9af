package engine

import (
	"sync"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/base/shrink"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// lastKnown stores each UE's last fix (TS 23.271 9.1.4.3). When it is full the
// oldest fix goes.
type lastKnown struct {
	capacity int

	mu             sync.Mutex
	byHandle       shrink.Map[mmeadapter.Handle, *storedFix]
	newest, oldest *storedFix
}

type storedFix struct {
	handle mmeadapter.Handle
	// owner guards against a host that gives a handle to another UE unannounced.
	owner        location.Identity
	fix          *location.Fix
	newer, older *storedFix
}

func (ue *UE) remember(effect *fsm.Remember) {
	ue.shard.mu.Lock()
	defer ue.shard.mu.Unlock()
	if !ue.departed.Load() {
		ue.engine.lastKnown.store(ue.handle, effect.UE, effect.Fix)
	}
}

func (l *lastKnown) store(handle mmeadapter.Handle, owner location.Identity, fix *location.Fix) {
	l.mu.Lock()
	defer l.mu.Unlock()
	entry := l.byHandle.Get(handle)
	if entry == nil && l.byHandle.Len() >= l.capacity {
		entry = l.oldest
	}
	if entry == nil {
		entry = new(storedFix)
	} else {
		l.unlink(entry)
	}
	*entry = storedFix{handle: handle, owner: owner, fix: fix, older: l.newest}
	if l.newest != nil {
		l.newest.newer = entry
	} else {
		l.oldest = entry
	}
	l.newest = entry
	l.byHandle.Set(handle, entry)
}

func (l *lastKnown) find(ue *mmeadapter.UE) *location.Fix {
	l.mu.Lock()
	defer l.mu.Unlock()
	entry := l.byHandle.Get(ue.Handle)
	if entry == nil || entry.owner.IMSI != ue.Identity.IMSI || entry.owner.IMEI.Handset() != ue.Identity.IMEI.Handset() {
		return nil
	}
	return entry.fix
}

func (l *lastKnown) forget(handle mmeadapter.Handle) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if entry := l.byHandle.Get(handle); entry != nil {
		l.unlink(entry)
	}
}

func (l *lastKnown) unlink(entry *storedFix) {
	l.byHandle.Delete(entry.handle)
	if entry.newer != nil {
		entry.newer.older = entry.older
	} else {
		l.newest = entry.older
	}
	if entry.older != nil {
		entry.older.newer = entry.newer
	} else {
		l.oldest = entry.newer
	}
}

func (l *lastKnown) size() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.byHandle.Len()
}
