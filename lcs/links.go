package lcs

import (
	"cmp"
	"context"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/transport"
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
func (m *Module) WaitConnected(ctx context.Context) error { return m.engine.WaitConnected(ctx) }
