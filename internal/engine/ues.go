package engine

import (
	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// obtain returns the UE with a handle, made if need be, or nil once the engine is
// closing. It needs e.mu.
func (e *Engine) obtain(handle mmeadapter.Handle) *UE {
	if e.closing.Load() {
		return nil
	}
	ue := e.ues.Get(handle)
	if ue == nil {
		ue = e.newUE(handle)
		e.ues.Set(handle, ue)
	}
	return ue
}

func (e *Engine) newUE(handle mmeadapter.Handle) *UE {
	e.unsettled.Add(1)
	r := e.reuse.rooms.get()
	r.machine = *fsm.New(e.machine())
	return &UE{engine: e, handle: handle, room: r, tickets: r.ticket[:0], alarm: alarm{timers: r.deadline[:0]}}
}

// depart frees a UE's handle for another. It needs e.mu.
func (e *Engine) depart(ue *UE) {
	e.ues.Delete(ue.handle)
	e.departed.Set(ue, ue)
	ue.departed.Store(true)
}

// remove forgets a UE that has nothing left to do. It needs e.mu.
func (e *Engine) remove(ue *UE) {
	if ue.departed.Load() {
		e.departed.Delete(ue)
	} else {
		e.ues.Delete(ue.handle)
	}
	if ue.originating {
		e.originating--
	}
	ue.payDebts()
	e.reuse.rooms.put(ue.room)
	ue.room, ue.tickets, ue.alarm.timers, ue.last, ue.removed = nil, nil, nil, nil, true
}

func (e *Engine) closeAll() {
	e.mu.Lock()
	defer e.mu.Unlock()
	for ue := range e.ues.Values() {
		ue.enqueueAndRun(input{task: (*UE).close})
	}
	for ue := range e.departed.Values() {
		ue.enqueueAndRun(input{task: (*UE).close})
	}
}
