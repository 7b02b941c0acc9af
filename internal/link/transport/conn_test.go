package transport_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/transport"
	"github.com/mmelcs/mmelcs/internal/testkit/allocation"
)

var lcsap = transport.Options{Protocol: transport.LCSAP}

func TestMessagesArriveWhole(t *testing.T) {
	for _, o := range []transport.Options{{Protocol: transport.Diameter}, lcsap} {
		client, server := pair(t, "tcp://127.0.0.1:0", o)
		exchange(t, client, server)
		if ips := fmt.Sprint(client.LocalIPs()); ips != "[127.0.0.1]" {
			t.Errorf("LocalIPs = %s", ips)
		}
		for _, url := range []string{"tcp://a:0", "sctp://a,b:0"} {
			client, server = pair(t, url, inMemory(o))
			exchange(t, client, server)
		}
	}
}

func TestLCSAPOnAStreamHasALengthPrefix(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, raw := rawPair(t, "tcp://a", lcsap)
		wire := []byte{0, 0, 0, 2, 0xab, 0xcd}
		go func() {
			for i := range wire {
				_, _ = raw.Write(wire[i : i+1])
			}
		}()
		expect(t, c, wire[4:])
		want(t, c.Send(wire[4:]), nil)
		want(t, c.Shutdown(t.Context()), nil)
		if got, err := io.ReadAll(raw); err != nil || !bytes.Equal(got, wire) {
			t.Errorf("sent %x, %v; want %x", got, err, wire)
		}
	})
}

func TestBadInputEndsTheConnectionByName(t *testing.T) {
	for name, c := range map[string]struct {
		url      string
		protocol transport.Protocol
		wire     []byte
		want     error
	}{
		"4 GB PDU":           {"tcp://a", transport.LCSAP, []byte{255, 255, 255, 255}, transport.ErrTooLarge},
		"one octet over":     {"tcp://a", transport.Diameter, message(101), transport.ErrTooLarge},
		"large SCTP message": {"sctp://a", transport.LCSAP, message(101), transport.ErrTooLarge},
		"empty PDU":          {"tcp://a", transport.LCSAP, []byte{0, 0, 0, 0}, transport.ErrFraming},
		"short of a header":  {"tcp://a", transport.Diameter, message(19), transport.ErrFraming},
		"cut in the prefix":  {"tcp://a", transport.LCSAP, []byte{0, 0}, io.ErrUnexpectedEOF},
		"cut after it":       {"tcp://a", transport.LCSAP, []byte{0, 0, 0, 9}, io.ErrUnexpectedEOF},
		"closed":             {"tcp://a", transport.LCSAP, nil, io.EOF},
	} {
		t.Run(name, func(t *testing.T) {
			conn, raw := rawPair(t, c.url, transport.Options{Protocol: c.protocol, MaxMessage: 100})
			_, err := raw.Write(c.wire)
			want(t, errors.Join(err, raw.Close()), nil)
			want(t, receiveError(conn), c.want)
			want(t, conn.Send(message(20)), c.want)
		})
	}
}

func TestAClaimedSizeIsNotAllocated(t *testing.T) {
	c, raw := rawPair(t, "tcp://a", transport.Options{Protocol: transport.LCSAP, MaxMessage: 256 << 20})
	_, err := raw.Write([]byte{0x10, 0, 0, 0, 1})
	want(t, errors.Join(err, raw.Close()), nil)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	want(t, receiveError(c), io.ErrUnexpectedEOF)
	runtime.ReadMemStats(&after)
	if grown := after.TotalAlloc - before.TotalAlloc; grown > 1<<20 {
		t.Errorf("allocated %d octets for a message of one", grown)
	}
}

func TestARefusedSendLeavesTheConnectionUp(t *testing.T) {
	client, server := pair(t, "tcp://a", inMemory(transport.Options{MaxMessage: 100, QueueBytes: 50}))
	want(t, client.Send(nil), transport.ErrFraming)
	want(t, client.Send(message(101)), transport.ErrTooLarge)
	want(t, client.Send(message(100)), nil)
	expect(t, server, message(100))
}

// fill sends until the queue refuses, and returns how many messages it took.
func fill(t *testing.T, send func([]byte) error) int {
	t.Helper()
	for count := range 10000 {
		if err := send(message(1000)); err != nil {
			want(t, err, transport.ErrQueueFull)
			return count
		}
		synctest.Wait()
	}
	t.Fatal("the queue has no bound")
	return 0
}

var smallQueue = transport.Options{MaxMessage: 1000, QueueBytes: 100_000}

func TestAPeerThatStopsReading(t *testing.T) {
	for _, url := range []string{"tcp://a", "sctp://a"} {
		synctest.Test(t, func(t *testing.T) {
			c, _ := rawPair(t, url, smallQueue)
			time.Sleep(time.Hour) // idle is not stalled
			start := time.Now()
			fill(t, c.Send)
			if queued, urgent := c.Queued(), fill(t, c.SendUrgent); queued != 100_000 || urgent != 25 {
				t.Errorf("queued %d octets and then %d urgent messages, want 100000 and 25", queued, urgent)
			}
			want(t, receiveError(c), transport.ErrStalled)
			if waited := time.Since(start); waited != transport.DefaultStallTimeout {
				t.Errorf("closed after %v", waited)
			}
		})
	}
}

func TestShutdownFlushesToASlowPeer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		client, server := pair(t, "sctp://a", inMemory(smallQueue))
		count := fill(t, client.Send)
		shutdown := inBackground(func() error { return client.Shutdown(t.Context()) })
		synctest.Wait()
		want(t, client.SendUrgent(message(20)), transport.ErrClosed)
		for range count {
			time.Sleep(transport.DefaultStallTimeout / 3)
			expect(t, server, message(1000))
		}
		want(t, receiveError(server), io.EOF)
		want(t, shutdown(), nil)
	})
}

func TestShutdownGivesUpWithItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, _ := rawPair(t, "tcp://a", smallQueue)
		fill(t, c.Send)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		want(t, c.Shutdown(ctx), context.DeadlineExceeded)
	})
}

// shutdownWithUnreadInput checks that closing does not reset away the last output.
func shutdownWithUnreadInput(t *testing.T, url string) {
	client, server := pair(t, url, lcsap)
	want(t, server.Send(message(100)), nil)
	for range 10 {
		want(t, client.Send(message(200<<10)), nil)
	}
	shutdown := inBackground(func() error { return client.Shutdown(t.Context()) })
	for range 10 {
		expect(t, server, message(200<<10))
	}
	want(t, receiveError(server), io.EOF)
	want(t, shutdown(), nil)
}

func TestShutdownWithUnreadInput(t *testing.T) { shutdownWithUnreadInput(t, "tcp://127.0.0.1:0") }

func TestCloseUnblocksEverything(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := inMemory(smallQueue)
		l := listen(t, "tcp://a", o)
		dial(t, l.URL(), o)
		c, start := accept(t, l), time.Now()
		fill(t, c.Send)
		received := inBackground(func() error { return receiveError(c) })
		accepted := inBackground(func() error { _, err := l.Accept(); return err })
		synctest.Wait()
		want(t, errors.Join(c.Close(), c.Close(), l.Close(), l.Close()), nil)
		want(t, received(), transport.ErrClosed)
		want(t, accepted(), transport.ErrClosed)
		if waited := time.Since(start); waited != 0 {
			t.Errorf("Close took %v", waited)
		}
	})
}

func TestUnusableSettingsAreNamed(t *testing.T) {
	_, noCertificate := transport.Listen(parse(t, "tls://127.0.0.1:0"), lcsap)
	_, local := transport.Listen(parse(t, "tcp://127.0.0.1:0?local=127.0.0.1"), lcsap)
	for wanted, err := range map[string]error{
		"certificate":     noCertificate,
		"is for dialling": local,
		"needs a host":    transport.CheckDial(parse(t, "tcp://:1"), lcsap),
		"must start with": transport.CheckDial(transport.URL{}, lcsap),
		"QueueBytes":      transport.CheckDial(parse(t, "tcp://a"), transport.Options{QueueBytes: -1}),
	} {
		if err == nil || !strings.Contains(err.Error(), wanted) {
			t.Errorf("got %v, want %q", err, wanted)
		}
	}
}

func TestWithoutKernelSCTPTheErrorNamesTCP(t *testing.T) {
	if transport.CheckSCTP() == nil {
		t.Skip("this kernel has SCTP")
	}
	_, err := transport.Listen(parse(t, "sctp://127.0.0.1:0"), lcsap)
	want(t, err, transport.ErrNoSCTP)
	_, err = transport.Dial(t.Context(), parse(t, "sctp://127.0.0.1"), lcsap)
	want(t, err, transport.ErrNoSCTP)
	if !strings.Contains(err.Error(), "tcp://") {
		t.Errorf("%q names no alternative", err)
	}
}

// FuzzFraming holds that the messages received are the stream's own octets, in order.
func FuzzFraming(f *testing.F) {
	f.Add(true, []byte{0, 0, 0, 1, 7, 0, 0, 0, 2, 8})
	f.Add(false, append(message(20), message(24)...))
	f.Add(true, []byte{0, 0xff, 0xff, 0xff, 7})
	f.Fuzz(func(t *testing.T, prefixed bool, wire []byte) {
		wire = wire[:min(len(wire), 4000)]
		// Under the larger limit, a length that is only announced must take no memory.
		for _, limit := range []int{1000, 1<<24 - 1} {
			allocation.Within(t, 128<<10+16*len(wire), func() { checkFraming(t, prefixed, limit, wire) })
		}
	})
}

func checkFraming(t *testing.T, prefixed bool, limit int, wire []byte) {
	o := transport.Options{MaxMessage: limit}
	if prefixed {
		o.Protocol = transport.LCSAP
	}
	c, raw := rawPair(t, "tcp://a", o)
	_, err := raw.Write(wire)
	want(t, errors.Join(err, raw.Close()), nil)
	for m, err := c.Receive(); err == nil; m, err = c.Receive() {
		if prefixed {
			wire = wire[4:]
		}
		if len(m) == 0 || len(m) > o.MaxMessage || !bytes.HasPrefix(wire, m) {
			t.Fatalf("received %x from %x", m, wire)
		}
		wire = wire[len(m):]
	}
}

func BenchmarkLoopbackTCP(b *testing.B) {
	client, server := pair(b, "tcp://127.0.0.1:0", lcsap)
	m := message(200)
	b.ReportAllocs()
	for sent := 0; sent < b.N; sent += 100 {
		for range 100 {
			if err := client.Send(m); err != nil {
				b.Fatal(err)
			}
		}
		for range 100 {
			if _, err := server.Receive(); err != nil {
				b.Fatal(err)
			}
		}
	}
}
