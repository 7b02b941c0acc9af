package amf

import (
	"cmp"
	"context"
	"errors"
	"net"
	"net/http"
	"net/http/httptrace"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/transport"
)

const (
	// connectTimeout bounds a dial, and again a TLS handshake, so that a peer that
	// swallows packets leaves time for the next.
	connectTimeout = 2 * time.Second
	// A connection that has been silent for pingAfter is closed, unless it answers
	// a PING within pingTimeout. TS 29.500 5.2.6 allows one a minute, so a dead peer
	// is noticed sooner by TCP, and by sendWatched.
	pingAfter, pingTimeout = time.Minute, 5 * time.Second
	deadAfter              = 8 * time.Second
	writeTimeout           = 10 * time.Second
	idleTimeout            = 5 * time.Minute
	maxResponseHeader      = 64 << 10
)

// client is an HTTP/2 transport whose connections can all be closed, busy or not.
type client struct {
	http.Transport
	dialer func(ctx context.Context, url string) (net.Conn, error)
	open   context.Context
	shut   context.CancelFunc

	mu    sync.Mutex
	conns map[*connection]struct{}
	gates map[[3]string]*gate
}

func newClient(config *Config) *client {
	c := &client{dialer: config.Dialer, conns: map[*connection]struct{}{}, gates: map[[3]string]*gate{}}
	if c.dialer == nil {
		c.dialer = func(ctx context.Context, url string) (net.Conn, error) {
			return transport.TCPDialer(deadAfter).DialContext(ctx, "tcp", strings.TrimPrefix(url, "tcp://"))
		}
	}
	c.open, c.shut = context.WithCancel(context.Background())
	c.Protocols = new(http.Protocols)
	c.Protocols.SetHTTP2(true)
	c.Protocols.SetUnencryptedHTTP2(true)
	c.HTTP2 = &http.HTTP2Config{SendPingTimeout: pingAfter, PingTimeout: pingTimeout, WriteByteTimeout: writeTimeout}
	c.DialContext, c.TLSClientConfig, c.TLSHandshakeTimeout = c.dial, config.TLS.Clone(), connectTimeout
	c.IdleConnTimeout, c.MaxResponseHeaderBytes, c.DisableCompression = idleTimeout, maxResponseHeader, true
	return c
}

// dial outlives the request that caused it, as others may use the connection.
func (c *client) dial(_ context.Context, _, address string) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(c.open, connectTimeout)
	defer cancel()
	conn, err := c.dialer(ctx, "tcp://"+address)
	if err != nil || conn == nil {
		return nil, cmp.Or(err, errors.New("the Dialer returned no connection"))
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.open.Err() != nil {
		return nil, errors.Join(net.ErrClosed, conn.Close())
	}
	tracked := &connection{Conn: conn, client: c}
	c.conns[tracked] = struct{}{}
	return tracked, nil
}

func (c *client) close() {
	c.shut()
	c.CloseIdleConnections()
	c.mu.Lock()
	busy := c.conns
	c.conns = nil
	c.mu.Unlock()
	for conn := range busy {
		conn.Close()
	}
}

type connection struct {
	net.Conn
	client *client
	// waiting counts the requests that have no response yet.
	waiting, reads atomic.Int64
}

func (c *connection) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	c.reads.Add(1)
	return n, err
}

// sendWatched is send, but closes a connection that has said nothing in all the time
// that a request had, unless others wait on it. The next attempt then dials afresh.
func (c *client) sendWatched(request *http.Request) (*http.Response, error) {
	var used *connection
	var reads int64
	ctx := httptrace.WithClientTrace(request.Context(), &httptrace.ClientTrace{GotConn: func(got httptrace.GotConnInfo) {
		if secured, ok := got.Conn.(interface{ NetConn() net.Conn }); ok {
			got.Conn = secured.NetConn()
		}
		if used != nil {
			used.waiting.Add(-1)
		}
		if used, _ = got.Conn.(*connection); used != nil {
			used.waiting.Add(1)
			reads = used.reads.Load()
		}
	}})
	response, err := c.send(request.WithContext(ctx))
	cause := context.Cause(ctx)
	expired := errors.Is(cause, context.DeadlineExceeded) || errors.Is(cause, errTimedOut) || errors.Is(cause, errSilent)
	if used != nil && used.waiting.Add(-1) == 0 && err != nil && expired && used.reads.Load() == reads {
		used.Close()
	}
	return response, err
}

func (c *connection) Close() error {
	c.client.mu.Lock()
	delete(c.client.conns, c)
	c.client.mu.Unlock()
	return c.Conn.Close()
}
