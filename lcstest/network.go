package lcstest

import (
	"context"
	"net"

	"github.com/mmelcs/mmelcs/internal/link/transport"
	"github.com/mmelcs/mmelcs/internal/sim/memnet"
)

// Network is a network in memory that works inside a testing/synctest bubble. Give it
// to the simulators, and its Dial and Listen to the module. It takes any host name,
// and sctp:// on any system. The zero value is ready for use.
type Network struct{ memory memnet.Network }

// NewNetwork returns an empty network.
func NewNetwork() *Network { return new(Network) }

// Dial connects to the listener at url, which needs a port.
func (n *Network) Dial(ctx context.Context, url string) (net.Conn, error) {
	return n.memory.Dial(ctx, url)
}

// Listen binds url. Port 0 takes a fresh port.
func (n *Network) Listen(url string) (net.Listener, error) { return n.memory.Listen(url) }

// Cut resets every connection made to url, and returns how many there were. Data in
// flight is lost. The listener stays.
func (n *Network) Cut(url string) int { return n.memory.Cut(url) }

// options selects real sockets for a nil Network.
func (n *Network) options(protocol transport.Protocol) transport.Options {
	if n == nil {
		return transport.Options{Protocol: protocol}
	}
	return transport.Options{Protocol: protocol, Dial: n.Dial, Listen: n.Listen}
}
