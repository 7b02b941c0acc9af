package engine

import (
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Step applies an event and carries out its effects. Call it in the UE's turn.
func (ue *UE) Step(event fsm.Event) {
	live := ue.engine.live.Load()
	ue.machine.Configure(&live.machine)
	switch e := event.(type) {
	case fsm.Positioned:
		ue.closeTransaction(e.ID)
		ue.noteDenial(&e)
	case *fsm.Requested:
		if ue.reserveDeferred(e); e.Request.Client.Type == location.ClientEmergency {
			e.LastKnown = ue.engine.lastKnown.Find(&e.UE)
		}
	case fsm.FromHost:
		if started, ok := e.Event.(mmeadapter.EmergencyStarted); ok {
			e.LastKnown = ue.engine.lastKnown.Find(&started.UE)
			event = e
		}
	case fsm.Invoked:
		for i := range live.gmlcs {
			ue.owe(live.gmlcs[i].Name) // the machine chooses one now, and reports later
		}
		order, _ := ue.engine.orders.Find(ue.handle, e.Request.Reference, e.Request.HomeGMLC)
		e.EstimatesOrdered, e.Revoked = order.Estimates, ue.revoked(e.Request.Reference, e.Request.HomeGMLC)
		event = e
	}
	now, batch, effects := time.Now(), ue.engine.Reports.Begin(), ue.engine.reuse.effects.get()
	ue.watch(event)
	todo := ue.machine.Step(effects[:0], now, event)
	notes := ue.tellEarly(ue.machine.TakeNotes())
	for _, effect := range todo {
		ue.perform(effect, now, &batch)
	}
	ue.engine.reuse.effects.put(effects)
	batch.Commit()
	ue.tell(notes)
	ue.countDeferred()
	if len(ue.endings) > 0 && ue.machine.Idle() {
		ue.finishEndings()
	}
}

// reserveDeferred takes a place for a request that may be deferred, or tells the
// machine that there is none. countDeferred gives back what was not used.
func (ue *UE) reserveDeferred(event *fsm.Requested) {
	if event.Request.DelayedReporting || event.Request.Procedure() != location.Terminating {
		ue.deferred++
		event.DeferredFull = ue.engine.deferred.Add(1) > int64(ue.engine.limits.Deferred)
	}
}

func (ue *UE) countDeferred() {
	if ue.deferred > 0 {
		held := int32(ue.machine.Deferred())
		ue.engine.deferred.Add(int64(held - ue.deferred))
		ue.deferred = held
	}
}
