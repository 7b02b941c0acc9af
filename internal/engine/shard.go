package engine

import (
	"sync"

	"github.com/mmelcs/mmelcs/internal/base/shrink"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

const shardCount, stripeCount = 64, 128

// shard holds some of the UEs. Its lock also guards their inboxes, and is held
// only for a map access and an append.
type shard struct {
	mu  sync.Mutex
	ues shrink.Map[mmeadapter.Handle, *UE]
	// departed holds the UEs that still wind up after giving their handle back.
	departed shrink.Map[*UE, *UE]
	schedule schedule
	// changed holds the clock of the last lifecycle event of any handle in each
	// stripe. It shows that a look-up may have been overtaken, at no cost for
	// each UE.
	changed [stripeCount]uint64
	tenures shrink.Map[mmeadapter.Handle, *tenure]
}

// spread mixes a handle, which may be a counter or an aligned pointer.
func spread(handle mmeadapter.Handle) uint64 { return uint64(handle) * 0x9e3779b97f4a7c15 >> 40 }

func (e *Engine) shardOf(handle mmeadapter.Handle) *shard {
	return &e.shards[spread(handle)%shardCount]
}

// obtain returns the UE with a handle, made if need be, or nil once the engine is
// closing. The caller holds the lock.
func (s *shard) obtain(e *Engine, handle mmeadapter.Handle) *UE {
	if e.closing.Load() {
		return nil
	}
	ue := s.ues.Get(handle)
	if ue == nil {
		ue = s.newUE(e, handle)
		s.ues.Set(handle, ue)
	}
	return ue
}

func (s *shard) newUE(e *Engine, handle mmeadapter.Handle) *UE {
	e.unsettled.add(1)
	ue := &UE{engine: e, shard: s, handle: handle, work: e.idleWork.Get().(*work)}
	ue.inbox, ue.tickets, ue.alarm.timers = ue.first.input[:0], ue.first.ticket[:0], ue.first.deadline[:0]
	return ue
}

// depart frees a UE's handle for another. The caller holds the lock.
func (s *shard) depart(ue *UE) {
	s.ues.Delete(ue.handle)
	s.departed.Set(ue, ue)
	ue.departed.Store(true)
}

// remove forgets a UE that has nothing left to do. The caller holds the lock.
func (s *shard) remove(ue *UE) {
	if ue.departed.Load() {
		s.departed.Delete(ue)
	} else {
		s.ues.Delete(ue.handle)
	}
	if ue.originating {
		ue.engine.admitted.originating.Add(-1)
	}
	ue.machine.Reset()
	*ue.work = work{machine: ue.machine}
	ue.engine.idleWork.Put(ue.work)
	ue.work, ue.removed = nil, true
}

func (s *shard) closeAll() {
	s.mu.Lock()
	defer s.mu.Unlock()
	last := input{task: (*UE).close}
	for ue := range s.ues.Values() {
		ue.enqueueAndRun(last)
	}
	for ue := range s.departed.Values() {
		ue.enqueueAndRun(last)
	}
}

func (s *shard) size() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.ues.Len() + s.departed.Len()
}
