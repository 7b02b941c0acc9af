package memnet_test

import (
	"errors"
	"io"
	"net"
	"os"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/internal/sim/memnet"
)

func want(t *testing.T, got, wanted error) {
	t.Helper()
	if !errors.Is(got, wanted) {
		t.Fatalf("got error %v, want %v", got, wanted)
	}
}

func connect(t *testing.T, n *memnet.Network, listenURL, dialURL string) (client, server net.Conn) {
	t.Helper()
	l, err := n.Listen(listenURL)
	want(t, err, nil)
	client, err = n.Dial(t.Context(), dialURL)
	want(t, err, nil)
	server, err = l.Accept()
	want(t, err, nil)
	return client, server
}

func TestMessagesKeepTheirBoundaries(t *testing.T) {
	client, server := connect(t, new(memnet.Network), "sctp://a,b:1", "sctp://c,b:1?local=127.0.0.1")
	sizes := []int{1, 2, 3 * memnet.BufferSize}
	for _, size := range sizes {
		_, err := client.Write(make([]byte, size))
		want(t, err, nil)
	}
	want(t, client.Close(), nil)
	buffer := make([]byte, 4*memnet.BufferSize)
	for _, size := range sizes {
		if n, err := server.Read(buffer); n != size {
			t.Fatalf("read %d, %v; want %d", n, err, size)
		}
	}
	_, err := server.Read(buffer)
	want(t, err, io.EOF)
	_, err = server.Write(buffer)
	want(t, err, syscall.EPIPE)
}

func TestBoundAndDeadlines(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		client, _ := connect(t, new(memnet.Network), "tcp://:1", "tcp://any:1")
		start := time.Now()
		want(t, client.SetWriteDeadline(start.Add(time.Second)), nil)
		n, err := client.Write(make([]byte, 2*memnet.BufferSize))
		want(t, err, os.ErrDeadlineExceeded)
		time.AfterFunc(time.Second, func() { _ = client.SetDeadline(time.Now()) })
		_, err = client.Read(make([]byte, 1))
		want(t, err, os.ErrDeadlineExceeded)
		if n != memnet.BufferSize || time.Since(start) != 2*time.Second {
			t.Errorf("wrote %d octets, and took %v", n, time.Since(start))
		}
	})
}

func TestCutResetsOnlyItsURL(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := new(memnet.Network)
		client, server := connect(t, n, "tcp://a:1", "tcp://a:1")
		other, _ := connect(t, n, "tcp://b:1", "tcp://b:1")
		time.AfterFunc(time.Second, func() { n.Cut("tcp://a:1") })
		_, err := server.Read(make([]byte, 1))
		want(t, err, syscall.ECONNRESET)
		_, err = client.Write([]byte{1})
		want(t, err, syscall.ECONNRESET)
		_, err = other.Write([]byte{1})
		want(t, err, nil)
		if count := n.CutAll(); count != 1 {
			t.Errorf("CutAll cut %d, want 1", count)
		}
	})
}

func TestListenerLife(t *testing.T) {
	var n memnet.Network
	_, err := n.Listen("nonsense")
	if err == nil {
		t.Error("listened on nonsense")
	}
	l, err := n.Listen("tcp://127.0.0.1:0")
	want(t, err, nil)
	url := "tcp://" + l.Addr().String()
	_, err = n.Listen(url)
	want(t, err, syscall.EADDRINUSE)
	unaccepted, err := n.Dial(t.Context(), url)
	want(t, err, nil)
	want(t, l.Close(), nil)
	_, err = unaccepted.Read(make([]byte, 1))
	want(t, err, io.EOF)
	_, err = l.Accept()
	want(t, err, net.ErrClosed)
	_, err = n.Dial(t.Context(), url)
	want(t, err, syscall.ECONNREFUSED)
}
