package backoff_test

import (
	"context"
	"errors"
	"math"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/internal/base/backoff"
)

func TestDelaysDoubleUpToMaxAndStartAgainOnReset(t *testing.T) {
	var b backoff.Backoff
	firsts := map[time.Duration]bool{}
	for range 100 {
		for i, ceiling := range []time.Duration{100, 200, 400, 800, 1600, 3200, 5000, 5000} {
			ceiling *= time.Millisecond
			delay := b.Next()
			if delay < ceiling/2 || delay > ceiling {
				t.Fatalf("delay %d is %v, want %v to %v", i, delay, ceiling/2, ceiling)
			}
			if i == 0 {
				firsts[delay] = true
			}
		}
		b.Reset()
	}
	if len(firsts) < 50 {
		t.Errorf("only %d different first delays in 100: no jitter", len(firsts))
	}
}

func TestExtremeBoundsGivePositiveDelays(t *testing.T) {
	for _, b := range []backoff.Backoff{{Min: 1, Max: math.MaxInt64}, {Min: time.Hour, Max: 1}} {
		for range 100 {
			if delay := b.Next(); delay <= 0 || delay > b.Max {
				t.Fatalf("%+v gave %v", b, delay)
			}
		}
	}
}

func TestWaitEndsWithItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		b, start := backoff.Backoff{Min: time.Hour}, time.Now()
		if err := b.Wait(ctx); !errors.Is(err, context.DeadlineExceeded) || time.Since(start) != time.Second {
			t.Errorf("Wait gave %v after %v", err, time.Since(start))
		}
	})
}
