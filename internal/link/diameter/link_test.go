package diameter_test

import (
	"context"
	"errors"
	"net"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/diameter"
	"github.com/mmelcs/mmelcs/internal/sim/memnet"
)

func wantWait(t *testing.T, since time.Time, least, most time.Duration) time.Time {
	t.Helper()
	if waited := time.Since(since); waited < least || waited > most {
		t.Fatalf("waited %v, want %v to %v", waited, least, most)
	}
	return time.Now()
}

func wantError(t *testing.T, err error, targets ...error) {
	t.Helper()
	for _, target := range targets {
		if !errors.Is(err, target) {
			t.Fatalf("got %v, want %v", err, target)
		}
	}
	if errors.Is(err, diameter.ErrNotSent) && errors.Is(err, diameter.ErrNoAnswer) {
		t.Fatalf("%v is of both kinds", err)
	}
}

func TestWatchdog(t *testing.T) {
	withRig(t, nil, func(t *testing.T, r *rig) {
		p := r.connect("gmlc.lab")
		for range 5 { // traffic holds the watchdog back
			time.Sleep(20 * time.Second)
			p.wantAlive()
		}
		intervals := map[time.Duration]bool{}
		at := time.Now()
		for range 5 {
			p.send(p.expect(cmdWatchdog).reply("gmlc.lab", 2001))
			intervals[time.Since(at)] = true
			at = wantWait(t, at, 28*time.Second, 32*time.Second)
		}
		if len(intervals) == 1 {
			t.Fatal("no jitter")
		}
		r.events.want(t, "GMLC.lab true")

		late := p.expect(cmdWatchdog)
		at = time.Now()
		wantError(t, (<-r.exchange(t.Context(), plr(0, 0, 1, "mme.lab"))).err, diameter.ErrLinkLost)
		wantWait(t, at, 28*time.Second, 32*time.Second)
		r.events.want(t, "GMLC.lab false")
		p.expect(cmdLocate)
		p.send(late.reply("gmlc.lab", 2001))
		r.events.want(t, "GMLC.lab true")

		at = time.Now()
		p.expect(cmdWatchdog)
		p.wantClosed()
		wantWait(t, at, 84*time.Second, 96*time.Second)
		r.events.want(t, "GMLC.lab false")
		r.refusals.want(t)
	})
}

func TestBackoffTriesEachURLInTurn(t *testing.T) {
	var dials journal
	withRig(t, func(c *diameter.Config) {
		c.Peers[0].URLs = []string{"tcp://a:1", "tcp://b:1"}
		last := time.Now()
		ceiling := time.Duration(0)
		c.Transport.Dial = func(_ context.Context, url string) (net.Conn, error) {
			if gap := time.Since(last); gap < ceiling/2 || gap > ceiling {
				t.Errorf("dialled after %v, want half of %v or more", gap, ceiling)
			}
			last, ceiling = time.Now(), min(max(2*ceiling, 100*time.Millisecond), 5*time.Second)
			dials.add(url)
			return nil, errors.New("refused")
		}
	}, func(t *testing.T, r *rig) {
		time.Sleep(time.Minute)
		if got := dials.take(); len(got) < 16 || !slices.Equal(got[:3], []string{"tcp://a:1", "tcp://b:1", "tcp://a:1"}) {
			t.Fatalf("dialled %q", got)
		}
	})
}

func TestPeerDisconnects(t *testing.T) {
	withDialler(t, "gmlc.lab", func(t *testing.T, r *rig, accept func() *remote) {
		p := accept()
		for cause, ceiling := range []time.Duration{100 * time.Millisecond, 5 * time.Second} {
			p.send(p.expect(cmdCapabilities).reply("gmlc.lab", 2001, slgApp))
			r.events.want(t, "gmlc.lab true")
			done := r.exchange(t.Context(), plr(0, 0, 1, "mme.lab"))
			request := p.expect(cmdLocate)
			p.ask(msg(flagR, cmdDisconnect, 0, 3, 4, origin("gmlc.lab"), num(disconnectCause, uint32(cause)))).wantResult(t, 2001)
			r.events.want(t, "gmlc.lab false")
			wantError(t, (<-r.exchange(t.Context(), request)).err, diameter.ErrPeerDown)
			p.send(request.reply("gmlc.lab", 2001))
			must(t, (<-done).err)
			p.wantClosed()
			at := time.Now()
			p = accept()
			wantWait(t, at, ceiling/2, ceiling)
		}
	})
}

func TestCloseFlushesAnswersThenDisconnects(t *testing.T) {
	withRig(t, nil, func(t *testing.T, r *rig) {
		p, stranger, at := r.connect("gmlc.lab"), r.dial(), time.Now()
		p.send(plr(0, 1, 1, "gmlc.lab"))
		r.answer(2001)
		closed := make(chan error)
		go func() { closed <- r.Close(t.Context()) }()
		p.read().wantResult(t, 2001)
		request := p.expect(cmdDisconnect)
		request.want(t, disconnectCause, be32(0))
		p.ask(plr(0, 2, 2, "gmlc.lab")).wantResult(t, 3004)
		p.send(request.reply("gmlc.lab", 2001))
		must(t, <-closed)
		p.wantClosed()
		stranger.wantClosed()
		wantWait(t, at, 0, 0)
		r.events.want(t, "GMLC.lab true", "GMLC.lab false")
	})
}

func TestCloseDoesNotWaitLongForASilentPeer(t *testing.T) {
	withRig(t, nil, func(t *testing.T, r *rig) {
		r.connect("gmlc.lab")
		at, done := time.Now(), r.exchange(t.Context(), plr(0, 0, 1, "mme.lab"))
		synctest.Wait()
		must(t, r.Close(t.Context()))
		wantWait(t, at, time.Second, time.Second)
		wantError(t, (<-done).err, diameter.ErrLinkLost)
	})
	withRig(t, nil, func(t *testing.T, r *rig) {
		r.connect("gmlc.lab")
		at := time.Now()
		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		wantError(t, r.Close(ctx), context.DeadlineExceeded)
		wantWait(t, at, time.Millisecond, time.Millisecond)
	})
}

func TestRestartedPeer(t *testing.T) {
	for name, c := range map[string]struct {
		before, after []byte
		wait          time.Duration
	}{
		"new state":  {num(originState, 1), num(originState, 2), 0},
		"same state": {num(originState, 1), num(originState, 1), time.Second},
		"no state":   {nil, nil, time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			withRig(t, nil, func(t *testing.T, r *rig) {
				r.connect("gmlc.lab", c.before)
				at, lost := time.Now(), r.exchange(t.Context(), plr(0, 0, 1, "mme.lab"))
				synctest.Wait()
				p := r.connect("gmlc.lab", c.after)
				wantWait(t, at, c.wait, c.wait)
				wantError(t, (<-lost).err, diameter.ErrLinkLost)
				r.events.want(t, "GMLC.lab true", "GMLC.lab false", "GMLC.lab true")
				r.exchange(t.Context(), plr(0, 0, 2, "mme.lab"))
				p.expect(cmdLocate)
			})
		})
	}
}

func TestLiveLinkIsNotReplaced(t *testing.T) {
	withRig(t, nil, func(t *testing.T, r *rig) {
		old, second := r.connect("gmlc.lab"), r.dial()
		second.send(cer("gmlc.lab", slgApp))
		old.send(old.expect(cmdWatchdog).reply("gmlc.lab", 2001))
		second.read().wantResult(t, 4003)
		second.wantClosed()
		old.wantAlive()
		r.events.want(t, "GMLC.lab true")
		r.refusals.want(t, "second_connection")
	})
}

func TestElection(t *testing.T) {
	run := func(name, host string, settle func(t *testing.T, ours, theirs *remote, request message)) {
		t.Run(name, func(t *testing.T) {
			withDialler(t, host, func(t *testing.T, r *rig, accept func() *remote) {
				at, ours := time.Now(), accept()
				request, theirs := ours.expect(cmdCapabilities), r.dial()
				theirs.send(cer(host, slgApp))
				synctest.Wait()
				settle(t, ours, theirs, request)
				r.events.want(t, host+" true")
				wantWait(t, at, 0, 0)
			})
		})
	}
	run("won", "gmlc.lab", func(t *testing.T, ours, theirs *remote, _ message) {
		theirs.read().wantResult(t, 2001)
		ours.wantClosed()
	})
	// "Z" is below "m" as an octet, and above it without case.
	run("lost", "Z.lab", func(t *testing.T, ours, theirs *remote, request message) {
		ours.send(request.reply("z.lab", 2001, slgApp))
		theirs.read().wantResult(t, 4003)
		ours.wantAlive()
	})
	run("lost, and our connection fails", "Z.lab", func(t *testing.T, ours, theirs *remote, _ message) {
		ours.conn.Close()
		theirs.read().wantResult(t, 2001)
	})
}

func TestTwoNodesThatDialEachOtherSettle(t *testing.T) {
	for round := range 100 {
		synctest.Test(t, func(t *testing.T) {
			network := new(memnet.Network)
			side := func(host, url, peer, peerURL string) *rig {
				return newRig(t, network, func(c *diameter.Config) {
					if c.AcceptAnyPeer = round%2 == 1; c.AcceptAnyPeer {
						peer = ""
					}
					c.Host, c.Listen, c.Peers = host, []string{url}, []diameter.Peer{{Host: peer, URLs: []string{peerURL}}}
					c.Transport.Dial = func(ctx context.Context, url string) (net.Conn, error) {
						time.Sleep(time.Millisecond) // both wake at the same instant
						return network.Dial(ctx, url)
					}
				})
			}
			mme, gmlc := side("mme.lab", mmeURL, "gmlc.lab", gmlcURL), side("gmlc.lab", gmlcURL, "mme.lab", mmeURL)
			time.Sleep(10 * time.Second)
			mme.events.take()
			mme.refusals.take()
			gmlc.refusals.take()
			time.Sleep(2 * time.Minute)
			mme.events.want(t)
			mme.refusals.want(t)
			gmlc.refusals.want(t)
			done := mme.exchange(t.Context(), plr(0, 0, 1, "mme.lab"))
			gmlc.answer(2001)
			must(t, (<-done).err)
		})
	}
}
