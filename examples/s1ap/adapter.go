package main

import (
	"context"
	"sync"

	"github.com/mmelcs/mmelcs/examples/internal/toy"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// mme is an MME with one lock, whose own S1AP codec has no location messages.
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

// Three methods of mmeadapter.Host, as in examples/minimal. SendLPPa is in s1.go.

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
		return m.Send(toy.Downlink{Page: true})
	})
}

func (m *mme) SendNAS(_ context.Context, handle mmeadapter.Handle, message []byte) error {
	return m.With(handle, func(ue *toy.UE) error {
		if ue.State != mmeadapter.StateConnected {
			return mmeadapter.ErrNotConnected
		}
		ue.NASCount++ // a real MME ciphers and signs with it here
		return m.Send(toy.Downlink{NAS: message, NASCount: ue.NASCount})
	})
}
