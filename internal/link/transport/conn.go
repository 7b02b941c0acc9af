package transport

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"sync"
	"time"
)

// lingerTimeout is how long Shutdown waits for the peer to close its side.
const lingerTimeout = 500 * time.Millisecond

// Conn is one connection or association. Its methods are safe for concurrent use.
// It owns one goroutine, the writer, which ends when the connection does.
type Conn struct {
	socket net.Conn  // what messages are read from and written to
	raw    net.Conn  // the same, or what lies under TLS
	secure *tls.Conn // nil without TLS
	// securedHere is false for TLS that a supplied connection came with.
	securedHere bool
	stream      bool // the socket keeps no message boundaries
	options     Options
	maxSend     int

	ready        chan struct{} // closed once the TLS handshake is over
	handshakeErr error         // set before ready closes
	wake         chan struct{} // tells the writer to look at the queue
	writerDone   chan struct{}
	closeOnce    sync.Once

	readMu sync.Mutex // taken before mu
	read   func() ([]byte, error)

	mu       sync.Mutex
	pending  batch
	queued   int   // octets in pending, and those that the writer has yet to write
	draining bool  // Shutdown has begun
	cause    error // why the connection ended
}

// messageSocket is the built-in SCTP socket, which knows where messages end.
type messageSocket interface {
	readMessage(limit int) ([]byte, error)
	sendLimit() int
	localIPs() []netip.Addr
}

func newConn(socket net.Conn, scheme Scheme, o Options) *Conn {
	c := &Conn{
		socket: socket, raw: socket, stream: scheme != SCTP, options: o, maxSend: o.MaxMessage,
		ready: make(chan struct{}), wake: make(chan struct{}, 1), writerDone: make(chan struct{}),
	}
	if secure, ok := socket.(*tls.Conn); ok {
		c.secure, c.raw = secure, secure.NetConn()
	}
	switch builtin, ok := socket.(messageSocket); {
	case ok:
		c.maxSend = min(c.maxSend, builtin.sendLimit())
		c.read = func() ([]byte, error) { return builtin.readMessage(o.MaxMessage) }
	case c.stream:
		c.read = streamReader(socket, o.Protocol, o.MaxMessage)
	default:
		c.read = packetReader(socket, o.MaxMessage)
	}
	go c.runWriter()
	return c
}

// Receive waits for one whole message and returns it in a slice of its own. An
// error ends the connection and gives the first cause: io.EOF if the peer closed
// between messages, ErrClosed if this side did.
func (c *Conn) Receive() ([]byte, error) {
	<-c.ready
	c.readMu.Lock()
	defer c.readMu.Unlock()
	if err := c.Err(); err != nil {
		return nil, err
	}
	message, err := c.read()
	if err != nil {
		return nil, c.fail(err)
	}
	return message, nil
}

// Err returns why the connection ended, or nil while it is up.
func (c *Conn) Err() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.cause
}

// fail ends the connection and returns the first cause given. Unless the peer has
// closed it in order, it is aborted. The kernel would otherwise go on sending what
// it holds, and an old report could arrive after those that followed it elsewhere.
func (c *Conn) fail(err error) error { return c.end(err, !errors.Is(err, io.EOF)) }

func (c *Conn) end(err error, abort bool) error {
	c.mu.Lock()
	if c.cause == nil {
		c.cause, c.pending = err, batch{}
	}
	err = c.cause
	c.mu.Unlock()
	c.wakeWriter()
	c.closeOnce.Do(func() {
		if socket, ok := c.raw.(interface{ SetLinger(seconds int) error }); ok && abort {
			_ = socket.SetLinger(0)
		}
		// Closing the TLS layer would write an alert, which a stalled peer holds up.
		_ = c.raw.Close()
	})
	return err
}

// Close aborts the connection, drops what is undelivered, unblocks Receive and
// waits for the writer. It may be called again, and always returns nil.
func (c *Conn) Close() error {
	_ = c.fail(ErrClosed)
	<-c.writerDone
	return nil
}

// Shutdown refuses further sends, writes what is queued and closes. It returns an
// error if ctx or the connection ended with messages unwritten.
func (c *Conn) Shutdown(ctx context.Context) error {
	c.mu.Lock()
	c.draining = true
	c.mu.Unlock()
	c.wakeWriter()

	stop := context.AfterFunc(ctx, func() { _ = c.fail(fmt.Errorf("%w: %w", ErrClosed, ctx.Err())) })
	defer stop()
	<-c.writerDone
	if c.Err() == nil {
		c.linger()
	}
	cause := c.end(ErrClosed, false)
	if unsent := c.Queued(); unsent > 0 {
		return fmt.Errorf("closed with %d octets unsent: %w", unsent, cause)
	}
	return nil
}

// linger lets the peer close first. Closing a kernel socket that holds unread input
// resets the connection, which discards output that the kernel has yet to deliver.
func (c *Conn) linger() {
	timer := time.AfterFunc(lingerTimeout, func() { _ = c.end(ErrClosed, false) })
	defer timer.Stop()
	if c.secure != nil {
		_ = c.secure.CloseWrite()
	}
	half, ok := c.raw.(interface{ CloseWrite() error })
	if !ok || half.CloseWrite() != nil {
		return
	}
	c.readMu.Lock()
	defer c.readMu.Unlock()
	_, _ = io.Copy(io.Discard, c.raw)
}

// PeerCertificate waits for the TLS handshake and returns the peer's certificate.
// It is nil without TLS, and unless crypto/tls verified the chain.
func (c *Conn) PeerCertificate() *x509.Certificate {
	<-c.ready
	if c.secure == nil || c.handshakeErr != nil {
		return nil
	}
	if chains := c.secure.ConnectionState().VerifiedChains; len(chains) > 0 {
		return chains[0][0]
	}
	return nil
}

// LocalAddr returns this side's address; on SCTP, the primary one.
func (c *Conn) LocalAddr() net.Addr { return c.raw.LocalAddr() }

// RemoteAddr returns the peer's address; on SCTP, the primary one.
func (c *Conn) RemoteAddr() net.Addr { return c.raw.RemoteAddr() }

// LocalIPs returns this side's addresses, for Host-IP-Address: on SCTP all that the
// association has. It is empty if a supplied connection has no IP address.
func (c *Conn) LocalIPs() []netip.Addr {
	if builtin, ok := c.raw.(messageSocket); ok {
		return builtin.localIPs()
	}
	if addr := c.LocalAddr(); addr != nil {
		if local, err := netip.ParseAddrPort(addr.String()); err == nil {
			return []netip.Addr{local.Addr().Unmap()}
		}
	}
	return nil
}
