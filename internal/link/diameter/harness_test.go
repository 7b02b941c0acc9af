package diameter_test

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"slices"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/rs/zerolog"
	"go.uber.org/goleak"

	"github.com/mmelcs/mmelcs/internal/link/diameter"
	"github.com/mmelcs/mmelcs/internal/sim/memnet"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const mmeURL, gmlcURL = "tcp://mme:3868", "tcp://gmlc:3868"

// journal collects what callbacks report.
type journal struct {
	mu      sync.Mutex
	entries []string
}

func (j *journal) add(entry string) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.entries = append(j.entries, entry)
}

func (j *journal) Write(line []byte) (int, error) {
	j.add(string(line))
	return len(line), nil
}

func (j *journal) take() []string {
	j.mu.Lock()
	defer j.mu.Unlock()
	entries := j.entries
	j.entries = nil
	return entries
}

func (j *journal) want(t *testing.T, entries ...string) {
	t.Helper()
	synctest.Wait()
	if got := j.take(); !slices.Equal(got, entries) {
		t.Fatalf("got %q, want %q", got, entries)
	}
}

// rig is a node "mme.lab" on a network in memory. It knows the peers "GMLC.lab" and "relay.lab".
type rig struct {
	*diameter.Node
	t                     *testing.T
	network               *memnet.Network
	requests              chan *diameter.Request
	events, refusals, log journal
}

func newRig(t *testing.T, network *memnet.Network, edit func(*diameter.Config)) *rig {
	t.Helper()
	r := &rig{t: t, network: network, requests: make(chan *diameter.Request, 1000)}
	config := diameter.Config{
		Host: "mme.lab", Realm: "lab", Listen: []string{mmeURL},
		Peers:     []diameter.Peer{{Host: "GMLC.lab", Realm: "lab"}, {Host: "relay.lab"}},
		Logger:    zerolog.New(&r.log),
		Handler:   func(request *diameter.Request) { r.requests <- request },
		OnPeer:    func(host string, up bool) { r.events.add(fmt.Sprint(host, " ", up)) },
		OnRefusal: func(reason diameter.Refusal) { r.refusals.add(string(reason)) },
	}
	config.Transport.Dial, config.Transport.Listen = network.Dial, network.Listen
	if edit != nil {
		edit(&config)
	}
	r.Node = start(t, config)
	return r
}

func start(t testing.TB, config diameter.Config) *diameter.Node {
	t.Helper()
	node, err := diameter.New(config)
	must(t, err)
	t.Cleanup(func() { must(t, node.Close(context.Background())) })
	node.Start()
	return node
}

func withRig(t *testing.T, edit func(*diameter.Config), test func(*testing.T, *rig)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) { test(t, newRig(t, new(memnet.Network), edit)) })
}

// withDialler has the node dial a peer, which the test plays through accept.
func withDialler(t *testing.T, peer string, test func(t *testing.T, r *rig, accept func() *remote)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		network := new(memnet.Network)
		listener, err := network.Listen(gmlcURL)
		must(t, err)
		defer listener.Close()
		r := newRig(t, network, func(c *diameter.Config) {
			c.Peers, c.AcceptAnyPeer = []diameter.Peer{{Host: peer, Realm: "lab", URLs: []string{gmlcURL}}}, peer == ""
		})
		test(t, r, func() *remote {
			conn, err := listener.Accept()
			must(t, err)
			return newRemote(t, conn)
		})
	})
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (r *rig) dial() *remote {
	r.t.Helper()
	conn, err := r.network.Dial(r.t.Context(), mmeURL)
	must(r.t, err)
	return newRemote(r.t, conn)
}

func (r *rig) connect(host string, avps ...[]byte) *remote {
	r.t.Helper()
	p := r.dial()
	p.ask(cer(host, slgApp, slices.Concat(avps...))).wantResult(r.t, 2001)
	synctest.Wait()
	return p
}

func (r *rig) wantRequests(count int) {
	r.t.Helper()
	synctest.Wait()
	if len(r.requests) != count {
		r.t.Fatalf("the handler has %d requests, want %d", len(r.requests), count)
	}
}

// answer answers the next request that reaches the handler.
func (r *rig) answer(result uint32, avps ...[]byte) {
	r.t.Helper()
	request := <-r.requests
	must(r.t, request.Answer(message(request.Message).reply("mme.lab", result, avps...), false))
}

type outcome struct {
	answer message
	err    error
}

func (r *rig) exchange(ctx context.Context, request message) <-chan outcome {
	done := make(chan outcome, 1)
	go func() {
		answer, err := r.Exchange(ctx, "gmlc.LAB", request, false)
		done <- outcome{answer, err}
	}()
	return done
}

// remote is the test's end of a connection.
type remote struct {
	t    testing.TB
	conn net.Conn
}

func newRemote(t testing.TB, conn net.Conn) *remote {
	t.Cleanup(func() { conn.Close() })
	return &remote{t, conn}
}

func (p *remote) send(m message) {
	p.t.Helper()
	_, err := p.conn.Write(m)
	must(p.t, err)
}

func (p *remote) read() message {
	p.t.Helper()
	m := make(message, 4)
	_, err := io.ReadFull(p.conn, m)
	must(p.t, err)
	m = append(m, make([]byte, binary.BigEndian.Uint32(m)&0xffffff-4)...)
	_, err = io.ReadFull(p.conn, m[4:])
	must(p.t, err)
	return m
}

func (p *remote) expect(command uint32) message {
	p.t.Helper()
	m := p.read()
	if m.command() != command || m.flags()&flagR == 0 {
		p.t.Fatalf("got command %d with flags %#x, want request %d", m.command(), m.flags(), command)
	}
	return m
}

func (p *remote) ask(request message) message {
	p.t.Helper()
	p.send(request)
	answer := p.read()
	if answer.command() != request.command() || answer.hop() != request.hop() || answer.end() != request.end() ||
		answer.flags()&(flagR|flagP) != request.flags()&flagP {
		p.t.Fatalf("header %x does not answer %x", answer[:20], request[:20])
	}
	return answer
}

// wantAlive also shows that nothing else was on its way.
func (p *remote) wantAlive() {
	p.t.Helper()
	p.ask(dwr("gmlc.lab")).wantResult(p.t, 2001)
}

func (p *remote) wantClosed() {
	p.t.Helper()
	if count, err := p.conn.Read(make([]byte, 20)); err == nil {
		p.t.Fatalf("read %d octets, want a closed connection", count)
	}
}
