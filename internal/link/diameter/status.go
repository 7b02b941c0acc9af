package diameter

import (
	"cmp"
	"slices"
	"time"
)

// PeerStatus is the state of one peer.
type PeerStatus struct {
	// Host and Realm are as configured, or else as the peer announced them.
	Host, Realm string
	// Up is true when requests can be sent to the peer.
	Up bool
	// Since is when Up last changed. It is zero for a peer that has never been up.
	Since time.Time
	// Address is the far end of the link, if there is one.
	Address string
	// Pending counts the requests that await the peer's answer.
	Pending int
	// LastError says why the last link ended, or the last dial failed. It is empty while the peer is up.
	LastError string
}

// Status returns the configured peers in their order, then those that AcceptAnyPeer admitted, by name.
func (n *Node) Status() []PeerStatus {
	n.mu.RLock()
	defer n.mu.RUnlock()
	var configured, guests []PeerStatus
	for _, p := range n.configured {
		if n.standIn(p) == nil {
			configured = append(configured, p.status())
		}
	}
	for _, p := range n.peers {
		if p.guest {
			guests = append(guests, p.status())
		}
	}
	slices.SortFunc(guests, func(a, b PeerStatus) int { return cmp.Compare(a.Host, b.Host) })
	return append(configured, guests...)
}

func (p *peer) status() PeerStatus {
	s := PeerStatus{Host: p.Host, Realm: p.Realm, Up: p.up, Since: p.since, LastError: p.lastError}
	if l := p.link; l != nil {
		s.Realm, s.Address, s.Pending = cmp.Or(p.Realm, l.realm), l.address, l.pendingCount()
	}
	return s
}
