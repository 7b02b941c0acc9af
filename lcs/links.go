package lcs

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/transport"
	"github.com/mmelcs/mmelcs/ops"
)

// Links tunes the connections. A zero value takes the default.
type Links struct {
	// Watchdog is the silence after which a Diameter peer is probed: 30 s.
	Watchdog time.Duration
	// Capabilities bounds the wait for a peer's first CER or CEA: 5 s.
	Capabilities time.Duration
	// Stall is how long a peer may read nothing before it is cut off: 10 s.
	Stall time.Duration
	// DeadAfter is about how long a peer's host may acknowledge nothing, before
	// the kernel gives its connection up: 8 s. It does not apply to the
	// connections of Config.Dialer and Config.Listener.
	DeadAfter time.Duration
	// Connections bounds those that have not sent their CER yet: 64.
	Connections int
	// QueueOctets bounds what waits to be written to one peer: 4 MiB.
	// Emergencies have a quarter as much again.
	QueueOctets int
	// Reset is T3x02, the wait for a Reset Acknowledge: 3 s.
	Reset time.Duration
	// ResetAttempts is how often a Reset is sent in all: 3.
	ResetAttempts int
}

// WithDefaults returns the settings that are in force.
func (l Links) WithDefaults() Links {
	l.Watchdog = cmp.Or(l.Watchdog, 30*time.Second)
	l.Capabilities = cmp.Or(l.Capabilities, 5*time.Second)
	l.Stall = cmp.Or(l.Stall, transport.DefaultStallTimeout)
	l.DeadAfter = cmp.Or(l.DeadAfter, transport.DefaultDeadAfter)
	l.Connections = cmp.Or(l.Connections, 64)
	l.QueueOctets = cmp.Or(l.QueueOctets, transport.DefaultQueueBytes)
	l.Reset = cmp.Or(l.Reset, 3*time.Second)
	l.ResetAttempts = cmp.Or(l.ResetAttempts, 3)
	return l
}

// WaitConnected waits until every link in Status is up, also those of peers that
// dial in. If ctx ends first, the error wraps its error, and names each link that
// is down and why.
//
// It is for tests and start-up checks. An MME need not wait, and should not refuse
// service for one peer that is down: reports wait in the outbox.
func (m *Module) WaitConnected(ctx context.Context) error {
	for {
		changed := m.linkChanges.next()
		select {
		case <-m.esmlcs.closed:
			return fmt.Errorf("lcs: waiting for the links: %w", ErrClosed)
		default:
		}
		down := m.linksDown()
		if len(down) == 0 {
			return nil
		}
		if err := ctx.Err(); err != nil {
			return fmt.Errorf("lcs: waiting for %s: %w", strings.Join(down, ", "), err)
		}
		select {
		case <-changed:
		case <-m.esmlcs.closed:
		case <-ctx.Done():
		}
	}
}

func (m *Module) links() []ops.Link { return append(m.gmlcs.links(), m.esmlcs.links()...) }

func (m *Module) linksDown() (down []string) {
	for _, link := range m.links() {
		if !link.Up {
			down = append(down, fmt.Sprintf("%s peer %s (%s)", link.Interface, link.Peer, cmp.Or(link.LastError, "not connected yet")))
		}
	}
	return down
}

// broadcast wakes everyone who waits for a change.
type broadcast struct {
	mu      sync.Mutex
	changed chan struct{}
}

// next returns a channel that the next announce closes.
func (b *broadcast) next() <-chan struct{} {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.changed == nil {
		b.changed = make(chan struct{})
	}
	return b.changed
}

func (b *broadcast) announce() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.changed != nil {
		close(b.changed)
		b.changed = nil
	}
}
