package diameter_test

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/diameter"
	"github.com/mmelcs/mmelcs/internal/testkit/allocation"
)

func TestBadRequestsAreAnsweredAndTheLinkStaysUp(t *testing.T) {
	echoed := slices.Concat(str(sessionID, "s;1"), proxy("p1"), proxy("p2"))
	request := func(flags byte, command, application uint32, avps ...[]byte) message {
		return msg(flagR|flags, command, application, 7, 8, echoed, slices.Concat(avps...))
	}
	from := origin("gmlc.lab")
	vendorsOriginHost := slices.Concat(be32(originHost), be32(0xc0<<24|16), be32(10415), []byte("gmlc"))
	for _, c := range []struct {
		name    string
		request message
		result  uint32
		failed  []byte
		refusal string
	}{
		{"application", request(flagP|flagT, 316, 16777251, from), 3007, nil, "unsupported_application"},
		{"command", request(0, 999, 0, from), 3001, nil, "unsupported_command"},
		{"host", request(flagP, cmdLocate, slg, from, str(destHost, "x.lab"), str(destRealm, "LAB")), 3002, nil, "wrong_destination"},
		{"realm", request(flagP, cmdLocate, slg, from, str(destRealm, "x")), 3003, nil, "wrong_destination"},
		{"E bit", request(flagE, cmdWatchdog, 0, from), 3008, nil, "malformed"},
		{"version", append(message{2}, request(0, cmdLocate, slg, from)[1:]...), 5011, nil, "malformed"},
		{"unpadded", request(0, cmdWatchdog, 0, from, []byte{0}), 5015, nil, "malformed"},
		{"overrun", request(0, cmdWatchdog, 0, from, be32(originState), be32(0x40<<24|99)), 5014, num(originState, 0), "malformed"},
		{"short integer", request(0, cmdWatchdog, 0, from, str(originState, "x")), 5014, num(originState, 0), "malformed"},
		{"no host", request(0, cmdWatchdog, 0, str(originRealm, "lab")), 5005, str(originHost, "\x00"), "malformed"},
		{"no cause", request(0, cmdDisconnect, 0, from), 5005, num(disconnectCause, 0), "malformed"},
		{"vendor's AVP", request(0, cmdWatchdog, 0, from, vendorsOriginHost), 5001, vendorsOriginHost, "malformed"},
	} {
		t.Run(c.name, func(t *testing.T) {
			withRig(t, nil, func(t *testing.T, r *rig) {
				p := r.connect("gmlc.lab")
				answer := p.ask(c.request)
				answer.wantResult(t, c.result)
				answer.want(t, failedAVP, c.failed)
				answer.want(t, originHost, []byte("mme.lab"))
				if !bytes.HasPrefix(answer[20:], str(sessionID, "s;1")) || !bytes.Contains(answer, slices.Concat(proxy("p1"), proxy("p2"))) {
					t.Fatalf("Session-Id or Proxy-Info is not echoed in %x", answer)
				}
				p.wantAlive()
				r.wantRequests(0)
				r.refusals.want(t, c.refusal)
				r.events.want(t, "GMLC.lab true")
			})
		})
	}
}

func TestRequestsReachTheHandler(t *testing.T) {
	withRig(t, nil, func(t *testing.T, r *rig) {
		p := r.connect("gmlc.lab")
		for _, m := range []message{
			plr(0, 1, 1, "gmlc.lab", str(destHost, "MME.LAB"), str(destRealm, "other")),
			plr(0, 2, 2, "gmlc.lab", str(destRealm, "Lab")),
			plr(0, 3, 3, "gmlc.lab", be32(userName), be32(99)),
			plr(flagE, 4, 4, "gmlc.lab"),
			msg(flagR, 999, slg, 5, 5),
		} {
			p.send(m)
			request := <-r.requests
			if request.Peer != "GMLC.lab" || !bytes.Equal(request.Message, m) {
				t.Fatalf("got %x from %s", request.Message, request.Peer)
			}
			p.wantAlive() // a slow answer holds nothing up
			answer := msg(0, m.command(), slg, 0, 0, num(resultCode, 2001))
			wantError(t, request.Answer(answer[:10], false), diameter.ErrNotSent)
			must(t, request.Answer(answer, false))
			wantError(t, request.Answer(answer, false), diameter.ErrAlreadyAnswered)
			if got := p.read(); got.hop() != m.hop() || got.end() != m.end() {
				t.Fatalf("answer %x", got)
			}
		}
	})
}

func TestHandlerPanicIsAnswered(t *testing.T) {
	withRig(t, func(c *diameter.Config) { c.Handler = func(*diameter.Request) { panic("bug") } }, func(t *testing.T, r *rig) {
		p := r.connect("gmlc.lab")
		p.ask(plr(0, 1, 1, "gmlc.lab")).wantResult(t, 5012)
		p.wantAlive()
	})
}

func TestOwnAnswersFollowTheGrammarOfSLg(t *testing.T) {
	const authSessionState = 277
	withRig(t, func(c *diameter.Config) { c.Handler = func(*diameter.Request) { panic("bug") } }, func(t *testing.T, r *rig) {
		p := r.connect("gmlc.lab")
		p.ask(plr(0, 1, 1, "gmlc.lab")).want(t, authSessionState, be32(1))

		protocolError := p.ask(plr(0, 2, 2, "gmlc.lab", str(destRealm, "elsewhere")))
		protocolError.wantResult(t, 3003)
		protocolError.want(t, authSessionState, nil)
		p.ask(dwr("gmlc.lab")).want(t, authSessionState, nil)
	})
}

func TestUnframeableInputClosesTheLink(t *testing.T) {
	withRig(t, func(c *diameter.Config) { c.Transport.MaxMessage = 1000 }, func(t *testing.T, r *rig) {
		for refusal, size := range map[string]uint32{"message_size": 1004, "framing": 8} {
			p := r.connect("gmlc.lab")
			p.send(be32(1<<24 | size))
			p.wantClosed()
			r.refusals.want(t, refusal)
		}
	})
}

func TestRefusalsAreAllCountedButNotAllLogged(t *testing.T) {
	withRig(t, nil, func(t *testing.T, r *rig) {
		p := r.connect("gmlc.lab")
		r.log.take()
		for range 100 {
			p.send(dwr("x").reply("gmlc.lab", 2001))
		}
		r.refusals.want(t, slices.Repeat([]string{"unexpected_answer"}, 100)...)
		if lines := len(r.log.take()); lines != 10 {
			t.Fatalf("%d log lines", lines)
		}
	})
}

func TestExchange(t *testing.T) {
	withRig(t, nil, func(t *testing.T, r *rig) {
		request := plr(0, 0, 1, "mme.lab")
		wantError(t, (<-r.exchange(t.Context(), request)).err, diameter.ErrNotSent, diameter.ErrPeerDown)
		p := r.connect("gmlc.lab")
		wantError(t, (<-r.exchange(t.Context(), request[:30])).err, diameter.ErrNotSent)

		first := r.exchange(t.Context(), request)
		one := p.expect(cmdLocate)
		second := r.exchange(t.Context(), request)
		two := p.expect(cmdLocate)
		if one.hop() == two.hop() || request.hop() != 0 || !bytes.Equal(one[16:], request[16:]) || r.Status()[0].Pending != 2 {
			t.Fatalf("sent %x and %x; status %+v", one, two, r.Status())
		}
		r.connect("relay.lab").send(one.reply("gmlc.lab", 5012))
		p.send(plr(0, one.hop(), 99, "").reply("gmlc.lab", 5012))
		r.refusals.want(t, "unexpected_answer", "unexpected_answer")
		p.send(two.reply("gmlc.lab", 3004))
		p.send(one.reply("gmlc.lab", 2001))
		(<-first).answer.want(t, resultCode, be32(2001))
		(<-second).answer.want(t, resultCode, be32(3004))

		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		wantError(t, (<-r.exchange(ctx, request)).err, diameter.ErrNoAnswer, context.DeadlineExceeded)
		wantError(t, (<-r.exchange(ctx, request)).err, diameter.ErrNotSent, context.DeadlineExceeded)
		p.send(p.expect(cmdLocate).reply("gmlc.lab", 2001))
		r.refusals.want(t, "unexpected_answer")

		lost := r.exchange(t.Context(), request)
		p.expect(cmdLocate)
		p.conn.Close()
		wantError(t, (<-lost).err, diameter.ErrNoAnswer, diameter.ErrLinkLost)
	})
}

func TestPeerThatStopsReadingStallsNothingElse(t *testing.T) {
	withRig(t, func(c *diameter.Config) { c.Transport.QueueBytes = 100_000 }, func(t *testing.T, r *rig) {
		r.connect("gmlc.lab")
		other, big := r.connect("relay.lab"), plr(0, 0, 1, "mme.lab", attr(userName, make([]byte, 90_000)))
		r.exchange(t.Context(), big)
		synctest.Wait()
		wantError(t, (<-r.exchange(t.Context(), big)).err, diameter.ErrNotSent, diameter.ErrQueueFull)
		other.wantAlive()
		_, err := r.Exchange(t.Context(), "gmlc.lab", big, true) // queued in the reserve, until the stall ends the link
		wantError(t, err, diameter.ErrLinkLost)
		r.refusals.want(t, "send_queue")
	})
}

func TestTap(t *testing.T) {
	var tapped journal
	withRig(t, func(c *diameter.Config) {
		c.Tap = func(peer string, sent bool, m []byte) {
			tapped.add(fmt.Sprintf("%s %v %d", peer, sent, message(m).command()))
		}
	}, func(t *testing.T, r *rig) {
		r.connect("gmlc.lab").wantAlive()
		tapped.want(t, "GMLC.lab false 257", "GMLC.lab true 257", "GMLC.lab false 280", "GMLC.lab true 280")
	})
}

func TestIdentifiersDoNotRepeat(t *testing.T) {
	withRig(t, nil, func(t *testing.T, r *rig) {
		one, two := r.NewSessionID(), r.NewSessionID()
		if one == two || !strings.HasPrefix(one, "mme.lab;") || strings.Count(one, ";") != 2 {
			t.Fatalf("Session-Ids %q and %q", one, two)
		}
		if first, second := r.NextEndToEnd(), r.NextEndToEnd(); second != first+1 {
			t.Fatalf("End-to-End ids %d and %d", first, second)
		}
	})
}

// FuzzMessage sends one framed message as the first on a connection, as a CEA, and on an open link.
func FuzzMessage(f *testing.F) {
	for _, seed := range []message{
		cer("gmlc.lab", slgApp, num(originState, 1)), cer("gmlc.lab").reply("gmlc.lab", 2001, slgApp), dwr("gmlc.lab"),
		plr(flagT, 1, 1, "gmlc.lab", proxy("p"), str(destHost, "mme.lab"), str(routeRecord, "r")),
		msg(flagR, cmdDisconnect, 0, 1, 1, origin("gmlc.lab"), num(disconnectCause, 1)),
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		if len(input) < 20 || len(input) > 10_000 {
			return
		}
		m := message(bytes.Clone(input))
		copy(m[1:], be32(uint32(len(m)))[1:])
		// The constant pays for the two nodes and their links.
		allocation.Within(t, 1<<20+256*len(m), func() { sendEverywhere(t, m) })
	})
}

// sendEverywhere sends m in place of a CEA, in place of a CER, and twice on an open link.
func sendEverywhere(t *testing.T, m message) {
	withDialler(t, "gmlc.lab", func(t *testing.T, r *rig, accept func() *remote) {
		dialled, answer := accept(), bytes.Clone(m)
		copy(answer[12:20], dialled.expect(cmdCapabilities)[12:])
		dialled.send(answer)
		synctest.Wait()
		r.wantRequests(0)
	})
	withRig(t, func(c *diameter.Config) {
		c.Handler = func(r *diameter.Request) { must(t, r.Answer(m.reply("mme.lab", 2001), false)) }
	}, func(t *testing.T, r *rig) {
		stranger := r.dial()
		stranger.send(m)
		synctest.Wait()
		p := r.connect("relay.lab")
		for range 2 {
			if m.flags()&flagR == 0 {
				p.send(m)
			} else if answer := p.ask(m); len(answer)%4 != 0 || len(answer.value(resultCode)) != 4 {
				t.Fatalf("answer %x", answer)
			}
		}
		p.wantAlive()
	})
}
