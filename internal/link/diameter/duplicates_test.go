package diameter_test

import (
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/diameter"
)

var position = str(userName, "position")

func trustRelay(c *diameter.Config) {
	c.SameOrigin = func(peer, _ string) bool { return peer == "relay.lab" }
}

func TestDuplicateByAnotherPath(t *testing.T) {
	withRig(t, trustRelay, func(t *testing.T, r *rig) {
		direct, relay := r.connect("gmlc.lab"), r.connect("relay.lab")
		direct.send(plr(0, 1, 9, "gmlc.lab", proxy("first")))
		r.wantRequests(1)
		relay.send(plr(flagT, 2, 9, "GMLC.LAB", str(routeRecord, "gmlc.lab"), proxy("second")))
		r.wantRequests(1)
		r.answer(2001, proxy("first"), position)
		for i, c := range []struct {
			answer message
			proxy  []byte
		}{
			{direct.read(), proxy("first")[8:]},
			{relay.read(), proxy("second")[8:]},
			{relay.ask(plr(flagT, 3, 9, "gmlc.lab")), nil},
		} {
			c.answer.want(t, userName, []byte("position"))
			c.answer.want(t, proxyInfo, c.proxy)
			if c.answer.hop() != uint32(i+1) || c.answer.end() != 9 {
				t.Fatalf("answer %d has the header %x", i, c.answer[:20])
			}
		}
		r.wantRequests(0)
	})
}

func TestAnswerOutlivesItsLink(t *testing.T) {
	withRig(t, nil, func(t *testing.T, r *rig) {
		p := r.connect("gmlc.lab")
		p.send(plr(0, 1, 9, "gmlc.lab"))
		request := <-r.requests
		p.conn.Close()
		p = r.connect("gmlc.lab")
		wantError(t, request.Answer(message(request.Message).reply("mme.lab", 2001, position), false), diameter.ErrPeerDown)
		p.ask(plr(flagT, 2, 9, "gmlc.lab")).want(t, userName, []byte("position"))
	})
}

func TestWhatIsNoDuplicate(t *testing.T) {
	again := plr(flagT, 2, 9, "gmlc.lab")
	for name, c := range map[string]struct {
		result  uint32
		wait    time.Duration
		relayed bool
		request message
	}{
		"other id":        {result: 2001, request: plr(flagT, 2, 10, "gmlc.lab")},
		"other origin":    {result: 2001, request: plr(flagT, 2, 9, "else.lab")},
		"other content":   {result: 2001, request: plr(flagT, 2, 9, "gmlc.lab", str(userName, "1"))},
		"other session":   {result: 2001, request: msg(flagR|flagT, cmdLocate, slg, 2, 9, str(sessionID, "s;2"), origin("gmlc.lab"))},
		"untrusted peer":  {result: 2001, request: again, relayed: true},
		"no T flag":       {result: 2001, request: plr(0, 2, 9, "gmlc.lab")},
		"after too busy":  {result: 3004, request: again},
		"after 4 minutes": {result: 2001, request: again, wait: 4 * time.Minute},
	} {
		t.Run(name, func(t *testing.T) {
			withRig(t, func(c *diameter.Config) { c.Watchdog = time.Hour }, func(t *testing.T, r *rig) {
				p := r.connect("gmlc.lab")
				p.send(plr(0, 1, 9, "gmlc.lab"))
				r.answer(c.result, position)
				p.read()
				time.Sleep(c.wait)
				if c.relayed {
					p = r.connect("relay.lab")
				}
				p.send(c.request)
				r.wantRequests(1)
				p.wantAlive()
			})
		})
	}
}

func TestUntrustedPeerCannotPlantAnAnswer(t *testing.T) {
	withRig(t, trustRelay, func(t *testing.T, r *rig) {
		r.connect("gmlc.lab").send(plr(0, 1, 9, "else.lab"))
		r.answer(5003)
		r.connect("relay.lab").send(plr(flagT, 1, 9, "else.lab"))
		r.wantRequests(1)
	})
}

func TestOldestIsForgottenFirst(t *testing.T) {
	size := len(plr(0, 0, 0, "").reply("mme.lab", 2001))
	for _, limits := range []diameter.DuplicateLimits{{Entries: 2}, {Bytes: 2 * size}} {
		withRig(t, func(c *diameter.Config) { c.Duplicates = limits }, func(t *testing.T, r *rig) {
			p := r.connect("gmlc.lab")
			for id := range uint32(3) {
				p.send(plr(0, id, id, "gmlc.lab"))
				r.answer(2001)
				p.read()
			}
			p.ask(plr(flagT, 7, 1, "gmlc.lab")).wantResult(t, 2001)
			p.ask(plr(flagT, 8, 2, "gmlc.lab")).wantResult(t, 2001)
			p.send(plr(flagT, 9, 0, "gmlc.lab"))
			r.wantRequests(1)
		})
	}
}

func TestEveryDuplicateGetsOneAnswer(t *testing.T) {
	withRig(t, func(c *diameter.Config) { c.Duplicates.Entries = 1 }, func(t *testing.T, r *rig) {
		p := r.connect("gmlc.lab")
		for hop := range uint32(9) {
			p.send(plr(0, hop, 9, "gmlc.lab"))
		}
		p.ask(plr(0, 9, 9, "gmlc.lab")).wantResult(t, 3004)
		r.refusals.want(t, "duplicate_limit")
		p.send(plr(0, 10, 10, "gmlc.lab")) // pushes the first out of the table
		r.wantRequests(2)
		r.answer(2001)
		for hop := range uint32(9) {
			if got := p.read().hop(); got != hop {
				t.Fatalf("Hop-by-Hop id %d, want %d", got, hop)
			}
		}
		p.wantAlive()
	})
}
