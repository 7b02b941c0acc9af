package transport

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/mmelcs/mmelcs/internal/base/backoff"
)

// Listener accepts connections at one URL.
type Listener struct {
	socket  net.Listener
	url     URL
	options Options
	tls     atomic.Pointer[tls.Config]

	open      context.Context // ends on Close
	markShut  context.CancelFunc
	closeOnce sync.Once
}

// Listen binds u.
func Listen(u URL, o Options) (*Listener, error) {
	if err := o.validate(u); err != nil {
		return nil, fmt.Errorf("listen on %s: %w", u, err)
	}
	o = o.withDefaults()
	socket, err := listenSocket(u, o)
	if err != nil {
		return nil, fmt.Errorf("listen on %s: %w", u, err)
	}
	if u.Port == 0 {
		u.Port = portOf(socket.Addr())
	}
	l := &Listener{socket: socket, url: u, options: o}
	l.SetTLS(o.TLS)
	l.open, l.markShut = context.WithCancel(context.Background())
	return l, nil
}

func listenSocket(u URL, o Options) (net.Listener, error) {
	switch {
	case len(u.Local) > 0:
		return nil, errors.New("?local= is for dialling; a listener binds the URL's hosts")
	case o.Listen != nil:
		socket, err := o.Listen(u.String())
		if socket == nil && err == nil {
			err = errors.New("the supplied Listen returned neither a listener nor an error")
		}
		return socket, err
	case u.Scheme == SCTP:
		return listenSCTP(u, o)
	case u.Scheme == TLS && !hasCertificate(o.TLS):
		return nil, errNoCertificate
	}
	return listenTCP(u, o)
}

var errNoCertificate = errors.New("tls:// needs a TLS configuration with a certificate")

func hasCertificate(c *tls.Config) bool {
	return c != nil && (len(c.Certificates) > 0 || c.GetCertificate != nil || c.GetConfigForClient != nil)
}

// portOf reads the text, because a host's listener has its own address type.
func portOf(addr net.Addr) uint16 {
	if addr == nil {
		return 0
	}
	s := addr.String()
	port, err := strconv.ParseUint(s[strings.LastIndexByte(s, ':')+1:], 10, 16)
	if err != nil {
		return 0
	}
	return uint16(port)
}

// URL returns the bound URL, with the real port in place of 0.
func (l *Listener) URL() URL { return l.url }

// Accept returns the next connection, whose TLS handshake runs in the background.
// It waits out a shortage of descriptors or memory, so any error is final. After
// Close the error is ErrClosed.
func (l *Listener) Accept() (*Conn, error) {
	pause := backoff.Backoff{Min: 5 * time.Millisecond, Max: time.Second}
	for {
		socket, err := l.socket.Accept()
		switch {
		case err == nil:
			return l.adopt(socket)
		case l.open.Err() != nil:
			return nil, ErrClosed
		case !passing(err):
			return nil, fmt.Errorf("accept on %s: %w", l.url, err)
		case pause.Wait(l.open) != nil:
			return nil, ErrClosed
		}
	}
}

func (l *Listener) adopt(socket net.Conn) (*Conn, error) {
	_, secured := socket.(*tls.Conn)
	if config := l.tls.Load(); l.url.Scheme == TLS && !secured {
		if !hasCertificate(config) {
			_ = socket.Close()
			return nil, fmt.Errorf("accept on %s: %w", l.url, errNoCertificate)
		}
		socket = tls.Server(socket, config)
	}
	c := newConn(socket, l.url.Scheme, l.options)
	c.securedHere = !secured
	return c, nil
}

// passing reports whether an accept error leaves the listener usable (accept(2)).
func passing(err error) bool {
	var errno syscall.Errno
	if !errors.As(err, &errno) {
		return false
	}
	switch errno {
	case syscall.EMFILE, syscall.ENFILE, syscall.ENOBUFS, syscall.ENOMEM, syscall.EINTR,
		syscall.ECONNABORTED, syscall.ECONNRESET, syscall.EPROTO, syscall.EPERM,
		syscall.ENETDOWN, syscall.ENETUNREACH, syscall.EHOSTDOWN, syscall.EHOSTUNREACH:
		return true
	default:
		return false
	}
}

// Close unblocks Accept. Connections already accepted stay up.
func (l *Listener) Close() (err error) {
	l.closeOnce.Do(func() {
		l.markShut()
		err = l.socket.Close()
	})
	return err
}
