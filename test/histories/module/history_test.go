package module_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"
	"pgregory.net/rapid"

	"github.com/mmelcs/mmelcs/internal/testkit/histories"
	"github.com/mmelcs/mmelcs/internal/testkit/serverspy"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/ops"
	"github.com/mmelcs/mmelcs/smlc"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var allClients = []location.ClientType{
	location.ClientEmergency, location.ClientValueAdded, location.ClientOperator, location.ClientLawfulIntercept,
}

// TestHistories holds the module to the properties that package fsm tests on one
// machine, with several UEs and with links that fail. The built-in server is absent,
// alone or the fallback, and requests come from the GMLC and from Locate.
func TestHistories(t *testing.T) {
	t.Run("lcs", func(t *testing.T) { checkHistories(t, 450, startEPC) })
	t.Run("amf", func(t *testing.T) { checkHistories(t, 300, start5GC) })
	t.Run("msc", func(t *testing.T) { checkHistories(t, 450, startCircuit) })
}

func checkHistories(t *testing.T, count int, start func(*testing.T, *history) core) {
	histories.Check(t, count, func(rt *rapid.T, setting *rand.Rand, moves []*rand.Rand) {
		h := &history{dice: setting, located: map[uint32]location.Answer{}}
		synctest.Test(t, func(t *testing.T) {
			h.start(t, start)
			// A request is known by its service type, which ends at 127.
			for _, h.dice = range moves[:min(len(moves), 127)] {
				h.move()
			}
			h.finish()
		})
		if len(h.broken) > 0 {
			rt.Fatalf("broken: %s\n%s", strings.Join(h.broken, "; "), strings.Join(h.log, "\n"))
		}
	})
}

// core is a front end among its peers.
type core interface {
	Locate(context.Context, location.Request) (location.Answer, error)
	Status() ops.Status
	// carries reports whether its GMLC can send a request, and ask sends one.
	carries(*location.Request) bool
	ask(context.Context, location.Request)
	// moves are what its location server and its GMLC may do next.
	moves() []action
	// judgeWire judges the answers to the GMLC, and gives positioned each request to the server.
	judgeWire(positioned func(number uint32, imsi location.IMSI))
	// reports returns those that the GMLC got of a UE, without repeats.
	reports(location.IMSI) []report
}

type report struct {
	location.Report
	hasAge bool
}

type history struct {
	network *lcstest.Network
	host    *lcstest.Host
	core    core
	// builtIn may be unused, which hasCells tells.
	builtIn             *serverspy.Spy
	hasCells, hasServer bool
	// The UEs move from firstCell to nextCell, and call starts a UE's emergency call.
	firstCell, nextCell location.Cell
	call                func(u *user, fresh bool)

	dice        *rand.Rand
	users       []*user
	requests    []*numbered
	asking      sync.WaitGroup
	log, broken []string

	mu sync.Mutex
	// located holds what Locate returned, and the answers over HTTP, by the request's number.
	located    map[uint32]location.Answer
	unanswered int
	// cuts counts the losses of the GMLC's link, each of which may take answers with it.
	cuts int
}

// user keeps to one way of answering, so that consent follows from the request alone.
type user struct {
	*lcstest.UE
	lcstest.Subscriber
	inCall bool
	owed   []location.ReportEvent
	// named counts the answers that name a target, each in place of a handover report.
	named      int
	handedOver time.Time
}

type numbered struct {
	*user
	consented bool
	client    location.ClientType
	// ended is zero until the request's answer has reached history.answered.
	began, ended time.Time
}

func (r *numbered) wasOpenAt(at time.Time) bool { return !at.Before(r.began) && !at.After(r.ended) }

func pick[T any](h *history, choices ...T) T { return choices[h.dice.IntN(len(choices))] }

func (h *history) note(format string, args ...any) {
	h.log = append(h.log, fmt.Sprintf(format, args...))
}

func (h *history) require(holds bool, format string, args ...any) {
	if !holds {
		h.broken = append(h.broken, fmt.Sprintf(format, args...))
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// The UEs of an MME move between these cells. The second is NR for an AMF.
var firstCell, secondCell = lcstest.LabCell(0x19B01), lcstest.LabCell(0x19B02)

func (h *history) start(t *testing.T, start func(*testing.T, *history) core) {
	h.network, h.host, h.nextCell = lcstest.NewNetwork(), lcstest.NewHost(lcstest.HostConfig{IMSIOnly: true}), secondCell
	site, nr := location.Coordinates{Latitude: 51.5, Longitude: -0.1}, secondCell
	nr.NR = true
	var table []smlc.Cell
	for _, cell := range append([]location.Cell{firstCell, secondCell, nr}, circuitCells...) {
		table = append(table, smlc.Cell{ID: cell, Site: site})
	}
	h.builtIn = serverspy.On(must(smlc.New(table)))
	h.firstCell, h.call = firstCell, func(u *user, _ bool) { u.StartEmergency() }
	h.hasCells = pick(h, false, true, true)
	h.hasServer = !h.hasCells || pick(h, false, true)
	h.note("outside server: %t, built-in server: %t", h.hasServer, h.hasCells)
	h.core = start(t, h)
	synctest.Wait()

	for n := 100; n < 103; n++ {
		s := lcstest.NewSubscriber(n)
		s.Cell = h.firstCell
		s.Consent, s.ConsentDelay = pick(h, lcstest.ConsentGrant, lcstest.ConsentDeny, lcstest.ConsentSilent), pick(h, 0, 3*time.Second)
		s.Paging, s.PagingDelay = pick(h, lcstest.PagingAnswer, lcstest.PagingAnswer, lcstest.PagingSilent), pick(h, 0, 2*time.Second)
		s.IgnoreLPP, s.IgnoreLPPa = pick(h, false, true), pick(h, false, true)
		h.users = append(h.users, &user{UE: h.host.Add(s), Subscriber: s})
		h.note("UE %d: consent %d after %v, paging %d after %v, ignores LPP %t and LPPa %t",
			n, s.Consent, s.ConsentDelay, s.Paging, s.PagingDelay, s.IgnoreLPP, s.IgnoreLPPa)
	}
}

type action struct {
	name string
	do   func()
}

func (h *history) move() {
	u, peer := pick(h, h.users...), location.Node{Kind: location.NodeMME, Name: "other.lab.example", Realm: lcstest.LabRealm}
	pause, cause := pick(h, time.Second, 5*time.Second, 21*time.Second), mmeadapter.ReleaseCause(h.dice.IntN(3))
	// A UE's own request may be refused, which is part of the history.
	moves := []action{
		{"starts a call", func() { h.call(u, u.begin()) }},
		{"starts a call", func() { h.call(u, u.begin()) }},
		{"hangs up", func() { u.end(location.EmergencyRelease, u.HangUp) }},
		{"hands its call over", func() {
			u.end(location.EmergencyHandover, func() { u.handedOver = time.Now(); u.HandOverEmergency(peer) })
		}},
		{"detaches", func() { u.end(location.EmergencyRelease, u.Detach) }},
		{"connects", u.Connect}, {"sleeps", u.EnterPowerSaving}, {"wakes", u.Wake},
		{"is released: " + cause.String(), func() { u.Release(cause) }},
		{"starts a handover", u.StartHandover},
		{"ends a handover", func() { u.FinishHandover(h.nextCell) }},
		{"asks for its position", func() { _, _ = u.SendMOLR(location.MORequest{}) }},
		{"reports an event", func() { _, _ = u.SendEventReport() }},
	}
	world := []action{
		{"after " + pause.String(), func() { time.Sleep(pause) }},
		{"after " + pause.String(), func() { time.Sleep(pause) }},
	}
	world = append(world, h.core.moves()...)
	switch h.dice.IntN(3) {
	case 0:
		h.request(u)
	case 1:
		move := pick(h, moves...)
		h.note("UE %d %s", u.Handle(), move.name)
		move.do()
	default:
		move := pick(h, world...)
		h.note("%s", move.name)
		move.do()
	}
	synctest.Wait()
}

func (h *history) cutGMLC(url string) {
	h.mu.Lock()
	h.cuts++
	h.mu.Unlock()
	h.network.Cut(url)
}

// begin notes that the user calls, and reports whether that is a new call.
func (u *user) begin() (fresh bool) {
	if fresh = !u.inCall; fresh {
		u.inCall, u.owed = true, append(u.owed, location.EmergencyOrigination)
	}
	return fresh
}

func (u *user) end(event location.ReportEvent, do func()) {
	if u.inCall {
		u.inCall, u.owed = false, append(u.owed, event)
	}
	do()
}

func (h *history) request(u *user) {
	number := uint32(len(h.requests) + 1)
	r := location.Request{Target: location.Identity{IMSI: u.Identity.IMSI}}
	r.Client.Type, r.Client.Name.Text = pick(h, location.ClientValueAdded, location.ClientValueAdded, pick(h, allClients...)), "Fleet Tracker"
	r.Client.ServiceType, r.Privacy.NonSession = location.Some(number), location.PrivacyAction(1+h.dice.IntN(5))
	r.Type = pick(h, location.Current, location.CurrentOrLastKnown, location.Initial, location.NotificationOnly,
		location.ActivateDeferred, location.ActivateDeferred, location.CancelDeferred)
	if r.Type == location.ActivateDeferred || r.Type == location.CancelDeferred {
		periodic := location.Deferred{Events: location.PeriodicEvent, Periodic: &location.PeriodicTrigger{Amount: 2, IntervalSeconds: 60}}
		r.Deferred = pick(h, location.Deferred{Events: location.UEAvailable}, periodic)
		r.Deferred.Reference, r.Deferred.HomeGMLC = location.Some(uint8(number)), netip.MustParseAddr("192.0.2.1")
	}
	if r.Type == location.CancelDeferred {
		r.Deferred.Reference.Value = uint8(1 + h.dice.Uint32N(number))
	}
	h.mu.Lock()
	h.requests = append(h.requests, &numbered{user: u, consented: u.consentsTo(&r), client: r.Client.Type, began: time.Now()})
	h.mu.Unlock()
	h.note("request %d for UE %d: %v, %v, %v, reference %d", number, u.Handle(), r.Type, r.Client.Type, r.Privacy.NonSession, r.Deferred.Reference.Value)
	byLocate := !h.core.carries(&r) || r.Procedure() == location.Terminating && pick(h, false, true)
	if byLocate {
		h.note("    by Locate")
	}
	h.asking.Go(func() {
		ctx, cancel := context.WithTimeout(context.Background(), 10*time.Minute)
		defer cancel()
		if byLocate {
			answer, _ := h.core.Locate(ctx, r)
			h.answered(&r, answer, ctx.Err())
		} else {
			h.core.ask(ctx, r)
		}
	})
}

func (h *history) answered(r *location.Request, answer location.Answer, err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.located[r.Client.ServiceType.Value] = answer
	h.requests[r.Client.ServiceType.Value-1].ended = time.Now()
	if err != nil {
		h.unanswered++
	}
}

// consentsTo is TS 23.271 9.1.15, steps 3 to 5, with 9.5.1 and 9.5.2.
func (u *user) consentsTo(r *location.Request) bool {
	if r.Client.Type == location.ClientEmergency || r.Client.Type == location.ClientLawfulIntercept {
		return true
	}
	asked := r.Client.Type == location.ClientValueAdded
	switch r.Privacy.NonSession {
	case location.PrivacyAllowed, location.PrivacyNotify:
		return true
	case location.PrivacyVerifyAllowOnSilence:
		return !asked || u.Consent != lcstest.ConsentDeny
	case location.PrivacyVerifyRefuseOnSilence:
		return asked && u.Consent == lcstest.ConsentGrant
	default:
		return false
	}
}

func (h *history) finish() {
	time.Sleep(time.Minute)
	for _, u := range h.users {
		u.end(location.EmergencyRelease, u.HangUp)
	}
	time.Sleep(6 * time.Minute) // a deferred request's lifetime, that of its recall, and the outbox
	h.asking.Wait()
	synctest.Wait()
	h.judgePositionings()
	h.judgeRequests()
	for _, u := range h.users {
		h.judgeReports(u)
	}
	s := h.core.Status()
	h.require(s.UEs+s.Requests+s.Deferred+s.EmergencyCalls+len(s.Outbox) == 0,
		"state remains: %d UEs, %d requests, %d deferred, %d calls, outbox %v", s.UEs, s.Requests, s.Deferred, s.EmergencyCalls, s.Outbox)
}
