// Package memnet is a network in memory, addressed by transport URLs. It blocks only
// on channels and timers, so it works inside a testing/synctest bubble, and it
// starts no goroutine. An sctp:// connection keeps message boundaries; the others
// are byte streams.
package memnet

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
)

const (
	// BufferSize is how many octets each direction holds before Write blocks.
	BufferSize = 64 << 10

	backlog        = 128
	firstEphemeral = 49152
)

// Network is a set of listeners and connections. The zero value is ready for use.
// Its Dial and Listen methods fit transport.Options.
type Network struct {
	mu        sync.Mutex
	listeners []*listener
	links     map[*link]struct{}
	ports     uint16 // ephemeral ports handed out
}

// address is a parsed URL.
type address struct {
	messages bool // SCTP, which has its own ports
	hosts    []string
	port     uint16
}

func parse(url string) (address, error) {
	scheme, rest, _ := strings.Cut(strings.ToLower(url), "://")
	rest, _, _ = strings.Cut(rest, "?")
	colon := strings.LastIndexByte(rest, ':')
	port, err := strconv.ParseUint(rest[colon+1:], 10, 16)
	if colon < 0 || err != nil {
		return address{}, fmt.Errorf("memnet: %q is not scheme://host:port", url)
	}
	return address{scheme == "sctp", strings.Split(rest[:colon], ","), uint16(port)}, nil
}

func (a address) wildcard() bool {
	return a.hosts[0] == "" || a.hosts[0] == "0.0.0.0" || a.hosts[0] == "[::]"
}

func (a address) overlaps(b address) bool {
	shared := slices.ContainsFunc(a.hosts, func(host string) bool { return slices.Contains(b.hosts, host) })
	return a.messages == b.messages && a.port == b.port && (shared || a.wildcard() || b.wildcard())
}

// netAddr stands a name on 127.0.0.1, so that every connection has an IP address.
func (a address) netAddr() net.Addr {
	ip, err := netip.ParseAddr(strings.Trim(a.hosts[0], "[]"))
	if err != nil {
		ip = netip.AddrFrom4([4]byte{127, 0, 0, 1})
	}
	return net.TCPAddrFromAddrPort(netip.AddrPortFrom(ip, a.port))
}

func (n *Network) find(a address) *listener {
	for _, l := range n.listeners {
		if l.address.overlaps(a) {
			return l
		}
	}
	return nil
}

func (n *Network) ephemeralPort() uint16 {
	n.ports++
	return firstEphemeral | n.ports
}

// Listen binds url. Port 0 takes a fresh port, and no host takes every host.
func (n *Network) Listen(url string) (net.Listener, error) {
	a, err := parse(url)
	if err != nil {
		return nil, err
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	if a.port == 0 {
		a.port = n.ephemeralPort()
	}
	if n.find(a) != nil {
		return nil, fmt.Errorf("memnet: %s: %w", url, syscall.EADDRINUSE)
	}
	l := &listener{network: n, address: a, waiting: make(chan *conn, backlog)}
	n.listeners = append(n.listeners, l)
	return l, nil
}

// Dial connects at once to the listener at any of url's hosts. It is refused if
// there is none, or if its backlog is full.
func (n *Network) Dial(ctx context.Context, url string) (net.Conn, error) {
	a, err := parse(url)
	if err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	l := n.find(a)
	if l == nil || len(l.waiting) == backlog {
		return nil, fmt.Errorf("memnet: %s: %w", url, syscall.ECONNREFUSED)
	}
	k := &link{network: n, listened: l.address, up: newPipe(a.messages), down: newPipe(a.messages)}
	if n.links == nil {
		n.links = make(map[*link]struct{})
	}
	n.links[k] = struct{}{}
	client, server := address{hosts: []string{""}, port: n.ephemeralPort()}.netAddr(), a.netAddr()
	l.waiting <- &conn{link: k, in: k.up, out: k.down, local: server, remote: client}
	return &conn{link: k, in: k.down, out: k.up, local: client, remote: server}, nil
}

// Cut resets every connection made to url, and returns how many there were. Data in
// flight is lost, and both ends get ECONNRESET. The listener stays.
func (n *Network) Cut(url string) int {
	a, err := parse(url)
	return n.cut(func(k *link) bool { return err == nil && k.listened.overlaps(a) })
}

// CutAll is Cut for every connection.
func (n *Network) CutAll() int { return n.cut(func(*link) bool { return true }) }

func (n *Network) cut(chosen func(*link) bool) (count int) {
	n.mu.Lock()
	defer n.mu.Unlock()
	for k := range n.links {
		if chosen(k) {
			k.up.reset()
			k.down.reset()
			delete(n.links, k)
			count++
		}
	}
	return count
}

// link is both directions of a connection.
type link struct {
	network  *Network
	listened address
	up, down *pipe
}

func (k *link) forget() {
	k.network.mu.Lock()
	defer k.network.mu.Unlock()
	delete(k.network.links, k)
}

type listener struct {
	network *Network
	address address
	waiting chan *conn // sent to and closed under network.mu
}

func (l *listener) Accept() (net.Conn, error) {
	if c, ok := <-l.waiting; ok {
		return c, nil
	}
	return nil, net.ErrClosed
}

func (l *listener) Addr() net.Addr { return l.address.netAddr() }

func (l *listener) Close() error {
	n := l.network
	n.mu.Lock()
	i := slices.Index(n.listeners, l)
	if i < 0 {
		n.mu.Unlock()
		return net.ErrClosed
	}
	n.listeners = slices.Delete(n.listeners, i, i+1)
	close(l.waiting)
	n.mu.Unlock()
	for c := range l.waiting {
		_ = c.Close()
	}
	return nil
}
