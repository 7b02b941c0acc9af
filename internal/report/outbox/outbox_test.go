package outbox_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/location"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	origination = location.EmergencyOrigination
	release     = location.EmergencyRelease
	commercial  = location.MobileOriginated
)

var errBusy = errors.New("too busy")

type (
	sender   = func(context.Context, *outbox.Entry) error
	outcomes = map[uint64]error
)

func accept(context.Context, *outbox.Entry) error { return nil }

func unreachable(context.Context, *outbox.Entry) error {
	return fmt.Errorf("dial: %w", outbox.ErrUnreachable)
}

func hang(ctx context.Context, _ *outbox.Entry) error {
	<-ctx.Done()
	return ctx.Err()
}

type rig struct {
	*outbox.Outbox
	t        *testing.T
	sequence uint64

	mu   sync.Mutex
	send sender
	sent []uint64
	done outcomes
}

func run(t *testing.T, config outbox.Config, send sender, test func(*rig)) {
	synctest.Test(t, func(t *testing.T) {
		r := &rig{t: t, send: send, done: outcomes{}}
		config.Send = func(ctx context.Context, e *outbox.Entry) error {
			r.mu.Lock()
			r.sent = append(r.sent, e.Sequence)
			send := r.send
			r.mu.Unlock()
			return send(ctx, e)
		}
		config.Done = func(e *outbox.Entry, err error) {
			r.Pending() // deadlocks if Done runs under the lock
			r.mu.Lock()
			defer r.mu.Unlock()
			if _, twice := r.done[e.Sequence]; twice {
				t.Errorf("entry %d ended twice", e.Sequence)
			}
			r.done[e.Sequence] = err
		}
		r.Outbox = outbox.New(config)
		test(r)
		r.closeWithin(0)
		if len(r.done) != int(r.sequence) {
			t.Errorf("%d of %d entries ended", len(r.done), r.sequence)
		}
	})
}

func (r *rig) addFor(gmlc string, ue location.Identity, event location.ReportEvent) {
	r.sequence++
	r.Add(&outbox.Entry{Sequence: r.sequence, GMLC: gmlc, Report: location.Report{Event: event, UE: ue}})
	synctest.Wait()
}

func (r *rig) add(gmlc string, ue int, event location.ReportEvent) {
	r.addFor(gmlc, location.Identity{IMSI: location.IMSI(fmt.Sprint(ue))}, event)
}

func (r *rig) use(send sender) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.send = send
}

func (r *rig) closeWithin(limit time.Duration) time.Duration {
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	start := time.Now()
	r.Close(ctx)
	return time.Since(start)
}

func (r *rig) attempts() []uint64 {
	synctest.Wait()
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.sent)
}

func (r *rig) wantSent(want ...uint64) {
	r.t.Helper()
	if got := r.attempts(); !slices.Equal(got, want) {
		r.t.Errorf("sent %v, want %v", got, want)
	}
}

func (r *rig) wantDone(want outcomes) {
	r.t.Helper()
	synctest.Wait()
	r.mu.Lock()
	defer r.mu.Unlock()
	if !maps.EqualFunc(r.done, want, errors.Is) {
		r.t.Errorf("ended %v, want %v", r.done, want)
	}
}

func TestFailingReportHoldsUpOnlyItsUE(t *testing.T) {
	run(t, outbox.Config{}, func(_ context.Context, e *outbox.Entry) error {
		if e.Sequence != 1 {
			return nil
		}
		if e.Attempts == 1 {
			e.EndToEnd, e.SessionID, e.MaybeSent = 7, "session", true
		}
		if e.Attempts == 4 && e.EndToEnd == 7 && e.SessionID == "session" && e.MaybeSent {
			return fmt.Errorf("answer: %w", outbox.Permanent(errBusy))
		}
		return errBusy
	}, func(r *rig) {
		r.addFor("a", location.Identity{IMEI: "490154203237518"}, origination)
		r.addFor("a", location.Identity{IMEI: "4901542032375101", IMSI: "001011"}, release)
		r.addFor("a", location.Identity{IMEI: "490154203237518"}, commercial)
		r.add("a", 2, origination)
		r.wantDone(outcomes{3: nil, 4: nil})
		time.Sleep(time.Second)
		r.wantSent(1, 3, 4, 1, 1, 1, 2)
		r.wantDone(outcomes{1: errBusy, 2: nil, 3: nil, 4: nil})
	})
}

func TestWindowKeepsRoomForEmergencies(t *testing.T) {
	run(t, outbox.Config{Window: 4}, hang, func(r *rig) {
		for ue := range 4 {
			r.add("a", ue, commercial)
		}
		r.add("a", 5, origination)
		r.add("a", 6, origination)
		r.add("b", 7, commercial)
		r.wantSent(1, 2, 3, 5, 7)
		r.Cancel(1)
		r.wantSent(1, 2, 3, 5, 7, 6)
	})
}

func TestOutageIsProbedAsAWhole(t *testing.T) {
	run(t, outbox.Config{}, unreachable, func(r *rig) {
		for ue := range 100 {
			r.add("a", ue, commercial)
		}
		time.Sleep(20 * time.Second)
		r.add("a", 0, origination)
		time.Sleep(40 * time.Second)
		sent := r.attempts()
		if len(sent) < 15 || len(sent) > 31 || sent[len(sent)-1] != 101 {
			t.Errorf("probes in a minute: %v", sent)
		}
		want := []outbox.Backlog{
			{GMLC: "a", Emergency: true, Count: 1, Oldest: 40 * time.Second},
			{GMLC: "a", Count: 100, Oldest: time.Minute},
		}
		if got := r.Pending(); !slices.Equal(got, want) {
			t.Errorf("pending %v, want %v", got, want)
		}
		r.use(accept)
		time.Sleep(5*time.Second + 1)
		if got := r.Pending(); len(got) != 0 {
			t.Errorf("pending after the outage: %v", got)
		}
	})
}

func TestWakeRetriesAtOnce(t *testing.T) {
	for _, failure := range []error{errBusy, outbox.ErrUnreachable} {
		run(t, outbox.Config{}, func(context.Context, *outbox.Entry) error { return failure }, func(r *rig) {
			r.add("a", 1, origination)
			r.use(accept)
			r.Wake("a")
			r.wantDone(outcomes{1: nil})
		})
	}
}

func TestWakeDuringAnAttemptIsNotLost(t *testing.T) {
	run(t, outbox.Config{}, nil, func(r *rig) {
		r.use(func(context.Context, *outbox.Entry) error {
			r.use(accept)
			r.Wake("a")
			return outbox.ErrUnreachable
		})
		r.add("a", 1, origination)
		r.wantDone(outcomes{1: nil})
	})
}

func TestOnlyOrdinaryReportsExpireOrAreCancelled(t *testing.T) {
	run(t, outbox.Config{Lifetime: time.Minute}, hang, func(r *rig) {
		r.add("a", 1, origination)
		for range 3 {
			r.add("a", 1, commercial)
		}
		for _, sequence := range []uint64{1, 3, 2, 2, 99} {
			r.Cancel(sequence)
		}
		time.Sleep(time.Minute - 1)
		r.wantDone(outcomes{2: outbox.ErrCancelled, 3: outbox.ErrCancelled})
		time.Sleep(time.Hour)
		r.use(accept)
		time.Sleep(time.Minute)
		r.wantDone(outcomes{1: nil, 2: outbox.ErrCancelled, 3: outbox.ErrCancelled, 4: outbox.ErrExpired})
	})
}

func TestEvictionOrder(t *testing.T) {
	run(t, outbox.Config{Capacity: 3}, unreachable, func(r *rig) {
		want := outcomes{}
		step := func(ue int, event location.ReportEvent, evicted ...uint64) {
			t.Helper()
			r.add("a", ue, event)
			for _, sequence := range evicted {
				want[sequence] = outbox.ErrEvicted
			}
			r.wantDone(want)
		}
		step(1, origination)
		step(8, commercial)
		step(9, commercial)
		step(2, origination, 2)
		step(2, release, 3)
		step(9, commercial, 6)     // refused
		step(3, origination, 4, 5) // the call that has ended, not the oldest
		step(4, origination)
		step(5, origination, 1)
		r.use(accept)
		r.Wake("a")
		want[7], want[8], want[9] = nil, nil, nil
		r.wantDone(want)
		step(1, release, 10) // its origination was evicted
		want[11] = nil
		step(1, origination)
		want[12] = nil
		step(1, release)
	})
}

func TestLateAcknowledgementVouchesOnlyForItsOwnCall(t *testing.T) {
	for name, nextCall := range map[string]bool{"own call": false, "next call": true} {
		t.Run(name, func(t *testing.T) {
			run(t, outbox.Config{Capacity: 1}, unreachable, func(r *rig) {
				acknowledge := make(chan struct{})
				r.use(func(context.Context, *outbox.Entry) error { <-acknowledge; return nil })
				r.add("a", 1, origination)
				r.add("a", 2, origination) // evicts the first, which is in flight
				want := outcomes{1: nil, 2: nil, 3: nil}
				if nextCall {
					r.add("a", 1, release)
					r.add("a", 1, origination) // evicts 2
					r.add("a", 3, origination) // evicts 4
					want = outcomes{1: nil, 2: nil, 3: outbox.ErrEvicted, 4: outbox.ErrEvicted, 5: nil, 6: outbox.ErrEvicted}
				}
				close(acknowledge)
				synctest.Wait()
				r.add("a", 1, release)
				r.wantDone(want)
			})
		})
	}
}

func TestCloseDrainsButDoesNotWaitForAnOutage(t *testing.T) {
	run(t, outbox.Config{}, func(_ context.Context, e *outbox.Entry) error {
		if e.GMLC == "down" {
			return outbox.ErrUnreachable
		}
		time.Sleep(time.Second)
		if e.Attempts == 1 {
			return errBusy
		}
		return nil
	}, func(r *rig) {
		r.add("down", 1, origination)
		r.add("slow", 2, origination)
		r.add("slow", 2, release)
		if took := r.closeWithin(time.Hour); took > 5*time.Second {
			t.Errorf("Close took %v", took)
		}
		r.add("slow", 3, origination)
		r.wantDone(outcomes{1: outbox.ErrClosed, 2: nil, 3: nil, 4: outbox.ErrClosed})
	})
}

func TestCloseEndsWithItsContext(t *testing.T) {
	run(t, outbox.Config{}, hang, func(r *rig) {
		r.add("a", 1, origination)
		r.add("a", 1, release)
		if took := r.closeWithin(time.Second); took != time.Second {
			t.Errorf("Close took %v", took)
		}
		r.wantSent(1)
		r.wantDone(outcomes{1: outbox.ErrClosed, 2: outbox.ErrClosed})
	})
}

func TestLateFixBelongsToItsCall(t *testing.T) {
	addLateFix := func(r *rig, ue location.IMSI) {
		point, err := location.NewShape(location.Geometry{Kind: location.Point})
		if err != nil {
			r.t.Fatal(err)
		}
		r.sequence++
		r.Add(&outbox.Entry{Sequence: r.sequence, GMLC: "a", Report: location.Report{
			Event: origination, UE: location.Identity{IMSI: ue}, Fix: location.Fix{Shape: point},
		}})
		synctest.Wait()
	}
	t.Run("it is evicted with a call that has ended", func(t *testing.T) {
		run(t, outbox.Config{Capacity: 3, LateFixes: true}, unreachable, func(r *rig) {
			r.add("a", 1, origination)
			addLateFix(r, "1")
			r.add("a", 1, release)
			r.add("a", 2, origination)
			// Left alone, the first origination would be a call that never ends.
			r.wantDone(outcomes{1: outbox.ErrEvicted, 2: outbox.ErrEvicted, 3: outbox.ErrEvicted})
		})
	})
	t.Run("its eviction does not cost the release", func(t *testing.T) {
		run(t, outbox.Config{Capacity: 1, LateFixes: true}, accept, func(r *rig) {
			r.add("a", 1, origination)
			r.use(unreachable)
			addLateFix(r, "1")
			r.add("a", 2, origination)
			r.use(accept)
			r.Wake("a")
			synctest.Wait()
			r.add("a", 1, release)
			r.wantDone(outcomes{1: nil, 2: outbox.ErrEvicted, 3: nil, 4: nil})
		})
	})
}
