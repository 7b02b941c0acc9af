package main

import (
	"context"

	"github.com/mmelcs/mmelcs/examples/internal/toy"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// mme is an MME with no lock: only the goroutine in loop touches a UE.
type mme struct {
	*toy.MME
	work chan func()
}

func newMME() *mme {
	m := &mme{work: make(chan func())} // unbuffered, so that a call which has timed out never runs
	m.MME = toy.NewMME(func(work func()) {
		done := make(chan struct{})
		m.work <- func() { work(); close(done) }
		<-done
	})
	return m
}

func (m *mme) loop(ctx context.Context) {
	for {
		select {
		case work := <-m.work:
			work()
		case <-ctx.Done():
			return
		}
	}
}

// onLoop hands work to the loop, and waits no longer than ctx allows. The result
// comes by channel, because the loop may finish after the caller has left.
func onLoop[T any](ctx context.Context, m *mme, work func() (T, error)) (T, error) {
	type result struct {
		value T
		err   error
	}
	var none T
	done := make(chan result, 1)
	select {
	case m.work <- func() { value, err := work(); done <- result{value, err} }:
	case <-ctx.Done():
		return none, ctx.Err()
	}
	select {
	case r := <-done:
		return r.value, r.err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}

func (m *mme) withUE(ctx context.Context, handle mmeadapter.Handle, work func(*toy.UE) error) error {
	_, err := onLoop(ctx, m, func() (none struct{}, _ error) {
		if ue := m.ByHandle[handle]; ue != nil {
			return none, work(ue)
		}
		return none, mmeadapter.ErrUnknownUE
	})
	return err
}

// The four methods of mmeadapter.Host. The module calls them from its own goroutines.

func (m *mme) LookUp(ctx context.Context, query mmeadapter.Query) (mmeadapter.UE, error) {
	return onLoop(ctx, m, func() (mmeadapter.UE, error) {
		ue := m.ByHandle[query.Handle]
		if !query.Identity.IsZero() {
			ue = m.ByIMSI[query.Identity.IMSI] // the module indexes callers by IMEI and MSISDN itself
		}
		if ue == nil {
			return mmeadapter.UE{}, mmeadapter.ErrUnknownUE
		}
		return ue.Snapshot(), nil
	})
}

func (m *mme) Page(ctx context.Context, handle mmeadapter.Handle) error {
	return m.withUE(ctx, handle, func(ue *toy.UE) error {
		if ue.State == mmeadapter.StateConnected {
			return nil
		}
		return m.Send(toy.Downlink{To: handle, Page: true})
	})
}

// SendNAS takes the NAS COUNT and queues in one turn of the loop, so none of the
// MME's own messages can come between.
func (m *mme) SendNAS(ctx context.Context, handle mmeadapter.Handle, message []byte) error {
	return m.withUE(ctx, handle, func(ue *toy.UE) error {
		if ue.State != mmeadapter.StateConnected {
			return mmeadapter.ErrNotConnected
		}
		ue.NASCount++ // a real MME ciphers and signs with it here
		return m.Send(toy.Downlink{To: handle, NAS: message, NASCount: ue.NASCount})
	})
}

func (m *mme) SendLPPa(ctx context.Context, handle mmeadapter.Handle, routingID uint8, pdu []byte) error {
	return m.withUE(ctx, handle, func(ue *toy.UE) error {
		if ue.State != mmeadapter.StateConnected {
			return mmeadapter.ErrNotConnected
		}
		return m.Send(toy.Downlink{To: handle, LPPa: pdu, RoutingID: routingID})
	})
}
