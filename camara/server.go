package camara

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/netip"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/internal/engine/hostcall"
	"github.com/mmelcs/mmelcs/internal/front"
)

// ServerConfig describes a [Server]. The zero value listens nowhere.
type ServerConfig struct {
	// Config is the handler's. If its Authorize is nil, Tokens authorize.
	Config
	Tokens []Token
	// Listen is an IP address and a port, such as "127.0.0.1:9091", or ":9091" for every
	// interface.
	Listen string
	// Certificate turns TLS on.
	Certificate *tls.Certificate
	// AllowPlain allows HTTP without TLS beyond loopback, as behind a proxy.
	AllowPlain bool
	// Connections bounds those that are open, and so the host's descriptors that they
	// take. The default is 256. One that has shown no valid token makes way for a new one.
	Connections int
	// Logger hears of a panic in Authorize or the Locator. Only [Listen] reads it.
	Logger zerolog.Logger
}

const defaultConnections = 256

// Validate names the first mistake. It does not try the address.
func (c *ServerConfig) Validate() error {
	_, err := c.resolve()
	return err
}

// resolve returns a copy whose Listen needs no name server, and whose Authorize is set.
func (c *ServerConfig) resolve() (*ServerConfig, error) {
	resolved, tokens := *c, new(Tokens)
	if err := tokens.Replace(c.Tokens...); err != nil {
		return nil, err
	}
	if resolved.Tokens = nil; c.Authorize == nil {
		resolved.Authorize = tokens.Authorize
	}
	if c.Listen == "" {
		resolved.Authorize = nil // for the connections that an earlier listener left open
		return &resolved, nil
	}
	if port, named := strings.CutPrefix(c.Listen, "localhost:"); named {
		resolved.Listen = "127.0.0.1:" + port
	}
	full := resolved.Listen
	if strings.HasPrefix(full, ":") {
		full = "[::]" + full
	}
	switch address, err := netip.ParseAddrPort(full); {
	case err != nil:
		return nil, fmt.Errorf("%q is not an IP address and a port, such as 127.0.0.1:9091", c.Listen)
	case c.Certificate == nil && !c.AllowPlain && !address.Addr().IsLoopback():
		return nil, fmt.Errorf("%s is not on loopback, so tokens and positions would travel in the clear; give a certificate, or allow plain HTTP", c.Listen)
	}
	return &resolved, nil
}

// Server is a [Handler] with a listener of its own, for a host that has no HTTP server.
// Its methods are safe for concurrent use.
type Server struct {
	handler     *Handler
	http        http.Server
	tls         *tls.Config
	config      atomic.Pointer[ServerConfig]
	connections connections
	log         zerolog.Logger
	serving     sync.WaitGroup

	mu       sync.Mutex
	listener net.Listener // nil while it listens nowhere
	closed   bool
}

// Listen starts a server that asks locator.
func Listen(locator Locator, config ServerConfig) (*Server, error) {
	s := &Server{handler: New(locator, Config{}), log: config.Logger}
	s.config.Store(new(ServerConfig))
	s.tls = &tls.Config{MinVersion: tls.VersionTLS12, GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) {
		return s.config.Load().Certificate, nil
	}}
	s.http = http.Server{
		Handler: http.HandlerFunc(s.serveHTTP), ConnState: s.connections.changed, ConnContext: withConn,
		ReadHeaderTimeout: transferTime, IdleTimeout: time.Minute, MaxHeaderBytes: maxBodyOctets, DisableGeneralOptionsHandler: true,
		ErrorLog: log.New(io.Discard, "", 0), // a stranger must not be able to write to the host's stderr
	}
	if err := s.Reconfigure(config, nil); err != nil {
		return nil, err
	}
	return s, nil
}

// Reconfigure changes any setting, and requests in progress run to their end. After an
// error nothing has changed.
//
// If together is not nil, it is called once nothing else can fail, and its error cancels
// the change. Reconfigure the module in it, so that both change or neither does.
func (s *Server) Reconfigure(config ServerConfig, together func() error) error {
	next, err := config.resolve()
	if err != nil {
		return fmt.Errorf("http: %w", err)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return front.ErrClosed
	}
	var opened net.Listener
	moves := next.Listen != s.config.Load().Listen
	if moves && next.Listen != "" {
		if opened, err = new(net.ListenConfig).Listen(context.Background(), "tcp", next.Listen); err != nil {
			return fmt.Errorf("http: %w", err)
		}
	}
	if together != nil {
		if err := together(); err != nil {
			return errors.Join(err, closeListener(opened))
		}
	}
	if moves {
		_ = closeListener(s.listener) // it is of no more use either way
		s.listener = opened
	}
	s.config.Store(next)
	s.handler.Reconfigure(s.connections.vouchingIn(next.Config))
	if opened != nil {
		s.serving.Go(func() { _ = s.http.Serve(gate{opened, s}) }) // it ends when the listener closes
	}
	return nil
}

func closeListener(listener net.Listener) error {
	if listener == nil {
		return nil
	}
	return listener.Close()
}

// Addr returns where the server listens, or nil.
func (s *Server) Addr() net.Addr {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.listener == nil {
		return nil
	}
	return s.listener.Addr()
}

// Close stops listening, and lets the answers in progress go out until ctx ends, or for a
// second at most. Close the module first, which answers every request that waits.
func (s *Server) Close(ctx context.Context) {
	s.mu.Lock()
	_ = closeListener(s.listener)
	s.listener, s.closed = nil, true
	s.mu.Unlock()
	s.serving.Wait()
	ctx, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	if s.http.Shutdown(ctx) != nil {
		_ = s.http.Close() // its only errors are those of listeners
	}
}

// serveHTTP drops a plain connection that has outlived the settings that allowed it.
func (s *Server) serveHTTP(w http.ResponseWriter, r *http.Request) {
	if config := s.config.Load(); r.TLS == nil {
		local, _ := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
		if config.Certificate != nil || !config.AllowPlain && !local.IP.IsLoopback() {
			panic(http.ErrAbortHandler)
		}
	}
	defer func() {
		if value := recover(); value != nil {
			hostcall.LogPanic(&s.log, "camara", fmt.Sprint(value))
			panic(http.ErrAbortHandler)
		}
	}()
	s.handler.ServeHTTP(w, r)
}
