package diameter

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/internal/link/transport"
)

// Config describes a node. Host, Realm and Handler are required. A zero limit or timer takes its default.
//
// The callbacks run on the node's goroutines, several at once. They must not block or call Close.
type Config struct {
	// Host and Realm are this node's Origin-Host and Origin-Realm.
	Host, Realm string
	// Listen holds the URLs on which peers may connect.
	Listen []string
	// Peers are the nodes that this one talks to.
	Peers []Peer
	// AcceptAnyPeer admits hosts that Peers does not name. It is for simulators.
	AcceptAnyPeer bool
	// Transport sets TLS, custom dialers and listeners, and the limits on message size and send queues.
	// A tls:// listener always demands a client certificate, signed by ClientCAs or else by RootCAs.
	Transport transport.Options

	// Watchdog is Tw of RFC 3539: the silence after which a peer is probed. Default 30 s.
	Watchdog time.Duration
	// CapabilitiesTimeout bounds a dial, and the wait for the first CER or its CEA. Default 5 s.
	CapabilitiesTimeout time.Duration
	// MaxConnections bounds the accepted connections that await their CER and, apart from them, the
	// peers that AcceptAnyPeer admits. A configured peer always has room. Default 64.
	MaxConnections int
	// Duplicates bounds the memory for duplicate detection.
	Duplicates DuplicateLimits

	// Logger receives link events and refusals. The zero value is silent.
	Logger zerolog.Logger
	// Handler receives each SLg request addressed to this node, malformed ones too, and owes it one Answer.
	Handler func(*Request)
	// SameOrigin reports whether peer may speak for originHost. A request counts as the duplicate of one
	// that came from another peer only if it may. Nil means never.
	SameOrigin func(peer, originHost string) bool
	// OnPeer is told when a peer comes up or goes down. The calls come one at a time and in order.
	OnPeer func(host string, up bool)
	// Awaited reports whether work waits for a peer, which makes its goodbye a warning. Nil means never.
	Awaited func(host string) bool
	// OnRefusal is told of each connection or message that the node refuses or drops.
	OnRefusal func(reason Refusal)
	// Tap sees each message sent or received, and must not change or keep it. The peer is empty for
	// an accepted connection that is refused.
	Tap func(peer string, sent bool, message []byte)
}

// Peer is a node at the other end of a link.
type Peer struct {
	// Host is the peer's Origin-Host. With AcceptAnyPeer, a dialled peer may leave it empty, and then
	// takes the identity that answers.
	Host string
	// Realm is the Origin-Realm that the peer must have. Empty means any.
	Realm string
	// URLs are dialled in turn. With none, the peer has to connect to this node.
	URLs []string
}

// DuplicateLimits bounds what the node remembers of past requests. The oldest is forgotten first.
type DuplicateLimits struct {
	// Entries defaults to 65,536.
	Entries int
	// Bytes, of the answers kept, defaults to 16 MiB. Of a request only a digest is kept.
	Bytes int
	// Age defaults to 4 minutes, for which RFC 6733 section 3 keeps an End-to-End id unique.
	Age time.Duration
}

// maxIdentity is the length of the longest domain name, and so of a DiameterIdentity.
const maxIdentity = 255

func (c Config) withDefaults() Config {
	c.Watchdog = cmp.Or(c.Watchdog, 30*time.Second)
	c.CapabilitiesTimeout = cmp.Or(c.CapabilitiesTimeout, 5*time.Second)
	c.MaxConnections = cmp.Or(c.MaxConnections, 64)
	c.Duplicates.Entries = cmp.Or(c.Duplicates.Entries, 1<<16)
	c.Duplicates.Bytes = cmp.Or(c.Duplicates.Bytes, 16<<20)
	c.Duplicates.Age = cmp.Or(c.Duplicates.Age, 4*time.Minute)
	return c
}

func (c Config) validate() error {
	switch {
	case !validIdentity(c.Host):
		return fmt.Errorf("host %q is not a Diameter identity", c.Host)
	case !validIdentity(c.Realm):
		return fmt.Errorf("realm %q is not a Diameter identity", c.Realm)
	case c.Handler == nil:
		return errors.New("the Handler is missing")
	case c.Watchdog < 0:
		return errors.New("the Watchdog is negative")
	case c.CapabilitiesTimeout < 0:
		return errors.New("the CapabilitiesTimeout is negative")
	case c.MaxConnections < 0:
		return errors.New("the MaxConnections limit is negative")
	case c.Duplicates.Entries < 0 || c.Duplicates.Bytes < 0 || c.Duplicates.Age < 0:
		return errors.New("a limit in Duplicates is negative")
	}
	seen := make(map[string]bool)
	for i, p := range c.Peers {
		switch {
		case p.Host == "" && (!c.AcceptAnyPeer || len(p.URLs) == 0):
			return fmt.Errorf("peer %d has no host", i)
		case p.Host != "" && !validIdentity(p.Host):
			return fmt.Errorf("peer host %q is not a Diameter identity", p.Host)
		case p.Realm != "" && !validIdentity(p.Realm):
			return fmt.Errorf("peer realm %q is not a Diameter identity", p.Realm)
		case sameIdentity(p.Host, c.Host):
			return fmt.Errorf("peer %q is this node itself", p.Host)
		case p.Host != "" && seen[fold(p.Host)]:
			return fmt.Errorf("peer %q is listed twice", p.Host)
		}
		seen[fold(p.Host)] = true
	}
	return nil
}
