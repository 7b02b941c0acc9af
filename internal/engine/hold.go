package engine

import (
	"slices"
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Setup is what an MSC says of an emergency call, beside its event.
type Setup struct {
	// Keys are the host's own. Malformed ones are counted and left out.
	Keys location.RoutingKeys
	// Hold is the longest that the call's set-up waits. Zero does not hold it.
	Hold time.Duration
	// KeysWanted has a held call wait for the key in the GMLC's answer too, which
	// Network.Report puts in the entry's Assigned.
	KeysWanted bool
}

// PostCall is Post for an EmergencyStarted or an EmergencyArrived at an MSC, and does
// not block either. The channel gets exactly one value, and need not be read. That comes
// with a position, a failure or the GMLC's answer, and at the latest when the hold runs
// out, the call ends or the engine closes. Only a new call's start is held.
func (e *Engine) PostCall(event mmeadapter.Event, setup Setup) <-chan location.Routing {
	if setup.Keys.Validate() != nil {
		e.Count("bad-routing-key", "")
		setup.Keys = wellFormed(setup.Keys)
	}
	h := &hold{routing: location.Routing{Keys: setup.Keys}, done: make(chan location.Routing, 1)}
	given := &fsm.Setup{Keys: setup.Keys, KeysWanted: setup.KeysWanted}
	switch ev := event.(type) {
	case mmeadapter.EmergencyStarted:
		ev.Bearer = true // a circuit is the call's bearer
		if setup.Hold > 0 {
			given.Until = time.Now().Add(setup.Hold)
			given.Hold = e.holds.add(ev.UE.Handle, h, setup.Hold)
		}
		e.postCall(ev.UE, ev, given)
	case mmeadapter.EmergencyArrived:
		ev.Source.ReferenceCell = slices.Clone(ev.Source.ReferenceCell)
		e.postCall(ev.UE, ev, given)
	default:
		e.Post(event)
	}
	if given.Hold == 0 {
		h.done <- h.routing
	}
	return h.done
}

func wellFormed(keys location.RoutingKeys) location.RoutingKeys {
	if (location.RoutingKeys{ESRK: keys.ESRK}).Validate() != nil {
		keys.ESRK = ""
	}
	if keys.Validate() != nil {
		keys.ESRD = ""
	}
	return keys
}

// holds are the calls whose set-up waits. They are kept apart from the UEs, whose turn
// a slow host or an earlier call can hold up.
type holds struct {
	mu       sync.Mutex
	last     fsm.HoldID
	byHandle map[mmeadapter.Handle][]*hold
}

type hold struct {
	id    fsm.HoldID
	timer *time.Timer
	// routing is what the call goes with, if it cannot wait for its machine.
	routing location.Routing
	done    chan location.Routing
}

func (all *holds) add(handle mmeadapter.Handle, h *hold, limit time.Duration) fsm.HoldID {
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.byHandle == nil {
		all.byHandle = map[mmeadapter.Handle][]*hold{}
	}
	all.last++
	h.id, all.byHandle[handle] = all.last, append(all.byHandle[handle], h)
	h.timer = time.AfterFunc(limit, func() { all.end(handle, h.id, func(r *location.Routing) { r.TimedOut = true }) })
	return h.id
}

// end lets one hold of a handle go, if it still waits, or all of them if id is zero.
// amend may be nil.
func (all *holds) end(handle mmeadapter.Handle, id fsm.HoldID, amend func(*location.Routing)) {
	all.mu.Lock()
	defer all.mu.Unlock()
	left := slices.DeleteFunc(all.byHandle[handle], func(h *hold) bool {
		if id != 0 && h.id != id {
			return false
		}
		if amend != nil {
			amend(&h.routing)
		}
		h.letGo()
		return true
	})
	if len(left) == 0 {
		delete(all.byHandle, handle)
	} else {
		all.byHandle[handle] = left
	}
}

func (all *holds) endAll() {
	all.mu.Lock()
	defer all.mu.Unlock()
	for _, waiting := range all.byHandle {
		for _, h := range waiting {
			h.letGo()
		}
	}
	all.byHandle = nil
}

func (h *hold) letGo() {
	h.timer.Stop()
	h.routing.Fix.PositioningData = slices.Clone(h.routing.Fix.PositioningData) // a report shares it
	h.done <- h.routing
}

// noteFix keeps the estimate of an origination, for a call that its GMLC keeps waiting.
func (all *holds) noteFix(handle mmeadapter.Handle, fix *location.Fix) {
	all.mu.Lock()
	defer all.mu.Unlock()
	for _, h := range all.byHandle[handle] {
		h.routing.Fix = *fix
	}
}
