package spawn

import (
	"context"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func TestNoJobWaitsBehindAnother(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var g Group
		// Each burst finds another number of idle goroutines.
		for _, burst := range []int{1, 2, keptIdle, keptIdle + 1, 2000, 3} {
			var begun atomic.Int64
			release := make(chan struct{})
			for range burst {
				g.Go(func() {})
				g.Go(runtime.Goexit)
				g.Go(func() { begun.Add(1); <-release })
			}
			synctest.Wait()
			if begun.Load() != int64(burst) {
				t.Errorf("%d of %d jobs have begun", begun.Load(), burst)
			}
			close(release)
			synctest.Wait()
			ended, cancel := context.WithCancel(t.Context())
			cancel()
			if alive := g.alive.Wait(ended); alive > keptIdle {
				t.Errorf("%d goroutines stay after a burst of %d", alive, burst)
			}
		}
		g.Stop(t.Context())
	})
}

// A goroutine that stays would fail the test: synctest waits for all.
func TestStopCountsStuckJobsAndLaterOnesStillRun(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var g Group
		release := make(chan struct{})
		g.Go(func() { <-release })
		g.Go(func() {})
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if left := g.Stop(ctx); left != 1 {
			t.Errorf("%d jobs were left, want 1", left)
		}
		g.Go(func() { close(release) })
	})
}
