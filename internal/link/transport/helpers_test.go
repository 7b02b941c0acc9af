package transport_test

import (
	"bytes"
	"errors"
	"net"
	"testing"

	"go.uber.org/goleak"

	"github.com/mmelcs/mmelcs/internal/link/transport"
	"github.com/mmelcs/mmelcs/internal/sim/memnet"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func want(t testing.TB, got, wanted error) {
	t.Helper()
	if !errors.Is(got, wanted) {
		t.Fatalf("got error %v, want %v", got, wanted)
	}
}

func inMemory(o transport.Options) transport.Options {
	network := new(memnet.Network)
	o.Dial, o.Listen = network.Dial, network.Listen
	return o
}

func parse(t testing.TB, url string) transport.URL {
	t.Helper()
	u, err := transport.ParseURL(url, transport.LCSAP)
	want(t, err, nil)
	return u
}

func listen(t testing.TB, url string, o transport.Options) *transport.Listener {
	t.Helper()
	l, err := transport.Listen(parse(t, url), o)
	want(t, err, nil)
	t.Cleanup(func() { l.Close() })
	return l
}

func dial(t testing.TB, u transport.URL, o transport.Options) *transport.Conn {
	t.Helper()
	c, err := transport.Dial(t.Context(), u, o)
	want(t, err, nil)
	t.Cleanup(func() { c.Close() })
	return c
}

func accept(t testing.TB, l *transport.Listener) *transport.Conn {
	t.Helper()
	c, err := l.Accept()
	want(t, err, nil)
	t.Cleanup(func() { c.Close() })
	return c
}

func pair(t testing.TB, url string, o transport.Options) (client, server *transport.Conn) {
	t.Helper()
	l := listen(t, url, o)
	client = dial(t, l.URL(), o)
	return client, accept(t, l)
}

// rawPair returns a connection whose other end is a bare socket in memory.
func rawPair(t testing.TB, url string, o transport.Options) (*transport.Conn, net.Conn) {
	t.Helper()
	o = inMemory(o)
	l := listen(t, url, o)
	raw, err := o.Dial(t.Context(), l.URL().String())
	want(t, err, nil)
	return accept(t, l), raw
}

// message returns size octets that both protocols can frame, given at least 20.
func message(size int) []byte {
	m := make([]byte, size)
	for i := range m {
		m[i] = byte((i + size) % 251)
	}
	copy(m, []byte{1, byte(size >> 16), byte(size >> 8), byte(size)})
	return m
}

func expect(t testing.TB, c *transport.Conn, wanted []byte) {
	t.Helper()
	if got, err := c.Receive(); err != nil || !bytes.Equal(got, wanted) {
		t.Fatalf("received %d octets, %v; want the %d that were sent", len(got), err, len(wanted))
	}
}

// exchange sends messages of all sizes both ways, back to back.
func exchange(t testing.TB, a, b *transport.Conn) {
	t.Helper()
	sizes := []int{20, 16 << 10, 16<<10 + 1, 20 << 10, 21, 200 << 10, transport.DefaultMaxMessage, 24}
	for range 2 {
		for _, size := range sizes {
			m := message(size)
			want(t, a.Send(m), nil)
			clear(m) // Send has made its copy
		}
		for _, size := range sizes {
			expect(t, b, message(size))
		}
		a, b = b, a
	}
}

// inBackground runs f and returns a function that waits for its result.
func inBackground(f func() error) func() error {
	result := make(chan error, 1)
	go func() { result <- f() }()
	return func() error { return <-result }
}

func receiveError(c *transport.Conn) error {
	_, err := c.Receive()
	return err
}
