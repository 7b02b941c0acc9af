//go:build !386

package transport_test

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"net"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/ishidawataru/sctp"

	"github.com/mmelcs/mmelcs/internal/link/transport"
)

// A flag, because the guest of scripts/with-sctp gets arguments but no environment.
var requireSCTP = flag.Bool("require-sctp", false, "fail, instead of skipping, where the kernel has no SCTP")

func needSCTP(t *testing.T) {
	t.Helper()
	if err := transport.CheckSCTP(); err != nil && *requireSCTP {
		t.Fatal(err)
	} else if err != nil {
		t.Skip("this kernel has no SCTP: run the test through scripts/with-sctp")
	}
}

// foreignPeer connects to u with a plain blocking socket, not with this package.
func foreignPeer(t *testing.T, u transport.URL) (peer *sctp.SCTPConn, fd int) {
	t.Helper()
	fd, err := syscall.Socket(syscall.AF_INET, syscall.SOCK_STREAM, syscall.IPPROTO_SCTP)
	want(t, err, nil)
	peer = sctp.NewSCTPConn(fd, nil)
	t.Cleanup(func() { peer.Close() })
	want(t, peer.SubscribeEvents(sctp.SCTP_EVENT_DATA_IO), nil)
	want(t, syscall.Bind(fd, &syscall.SockaddrInet4{Addr: [4]byte{127, 0, 0, 1}}), nil)
	_, err = sctp.SCTPConnect(fd, &sctp.SCTPAddr{IPAddrs: []net.IPAddr{{IP: net.ParseIP(u.Hosts[0])}}, Port: int(u.Port)})
	want(t, err, nil)
	return peer, fd
}

func TestSCTPMessagesArriveWhole(t *testing.T) {
	needSCTP(t)
	for _, url := range []string{"sctp://127.0.0.1:0", "sctp://[::1]:0", "sctp://127.0.0.1,[::1]:0", "sctp://localhost:0"} {
		t.Run(url, func(t *testing.T) {
			client, server := pair(t, url, lcsap)
			exchange(t, client, server)
		})
	}
}

// The kernel copies the PPID between the DATA chunk and sctp_sndrcvinfo without
// touching its byte order (RFC 6458 5.3.2), so these are the octets on the wire.
func TestSCTPPayloadProtocolIsInNetworkOrder(t *testing.T) {
	needSCTP(t)
	for protocol, wanted := range map[transport.Protocol][]byte{transport.LCSAP: {0, 0, 0, 29}, transport.Diameter: {0, 0, 0, 46}} {
		l := listen(t, "sctp://127.0.0.1:0", transport.Options{Protocol: protocol})
		_, fd := foreignPeer(t, l.URL())
		c := accept(t, l)
		for range 2 {
			want(t, c.Send(message(20)), nil)
			data, control := make([]byte, 100), make([]byte, 100)
			n, controlSize, _, _, err := syscall.Recvmsg(fd, data, control, 0)
			want(t, err, nil)
			infos, err := syscall.ParseSocketControlMessage(control[:controlSize])
			want(t, err, nil)
			if ppid := infos[0].Data[8:12]; !bytes.Equal(ppid, wanted) || !bytes.Equal(data[:n], message(20)) {
				t.Errorf("PPID %x with data %x, want %x", ppid, data[:n], wanted)
			}
		}
	}
}

func TestSCTPMultiHoming(t *testing.T) {
	needSCTP(t)
	l := listen(t, "sctp://127.0.0.2,127.0.0.3:0", lcsap)
	peer, _ := foreignPeer(t, l.URL())
	accept(t, l)
	if learnt := peer.RemoteAddr().String(); !strings.Contains(learnt, "127.0.0.2") || !strings.Contains(learnt, "127.0.0.3") {
		t.Errorf("the peer learnt only %s", learnt)
	}

	client := dial(t, parse(t, fmt.Sprintf("sctp://127.0.0.3,127.0.0.2:%d?local=127.0.0.4,127.0.0.5", l.URL().Port)), lcsap)
	server := accept(t, l)
	exchange(t, client, server)
	if got := fmt.Sprint(client.LocalIPs(), server.LocalIPs()); got != "[127.0.0.4 127.0.0.5] [127.0.0.2 127.0.0.3]" {
		t.Errorf("local addresses %s", got)
	}
	if from := server.RemoteAddr().String(); !strings.HasPrefix(from, "127.0.0.4:") && !strings.HasPrefix(from, "127.0.0.5:") {
		t.Errorf("dialled from %s", from)
	}
}

// isolate moves the test into a network namespace of its own, which ends with its
// thread, and returns a way to run ip there.
func isolate(t *testing.T) (ip func(args string)) {
	t.Helper()
	runtime.LockOSThread()
	if err := syscall.Unshare(syscall.CLONE_NEWNET); err != nil && *requireSCTP {
		t.Fatalf("no network namespace: %v", err)
	} else if err != nil {
		t.Skipf("needs the right to make a network namespace, as in scripts/with-sctp: %v", err)
	}
	ip = func(args string) {
		t.Helper()
		if out, err := exec.Command("ip", strings.Fields(args)...).CombinedOutput(); err != nil {
			t.Fatalf("ip %s: %v: %s", args, err, out)
		}
	}
	ip("link set lo up")
	return ip
}

func TestSCTPSurvivesTheLossOfEitherPath(t *testing.T) {
	needSCTP(t)
	for _, lost := range []string{"192.0.2.1", "192.0.2.2"} {
		t.Run(lost, func(t *testing.T) {
			ip := isolate(t)
			for _, address := range []string{"192.0.2.1", "192.0.2.2", "192.0.2.3"} {
				ip("addr add " + address + "/32 dev lo")
			}
			l := listen(t, "sctp://192.0.2.1,192.0.2.2:0", lcsap)
			client := dial(t, parse(t, l.URL().String()+"?local=192.0.2.3"), lcsap)
			server := accept(t, l)
			ip("addr del " + lost + "/32 dev lo")
			want(t, client.Send(message(100)), nil)
			expect(t, server, message(100))
		})
	}
}

func TestSCTPDialEndsWithItsContext(t *testing.T) {
	needSCTP(t)
	ip := isolate(t)
	ip("addr add 192.0.2.1/32 dev lo")
	ip("route add 198.51.100.0/24 dev lo src 192.0.2.1") // INIT is never answered
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	_, err := transport.Dial(ctx, parse(t, "sctp://198.51.100.1"), lcsap)
	want(t, err, context.DeadlineExceeded)
}

func TestSCTPListensOnEveryAddress(t *testing.T) {
	needSCTP(t)
	isolate(t)
	l := listen(t, "sctp://:9082", lcsap)
	for _, url := range []string{"sctp://127.0.0.1", "sctp://[::1]"} {
		exchange(t, dial(t, parse(t, url), lcsap), accept(t, l))
	}
}

func TestSCTPCloseUnblocksEverything(t *testing.T) {
	needSCTP(t)
	descriptors := func() int {
		entries, err := os.ReadDir("/proc/self/fd")
		want(t, err, nil)
		return len(entries)
	}
	before := descriptors()
	l := listen(t, "sctp://127.0.0.1:0", lcsap)
	client := dial(t, l.URL(), lcsap)
	server := accept(t, l)
	received := inBackground(func() error { return receiveError(client) })
	accepted := inBackground(func() error { _, err := l.Accept(); return err })
	for range 50 { // more than the kernel holds, so the writer blocks
		want(t, client.Send(message(60_000)), nil)
	}
	expect(t, server, message(60_000))
	want(t, errors.Join(client.Close(), l.Close()), nil)
	want(t, received(), transport.ErrClosed)
	want(t, accepted(), transport.ErrClosed)
	want(t, server.Close(), nil)
	_, err := transport.Dial(t.Context(), l.URL(), lcsap)
	want(t, err, syscall.ECONNREFUSED)
	if after := descriptors(); after > before {
		t.Errorf("%d descriptors leaked", after-before)
	}
}

func TestSCTPShutdownWithUnreadInput(t *testing.T) {
	needSCTP(t)
	shutdownWithUnreadInput(t, "sctp://127.0.0.1:0")
}

func TestSCTPPeerThatStopsReading(t *testing.T) {
	needSCTP(t)
	client, _ := pair(t, "sctp://127.0.0.1:0", transport.Options{StallTimeout: 300 * time.Millisecond})
	m := message(60_000)
	for range 50 {
		if err := client.Send(m); !errors.Is(err, transport.ErrStalled) {
			want(t, err, nil)
		}
	}
	want(t, receiveError(client), transport.ErrStalled)
}

func TestSCTPSizeLimits(t *testing.T) {
	needSCTP(t)
	l := listen(t, "sctp://127.0.0.1:0", transport.Options{MaxMessage: 50_000})
	client := dial(t, l.URL(), transport.Options{MaxMessage: 1 << 29})
	want(t, client.Send(make([]byte, 1<<29)), transport.ErrTooLarge) // beyond the send buffer
	want(t, client.Send(message(50_000)), nil)
	want(t, client.Send(message(50_001)), nil)
	server := accept(t, l)
	expect(t, server, message(50_000))
	want(t, receiveError(server), transport.ErrTooLarge)
}

func TestSCTPPeerAborts(t *testing.T) {
	needSCTP(t)
	l := listen(t, "sctp://127.0.0.1:0", lcsap)
	peer, fd := foreignPeer(t, l.URL())
	c := accept(t, l)
	want(t, c.Send(message(20)), nil)
	_, _, err := syscall.Recvfrom(fd, make([]byte, 1), syscall.MSG_PEEK)
	want(t, err, nil)
	// Replacing the descriptor closes the socket with no SHUTDOWN first, and unread
	// input makes that an ABORT.
	null, err := os.Open(os.DevNull)
	want(t, err, nil)
	want(t, errors.Join(syscall.Dup3(int(null.Fd()), fd, 0), null.Close(), peer.Close()), nil)
	if err := receiveError(c); err == nil || !strings.Contains(err.Error(), "association lost") {
		t.Errorf("got %v, want the association lost", err)
	}
}
