package diameter

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/transport"
	"github.com/mmelcs/mmelcs/internal/wire/avp"
)

var errCapabilitiesTimeout = errors.New("no capabilities exchange within CapabilitiesTimeout")

// link is one connection, from its first octet to its end. It has a reader (run) and a keeper (keep).
type link struct {
	node    *Node
	conn    *transport.Conn
	address string
	url     string
	began   time.Time
	dialled bool
	secure  bool

	ctx    context.Context         // ends with the link
	close  context.CancelCauseFunc // never blocks, so it may be called under a lock
	opened chan struct{}           // closed when the capabilities exchange has succeeded

	peer    atomic.Pointer[peer]
	claimed atomic.Pointer[baseMessage] // the CER or CEA, for the log
	realm   string                      // fixed once open
	state   uint32                      // fixed once open

	received       atomic.Uint64 // messages
	heard          atomic.Int64  // Node.now at the last one
	hopByHop       atomic.Uint32
	watchdogsOwed  atomic.Int32
	unanswered     atomic.Int64 // requests from the peer
	full           atomic.Bool  // it drains, and takes no more requests
	greeted        atomic.Bool  // its CER or CEA has come, so any handshake is over
	suspect        atomic.Bool
	leaving        atomic.Bool // a DPR went one way or the other
	sentDisconnect atomic.Bool
	unwelcome      atomic.Bool // the peer's DPR asked us to stay away

	tapOrder sync.Mutex // keeps an answer from reaching Tap before its request
	greeting []byte     // under tapOrder: an accepted link's first message, until it is known whose it is

	mu      sync.Mutex
	pending map[uint32]pendingRequest

	// These belong to the reader.
	scratch []byte
}

func (n *Node) newLink(conn *transport.Conn, url transport.URL, dialled bool) *link {
	l := &link{
		node: n, conn: conn, url: url.String(), began: time.Now(), dialled: dialled, secure: url.Scheme == transport.TLS,
		opened: make(chan struct{}), pending: make(map[uint32]pendingRequest),
	}
	if address := conn.RemoteAddr(); address != nil {
		l.address = address.String()
	}
	l.ctx, l.close = context.WithCancelCause(context.Background())
	l.hopByHop.Store(rand.Uint32())
	return l
}

// run reads until the link ends, and returns why it did.
func (l *link) run(exchangeCapabilities func() error) error {
	l.node.running.Go(l.keep)
	err := exchangeCapabilities()
	l.tapOrder.Lock()
	l.tapGreeting() // if it had no answer
	l.tapOrder.Unlock()
	for err == nil {
		var message []byte
		if message, err = l.receive(); err == nil {
			l.dispatch(message)
		}
	}
	l.close(err)
	err = context.Cause(l.ctx)
	l.node.remove(l, err)
	l.failPending()
	return err
}

// keep owns the link's timers, and closes the connection when the link ends.
func (l *link) keep() {
	timer := time.NewTimer(l.node.config.CapabilitiesTimeout)
	defer timer.Stop()
	select {
	case <-l.opened:
		l.watch()
	case <-timer.C:
		l.close(errCapabilitiesTimeout)
		l.refuse(RefusedCapabilitiesTimeout, errCapabilitiesTimeout.Error())
	case <-l.ctx.Done():
	}
	_ = l.conn.Close() // always nil
}

// receive returns the next message, which has at least a header.
func (l *link) receive() ([]byte, error) {
	message, err := l.conn.Receive()
	if err == nil && len(message) < avp.HeaderLength {
		err = fmt.Errorf("%w: %w", transport.ErrFraming, avp.ErrShortHeader)
	}
	if err != nil {
		l.nameFailure(err)
		return nil, err
	}
	l.heard.Store(int64(l.node.now()))
	l.received.Add(1)
	if tap := l.node.config.Tap; tap != nil {
		l.tapOrder.Lock()
		if l.peer.Load() == nil {
			l.greeting = message
		} else {
			tap(l.host(), false, message)
		}
		l.tapOrder.Unlock()
	}
	if l.suspect.Load() {
		l.setSuspect(false)
	}
	return message, nil
}

func (l *link) nameFailure(err error) {
	switch {
	case errors.Is(err, transport.ErrTooLarge):
		l.refuse(RefusedMessageSize, err.Error())
	case errors.Is(err, transport.ErrFraming):
		l.refuse(RefusedFraming, err.Error())
	case l.secure && !l.isOpen() && l.ctx.Err() == nil && !errors.Is(err, io.EOF):
		l.refuse(RefusedCertificate, err.Error()) // the TLS handshake failed
	}
}

// send queues a message without blocking. An error matches ErrNotSent.
func (l *link) send(message []byte, urgent bool) error {
	if l.node.config.Tap != nil {
		l.tapOrder.Lock()
		defer l.tapOrder.Unlock()
	}
	var err error
	if urgent {
		err = l.conn.SendUrgent(message)
	} else {
		err = l.conn.Send(message)
	}
	l.tapSent(message, err)
	switch {
	case err == nil:
		return nil
	case l.conn.Err() != nil:
		return ErrPeerDown
	case errors.Is(err, transport.ErrQueueFull):
		l.refuse(RefusedSendQueue, err.Error())
		return ErrQueueFull
	case errors.Is(err, transport.ErrTooLarge):
		l.refuse(RefusedMessageSize, err.Error())
		return fmt.Errorf("%w: %w", ErrNotSent, err)
	}
	return ErrPeerDown
}

// offer is send for a message whose loss nobody can act on. A full queue is counted by send itself.
func (l *link) offer(message []byte, urgent bool) {
	_ = l.send(message, urgent)
}

func (l *link) tapSent(message []byte, err error) {
	if tap := l.node.config.Tap; tap != nil && err == nil {
		l.tapGreeting()
		tap(l.host(), true, message)
	}
}

// tapGreeting shows a CER under the same name as its CEA. The caller holds tapOrder.
func (l *link) tapGreeting() {
	if l.greeting != nil {
		l.node.config.Tap(l.host(), false, l.greeting)
		l.greeting = nil
	}
}

// certifiedNames reports whether the link has TLS, and which hosts the peer's verified certificate names.
// A wildcard names none: it would let one peer pass for its neighbour.
func (l *link) certifiedNames() (secure bool, names []string) {
	certificate := l.conn.PeerCertificate()
	switch {
	case certificate == nil:
		return l.secure, nil
	case len(certificate.DNSNames) == 0:
		return true, []string{certificate.Subject.CommonName}
	}
	return true, certificate.DNSNames
}

func (l *link) host() string {
	if p := l.peer.Load(); p != nil {
		return p.Host
	}
	return ""
}

func (l *link) isOpen() bool {
	select {
	case <-l.opened:
		return true
	default:
		return false
	}
}

// usable reports whether an open link takes new requests.
func (l *link) usable() bool {
	return l.ctx.Err() == nil && !l.suspect.Load() && !l.leaving.Load()
}

func (l *link) lastHeard() time.Duration {
	return time.Duration(l.heard.Load())
}
