package load

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"
)

// maxCauses bounds the kinds of failure that are told apart, as a peer chooses them.
const maxCauses = 32

// Tally is the outcome of a run. Its fields may be read once Run has returned.
type Tally struct {
	// Ended counts the requests with an outcome, of which Failed were not a success.
	Ended, Failed int
	// Abandoned counts those that an interruption left open, and Unsent those that
	// were due at a fixed rate but had not left when the time was up.
	Abandoned, Unsent int
	Elapsed           time.Duration

	mu        sync.Mutex
	latencies histogram
	causes    map[string]int
}

func (t *Tally) add(latency time.Duration, cause string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.Ended++
	t.latencies.add(latency)
	if cause == "" {
		return
	}
	if t.causes[cause] == 0 && len(t.causes) >= maxCauses {
		cause = "other"
	}
	t.Failed++
	t.causes[cause]++
}

// progress describes the run so far, and returns how many requests have ended.
func (t *Tally) progress(elapsed time.Duration, endedBefore int) (string, int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return fmt.Sprintf("%v: %d requests, %d failed, %.0f/s, p99 %s ms", elapsed.Round(time.Second), t.Ended, t.Failed,
		float64(t.Ended-endedBefore)/progressEvery.Seconds(), milliseconds(t.latencies.within(990))), t.Ended
}

// Summary returns the lines that end a run.
func (t *Tally) Summary() string {
	var s strings.Builder
	fmt.Fprintf(&s, "requests   %d in %.2f s: %d succeeded, %d failed\n", t.Ended, t.Elapsed.Seconds(), t.Ended-t.Failed, t.Failed)
	if t.Ended > 0 {
		h := &t.latencies
		fmt.Fprintf(&s, "rate       %.1f/s\n", float64(t.Ended)/max(t.Elapsed, time.Microsecond).Seconds())
		fmt.Fprintf(&s, "latency    p50 %s  p90 %s  p99 %s  p99.9 %s  max %s ms\n", milliseconds(h.within(500)),
			milliseconds(h.within(900)), milliseconds(h.within(990)), milliseconds(h.within(999)), milliseconds(h.longest))
	}
	commonestFirst := func(a, b string) int { return cmp.Or(t.causes[b]-t.causes[a], cmp.Compare(a, b)) }
	for _, cause := range slices.SortedFunc(maps.Keys(t.causes), commonestFirst) {
		fmt.Fprintf(&s, "error      %d x %s\n", t.causes[cause], cause)
	}
	if t.Unsent > 0 {
		fmt.Fprintf(&s, "unsent     %d were due, but the run was behind its rate\n", t.Unsent)
	}
	if t.Abandoned > 0 {
		fmt.Fprintf(&s, "abandoned  %d were open when the run was cut short\n", t.Abandoned)
	}
	return s.String()
}

func milliseconds(d time.Duration) string { return fmt.Sprintf("%.2f", d.Seconds()*1000) }
