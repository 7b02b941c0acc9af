package hostcall

import (
	"context"
	"runtime"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/internal/engine/counters"
	"github.com/mmelcs/mmelcs/internal/engine/spawn"
)

const hostCallLimit = time.Second

func guarded(t *testing.T, test func(*testing.T, *Guard)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		g := &Guard{Deadline: hostCallLimit, Goroutines: new(spawn.Group), Counters: new(counters.Set), Log: zerolog.Nop()}
		test(t, g)
		equal(t, "goroutines left", g.Goroutines.Stop(t.Context()), 0)
	})
}

func call(g *Guard, do func(context.Context) error, overdue func()) (inTime bool, err error) {
	g.Call("test", do, overdue, func(ok bool, result error) { inTime, err = ok, result })
	return inTime, err
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestEachCallIsOverdueAtItsOwnDeadline(t *testing.T) {
	guarded(t, func(t *testing.T, g *Guard) {
		var calls sync.WaitGroup
		for i := range 60 {
			takes := [...]time.Duration{0, 3 * hostCallLimit, hostCallLimit - 1, hostCallLimit / 3, hostCallLimit + 1}[i%5]
			calls.Go(func() {
				var overdueAfter, want time.Duration
				if takes > hostCallLimit {
					want = hostCallLimit
				}
				begun := time.Now()
				inTime, _ := call(g, infallible(func() { time.Sleep(takes) }), func() { overdueAfter = time.Since(begun) })
				equal(t, "in time", inTime, want == 0)
				equal(t, "overdue after", overdueAfter, want)
			})
			time.Sleep([...]time.Duration{0, hostCallLimit / 7, hostCallLimit / 2, 0, 0, 0, 5 * hostCallLimit}[i%7])
		}
		calls.Wait()
	})
}

func TestCallContextEndsWithItsCallOrItsDeadline(t *testing.T) {
	guarded(t, func(t *testing.T, g *Guard) {
		var kept context.Context
		_, _ = call(g, func(ctx context.Context) error { kept = ctx; return nil }, nil)
		equal(t, "a context that is first used after its call", kept.Err(), context.Canceled)

		overdue := 0
		inTime, err := call(g, func(ctx context.Context) error {
			child, cancel := context.WithCancel(ctx)
			defer cancel()
			<-child.Done()
			return nil
		}, func() { overdue++ })
		equal(t, "in time", inTime, false)
		equal(t, "error", err, context.DeadlineExceeded)
		equal(t, "times overdue", overdue, 1)
	})
}

// A tap is awaited under its link's lock, which every other goroutine may want.
func TestAwaitedCallbackWaitsForNoOtherJob(t *testing.T) {
	guarded(t, func(t *testing.T, g *Guard) {
		lock := make(chan struct{})
		for range 10_000 {
			g.Goroutines.Go(func() { <-lock })
		}
		callback := g.NewCallback("tap", 1)
		for _, c := range []struct {
			name   string
			do     func()
			inTime bool
			takes  time.Duration
		}{
			{"returns", func() {}, true, 0},
			{"exits", runtime.Goexit, false, 0},
			{"blocks", func() { <-lock }, false, hostCallLimit},
		} {
			began := time.Now()
			equal(t, c.name+": in time", callback.Run(c.do), c.inTime)
			equal(t, c.name+": wait", time.Since(began), c.takes)
		}
		close(lock)
	})
}
