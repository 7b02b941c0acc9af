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
		e.postCall(ev.UE, ev)
	case mmeadapter.EmergencyArrived:
		ev.Source.ReferenceCell = slices.Clone(ev.Source.ReferenceCell)
		e.postCall(ev.UE, ev)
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

func (e *Engine) postChange(handle mmeadapter.Handle, event mmeadapter.Event) {
	s := e.lockForChange(handle)
	defer s.mu.Unlock()
	if ue := s.ues.Get(handle); ue != nil && !e.closing.Load() {
		ue.enqueueAndRun(input{event: fsm.FromHost{Event: event}})
	}
}

// postEnd ends a UE's emergency call, if it has one. If the UE is gone too, the
// handle is free from here on.
func (e *Engine) postEnd(last mmeadapter.UE, event mmeadapter.Event, gone bool) {
	s := e.lockForChange(last.Handle)
	defer s.mu.Unlock()
	e.endCall(s, last, event, gone)
}

// endCall needs the shard's lock.
func (e *Engine) endCall(s *shard, last mmeadapter.UE, event mmeadapter.Event, gone bool) {
	handle := last.Handle
	if gone {
		s.endTenure(handle)
		e.lastKnown.forget(handle)
		e.orders.forget(handle)
	}
	ue := s.ues.Get(handle)
	if ue == nil || e.closing.Load() {
		// A caller stays indexed between bearers, when their machine has gone.
		e.callers.forget(handle)
		return
	}
	ue.learnCaller(last)
	ue.enqueueAndRun(input{event: fsm.FromHost{Event: event}})
	if end := e.callers.remove(handle); end != nil {
		ue.enqueueAndRun(input{task: func(ue *UE) { ue.ended(end, gone) }})
	}
	if gone {
		s.depart(ue)
	}
}

// Uplink runs task in a UE's turn, for a message from the UE or its base station.
// If the UE is not being located the message is dropped, unless it opens a
// procedure.
func (e *Engine) Uplink(handle mmeadapter.Handle, opens bool, task func(*UE)) {
	s := e.shardOf(handle)
	s.mu.Lock()
	defer s.mu.Unlock()
	ue := s.ues.Get(handle)
	if ue == nil && opens && !e.closing.Load() {
		if e.admitted.originating.Add(1) > int64(e.limits.OriginatingUEs) {
			e.admitted.originating.Add(-1)
			e.Count("limit-originating-ues", "")
			return
		}
		ue = s.newUE(e, handle)
		ue.originating = true
		s.ues.Set(handle, ue)
	}
	if ue == nil || e.closing.Load() {
		e.Count("stray-uplink", "")
		return
	}
	ue.enqueueAndRun(input{task: task, relayed: true})
}
