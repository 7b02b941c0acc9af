package transport

import (
	"context"
	"net"
	"net/netip"
	"time"
)

func dialTCP(ctx context.Context, u URL, o Options) (net.Conn, error) {
	dialer := net.Dialer{KeepAliveConfig: keepAlive(o.DeadAfter), Control: limitUnacknowledged(o.DeadAfter)}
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
