package esmlc

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/transport"
)

// A run of this many timeouts, with no answer between, sets a link back for this
// long. After that it gets work again, and one more timeout sets it back anew.
const (
	timeoutRun = 3
	setback    = 30 * time.Second
)

// Link is one association. A reconnection makes a new Link, so a transaction that
// keeps its Link stays on one association (TS 29.171 6.2), and links compare by
// pointer. Its methods are safe for concurrent use, also once it is down.
type Link struct {
	pool   *Pool
	server *server
	slot   int
	conn   *transport.Conn
	url    string
	since  time.Time

	drained atomic.Bool // it was idle, and is being closed
	tapMu   sync.Mutex  // keeps a response from being tapped before its request

	// Guarded by Pool.mu.
	timeouts     int
	setBackUntil time.Time
}

// ID returns the server's identity.
func (l *Link) ID() uint8 { return l.server.id }

// Slot tells apart the links that a server has at one time. It counts from 0.
func (l *Link) Slot() int { return l.slot }

// Send queues a copy of pdu and never blocks. transport.ErrQueueFull and
// transport.ErrTooLarge leave the link up; any other error means that it is down.
func (l *Link) Send(pdu []byte) error { return l.send((*transport.Conn).Send, pdu) }

// SendUrgent is Send with the use of the queue's reserve, for emergencies.
func (l *Link) SendUrgent(pdu []byte) error { return l.send((*transport.Conn).SendUrgent, pdu) }

func (l *Link) send(enqueue func(*transport.Conn, []byte) error, pdu []byte) error {
	if l.drained.Load() {
		return errDrained
	}
	tap := l.pool.config.Tap
	if tap == nil {
		return enqueue(l.conn, pdu)
	}
	l.tapMu.Lock()
	defer l.tapMu.Unlock()
	err := enqueue(l.conn, pdu)
	if err == nil {
		tap(l.ID(), true, pdu)
	}
	return err
}

// receive hands on PDUs until the link ends, and returns why it did.
func (l *Link) receive() error {
	config := &l.pool.config
	for {
		pdu, err := l.conn.Receive()
		if err != nil {
			return err
		}
		if config.Tap != nil {
			l.tapMu.Lock()
			config.Tap(l.ID(), false, pdu)
			l.tapMu.Unlock()
		}
		if config.OnMessage != nil {
			config.OnMessage(l, pdu)
		}
	}
}

// Answered records that a request got a response, which restores the link's health.
func (l *Link) Answered() {
	l.pool.mu.Lock()
	defer l.pool.mu.Unlock()
	l.timeouts = 0
}

// TimedOut records that a request got no response. Three in a row make SelectExcept prefer
// other links for 30 s. Each new link starts healthy.
func (l *Link) TimedOut() { l.failed("E-SMLC keeps timing out, preferring others") }

// TurnedAway records a response that blames the server itself. It counts as a timeout.
func (l *Link) TurnedAway() { l.failed("E-SMLC keeps turning work away, preferring others") }

func (l *Link) failed(warning string) {
	l.pool.mu.Lock()
	wasHealthy := l.healthy()
	l.timeouts = min(l.timeouts+1, timeoutRun)
	l.setBackUntil = time.Now().Add(setback)
	fell := wasHealthy && !l.healthy()
	l.pool.mu.Unlock()
	if fell {
		l.pool.config.Logger.Warn().Uint8("esmlc", l.ID()).Msg(warning)
	}
}

func (l *Link) healthy() bool { return l.timeouts < timeoutRun || !time.Now().Before(l.setBackUntil) }
