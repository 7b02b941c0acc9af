package engine

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine/remembered"
	"github.com/mmelcs/mmelcs/internal/engine/reporting"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// perform carries out one effect, without waiting for the host or a peer.
func (ue *UE) perform(effect fsm.Effect, now time.Time, batch *reporting.Batch) {
	e := ue.engine
	switch effect := effect.(type) {
	case fsm.StartTimer:
		ue.alarm.start(effect.ID, e.schedule.At(now), effect.After)
	case fsm.StopTimer:
		ue.alarm.stop(effect.ID)

	case fsm.Answer:
		ue.answer(&effect, batch)
	case fsm.Report:
		if r := &effect.Report; r.Event == location.DeferredResponse && r.Termination != location.NotTerminated {
			e.orders.End(ue.handle, r.Reference, r.HomeGMLC)
		}
		if r := &effect.Report; r.Event == location.EmergencyOrigination && r.Fix.HasEstimate() {
			ue.unlessDeparted(func() { e.holds.noteFix(ue.handle, &r.Fix) })
		}
		ue.owe(effect.GMLC)
		batch.Report(ue, &effect)
	case fsm.Proceed:
		e.holds.end(ue.handle, effect.Hold, func(r *location.Routing) { *r = effect.Routing })
	case fsm.CancelReport:
		e.Reports.Cancel(ue, effect.ID)
	case fsm.KeepCall:
		ue.callKey = batch.KeepCall(ue.callKey, effect.Call)
	case fsm.ForgetCall:
		batch.ForgetCall(ue.callKey)
		ue.callKey = 0
	case fsm.KeepRequest:
		batch.KeepRequest(effect.ID, effect.Closing)
	case fsm.ForgetRequest:
		batch.ForgetRequest(effect.ID)
	case fsm.Remember:
		ue.unlessDeparted(func() { e.lastKnown.Store(ue.handle, effect.UE, effect.Fix) })
	case fsm.Finished:
		effect.Record.Peer = ue.named(effect.Record.Peer)
		if r := &effect.Record; r.Procedure == location.EmergencyCall && !e.closing.Load() { // a restart may resume it
			e.Reports.EndCall(r.GMLC, r.UE)
		}
		e.finished(&effect.Record)
	case fsm.Ignored:
		e.Count(effect.Reason, "")

	case fsm.StartPositioning:
		ue.startTransaction(&effect)
	case fsm.SendUplink:
		if ue.transaction != nil {
			ue.transaction.Uplink(&effect.Payload)
		}
	case fsm.AbortPositioning:
		if ue.transaction != nil {
			ue.transaction.Abort(effect.TimedOut)
		}
		if !effect.Wait {
			ue.closeTransaction(effect.ID)
		}
	case fsm.ForgetPositioning:
		ue.closeTransaction(effect.ID)

	case fsm.LookUp:
		ue.lookUp(effect.ID)
	case fsm.Page:
		ue.call("page", func(ctx context.Context) error { return e.config.Host.Page(ctx, ue.handle) },
			func(why fsm.HostFailure) fsm.Event { return fsm.PageFailed{Failure: why} })
	case fsm.SendDownlink:
		if transaction := ue.transactionOf(effect.Positioning); transaction != nil {
			ue.call("downlink", func(ctx context.Context) error { return transaction.Downlink(ctx, &effect.Payload) },
				func(why fsm.HostFailure) fsm.Event { return fsm.DownlinkFailed{Sent: effect, Failure: why} })
		}
	case fsm.RefreshCell:
		ue.signal(effect, func(fsm.HostFailure) fsm.Event {
			return fsm.FromHost{Event: mmeadapter.CellReported{Handle: ue.handle}}
		})
	case fsm.Notify:
		ue.invoke(effect, effect.ID)
	case fsm.StartReporting:
		ue.unlessDeparted(func() {
			if !e.orders.Note(ue.handle, effect.GMLC, effect.Client, &effect.Deferred) {
				e.Count("limit-remembered-requests", "")
			}
		})
		ue.invoke(effect, effect.ID)
	case fsm.CancelReporting:
		if reference := location.Some(effect.Reference); !ue.revoked(reference, effect.HomeGMLC) { // the UE may not comply
			e.orders.End(ue.handle, reference, effect.HomeGMLC)
		}
		ue.invoke(effect, effect.ID)
	default:
		ue.signal(effect, nil)
	}
}

// unlessDeparted keeps what is remembered of a UE from the next holder of its handle.
func (ue *UE) unlessDeparted(remember func()) {
	ue.engine.mu.Lock()
	defer ue.engine.mu.Unlock()
	if !ue.departed.Load() {
		remember()
	}
}

func (ue *UE) startTransaction(start *fsm.StartPositioning) {
	transaction, outcome := ue.engine.config.Network.Position(ue, *start)
	ue.transaction, ue.positioning, ue.unserved = transaction, start.ID, transaction == nil
	ue.overriding = remembered.Overrides(start.Order.Client)
	if transaction == nil {
		ue.Deliver(fsm.Positioned{ID: start.ID, Outcome: outcome})
	}
}

// transactionOf may return one that has closed, since assistance data can be held
// up for longer than the response.
func (ue *UE) transactionOf(id fsm.PositioningID) Transaction {
	if ue.positioning != id {
		return nil
	}
	return cmp.Or(ue.transaction, ue.last)
}

func (ue *UE) closeTransaction(id fsm.PositioningID) {
	if ue.transaction != nil && ue.positioning == id {
		ue.transaction.Close()
		ue.last, ue.transaction = ue.transaction, nil
	}
}

// invoke tells the machine of success too, as consent can depend on it.
func (ue *UE) invoke(effect fsm.Effect, id fsm.DialogueID) {
	ue.callThen("signal", func(ctx context.Context) error { return ue.engine.config.Network.Signal(ctx, ue, effect) }, func(err error) {
		if err != nil {
			ue.Deliver(fsm.InvokeFailed{ID: id, Failure: failureOf(err)})
		} else {
			ue.Deliver(fsm.InvokeSent{ID: id})
		}
	})
}

func (ue *UE) signal(effect fsm.Effect, onFailure func(fsm.HostFailure) fsm.Event) {
	ue.call("signal", func(ctx context.Context) error { return ue.engine.config.Network.Signal(ctx, ue, effect) }, onFailure)
}

// Send queues a call to the host whose failure changes nothing. Call it in the
// UE's turn.
func (ue *UE) Send(do func(ctx context.Context) error) { ue.call("signal", do, nil) }

// SendThen is Send, and tells done what came of it, even if the UE has left and do never ran.
func (ue *UE) SendThen(do func(ctx context.Context) error, done func(error)) {
	ue.callThen("signal", do, done)
}

// call queues a call to the host. If it fails, the machine gets onFailure's event.
func (ue *UE) call(name string, do func(context.Context) error, onFailure func(fsm.HostFailure) fsm.Event) {
	ue.callThen(name, do, func(err error) {
		if err != nil && onFailure != nil {
			ue.Deliver(onFailure(failureOf(err)))
		}
	})
}

func (ue *UE) callThen(name string, do func(context.Context) error, done func(error)) {
	if ue.lane == nil {
		ue.lane = ue.engine.Calls.NewLane(func() { ue.submit(input{}) })
	}
	ue.lane.Call(name, func(ctx context.Context) error {
		if ue.departed.Load() {
			return mmeadapter.ErrUnknownUE // the handle may be another UE's by now
		}
		return do(ctx)
	}, done)
}

func failureOf(err error) fsm.HostFailure {
	switch {
	case errors.Is(err, mmeadapter.ErrUnknownUE):
		return fsm.UnknownUE
	case errors.Is(err, mmeadapter.ErrNotConnected):
		return fsm.NotConnected
	default:
		return fsm.HostError
	}
}
