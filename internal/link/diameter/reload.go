package diameter

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/transport"
	"github.com/mmelcs/mmelcs/internal/wire/avp"
)

const (
	// drainPoll is how often a link that is no longer wanted is looked at.
	drainPoll = 100 * time.Millisecond
	// drainGrace is how long such a link still takes requests, or a busy one would never end.
	drainGrace = 5 * time.Second
)

var faultDraining = fault{result: avp.TooBusy, reason: RefusedClosing, detail: "this link is closing"}

// Prepare checks new peers and a new TLS configuration, and changes nothing. commit puts
// them in force. A link stays up if its peer and its URL are still listed, is cut if its
// certificate is no longer trusted, and otherwise drains. The caller makes one change at a time.
func (n *Node) Prepare(peers []Peer, security *tls.Config) (commit func(), err error) {
	config := n.config
	config.Peers = peers
	if err := config.validate(); err != nil {
		return nil, fmt.Errorf("diameter: %w", err)
	}
	next := make([]*peer, len(peers))
	for i, p := range peers {
		if next[i], err = n.newPeer(p); err != nil {
			return nil, fmt.Errorf("diameter: peer %q: %w", p.Host, err)
		}
	}
	for _, listener := range n.listeners {
		if err := listener.CheckTLS(security); err != nil {
			return nil, fmt.Errorf("diameter: listen on %q: %w", listener.URL(), err)
		}
	}
	return func() {
		n.setTLS(security)
		n.setPeers(next)
	}, nil
}

func (n *Node) setTLS(security *tls.Config) {
	n.tls.Store(security)
	for _, listener := range n.listeners {
		listener.SetTLS(forListening(security))
	}
	n.mu.RLock()
	links := slices.Collect(maps.Keys(n.links))
	n.mu.RUnlock()
	for _, l := range links {
		if !l.greeted.Load() {
			continue // readCapabilities will judge it
		}
		if err := l.recheck(); err != nil {
			l.close(err)
			l.refuse(RefusedCertificate, err.Error())
		}
	}
}

// forListening demands a certificate of each client.
func forListening(security *tls.Config) *tls.Config {
	if security = security.Clone(); security != nil {
		security.ClientAuth = tls.RequireAndVerifyClientCert
		if security.ClientCAs == nil {
			security.ClientCAs = security.RootCAs
		}
	}
	return security
}

func (l *link) recheck() error {
	security := l.node.tls.Load()
	if !l.dialled {
		security = forListening(security)
	}
	if err := l.conn.Recheck(security, l.dialled, l.began); err != nil {
		return errors.Join(errors.New("the certificate is no longer trusted"), err)
	}
	return nil
}

func (n *Node) setPeers(next []*peer) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.closing.Load() {
		return
	}
	for i, p := range next {
		if old := n.peers[fold(p.Host)]; old != nil && old.canBecome(p) {
			if next[i] = old; !slices.Equal(old.URLs, p.URLs) {
				old.stopDialling()
				old.URLs, old.urls = p.URLs, p.urls
			}
		}
	}
	for _, old := range n.configured {
		if slices.Contains(next, old) {
			continue
		}
		old.stopDialling()
		delete(n.peers, fold(old.Host))
		if l := old.link; l != nil {
			n.draining[fold(old.Host)] = l
			n.running.Go(l.drain)
		}
	}
	n.configured = next
	for _, p := range next {
		n.peers[fold(p.Host)] = p
		n.startDialling(p)
	}
}

// canBecome reports whether the peer's link, if any, suits its new entry. It needs n.mu.
func (p *peer) canBecome(next *peer) bool {
	if p.Host != next.Host || p.Realm != next.Realm {
		return false
	}
	return p.link == nil || !p.link.dialled || slices.ContainsFunc(next.urls, func(u transport.URL) bool { return u.String() == p.link.url })
}

// startDialling needs n.mu.
func (n *Node) startDialling(p *peer) {
	if n.started && len(p.urls) > 0 && p.endDialling == nil {
		ctx, cancel := context.WithCancel(n.ctx)
		urls := p.urls
		p.endDialling = cancel
		n.running.Go(func() { n.maintain(ctx, p, urls) })
	}
}

// stopDialling leaves an open link as it is. It needs n.mu.
func (p *peer) stopDialling() {
	if p.endDialling != nil {
		p.endDialling()
		p.endDialling = nil
	}
	if p.attempt != nil {
		p.attempt.close(errClosing)
	}
}

// drain disconnects once no request on the link awaits its answer, in either direction.
func (l *link) drain() {
	poll := time.NewTicker(drainPoll)
	defer poll.Stop()
	for began := time.Now(); ; {
		select {
		case <-l.ctx.Done():
			return
		case <-poll.C:
		}
		if time.Since(began) >= drainGrace {
			l.full.Store(true)
		}
		if l.unanswered.Load() == 0 && l.pendingCount() == 0 {
			l.full.Store(true)
			if l.unanswered.Load() == 0 { // one may have come just before the door closed
				l.disconnect()
				return
			}
		}
	}
}
