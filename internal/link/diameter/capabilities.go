package diameter

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/mmelcs/mmelcs/internal/wire/avp"
)

// probeWait is how long an open link has to show life when its peer seems to connect a second time.
const probeWait = time.Second

var errNotCapabilities = errors.New("the first message is not the capabilities exchange")

func (l *link) capabilitiesAnswer(h avp.Header, body []byte, f *fault) []byte {
	return l.node.answerTo(h, body, f, l.node.capabilities(l.conn.LocalIPs()))
}

// awaitCER runs the responder's side of RFC 6733 5.3.
func (l *link) awaitCER() error {
	message, err := l.receive()
	if err != nil {
		return err
	}
	h, body, err := avp.Split(message)
	if !h.Request() || h.Command != avp.CapabilitiesExchange || h.Application != applicationBase {
		l.refuse(RefusedBeforeCapabilities, errNotCapabilities.Error())
		return errNotCapabilities
	}
	var f *fault
	if err != nil {
		f = badHeader(err)
	} else {
		f = l.admit(h, body)
	}
	if f == nil {
		return nil
	}
	if l.ctx.Err() == nil {
		l.refuse(f.reason, f.detail)
		l.offer(l.capabilitiesAnswer(h, body, f), true)
	}
	err = errors.New(f.detail)
	l.flushAndClose(err)
	return err
}

// admit decides on a CER, and answers it if the link opens.
func (l *link) admit(h avp.Header, body []byte) *fault {
	m, f := l.readCapabilities(h, body)
	if f != nil {
		return f
	}
	n := l.node
	var dead *link
	for {
		n.mu.Lock()
		p, rival, f := n.contest(l, m, dead)
		if p != nil {
			// The CEA is queued before any other goroutine can find the link, and tapped once the lock is free.
			answer := l.capabilitiesAnswer(h, body, nil)
			l.tapOrder.Lock()
			err := l.conn.SendUrgent(answer)
			n.install(p, l, m)
			n.mu.Unlock()
			l.tapSent(answer, err)
			l.tapOrder.Unlock()
			n.announce()
			return nil
		}
		n.mu.Unlock()
		switch {
		case f != nil:
			return f
		case !rival.isOpen():
			// We lost the election (Wait-Returns in RFC 6733 5.6): this connection serves only if ours fails.
			select {
			case <-rival.opened:
				return &faultConnected
			case <-rival.ctx.Done():
			case <-l.ctx.Done():
			}
		case rival.answersProbe(min(probeWait, n.config.CapabilitiesTimeout/2), l.ctx.Done()):
			return &faultConnected
		}
		dead = rival
	}
}

// contest returns one of: the peer whose link l may become, the rival link that must be settled first, or a
// refusal. The caller holds n.mu.
func (n *Node) contest(l *link, m baseMessage, dead *link) (*peer, *link, *fault) {
	p, f := n.findPeer(m)
	switch {
	case f != nil:
		return nil, nil, f
	case !m.hasSLg:
		return nil, nil, &faultNoApplication
	case l.ctx.Err() != nil:
		return nil, nil, &faultClosing
	}
	if old := p.link; old != nil && old != dead && old.usable() {
		if restarted := m.state != 0 && old.state != 0 && m.state != old.state; !restarted {
			return nil, old, nil
		}
	}
	if ours := p.attempt; ours != nil && ours.ctx.Err() == nil && !n.winsElection(m.host) {
		return nil, ours, nil
	}
	return p, nil, nil
}

// winsElection is RFC 6733 5.6.4. The winner keeps the connection that it accepted.
func (n *Node) winsElection(peerHost string) bool {
	return fold(n.config.Host) > fold(peerHost)
}

var faultNoApplication = fault{result: avp.NoCommonApplication, reason: RefusedNoCommonApplication, detail: "neither SLg nor relay is advertised"}

// readCapabilities parses a CER or CEA and checks it against the connection's security.
func (l *link) readCapabilities(h avp.Header, body []byte) (baseMessage, *fault) {
	m, f := parseBase(h, body)
	l.claimed.Store(&m)
	if f != nil {
		return m, f
	}
	secure, names := l.certifiedNames()
	// A reload during the handshake either finds the link greeted, or is seen here.
	if l.greeted.Store(true); secure && l.node.tls.Load() != l.node.config.Transport.TLS {
		if err := l.recheck(); err != nil {
			return m, &fault{result: avp.UnknownPeer, reason: RefusedCertificate, detail: "the certificate is no longer trusted"}
		}
	}
	switch {
	case secure && !slices.ContainsFunc(names, func(name string) bool { return sameIdentity(name, m.host) }):
		return m, &fault{result: avp.UnknownPeer, reason: RefusedCertificate, detail: "no verified certificate names the Origin-Host"}
	case !secure && m.needsInband:
		return m, &fault{result: avp.NoCommonSecurity, reason: RefusedNoCommonSecurity, detail: "in-band TLS is not supported; use tls://"}
	}
	return m, nil
}

// sendCER runs the initiator's side of RFC 6733 5.3 for the configured peer.
func (l *link) sendCER(target *peer) error {
	n := l.node
	hopByHop := l.hopByHop.Add(1)
	if err := l.send(n.baseRequest(avp.CapabilitiesExchange, hopByHop, n.capabilities(l.conn.LocalIPs())), true); err != nil {
		return err
	}
	message, err := l.receive()
	if err != nil {
		return err
	}
	h, body, err := avp.Split(message)
	if err != nil || h.Request() || h.Command != avp.CapabilitiesExchange || h.HopByHop != hopByHop {
		l.refuse(RefusedBeforeCapabilities, errNotCapabilities.Error())
		return errNotCapabilities
	}
	m, f := l.readCapabilities(h, body)
	if f == nil && target.Host == "" {
		// Even a refusal gives the name, and with it any link that this peer has opened to us.
		n.mu.Lock()
		target.alias = fold(m.host)
		n.mu.Unlock()
	}
	if result := resultOf(body); result != avp.Success {
		return fmt.Errorf("the peer refused the capabilities exchange with result %d", result)
	}
	if f == nil {
		f = l.open(target, m)
	}
	if f != nil {
		l.refuse(f.reason, f.detail)
		return errors.New(f.detail)
	}
	return nil
}

// open decides on a successful CEA.
func (l *link) open(target *peer, m baseMessage) *fault {
	switch {
	case target.Host != "" && !sameIdentity(target.Host, m.host):
		return &fault{reason: RefusedUnknownPeer, detail: "the CEA is from another host than the one dialled"}
	case target.Realm != "" && !sameIdentity(target.Realm, m.realm):
		return &faultRealm
	case !m.hasSLg:
		return &faultNoApplication
	}
	n := l.node
	defer n.announce()
	n.mu.Lock()
	defer n.mu.Unlock()
	p, f := n.findPeer(m)
	if f != nil {
		return f
	}
	// A peer dialled without a name is known only now, so its election is held here.
	if old := p.link; l.ctx.Err() != nil || old != nil && old.usable() && (old.dialled || n.winsElection(m.host)) {
		return &faultConnected
	}
	n.install(p, l, m)
	return nil
}
