package esmlc_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/esmlc"
	"github.com/mmelcs/mmelcs/internal/link/transport"
	"github.com/mmelcs/mmelcs/internal/sim/memnet"
	"github.com/mmelcs/mmelcs/location"
)

func want(t *testing.T, got, wanted error) {
	t.Helper()
	if !errors.Is(got, wanted) {
		t.Fatalf("got error %v, want %v", got, wanted)
	}
}

// lab is a pool on a network in memory, inside a synctest bubble.
type lab struct {
	*esmlc.Pool
	network   *memnet.Network
	listeners map[uint8]net.Listener
}

func url(id uint8) string { return fmt.Sprintf("sctp://esmlc%d:9082", id) }

// start listens for each server at url(ID), which becomes its last URL.
func start(t *testing.T, config esmlc.Config) *lab {
	t.Helper()
	l := &lab{network: new(memnet.Network), listeners: map[uint8]net.Listener{}}
	var err error
	for i, s := range config.Servers {
		config.Servers[i].URLs = append(s.URLs, url(s.ID))
		l.listeners[s.ID], err = l.network.Listen(url(s.ID))
		want(t, err, nil)
	}
	if config.Transport.Dial == nil {
		config.Transport.Dial = l.network.Dial
	}
	l.Pool, err = esmlc.New(config)
	want(t, err, nil)
	t.Cleanup(func() { l.Close(context.Background()) })
	l.Start()
	synctest.Wait()
	return l
}

func (l *lab) stop(id uint8) {
	l.listeners[id].Close()
	l.network.Cut(url(id))
	synctest.Wait()
}

func TestNewNamesTheFault(t *testing.T) {
	urls := []string{"tcp://a"}
	for wanted, servers := range map[string][]esmlc.Server{
		"E-SMLC 7: ID is used twice": {{ID: 7, URLs: urls}, {ID: 7, URLs: urls}},
		"no URL":                     {{}},
		"must start with":            {{URLs: []string{"a:1"}}},
		"needs a host":               {{URLs: []string{"tcp://:1"}}},
		"Weight -1":                  {{URLs: urls, Weight: -1}},
		"Associations 2":             {{URLs: urls, Associations: 2}},
		"Associations -1":            {{URLs: urls, Associations: -1}},
		"TrackingAreas[0]":           {{URLs: urls, TrackingAreas: []location.TAI{{}}}},
		"ClientTypes[0]":             {{URLs: urls, ClientTypes: []location.ClientType{99}}},
	} {
		if _, err := esmlc.New(esmlc.Config{Servers: servers}); err == nil || !strings.Contains(err.Error(), wanted) {
			t.Errorf("got %v, want %q", err, wanted)
		}
	}
	_, err := esmlc.New(esmlc.Config{Servers: []esmlc.Server{{URLs: []string{"sctp://a"}}}})
	want(t, err, transport.CheckSCTP())
}

func TestLifeOfALink(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var mu sync.Mutex
		var events []string
		note := func(event string) {
			mu.Lock()
			defer mu.Unlock()
			events = append(events, event)
		}
		l := start(t, esmlc.Config{
			Servers:   []esmlc.Server{{ID: 1, URLs: []string{"sctp://dead"}}},
			OnUp:      func(*esmlc.Link) { note("up") },
			OnDown:    func(*esmlc.Link) { note("down") },
			OnMessage: func(link *esmlc.Link, pdu []byte) { note(fmt.Sprintf("%d says %s", link.ID(), pdu)) },
			Tap:       func(id uint8, sent bool, pdu []byte) { note(fmt.Sprintf("tap %d %t %s", id, sent, pdu)) },
		})
		l.Start()
		peer, err := l.listeners[1].Accept()
		want(t, err, nil)
		go func() { _, _ = io.Copy(peer, peer) }()
		first := l.Link(1)
		want(t, first.Send([]byte("hello")), nil)
		synctest.Wait()

		l.network.CutAll()
		synctest.Wait()
		want(t, first.SendUrgent([]byte("lost")), syscall.ECONNRESET)
		if s := l.Status()[0]; s.Up || !errors.Is(s.LastError, syscall.ECONNRESET) || l.Link(1) != nil {
			t.Errorf("after the cut: %+v", s)
		}
		time.Sleep(100 * time.Millisecond)
		synctest.Wait()
		second := l.Link(1)
		if s := l.Status()[0]; second == nil || second == first || !s.Up || !s.Healthy || s.Connects != 2 || s.URL != url(1) {
			t.Fatalf("after reconnecting: %+v", s)
		}

		want(t, second.Send([]byte("bye")), nil)
		want(t, l.Close(t.Context()), nil)
		peer, err = l.listeners[1].Accept()
		want(t, err, nil)
		if flushed, _ := io.ReadAll(peer); string(flushed) != "bye" {
			t.Errorf("Close flushed %q", flushed)
		}
		wanted := []string{"up", "tap 1 true hello", "tap 1 false hello", "1 says hello", "down", "up", "tap 1 true bye", "down"}
		if !slices.Equal(events, wanted) {
			t.Errorf("events %q, want %q", events, wanted)
		}
	})
}

func TestRedialsBackOff(t *testing.T) {
	for name, result := range map[string]struct {
		conn net.Conn
		err  error
	}{"refused": {nil, syscall.ECONNREFUSED}, "accepted and closed": {closedConn{}, nil}} {
		synctest.Test(t, func(t *testing.T) {
			var dials []time.Time
			l := start(t, esmlc.Config{Servers: []esmlc.Server{{}}, Transport: transport.Options{
				Dial: func(context.Context, string) (net.Conn, error) {
					dials = append(dials, time.Now())
					return result.conn, result.err
				},
			}})
			time.Sleep(time.Minute)
			want(t, l.Close(t.Context()), nil)
			if len(dials) < 12 {
				t.Fatalf("%s: only %d dials in a minute", name, len(dials))
			}
			ceiling := 100 * time.Millisecond
			for i := range dials[1:] {
				if gap := dials[i+1].Sub(dials[i]); gap < ceiling/2 || gap > ceiling {
					t.Errorf("%s: gap %d is %v, want up to %v", name, i, gap, ceiling)
				}
				ceiling = min(2*ceiling, 5*time.Second)
			}
		})
	}
}

type closedConn struct{ net.Conn }

func (closedConn) Read([]byte) (int, error) { return 0, io.EOF }
func (closedConn) Close() error             { return nil }

func TestAHungDialTimesOutAndCloseEndsIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := start(t, esmlc.Config{Servers: []esmlc.Server{{}}, Transport: transport.Options{
			Dial: func(ctx context.Context, _ string) (net.Conn, error) {
				<-ctx.Done()
				return nil, ctx.Err()
			},
		}})
		time.Sleep(6 * time.Second)
		want(t, l.Status()[0].LastError, context.DeadlineExceeded)
		began := time.Now()
		want(t, l.Close(t.Context()), nil)
		if waited := time.Since(began); waited != 0 {
			t.Errorf("Close took %v", waited)
		}
	})
}

func TestAServerThatStopsReadingStallsNoOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := start(t, esmlc.Config{Servers: []esmlc.Server{{ID: 1}, {ID: 2}}})
		pdu := make([]byte, 100_000)
		for l.Link(1).Send(pdu) == nil {
			synctest.Wait()
		}
		want(t, l.Link(1).Send(pdu), transport.ErrQueueFull)
		want(t, l.Link(1).SendUrgent(pdu), nil)
		want(t, l.Link(2).Send(pdu), nil)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		err := l.Close(ctx)
		want(t, err, context.DeadlineExceeded)
		if text := err.Error(); !strings.Contains(text, "E-SMLC 1") || strings.Contains(text, "E-SMLC 2") {
			t.Errorf("Close gave %q", text)
		}
	})
}
