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
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/slg"
	"github.com/mmelcs/mmelcs/sls"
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
	histories.Check(t, 450, func(rt *rapid.T, setting *rand.Rand, moves []*rand.Rand) {
		h := &history{dice: setting, sessions: map[string]*exchange{}, located: map[uint32]location.Answer{}}
		synctest.Test(t, func(t *testing.T) {
			h.start(t)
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

type history struct {
	network *lcstest.Network
	esmlc   *lcstest.ESMLC
	gmlc    *lcstest.GMLC
	host    *lcstest.Host
	module  *lcs.Module
	// builtIn may be unused, which hasCells tells.
	builtIn  *serverspy.Spy
	hasCells bool

	dice        *rand.Rand
	users       []*user
	requests    []numbered
	asking      sync.WaitGroup
	log, broken []string

	mu       sync.Mutex
	sessions map[string]*exchange
	// located holds what Locate returned, by the request's number.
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
	named int
}

type numbered struct {
	*user
	consented bool
}

// exchange is a request that reached the module, and its answers.
type exchange struct {
	number  uint32
	cuts    int
	answers []*slg.ProvideLocationAnswer
}

func pick[T any](h *history, choices ...T) T { return choices[h.dice.IntN(len(choices))] }

func (h *history) note(format string, args ...any) {
	h.log = append(h.log, fmt.Sprintf(format, args...))
}

func (h *history) require(holds bool, format string, args ...any) {
	if !holds {
		h.broken = append(h.broken, fmt.Sprintf(format, args...))
	}
}

func (h *history) start(t *testing.T) {
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	var err error
	h.network, h.host = lcstest.NewNetwork(), lcstest.NewHost(lcstest.HostConfig{IMSIOnly: true})
	h.esmlc, err = lcstest.NewESMLC(lcstest.ESMLCConfig{Network: h.network, URL: "sctp://esmlc:9082"})
	check(err)
	h.gmlc, err = lcstest.NewGMLC(lcstest.GMLCConfig{Network: h.network, Listen: "sctp://gmlc:3868"})
	check(err)
	config := lcs.Config{
		OriginHost: lcstest.LabMME, OriginRealm: lcstest.LabRealm, Dialer: h.network.Dial, Tap: h.tap,
		GMLCs:  []lcs.GMLC{{Host: lcstest.LabGMLC, URLs: []string{h.gmlc.URL()}, ClientTypes: allClients}},
		ESMLCs: []lcs.ESMLC{{ID: 1, URLs: []string{h.esmlc.URL()}}}, Timers: lcs.Timers{Deferred: 2 * time.Minute},
	}
	h.chooseServers(&config, check)
	h.module, err = lcs.New(config, h.host)
	check(err)
	h.host.PostTo(h.module.Post)
	t.Cleanup(func() {
		_, _, _, _ = h.module.Close(context.Background()), h.host.Close(), h.gmlc.Close(), h.esmlc.Close()
	})
	synctest.Wait()

	for n := 100; n < 103; n++ {
		s := lcstest.NewSubscriber(n)
		s.Consent, s.ConsentDelay = pick(h, lcstest.ConsentGrant, lcstest.ConsentDeny, lcstest.ConsentSilent), pick(h, 0, 3*time.Second)
		s.Paging, s.PagingDelay = pick(h, lcstest.PagingAnswer, lcstest.PagingAnswer, lcstest.PagingSilent), pick(h, 0, 2*time.Second)
		s.IgnoreLPP, s.IgnoreLPPa = pick(h, false, true), pick(h, false, true)
		h.users = append(h.users, &user{UE: h.host.Add(s), Subscriber: s})
		h.note("UE %d: consent %d after %v, paging %d after %v, ignores LPP %t and LPPa %t",
			n, s.Consent, s.ConsentDelay, s.Paging, s.PagingDelay, s.IgnoreLPP, s.IgnoreLPPa)
	}
}

func (h *history) chooseServers(config *lcs.Config, check func(error)) {
	site := location.Coordinates{Latitude: 51.5, Longitude: -0.1}
	cells, err := smlc.New([]smlc.Cell{{ID: lcstest.LabCell(0x19B01), Site: site}, {ID: lcstest.LabCell(0x19B02), Site: site}})
	check(err)
	if h.builtIn, h.hasCells = serverspy.On(cells), pick(h, false, true, true); h.hasCells {
		config.Cells, config.ESMLCs = h.builtIn, pick(h, nil, config.ESMLCs)
	}
	h.note("%d E-SMLCs, built-in server: %t", len(config.ESMLCs), h.hasCells)
}

func (h *history) tap(p lcs.Packet) {
	message, err := slg.Decode(p.Bytes)
	if err != nil {
		return // LCS-AP, or the base protocol
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	switch m := message.(type) {
	case *slg.ProvideLocationRequest:
		h.sessions[m.SessionID] = &exchange{number: m.Request.Client.ServiceType.Value, cuts: h.cuts}
	case *slg.ProvideLocationAnswer:
		h.sessions[m.SessionID].answers = append(h.sessions[m.SessionID].answers, m)
	}
}

type action struct {
	name string
	do   func()
}

func (h *history) move() {
	u, peer := pick(h, h.users...), location.Node{Kind: location.NodeMME, Name: "other.lab.example", Realm: lcstest.LabRealm}
	pause, cause := pick(h, time.Second, 5*time.Second, 21*time.Second), mmeadapter.ReleaseCause(h.dice.IntN(3))
	plan := pick(h, lcstest.Plan{}, lcstest.Plan{Delay: 4 * time.Second}, lcstest.Plan{Silent: true},
		lcstest.Plan{Silent: true, SkipExchange: true}, lcstest.Plan{Cause: sls.CauseUnspecified})
	reply := pick(h, lcstest.ReportReply{}, lcstest.ReportReply{Delay: 2 * time.Second})
	// A UE's own request may be refused, which is part of the history.
	moves := []action{
		{"starts a call", func() { u.call(); u.StartEmergency() }},
		{"starts a call", func() { u.call(); u.StartEmergency() }},
		{"hangs up", func() { u.end(location.EmergencyRelease, u.HangUp) }},
		{"hands its call over", func() { u.end(location.EmergencyHandover, func() { u.HandOverEmergency(peer) }) }},
		{"detaches", func() { u.end(location.EmergencyRelease, u.Detach) }},
		{"connects", u.Connect}, {"sleeps", u.EnterPowerSaving}, {"wakes", u.Wake},
		{"is released: " + cause.String(), func() { u.Release(cause) }},
		{"starts a handover", u.StartHandover},
		{"ends a handover", func() { u.FinishHandover(lcstest.LabCell(0x19B02)) }},
		{"asks for its position", func() { _, _ = u.SendMOLR(location.MORequest{}) }},
		{"reports an event", func() { _, _ = u.SendEventReport() }},
	}
	world := []action{
		{"after " + pause.String(), func() { time.Sleep(pause) }},
		{"after " + pause.String(), func() { time.Sleep(pause) }},
		{fmt.Sprintf("the E-SMLC takes %v, silent: %t, cause: %v", plan.Delay, plan.Silent, plan.Cause), func() { h.esmlc.SetPlan(plan) }},
		{fmt.Sprintf("the GMLC takes %v", reply.Delay), func() { h.gmlc.SetReply(reply) }},
		pick(h, action{"the E-SMLC's link drops", h.esmlc.Drop}, action{"the GMLC's link drops", h.cutGMLC}),
	}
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

func (h *history) cutGMLC() {
	h.mu.Lock()
	h.cuts++
	h.mu.Unlock()
	h.network.Cut(h.gmlc.URL())
}

func (u *user) call() {
	if !u.inCall {
		u.inCall, u.owed = true, append(u.owed, location.EmergencyOrigination)
	}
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
	h.requests = append(h.requests, numbered{u, u.consentsTo(&r)})
	h.note("request %d for UE %d: %v, %v, %v, reference %d", number, u.Handle(), r.Type, r.Client.Type, r.Privacy.NonSession, r.Deferred.Reference.Value)
	byLocate := r.Procedure() == location.Terminating && pick(h, false, true)
	if byLocate {
		h.note("    by Locate")
	}
	h.asking.Go(func() {
		ctx, cancel := context.WithTimeout(context.Background(), 10*time.Minute)
		defer cancel()
		if !byLocate {
			_, _ = h.gmlc.Locate(ctx, r) // the tap sees the answers, and any that is repeated
			return
		}
		answer, _ := h.module.Locate(ctx, r)
		h.mu.Lock()
		defer h.mu.Unlock()
		h.located[number] = answer
		if ctx.Err() != nil {
			h.unanswered++
		}
	})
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
	h.judgeRequests()
	h.judgePositionings()
	for _, u := range h.users {
		h.judgeReports(u)
	}
	s := h.module.Status()
	h.require(s.UEs+s.Requests+s.Deferred+s.EmergencyCalls+len(s.Outbox) == 0,
		"state remains: %d UEs, %d requests, %d deferred, %d calls, outbox %v", s.UEs, s.Requests, s.Deferred, s.EmergencyCalls, s.Outbox)
}
