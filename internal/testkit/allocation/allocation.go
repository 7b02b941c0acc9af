// Package allocation lets a fuzz target bound what a decoder allocates.
package allocation

import (
	"runtime"
	"testing"

	"github.com/mmelcs/mmelcs/internal/testkit/race"
)

const repeats = 10

// Bound is Within, with the limit that suits a decoder which builds a message from input.
func Bound(t testing.TB, input []byte, decode func()) {
	t.Helper()
	Within(t, 48<<10+256*len(input), decode)
}

// Within fails the test if decode allocates more than limit bytes. It calls decode at
// least once, and each call must do the same work.
//
// The runtime counts for the whole process, so a count may include other goroutines,
// first use, and pools that a collection emptied. These only ever add. So the test fails
// only if decode is also over the limit in every repeat, on a single processor.
//
// The race detector makes sync.Pool drop items at random, so under it nothing is counted.
func Within(t testing.TB, limit int, decode func()) {
	t.Helper()
	if race.Enabled {
		decode()
		return
	}
	least := measure(decode)
	if least <= uint64(limit) {
		return
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for range repeats {
		runtime.Gosched() // Other goroutines take their turn now, and not during the count.
		if least = min(least, measure(decode)); least <= uint64(limit) {
			return
		}
	}
	t.Fatalf("allocated %d bytes, where the limit is %d", least, limit)
}

func measure(decode func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	decode()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}
