package load

import (
	"context"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestRuns(t *testing.T) {
	takes := func(d time.Duration) Send {
		return func(ctx context.Context, _ int) string {
			select {
			case <-time.After(d):
				return ""
			case <-ctx.Done():
				return "cancelled"
			}
		}
	}
	for name, c := range map[string]struct {
		plan Plan
		send Send
		want []string
	}{
		"count": {Plan{Count: 10, Duration: time.Hour, Concurrency: 2}, takes(250 * time.Millisecond),
			[]string{"requests   10 in 1.25 s: 10 succeeded, 0 failed\nrate       8.0/s\n", "p50 250.00", "1s: "}},
		"duration": {Plan{Count: 1e9, Duration: time.Second, Concurrency: 3}, takes(100 * time.Millisecond), []string{"30 in 1.00 s"}},
		"rate":     {Plan{Count: 1e9, Duration: 2 * time.Second, Concurrency: 9, Rate: 5}, takes(time.Millisecond), []string{"10 in 2.00 s", "max 1.00 ms"}},
		// Request 4 is due at 0.4 s, leaves at 0.8 s and ends at 1 s.
		"behind": {Plan{Count: 1e9, Duration: time.Second, Concurrency: 1, Rate: 10}, takes(200 * time.Millisecond),
			[]string{"max 600.00 ms", "unsent     5 "}},
		"interrupted": {Plan{Count: 1e9, Duration: time.Hour, Concurrency: 4}, takes(7 * time.Second),
			[]string{"4 in 10.00 s: 4 succeeded, 0 failed", "abandoned  4 "}},
		"causes": {Plan{Count: 100, Duration: time.Hour, Concurrency: 1}, func(_ context.Context, n int) string { return strconv.Itoa(n) },
			[]string{"0 succeeded, 100 failed", "ms\nerror      68 x other\nerror      1 x 0\n"}},
	} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
			defer cancel()
			var progress strings.Builder
			summary := Run(ctx, c.plan, c.send, &progress).Summary()
			for _, want := range c.want {
				if got := progress.String() + summary; !strings.Contains(got, want) {
					t.Errorf("%s: want %q in\n%s", name, want, got)
				}
			}
		})
	}
}

func TestPercentilesErrUpwardByUnderOnePerCent(t *testing.T) {
	for _, unit := range []time.Duration{1, 137, time.Millisecond, time.Hour} {
		var h histogram
		for n := range time.Duration(1000) {
			h.add((n + 1) * unit)
		}
		for _, perMille := range []int{1, 500, 900, 990, 999, 1000} {
			if got, want := h.within(perMille), time.Duration(perMille)*unit; got < want || got > want+want/128 {
				t.Errorf("%d per mille is %v, want %v", perMille, got, want)
			}
		}
	}
}
