package fsm

import (
	"cmp"
	"slices"
)

// The bounds on the downlink payloads that wait while the UE is paged or handed
// over. An LPP session has one or two outstanding, and a few more with
// segmented assistance data.
const (
	heldPayloads = 64
	heldOctets   = 1 << 20
)

// relay passes LPP and LPPa through a positioning (TS 23.271 9.3a). That changes
// no state, so it is in no table.
type relay struct {
	held     []SendDownlink
	sequence uint32
	// lostPayload says that a downlink payload never reached the UE.
	lostPayload bool
}

// relaying returns the positioning that a payload belongs to, if it is open.
func (m *Machine) relaying(payload *Payload) *positioning {
	if p := m.positioning; p != nil && p.id == payload.Positioning && (p.state == awaitingResponse || p.state == awaitingDelivery) {
		return p
	}
	m.emit(Ignored{"stray-payload"})
	return nil
}

func (e Uplink) apply(m *Machine) {
	if m.relaying(&e.Payload) != nil {
		m.emit(SendUplink(e))
	}
}

func (e Downlink) apply(m *Machine) {
	p := m.relaying(&e.Payload)
	if p == nil {
		return
	}
	p.sequence++
	send := SendDownlink{Payload: e.Payload, Sequence: p.sequence}
	if m.reachable() && len(p.held) == 0 {
		m.emit(send)
	} else {
		p.hold(m, send)
	}
}

func (e DownlinkFailed) apply(m *Machine) {
	p := m.relaying(&e.Sent.Payload)
	switch {
	case p == nil:
	case e.Failure == UnknownUE:
		m.fire(p, signal{trigger: failed, failure: ueDetached})
	case (e.Failure == NotConnected || e.Failure == NotDelivered) && !e.Sent.Resent:
		m.disconnected()
		e.Sent.Resent = true
		if p.hold(m, e.Sent); e.Failure == NotDelivered {
			m.nudgeReach(givenBack)
		}
	default:
		// The server times out and may try another method (TS 29.171 6.2.2.1).
		m.emit(Ignored{"undeliverable-payload"})
		p.lostPayload = true
	}
}

// hold keeps a payload, in order, until the UE has been reached again.
func (p *positioning) hold(m *Machine, send SendDownlink) {
	octets := len(send.PDU)
	for _, held := range p.held {
		octets += len(held.PDU)
	}
	if len(p.held) == heldPayloads || octets > heldOctets {
		m.emit(Ignored{"payload-overflow"})
		p.lostPayload = true
		return
	}
	p.held = append(p.held, send)
	slices.SortStableFunc(p.held, func(a, b SendDownlink) int { return cmp.Compare(a.Sequence, b.Sequence) })
	m.reachUE(p)
}

func (p *positioning) sendHeld(m *Machine, _ signal) {
	for _, send := range p.held {
		m.emit(send)
	}
	p.held = nil
}
