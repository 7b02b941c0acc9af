package engine

import (
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/report/journal"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Start takes up what the store holds: pending reports go again, and calls wait
// for the host to reclaim them. It comes once the Network can take reports, and
// before any event.
func (e *Engine) Start() {
	if e.config.Store == nil {
		return
	}
	if calls := e.Reports.Load(e.config.Store); len(calls) > 0 {
		e.callers.SetOrphans(calls)
		e.grace = time.AfterFunc(e.limits.Reclaim, e.abandonOrphans)
	}
}

// adopt deals with the stored calls of a handset that is calling. If the host says
// so, the last of the same subscriber is resumed: cloned handsets share an IMEI.
// Any other is ended first.
func (ue *UE) adopt(orphans []journal.Call, snapshot *mmeadapter.UE, resumed bool) {
	var own *journal.Call
	for i := range orphans {
		if call := &orphans[i]; resumed && ue.callKey == 0 && !call.HandedOver && call.Caller.IMSI == snapshot.Identity.IMSI {
			own = call
		}
	}
	for i := range orphans {
		if call := &orphans[i]; call != own {
			ue.engine.abandon(call)
		}
	}
	if own != nil {
		ue.callKey = own.Key
		ue.owe(own.GMLC)
		ue.Step(fsm.Resumed{Call: fsm.Call(own.CallState), UE: *snapshot})
	}
}

// abandon ends a stored call, in one step of a machine of its own: that of the UE
// whose turn it is may be busy with another call.
func (e *Engine) abandon(call *journal.Call) {
	stranger := UE{engine: e, room: &room{machine: *fsm.New(e.machine())}, callKey: call.Key}
	stranger.Step(fsm.Abandoned{Call: fsm.Call(call.CallState)})
	stranger.payDebts()
}

// abandonOrphans releases the calls that the host has not reclaimed. Each takes a
// UE with no handle, and is an ending to a new call from the same handset.
func (e *Engine) abandonOrphans() {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.closing.Load() {
		return
	}
	for end, orphans := range e.callers.EndOrphans() {
		ue := e.newUE(0)
		ue.departed.Store(true)
		e.departed.Set(ue, ue)
		ue.enqueueAndRun(input{task: func(ue *UE) {
			ue.adopt(orphans, nil, false)
			ue.ended(end, true)
		}})
	}
}
