// Package histories runs property tests over random sequences of moves.
package histories

import (
	"flag"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

// Check tries a property on count histories, the same ones on every run unless
// -rapid.seed or -rapid.checks says otherwise.
//
// The setting and each move have dice of their own, so that rapid can shrink a
// failing history by dropping moves without changing the others.
func Check(t *testing.T, count int, property func(t *rapid.T, setting *rand.Rand, moves []*rand.Rand)) {
	t.Helper()
	defaults := map[string]string{"rapid.seed": "1", "rapid.checks": strconv.Itoa(count), "rapid.nofailfile": "true"}
	flag.Visit(func(given *flag.Flag) { delete(defaults, given.Name) })
	for name, value := range defaults {
		if err := flag.Lookup(name).Value.Set(value); err != nil {
			t.Fatal(err)
		}
	}
	// rapid's slices are short, and nesting makes long ones that still shrink to nothing.
	seeds := rapid.SliceOf(rapid.SliceOf(rapid.SliceOfN(rapid.Uint32(), 1, 2)))
	rapid.Check(t, func(t *rapid.T) {
		// rapid favours small numbers, so one alone would often repeat.
		salt := rapid.Uint64().Draw(t, "setting")<<32 ^ rapid.Uint64().Draw(t, "salt")
		var moves []*rand.Rand
		for _, seed := range slices.Concat(slices.Concat(seeds.Draw(t, "moves")...)...) {
			moves = append(moves, rand.New(rand.NewPCG(salt, 1+uint64(seed))))
		}
		property(t, rand.New(rand.NewPCG(salt, 0)), moves)
	})
}
