package toy

import (
	"time"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// The MME's own procedures, with the posts to copy into yours. Each changes the state first, and
// then posts.

// Attach adds a connected UE.
func (m *MME) Attach(subscriber mmeadapter.UE) mmeadapter.Handle {
	m.Exclusively(func() {
		m.lastHandle++
		subscriber.Handle = m.lastHandle
		ue := &UE{UE: subscriber}
		m.ByHandle[ue.Handle] = ue
		if !ue.Unauthenticated { // a claimed IMSI must not displace the subscriber
			m.ByIMSI[ue.Identity.IMSI] = ue
		}
		m.connect(ue)
		m.Post(mmeadapter.Connected{Handle: ue.Handle})
	})
	return subscriber.Handle
}

// Release ends the UE's S1 connection.
func (m *MME) Release(handle mmeadapter.Handle, cause mmeadapter.ReleaseCause) error {
	return m.change(handle, func(ue *UE) {
		delete(m.ByMMEUEID, ue.MMEUEID)
		ue.State = mmeadapter.StateIdle
		m.Post(mmeadapter.Released{Handle: handle, Cause: cause})
	})
}

// ServiceRequest connects an idle UE.
func (m *MME) ServiceRequest(handle mmeadapter.Handle, cell location.Cell) error {
	return m.change(handle, func(ue *UE) {
		ue.Cell = cell
		m.connect(ue)
		m.Post(mmeadapter.Connected{Handle: handle})
	})
}

// PathSwitch ends a handover within the MME.
func (m *MME) PathSwitch(handle mmeadapter.Handle, cell location.Cell) error {
	return m.change(handle, func(ue *UE) {
		ue.Cell = cell
		m.Post(mmeadapter.HandoverDone{Handle: handle})
	})
}

// UplinkNAS takes a Generic NAS Transport that has passed the integrity check.
func (m *MME) UplinkNAS(handle mmeadapter.Handle, plain []byte) error {
	return m.change(handle, func(*UE) { m.Post(mmeadapter.UplinkNAS{Handle: handle, Message: plain}) })
}

// NASNonDelivery takes a message of SendNAS that the eNB has given back, deciphered. The module
// sends it again, so the MME does not.
func (m *MME) NASNonDelivery(handle mmeadapter.Handle, plain []byte) error {
	return m.change(handle, func(*UE) { m.Post(mmeadapter.NASNotDelivered{Handle: handle, Message: plain}) })
}

// ExtendCoverage notes that the UE uses coverage enhancement, which needs no event.
func (m *MME) ExtendCoverage(handle mmeadapter.Handle) error {
	return m.change(handle, func(ue *UE) { ue.ExtendedCoverage = true })
}

// UseEDRX notes the eDRX cycle that the UE was given, which needs no event.
func (m *MME) UseEDRX(handle mmeadapter.Handle, cycle time.Duration) error {
	return m.change(handle, func(ue *UE) { ue.PagingDelay = cycle })
}

// UplinkLPPa takes an Uplink UE Associated LPPa Transport.
func (m *MME) UplinkLPPa(handle mmeadapter.Handle, routingID uint8, pdu []byte) error {
	return m.change(handle, func(*UE) { m.Post(mmeadapter.UplinkLPPa{Handle: handle, RoutingID: routingID, PDU: pdu}) })
}

// EmergencyPDNUp starts an emergency call.
func (m *MME) EmergencyPDNUp(handle mmeadapter.Handle) error {
	return m.change(handle, func(ue *UE) { m.Post(mmeadapter.EmergencyStarted{UE: ue.Snapshot()}) })
}

// EmergencyPDNDown ends an emergency call.
func (m *MME) EmergencyPDNDown(handle mmeadapter.Handle) error {
	return m.change(handle, func(ue *UE) { m.Post(mmeadapter.EmergencyEnded{UE: ue.Snapshot()}) })
}

// Relocate ends the handover of an emergency caller to another node.
func (m *MME) Relocate(handle mmeadapter.Handle, target location.Node) error {
	return m.change(handle, func(ue *UE) {
		m.remove(ue)
		m.Post(mmeadapter.EmergencyHandedOver{UE: ue.Snapshot(), Target: target}) // first, or Gone reports a release
		m.Post(mmeadapter.Gone{Handle: handle, Moved: true, Target: target})
	})
}

// Detach forgets the UE.
func (m *MME) Detach(handle mmeadapter.Handle) error {
	return m.change(handle, func(ue *UE) {
		m.remove(ue)
		m.Post(mmeadapter.Gone{Handle: handle})
	})
}

func (m *MME) change(handle mmeadapter.Handle, work func(*UE)) error {
	return m.With(handle, func(ue *UE) error { work(ue); return nil })
}

func (m *MME) connect(ue *UE) {
	const enbUEID = 77 // a real eNB chooses it, and sends it in Initial UE Message
	delete(m.ByMMEUEID, ue.MMEUEID)
	m.lastID++
	ue.State, ue.MMEUEID, ue.ENBUEID = mmeadapter.StateConnected, m.lastID, enbUEID
	m.ByMMEUEID[ue.MMEUEID] = ue
}

func (m *MME) remove(ue *UE) {
	delete(m.ByHandle, ue.Handle)
	delete(m.ByMMEUEID, ue.MMEUEID)
	if m.ByIMSI[ue.Identity.IMSI] == ue {
		delete(m.ByIMSI, ue.Identity.IMSI)
	}
}
