package diameter

import (
	"cmp"
	"context"
	"time"

	"github.com/mmelcs/mmelcs/internal/base/backoff"
	"github.com/mmelcs/mmelcs/internal/link/transport"
)

// stableAfter is how long a link must last for the backoff to start afresh. A peer that accepts and then
// drops each connection is not dialled in a tight loop.
const stableAfter = time.Second

// maintain keeps a link to one configured peer until ctx ends.
func (n *Node) maintain(ctx context.Context, p *peer, urls []transport.URL) {
	var delay backoff.Backoff
	for next := 0; ; {
		began := n.now()
		l := n.openLink(p)
		if l != nil {
			select { // the peer has connected to us, or the link is from before a reload
			case <-l.ctx.Done():
			case <-ctx.Done():
			}
		} else {
			l = n.dial(ctx, p, urls[next])
		}
		switch {
		case l == nil || !l.isOpen():
			next = (next + 1) % len(urls)
		case l.unwelcome.Load():
			// RFC 6733 5.4.3 would have us stay away, but reports must get through: return at the slowest pace.
			delay = backoff.Backoff{Min: backoff.DefaultMax}
		case n.now()-began >= stableAfter:
			delay = backoff.Backoff{}
		}
		if delay.Wait(ctx) != nil {
			return
		}
	}
}

func (n *Node) openLink(p *peer) *link {
	n.mu.RLock()
	defer n.mu.RUnlock()
	return cmp.Or(n.standIn(p), p).link
}

// dial makes one connection and serves it to its end. It returns nil if none was made.
func (n *Node) dial(wanted context.Context, p *peer, url transport.URL) *link {
	options := n.config.Transport
	options.TLS = n.tls.Load()
	ctx, cancel := context.WithTimeout(wanted, n.config.CapabilitiesTimeout)
	conn, err := transport.DialPeer(ctx, url, p.Host, options)
	cancel()
	if err != nil {
		n.dialFailed(p, url, err)
		return nil
	}
	l := n.newLink(conn, url, true)
	l.peer.Store(p)
	if !n.beginAttempt(wanted, p, l) {
		l.close(errElection)
		_ = conn.Close() // always nil
		return nil
	}
	err = l.run(func() error { return l.sendCER(p) })
	if !l.isOpen() {
		n.dialFailed(p, url, err)
	}
	return l
}

// beginAttempt reports whether the new connection is still wanted.
func (n *Node) beginAttempt(wanted context.Context, p *peer, l *link) bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	if p.link != nil || wanted.Err() != nil {
		return false
	}
	p.attempt, n.links[l] = l, struct{}{}
	return true
}

// dialFailed logs a cause once, not at every retry of an outage.
func (n *Node) dialFailed(p *peer, url transport.URL, err error) {
	cause := clip(err.Error())
	n.mu.Lock()
	news := p.link == nil && p.lastError != cause && !n.closing.Load() && p.endDialling != nil
	if news {
		p.lastError = cause
	}
	n.mu.Unlock()
	if news {
		n.config.Logger.Warn().Str("peer", p.Host).Stringer("url", url).Str("error", cause).Msg("diameter peer cannot be reached")
	}
}
