package transport

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/netip"
)

// CheckDial reports what would make every Dial fail: bad options, a URL with no
// host or port, or ErrNoSCTP. It sends nothing.
func CheckDial(u URL, o Options) error {
	err := o.validate(u)
	switch {
	case err != nil:
	case len(u.Hosts) == 0 || u.Port == 0:
		err = errors.New("needs a host, and a port other than 0")
	case u.Scheme == SCTP && o.Dial == nil:
		err = CheckSCTP()
	}
	if err != nil {
		return fmt.Errorf("dial %s: %w", u, err)
	}
	return nil
}

// Dial connects to u and completes any TLS handshake. ctx bounds only the dialling.
func Dial(ctx context.Context, u URL, o Options) (*Conn, error) { return DialPeer(ctx, u, "", o) }

// DialPeer is Dial for a peer whose name may be known. If a tls:// URL gives an IP
// address, the certificate may hold either that name or the address.
func DialPeer(ctx context.Context, u URL, name string, o Options) (*Conn, error) {
	if err := CheckDial(u, o); err != nil {
		return nil, err
	}
	o = o.withDefaults()
	host := u.Hosts[0]
	if _, err := netip.ParseAddr(host); err != nil || name == "" {
		return connect(ctx, u, host, o)
	}
	c, err := connect(ctx, u, name, o)
	// crypto/tls checks one name in a handshake.
	if wrong, ok := errors.AsType[x509.HostnameError](err); ok && wrong.Certificate.VerifyHostname(host) == nil {
		return connect(ctx, u, host, o)
	}
	return c, err
}

func connect(ctx context.Context, u URL, serverName string, o Options) (*Conn, error) {
	socket, err := dialSocket(ctx, u, o)
	if err != nil {
		return nil, fmt.Errorf("dial %s: %w", u, err)
	}
	_, secured := socket.(*tls.Conn)
	if u.Scheme == TLS && !secured {
		socket = tls.Client(socket, clientConfig(o.TLS, serverName))
	}
	c := newConn(socket, u.Scheme, o)
	c.securedHere = !secured
	select {
	case <-c.ready:
		err = c.handshakeErr
	case <-ctx.Done():
		err = ctx.Err()
	}
	if err != nil {
		_ = c.Close()
		return nil, fmt.Errorf("dial %s: %w", u, err)
	}
	return c, nil
}

func dialSocket(ctx context.Context, u URL, o Options) (net.Conn, error) {
	switch {
	case o.Dial != nil:
		socket, err := o.Dial(ctx, u.String())
		if socket == nil && err == nil {
			err = errors.New("the supplied Dial returned neither a connection nor an error")
		}
		return socket, err
	case u.Scheme == SCTP:
		return dialSCTP(ctx, u, o)
	}
	return dialTCP(ctx, u, o)
}

func clientConfig(given *tls.Config, host string) *tls.Config {
	config := given.Clone()
	if config == nil {
		config = &tls.Config{MinVersion: tls.VersionTLS12}
	}
	if config.ServerName == "" {
		config.ServerName = host
	}
	return config
}
