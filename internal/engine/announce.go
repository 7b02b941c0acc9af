package engine

import (
	"context"
	"slices"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine/callers"
	"github.com/mmelcs/mmelcs/internal/report/journal"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// postCall takes an EmergencyStarted or an EmergencyArrived, and its snapshot. It
// indexes the caller at once, so that the very next request finds them.
func (e *Engine) postCall(snapshot mmeadapter.UE, event mmeadapter.Event, setup *fsm.Setup) {
	snapshot.APNs = slices.Clone(snapshot.APNs)
	started, starts := event.(mmeadapter.EmergencyStarted)
	if starts {
		e.supersede(&snapshot, nil)
	}
	e.lockForChange(snapshot.Handle)
	defer e.mu.Unlock()
	ue := e.obtain(snapshot.Handle)
	if ue == nil {
		e.holds.end(snapshot.Handle, 0, nil)
		e.Count("event-after-close", "")
		return
	}
	rules := &e.machine().Emergency
	call, repeated := e.callers.Add(ue, &snapshot)
	// A positioning starts with a look-up, which names the caller with no delay.
	positionsAfresh := starts && (started.Bearer || !rules.OnBearer) && !repeated && !e.callers.HasOrphans()
	if snapshot.Identity.IsZero() && !positionsAfresh {
		ue.enqueueAndRun(input{task: func(ue *UE) { ue.identify(call, snapshot, event, setup) }})
		return
	}
	orphans, earlier := e.callers.TakeOrphans(call), e.callers.EndingBefore(call)
	ue.enqueueAndRun(input{task: func(ue *UE) { ue.announce(snapshot, event, setup, orphans, earlier) }})
}

// announce gives the machine a call, once the handset's earlier calls have ended.
func (ue *UE) announce(snapshot mmeadapter.UE, event mmeadapter.Event, setup *fsm.Setup, orphans []journal.Call, earlier *callers.Ending) {
	var resumed bool
	switch ev := event.(type) {
	case mmeadapter.EmergencyStarted:
		ev.UE = snapshot
		event, resumed = ev, ev.Resumed
	case mmeadapter.EmergencyArrived:
		ev.UE = snapshot
		event = ev
	}
	if snapshot.Unauthenticated {
		disownClaim(&snapshot, orphans)
	}
	ue.adopt(orphans, &snapshot, resumed)
	earlier.Await()
	ue.Step(fsm.FromHost{Event: event, Setup: setup})
}

// disownClaim keeps a claimed IMSI from selecting a stored call, which may be the
// subscriber's and hold their first fix. Older releases stored the claim itself:
// such a call is released and originated anew, unless no GMLC has heard of it.
func disownClaim(snapshot *mmeadapter.UE, orphans []journal.Call) {
	for i := range orphans {
		if call := &orphans[i]; !call.Reported && call.Caller.IMSI == snapshot.Identity.IMSI {
			call.Caller.IMSI = ""
		}
	}
	snapshot.Identity.IMSI = ""
}

// identify looks up a caller of whom the host gave only the handle, and then
// announces the call. It holds up the UE's turn for Limits.HostCall at most.
func (ue *UE) identify(call *callers.Call, snapshot mmeadapter.UE, event mmeadapter.Event, setup *fsm.Setup) {
	e := ue.engine
	found, known := ue.awaitSnapshot()
	e.mu.Lock()
	if known && !ue.departed.Load() {
		snapshot = found
		e.callers.Name(call, &snapshot)
	} else {
		snapshot.Identity, snapshot.Unauthenticated = call.Given()
	}
	e.mu.Unlock()
	if _, starts := event.(mmeadapter.EmergencyStarted); starts {
		e.supersede(&snapshot, call)
	}
	ue.announce(snapshot, event, setup, e.callers.TakeOrphans(call), e.callers.EndingBefore(call))
}

func (ue *UE) awaitSnapshot() (mmeadapter.UE, bool) {
	var found mmeadapter.UE
	done := make(chan error, 1)
	ue.callThen("look-up", func(ctx context.Context) (err error) {
		found, err = ue.engine.config.Host.LookUp(ctx, mmeadapter.Query{Handle: ue.handle})
		found.Handle = ue.handle
		return err
	}, func(err error) { done <- err })
	if <-done != nil {
		return mmeadapter.UE{}, false
	}
	return found, true
}

// learnCaller names the UE's call, if that came with only a handle, and puts it
// behind the handset's earlier call. It needs Engine.mu, and goes before
// the event that shows the machine the same snapshot.
func (ue *UE) learnCaller(snapshot mmeadapter.UE) {
	e := ue.engine
	call := e.callers.Unnamed(ue)
	if call == nil || snapshot.Identity.IsZero() {
		return
	}
	snapshot.Handle = ue.handle
	e.callers.Name(call, &snapshot)
	ue.enqueueAndRun(input{task: func(ue *UE) {
		e.supersede(&snapshot, call)
		e.callers.EndingBefore(call).Await()
	}})
}

// supersede ends the call that a subscriber has left behind under another handle,
// if the host has yet to. Its release would otherwise follow the new origination.
func (e *Engine) supersede(snapshot *mmeadapter.UE, next *callers.Call) {
	old := e.callers.LeftBehind(snapshot, next)
	if old == nil {
		return
	}
	handle := old.Handle()
	e.lockForChange(handle)
	defer e.mu.Unlock()
	if e.callers.LeftBehind(snapshot, next) == old { // the handle may have changed hands meanwhile
		e.Count("call-superseded", "")
		e.endCall(mmeadapter.UE{Handle: handle}, mmeadapter.EmergencyEnded{UE: mmeadapter.UE{Handle: handle}}, false)
	}
}

// ended follows the event that ends a call. A UE that is gone may still wait for
// the estimate of an abort, and is done when its machine is.
func (ue *UE) ended(end *callers.Ending, gone bool) {
	ue.endings = append(ue.endings, end)
	if !gone || ue.machine.Idle() {
		ue.finishEndings()
	}
}

func (ue *UE) finishEndings() {
	for _, end := range ue.endings {
		ue.engine.callers.Reported(end)
	}
	ue.endings = nil
}
