package main

import (
	"context"
	"sync"

	"github.com/mmelcs/mmelcs/examples/internal/toy"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// mme is an MME whose state is under one lock.
type mme struct {
	*toy.MME
	mu sync.Mutex
}

func newMME() *mme {
	m := new(mme)
	m.MME = toy.NewMME(func(work func()) {
		m.mu.Lock()
		defer m.mu.Unlock()
		work()
	})
	return m
}

// The four methods of mmeadapter.Host. They need no context, because nothing waits
// while the lock is held. With takes the lock and finds the UE, or returns ErrUnknownUE.

func (m *mme) LookUp(_ context.Context, query mmeadapter.Query) (mmeadapter.UE, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	ue := m.ByHandle[query.Handle]
	if !query.Identity.IsZero() {
		ue = m.ByIMSI[query.Identity.IMSI] // the module indexes callers by IMEI and MSISDN itself
	}
	if ue == nil {
		return mmeadapter.UE{}, mmeadapter.ErrUnknownUE
	}
	return ue.Snapshot(), nil
}

func (m *mme) Page(_ context.Context, handle mmeadapter.Handle) error {
	return m.With(handle, func(ue *toy.UE) error {
		if ue.State == mmeadapter.StateConnected {
			return nil
		}
		return m.Send(toy.Downlink{To: handle, Page: true})
	})
}

// SendNAS is also how the MME's own procedures send. One lock covers taking the NAS
// COUNT and queueing, so messages leave in the order of their COUNTs.
func (m *mme) SendNAS(_ context.Context, handle mmeadapter.Handle, message []byte) error {
	return m.With(handle, func(ue *toy.UE) error {
		if ue.State != mmeadapter.StateConnected {
			return mmeadapter.ErrNotConnected
		}
		ue.NASCount++ // a real MME ciphers and signs with it here
		return m.Send(toy.Downlink{To: handle, NAS: message, NASCount: ue.NASCount})
	})
}

func (m *mme) SendLPPa(_ context.Context, handle mmeadapter.Handle, routingID uint8, pdu []byte) error {
	return m.With(handle, func(ue *toy.UE) error {
		if ue.State != mmeadapter.StateConnected {
			return mmeadapter.ErrNotConnected
		}
		return m.Send(toy.Downlink{To: handle, LPPa: pdu, RoutingID: routingID})
	})
}
