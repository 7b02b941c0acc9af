package engine

import (
	"slices"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Post takes a lifecycle event from the host, and reports whether it was one. It
// does not block, and calls neither the host nor the logger.
func (e *Engine) Post(event mmeadapter.Event) bool {
	switch ev := event.(type) {
	case mmeadapter.Connected:
		e.postChange(ev.Handle, event)
	case mmeadapter.PagingFailed:
		e.postChange(ev.Handle, event)
	case mmeadapter.Released:
		e.postChange(ev.Handle, event)
	case mmeadapter.HandoverStarted:
		e.postChange(ev.Handle, event)
	case mmeadapter.HandoverDone:
		e.postChange(ev.Handle, event)
	case mmeadapter.HandoverCancelled:
		e.postChange(ev.Handle, event)
	case mmeadapter.CellReported:
		e.postChange(ev.Handle, event)
	case mmeadapter.Reachable:
		e.postChange(ev.Handle, event)

	case mmeadapter.EmergencyStarted:
		e.postCall(ev.UE, ev, nil)
	case mmeadapter.EmergencyArrived:
		ev.Source.ReferenceCell = slices.Clone(ev.Source.ReferenceCell)
		e.postCall(ev.UE, ev, nil)
	case mmeadapter.EmergencyEnded:
		ev.UE.APNs = nil
		if ev.Bearer {
			e.postChange(ev.UE.Handle, ev)
		} else {
			e.postEnd(ev.UE, ev, false)
		}
	case mmeadapter.EmergencyHandedOver:
		ev.UE.APNs, ev.Target.ReferenceCell = slices.Clone(ev.UE.APNs), slices.Clone(ev.Target.ReferenceCell)
		e.postEnd(ev.UE, ev, true)
	case mmeadapter.Gone:
		ev.Target.ReferenceCell = slices.Clone(ev.Target.ReferenceCell)
		e.postEnd(mmeadapter.UE{Handle: ev.Handle}, ev, true)
	default:
		return false
	}
	return true
}

// lockForChange takes e.mu, and outdates the look-ups of a handle.
func (e *Engine) lockForChange(handle mmeadapter.Handle) {
	e.mu.Lock()
	e.freshness.Outdate(handle)
}

func (e *Engine) postChange(handle mmeadapter.Handle, event mmeadapter.Event) {
	e.lockForChange(handle)
	defer e.mu.Unlock()
	if ue := e.ues.Get(handle); ue != nil && !e.closing.Load() {
		ue.enqueueAndRun(input{event: fsm.FromHost{Event: event}})
	}
}

// postEnd ends a UE's emergency call, if it has one. If the UE is gone too, the
// handle is free from here on.
func (e *Engine) postEnd(last mmeadapter.UE, event mmeadapter.Event, gone bool) {
	e.lockForChange(last.Handle)
	defer e.mu.Unlock()
	e.endCall(last, event, gone)
}

// endCall needs e.mu.
func (e *Engine) endCall(last mmeadapter.UE, event mmeadapter.Event, gone bool) {
	handle := last.Handle
	e.holds.end(handle, 0, nil)
	if gone {
		e.freshness.Vacate(handle)
		e.lastKnown.Forget(handle)
		e.orders.Forget(handle)
	}
	ue := e.ues.Get(handle)
	if ue == nil || e.closing.Load() {
		// A caller stays indexed between bearers, when their machine has gone.
		e.callers.Forget(handle)
		return
	}
	ue.learnCaller(last)
	ue.enqueueAndRun(input{event: fsm.FromHost{Event: event}})
	if end := e.callers.End(handle); end != nil {
		ue.enqueueAndRun(input{task: func(ue *UE) { ue.ended(end, gone) }})
	}
	if gone {
		e.depart(ue)
	}
}

// Uplink runs task in a UE's turn, for a message from the UE or its base station.
// If the UE is not being located the message is dropped, unless it opens a
// procedure.
func (e *Engine) Uplink(handle mmeadapter.Handle, opens bool, task func(*UE)) {
	e.mu.Lock()
	defer e.mu.Unlock()
	ue := e.ues.Get(handle)
	if ue == nil && opens && !e.closing.Load() {
		if e.originating >= e.limits.OriginatingUEs {
			e.Count("limit-originating-ues", "")
			return
		}
		ue = e.obtain(handle)
		if ue != nil {
			ue.originating = true
			e.originating++
		}
	}
	if ue == nil || e.closing.Load() {
		e.Count("stray-uplink", "")
		return
	}
	ue.enqueueAndRun(input{task: task, relayed: true})
}
