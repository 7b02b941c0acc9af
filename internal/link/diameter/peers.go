package diameter

import (
	"context"
	"errors"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/transport"
	"github.com/mmelcs/mmelcs/internal/wire/avp"
)

// peer is an entry in the peer table. Host, Realm and guest are fixed; the rest is guarded by Node.mu.
type peer struct {
	Peer
	urls  []transport.URL
	guest bool // admitted by AcceptAnyPeer, and forgotten with its link

	endDialling context.CancelFunc // nil unless it is being dialled
	link        *link              // the open link
	attempt     *link              // our own connection, while it awaits its CEA
	alias       string             // for a Peer with no Host: the folded identity that last answered
	up          bool
	since       time.Time
	lastError   string
}

type peerEvent struct {
	host string
	up   bool
	why  error
	// inbound is for a peer that this node does not dial, and which so comes and goes as it likes.
	inbound bool
}

var (
	errReplaced     = errors.New("the peer opened a new connection")
	errElection     = errors.New("the peer's own connection was elected")
	errGoodbye      = errors.New("the peer disconnected")
	errClosing      = errors.New("this node is closing")
	faultUnknown    = fault{result: avp.UnknownPeer, reason: RefusedUnknownPeer, detail: "the Origin-Host is not a configured peer"}
	faultRealm      = fault{result: avp.UnknownPeer, reason: RefusedUnknownPeer, detail: "the Origin-Realm is not the configured one"}
	faultConnected  = fault{result: avp.ElectionLost, reason: RefusedSecondConnection, detail: "a connection with this peer is open"}
	faultClosing    = fault{result: avp.TooBusy, reason: RefusedClosing, detail: "this node is closing"}
	faultManyGuests = fault{result: avp.TooBusy, reason: RefusedConnectionLimit, detail: "too many peers (MaxConnections)"}
)

// Up reports whether requests can be sent to the peer.
func (n *Node) Up(host string) bool {
	return n.usableLink(host) != nil
}

func (n *Node) usableLink(host string) *link {
	key := fold(host)
	n.mu.RLock()
	defer n.mu.RUnlock()
	if p := n.peers[key]; p != nil && p.up {
		return p.link
	}
	// A peer that has moved may refuse a second connection until the first has drained.
	if l := n.draining[key]; l != nil && l.usable() && !l.full.Load() {
		return l
	}
	return nil
}

// standIn returns the peer that an unnamed one turned out to be, while that has a link. The caller holds n.mu.
func (n *Node) standIn(p *peer) *peer {
	if named := n.peers[p.alias]; named != nil && named.link != nil {
		return named
	}
	return nil
}

// findPeer returns the entry for an announced identity. A new guest joins the table only with install.
// The caller holds n.mu.
func (n *Node) findPeer(m baseMessage) (*peer, *fault) {
	p := n.peers[fold(m.host)]
	switch {
	case n.closing.Load():
		return nil, &faultClosing
	case p != nil && !p.guest && p.Realm != "" && !sameIdentity(p.Realm, m.realm):
		return nil, &faultRealm
	case p != nil:
		return p, nil
	case !n.config.AcceptAnyPeer || sameIdentity(m.host, n.config.Host):
		return nil, &faultUnknown
	case n.guests >= n.config.MaxConnections:
		return nil, &faultManyGuests
	}
	return &peer{Peer: Peer{Host: m.host}, guest: true}, nil
}

// install makes l the peer's open link, in place of any other. The caller holds n.mu, then calls announce.
func (n *Node) install(p *peer, l *link, m baseMessage) {
	if old := p.link; old != nil {
		old.close(errReplaced)
		n.setUp(p, false, errReplaced)
	}
	if p.attempt != nil && p.attempt != l {
		p.attempt.close(errElection)
	}
	if key := fold(p.Host); n.peers[key] == nil {
		n.peers[key] = p
		n.guests++
	}
	p.link, p.attempt = l, nil
	l.realm, l.state = m.realm, m.state
	l.peer.Store(p)
	n.dropStranger(l)
	close(l.opened)
	n.setUp(p, true, nil)
}

// remove takes an ended link out of the tables.
func (n *Node) remove(l *link, why error) {
	n.mu.Lock()
	delete(n.links, l)
	n.dropStranger(l)
	if p := l.peer.Load(); p != nil {
		if n.draining[fold(p.Host)] == l {
			delete(n.draining, fold(p.Host))
		}
		if p.attempt == l {
			p.attempt = nil
		}
		if p.link == l {
			p.link = nil
			n.setUp(p, false, why)
			if p.guest {
				delete(n.peers, fold(p.Host))
				n.guests--
			}
		}
	}
	n.mu.Unlock()
	n.announce()
}

// linkChanged is called when an open link becomes usable or stops being so.
func (n *Node) linkChanged(l *link, why error) {
	n.mu.Lock()
	if p := l.peer.Load(); p != nil && p.link == l {
		n.setUp(p, l.usable(), why)
	}
	n.mu.Unlock()
	n.announce()
}

func (n *Node) setUp(p *peer, up bool, why error) {
	if p.up == up {
		return
	}
	p.up, p.since, p.lastError = up, time.Now(), ""
	if !up {
		p.lastError = clip(why.Error())
	}
	n.events = append(n.events, peerEvent{host: p.Host, up: up, why: why, inbound: len(p.urls) == 0})
}

// announce reports the queued changes. One goroutine at a time does so, which keeps them in order, and it
// holds no lock meanwhile, so that OnPeer may call Up or Status.
func (n *Node) announce() {
	n.mu.Lock()
	if n.announcing {
		n.mu.Unlock()
		return
	}
	n.announcing = true
	for len(n.events) > 0 {
		events := n.events
		n.events = nil
		n.mu.Unlock()
		for _, e := range events {
			n.logChange(e)
			if n.config.OnPeer != nil {
				n.config.OnPeer(e.host, e.up)
			}
		}
		n.mu.Lock()
	}
	n.announcing = false
	n.mu.Unlock()
}

func (n *Node) logChange(e peerEvent) {
	log, awaited := &n.config.Logger, n.config.Awaited
	switch {
	case e.up:
		log.Info().Str("peer", e.host).Msg("diameter peer is up")
	case errors.Is(e.why, errClosing), e.inbound && errors.Is(e.why, errGoodbye) && (awaited == nil || !awaited(e.host)):
		log.Info().Str("peer", e.host).Str("cause", e.why.Error()).Msg("diameter peer is down")
	default:
		log.Warn().Str("peer", e.host).Str("error", clip(e.why.Error())).Msg("diameter peer is down")
	}
}
