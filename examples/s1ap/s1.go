package main

import (
	"context"
	"fmt"

	"github.com/mmelcs/mmelcs/examples/internal/toy"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/s1ap"
)

func (m *mme) SendLPPa(_ context.Context, handle mmeadapter.Handle, routingID uint8, pdu []byte) error {
	return m.With(handle, func(ue *toy.UE) error {
		return m.sendS1AP(ue, &s1ap.DownlinkUELPPa{MMEUEID: ue.MMEUEID, ENBUEID: ue.ENBUEID, RoutingID: routingID, PDU: pdu})
	})
}

// RefreshCell makes the MME a mmeadapter.CellRefresher.
func (m *mme) RefreshCell(_ context.Context, handle mmeadapter.Handle) error {
	return m.With(handle, func(ue *toy.UE) error {
		return m.sendS1AP(ue, &s1ap.LocationReportingControl{MMEUEID: ue.MMEUEID, ENBUEID: ue.ENBUEID})
	})
}

func (m *mme) sendS1AP(ue *toy.UE, message s1ap.Message) error {
	if ue.State != mmeadapter.StateConnected {
		return mmeadapter.ErrNotConnected
	}
	pdu, err := s1ap.Append(nil, message)
	if err != nil {
		return err
	}
	return m.Send(toy.Downlink{S1AP: pdu})
}

// fromENB takes every PDU from the eNB. One that gives s1ap.ErrOtherProcedure is for
// the MME's own codec.
func (m *mme) fromENB(pdu []byte) error {
	message, err := s1ap.Decode(pdu)
	if err != nil {
		return err
	}
	switch up := message.(type) {
	case *s1ap.UplinkUELPPa:
		return m.withIDs(up.MMEUEID, up.ENBUEID, func(ue *toy.UE) {
			m.Post(mmeadapter.UplinkLPPa{Handle: ue.Handle, RoutingID: up.RoutingID, PDU: up.PDU})
		})
	case *s1ap.LocationReport:
		return m.withIDs(up.MMEUEID, up.ENBUEID, func(ue *toy.UE) {
			ue.Cell, ue.TAI = up.Cell, up.TAI
			m.Post(mmeadapter.CellReported{Handle: ue.Handle, Cell: up.Cell, TAI: up.TAI})
		})
	case *s1ap.LocationReportingFailure:
		return m.withIDs(up.MMEUEID, up.ENBUEID, func(ue *toy.UE) {
			m.Post(mmeadapter.CellReported{Handle: ue.Handle})
		})
	}
	return fmt.Errorf("unexpected %T from the eNB", message)
}

// withIDs checks both ids. An MME with several eNBs also checks which one sent them.
func (m *mme) withIDs(mmeUEID, enbUEID uint32, work func(*toy.UE)) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	ue := m.ByMMEUEID[mmeUEID]
	if ue == nil || ue.ENBUEID != enbUEID {
		return fmt.Errorf("no S1 connection has the ids %d and %d", mmeUEID, enbUEID)
	}
	work(ue)
	return nil
}
