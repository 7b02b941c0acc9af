package engine

import (
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/report/journal"
	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/ops"
)

// step is the room for one event's effects, and for what waits for the last of them.
type step struct {
	effects [12]fsm.Effect
	changes []ops.Change
	reports []*outbox.Entry
}

var steps = sync.Pool{New: func() any { return new(step) }}

// Step applies an event and carries out its effects. Call it in the UE's turn.
func (ue *UE) Step(event fsm.Event) {
	switch e := event.(type) {
	case fsm.Positioned:
		ue.closeTransaction(e.ID)
	case *fsm.Requested:
		if ue.reserveDeferred(e); e.Request.Client.Type == location.ClientEmergency {
			e.LastKnown = ue.engine.lastKnown.find(&e.UE)
		}
	case fsm.FromHost:
		if started, ok := e.Event.(mmeadapter.EmergencyStarted); ok {
			e.LastKnown = ue.engine.lastKnown.find(&started.UE)
			event = e
		}
	case fsm.Invoked:
		e.EstimatesOrdered = ue.engine.orders.has(ue.handle, e.Request.Reference, e.Request.HomeGMLC)
		event = e
	}
	ue.step = steps.Get().(*step)
	now := time.Now()
	for _, effect := range ue.machine.Step(ue.step.effects[:0], now, event) {
		ue.perform(effect, now)
	}
	ue.commit()
	*ue.step = step{}
	steps.Put(ue.step)
	ue.step = nil
	ue.countDeferred()
	if len(ue.endings) > 0 && ue.machine.Idle() {
		ue.finishEndings()
	}
}

// store adds a change to those of the current step.
func (ue *UE) store(change ops.Change, err error) {
	if err != nil {
		ue.engine.storeChanged(err)
		return
	}
	ue.step.changes = append(ue.step.changes, change)
}

func (ue *UE) keepCall(call fsm.Call) {
	if ue.callKey == 0 {
		ue.callKey = ue.engine.sequence.Add(1)
	}
	ue.store(journal.PutCall(ue.callKey, call))
}

func (ue *UE) forgetCall() {
	ue.store(ops.Change{Key: ue.callKey}, nil)
	ue.callKey = 0
}

// commit ends a step. Its changes are stored together, so that no crash finds a
// call marked as reported without its report, and before the outbox can delete any.
func (ue *UE) commit() {
	ue.engine.journal.Apply(ue.step.changes...)
	for _, entry := range ue.step.reports {
		ue.engine.outbox.Add(entry)
	}
}
