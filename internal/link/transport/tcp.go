package transport

import (
	"context"
	"net"
	"net/netip"
	"time"
)

// TCPDialer makes connections that break once the peer's host has been dead for deadAfter.
func TCPDialer(deadAfter time.Duration) *net.Dialer {
	return &net.Dialer{KeepAliveConfig: keepAlive(deadAfter), Control: limitUnacknowledged(deadAfter)}
}

func dialTCP(ctx context.Context, u URL, o Options) (net.Conn, error) {
	dialer := TCPDialer(o.DeadAfter)
	if len(u.Local) > 0 {
		dialer.LocalAddr = net.TCPAddrFromAddrPort(netip.AddrPortFrom(u.Local[0], 0))
	}
	return dialer.DialContext(ctx, "tcp", u.authority())
}

func listenTCP(u URL, o Options) (net.Listener, error) {
	config := net.ListenConfig{KeepAliveConfig: keepAlive(o.DeadAfter), Control: limitUnacknowledged(o.DeadAfter)}
	config.SetMultipathTCP(false) // its sockets refuse a user timeout
	return config.Listen(context.Background(), "tcp", u.authority())
}

// keepAlive finds a dead host while the connection is idle.
func keepAlive(deadAfter time.Duration) net.KeepAliveConfig {
	const probes = 4
	return net.KeepAliveConfig{Enable: true, Idle: deadAfter / 2, Interval: deadAfter / 2 / probes, Count: probes}
}
