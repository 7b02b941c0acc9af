//go:build !386

package transport_test

import (
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/transport"
)

// The tests here take in TCP, since only the SCTP guest is sure to allow namespaces.

const dialler, listener = "192.0.2.1", "192.0.2.2"

func needKernelTime(t *testing.T) {
	t.Helper()
	if needSCTP(t); testing.Short() {
		t.Skip("waits for the kernel's timers, which cannot be faked")
	}
}

// twoHosts connects two addresses in a namespace of their own. Nothing passes to or
// from an address that has been deleted, as if its host had lost power.
func twoHosts(t *testing.T, scheme string, o transport.Options) (ends map[string]*transport.Conn, ip func(string)) {
	t.Helper()
	ip = isolate(t)
	ip("addr add " + dialler + "/32 dev lo")
	ip("addr add " + listener + "/32 dev lo")
	l := listen(t, scheme+"://"+listener+":0", o)
	client := dial(t, parse(t, l.URL().String()+"?local="+dialler), o)
	server := accept(t, l)
	want(t, client.Send(message(20)), nil)
	expect(t, server, message(20))
	return map[string]*transport.Conn{dialler: client, listener: server}, ip
}

func TestSCTPAndTCPGiveUpADeadHost(t *testing.T) {
	needKernelTime(t)
	for _, scheme := range []string{"sctp", "tcp"} {
		for name, c := range map[string]struct {
			survivor, dead     string
			sends              bool
			deadAfter, atLeast time.Duration
		}{
			"dialled idle":     {dialler, listener, false, transport.DefaultDeadAfter, 3 * time.Second},
			"dialled sending":  {dialler, listener, true, transport.DefaultDeadAfter, 3 * time.Second},
			"accepted idle":    {listener, dialler, false, transport.DefaultDeadAfter, 3 * time.Second},
			"accepted sending": {listener, dialler, true, transport.DefaultDeadAfter, 3 * time.Second},
			"patient":          {dialler, listener, true, 24 * time.Second, 10 * time.Second},
		} {
			t.Run(scheme+" "+name, func(t *testing.T) {
				t.Parallel()
				ends, ip := twoHosts(t, scheme, transport.Options{DeadAfter: c.deadAfter})
				ip("addr del " + c.dead + "/32 dev lo")
				conn, died := ends[c.survivor], time.Now()
				if c.sends {
					want(t, conn.Send(message(100)), nil)
				}
				defer time.AfterFunc(2*c.deadAfter, func() { conn.Close() }).Stop()
				err := receiveError(conn)
				took := time.Since(died)
				t.Logf("after %.1f s: %v", took.Seconds(), err)
				if took < c.atLeast || took >= 2*c.deadAfter {
					t.Errorf("want about %v", c.deadAfter)
				}
			})
		}
	}
}

func TestSCTPAndTCPDeliverNothingOnceGivenUp(t *testing.T) {
	needSCTP(t)
	for _, scheme := range []string{"sctp", "tcp"} {
		t.Run(scheme, func(t *testing.T) {
			t.Parallel()
			ends, ip := twoHosts(t, scheme, lcsap)
			ip("addr del " + listener + "/32 dev lo")
			want(t, ends[dialler].Send(message(100)), nil)
			for ends[dialler].Queued() > 0 { // until the kernel has it
				time.Sleep(time.Millisecond)
			}
			want(t, ends[dialler].Close(), nil)
			ip("addr add " + listener + "/32 dev lo")
			if stale, err := ends[listener].Receive(); err == nil {
				t.Errorf("%d octets arrived after the connection was given up", len(stale))
			}
		})
	}
}

func TestSCTPOutlivesDeadAfterOnOnePath(t *testing.T) {
	needKernelTime(t)
	t.Parallel()
	ip := isolate(t)
	for _, address := range []string{dialler, listener, "192.0.2.3"} {
		ip("addr add " + address + "/32 dev lo")
	}
	l := listen(t, "sctp://"+listener+",192.0.2.3:0", lcsap)
	client := dial(t, parse(t, l.URL().String()+"?local="+dialler), lcsap)
	server := accept(t, l)
	time.Sleep(3 * time.Second) // for the heartbeat that confirms the second path
	ip("addr del " + listener + "/32 dev lo")
	time.Sleep(2 * transport.DefaultDeadAfter)
	want(t, client.Send(message(100)), nil)
	expect(t, server, message(100))
}

func TestSCTPKnowsEveryAddressThatItDidNotBindByName(t *testing.T) {
	needSCTP(t)
	ip := isolate(t)
	ip("addr add " + dialler + "/32 dev lo")
	ip("addr add " + listener + "/32 dev lo")
	for _, url := range []string{"sctp://:9082", "sctp://0.0.0.0:9083"} {
		l := listen(t, url, lcsap)
		u := l.URL()
		u.Hosts = []string{listener}
		for _, end := range []*transport.Conn{dial(t, u, lcsap), accept(t, l)} {
			// Loopback is no part of an association with a global address.
			if got := end.LocalIPs(); len(got) != 2 || got[0].String() != dialler || got[1].String() != listener {
				t.Errorf("%s: local addresses %v", url, got)
			}
		}
	}
}
