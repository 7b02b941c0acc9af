package toy

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/mmeadapter/adaptertest"
)

// Fixture lets adaptertest drive the MME and its adapter. readS1AP gets each downlink that is
// already encoded; it may be nil if the adapter sends none.
func (m *MME) Fixture(probe *adaptertest.Probe, adapter mmeadapter.Host, readS1AP func(pdu []byte)) adaptertest.Fixture {
	m.Post = probe.Post
	var link sync.Mutex                            // held while the eNB reads nothing
	var returnTo atomic.Pointer[mmeadapter.Handle] // set if the eNB gives the next NAS message back
	go func() {
		for d := range m.ToENB {
			link.Lock()
			switch {
			case d.Page:
				probe.Paged()
			case d.NAS != nil:
				probe.SentNAS(d.NASCount, d.NAS)
				if handle := returnTo.Swap(nil); handle != nil {
					_ = m.NASNonDelivery(*handle, d.NAS) // the check misses the event if this fails
				}
			case d.LPPa != nil:
				probe.SentLPPa(d.RoutingID, d.LPPa)
			case d.S1AP != nil:
				readS1AP(d.S1AP)
			}
			link.Unlock()
		}
	}()

	type ue = adaptertest.Subscriber
	handles := map[ue]mmeadapter.Handle{}
	attach := func(u ue) (mmeadapter.Handle, error) {
		handles[u] = m.Attach(mmeadapter.UE{
			Identity: u.Identity, Unauthenticated: u.Unauthenticated, Cell: u.Cell, TAI: u.TAI, APNs: []string{"internet"},
		})
		return handles[u], nil
	}
	return adaptertest.Fixture{
		Host: adapter, Attach: attach, AttachClaimant: attach, ReportsSent: true,
		Release:           func(u ue, cause mmeadapter.ReleaseCause) error { return m.Release(handles[u], cause) },
		AnswerPage:        func(u ue, cell location.Cell) error { return m.ServiceRequest(handles[u], cell) },
		HandOver:          func(u ue, cell location.Cell) error { return m.PathSwitch(handles[u], cell) },
		Detach:            func(u ue) error { return m.Detach(handles[u]) },
		UplinkNAS:         func(u ue, message []byte) error { return m.UplinkNAS(handles[u], message) },
		UplinkLPPa:        func(u ue, routingID uint8, pdu []byte) error { return m.UplinkLPPa(handles[u], routingID, pdu) },
		SendOwnNAS:        func(u ue) error { return adapter.SendNAS(context.Background(), handles[u], []byte{0x07, 0x61}) },
		StartEmergency:    func(u ue) error { return m.EmergencyPDNUp(handles[u]) },
		EndEmergency:      func(u ue) error { return m.EmergencyPDNDown(handles[u]) },
		HandOverEmergency: func(u ue, target location.Node) error { return m.Relocate(handles[u], target) },
		ExtendCoverage:    func(u ue) error { return m.ExtendCoverage(handles[u]) },
		UseEDRX:           func(u ue, cycle time.Duration) error { return m.UseEDRX(handles[u], cycle) },
		ReturnNextNAS:     func(u ue) error { returnTo.Store(new(handles[u])); return nil },
		Stall: func() func() {
			link.Lock()
			for range cap(m.ToENB) + 1 {
				m.ToENB <- Downlink{}
			}
			return link.Unlock
		},
		Close: func() { close(m.ToENB) },
	}
}
