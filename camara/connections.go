package camara

import (
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"slices"
	"sync"
)

// connections are those that a Server has open. Strangers' make way for new ones, so that
// holding a connection open keeps no emergency client out.
type connections struct {
	mu   sync.Mutex
	open []*connection // oldest first
}

type connection struct {
	// served is what the HTTP server has, which may be TLS over raw.
	served, raw net.Conn
	known       bool
}

// add reports whether there is room, which it makes if it can.
func (c *connections) add(conn *connection, limit int) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	for len(c.open) >= limit {
		i := slices.IndexFunc(c.open, func(other *connection) bool { return !other.known })
		if i < 0 {
			return false
		}
		_ = c.open[i].raw.Close() // closing TLS could wait for the peer
		c.open = slices.Delete(c.open, i, i+1)
	}
	c.open = append(c.open, conn)
	return true
}

func (c *connections) changed(served net.Conn, state http.ConnState) {
	if state == http.StateClosed {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.open = slices.DeleteFunc(c.open, func(conn *connection) bool { return conn.served == served })
	}
}

type connKey struct{}

func withConn(ctx context.Context, served net.Conn) context.Context {
	return context.WithValue(ctx, connKey{}, served)
}

// vouchingIn returns config with an Authorize that marks the connection of each client.
func (c *connections) vouchingIn(config Config) Config {
	if authorize := config.Authorize; authorize != nil {
		config.Authorize = func(r *http.Request) (Client, bool) {
			client, known := authorize(r)
			served, _ := r.Context().Value(connKey{}).(net.Conn)
			c.mu.Lock()
			defer c.mu.Unlock()
			if i := slices.IndexFunc(c.open, func(conn *connection) bool { return conn.served == served }); i >= 0 {
				c.open[i].known = known
			}
			return client, known
		}
	}
	return config
}

// gate bounds the connections, and gives each the TLS setting of the moment.
type gate struct {
	net.Listener
	server *Server
}

func (g gate) Accept() (net.Conn, error) {
	for {
		raw, err := g.Listener.Accept()
		if err != nil {
			return nil, err
		}
		config, conn := g.server.config.Load(), &connection{served: raw, raw: raw}
		if config.Certificate != nil {
			conn.served = tls.Server(raw, g.server.tls)
		}
		if g.server.connections.add(conn, positiveOr(config.Connections, defaultConnections)) {
			return conn.served, nil
		}
		_ = raw.Close()
	}
}
