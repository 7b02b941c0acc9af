package diameter

import (
	"errors"
	"net"
	"slices"

	"github.com/mmelcs/mmelcs/internal/link/transport"
)

var errConnectionLimit = errors.New("too many connections await their CER (MaxConnections)")

func (n *Node) accept(listener *transport.Listener) {
	for {
		conn, err := listener.Accept()
		if err != nil {
			if !n.closing.Load() {
				n.config.Logger.Error().Err(err).Stringer("url", listener.URL()).Msg("diameter listener failed")
			}
			return
		}
		l := n.newLink(conn, listener.URL(), false)
		if evicted := n.addStranger(l); evicted != nil {
			evicted.refuse(RefusedConnectionLimit, errConnectionLimit.Error())
		}
		n.running.Go(func() { _ = l.run(l.awaitCER) }) // the cause has been logged
	}
}

// addStranger files a connection that has yet to name itself. At the limit it closes an older one, never
// the new one, so that silent strangers cannot lock out a configured peer.
func (n *Node) addStranger(l *link) (evicted *link) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.closing.Load() {
		l.close(errClosing)
		return nil
	}
	if len(n.strangers) >= n.config.MaxConnections {
		evicted = oldestOfBusiestSource(n.strangers)
		evicted.close(errConnectionLimit)
		n.dropStranger(evicted)
	}
	n.links[l] = struct{}{}
	n.strangers = append(n.strangers, l)
	return evicted
}

// oldestOfBusiestSource makes a flood from one address displace only its own connections.
func oldestOfBusiestSource(strangers []*link) *link {
	counts := make(map[string]int)
	for _, l := range strangers {
		counts[l.source()]++
	}
	// Of equals, MaxFunc returns the first.
	return slices.MaxFunc(strangers, func(a, b *link) int { return counts[a.source()] - counts[b.source()] })
}

func (l *link) source() string {
	if host, _, err := net.SplitHostPort(l.address); err == nil {
		return host
	}
	return l.address
}

// dropStranger needs n.mu.
func (n *Node) dropStranger(l *link) {
	if i := slices.Index(n.strangers, l); i >= 0 {
		n.strangers = slices.Delete(n.strangers, i, i+1)
	}
}
