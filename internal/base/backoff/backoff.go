// Package backoff spaces out retries: exponentially, so that a peer that is down
// is left in peace, and with jitter, so that its clients do not return in step.
package backoff

import (
	"context"
	"math/rand/v2"
	"time"
)

// The bounds that a zero Backoff uses.
const (
	DefaultMin = 100 * time.Millisecond
	DefaultMax = 5 * time.Second
)

// Backoff is one sequence of delays. It is not safe for concurrent use.
type Backoff struct {
	Min time.Duration // the first ceiling; DefaultMin if not positive
	Max time.Duration // the last ceiling; DefaultMax if not positive

	ceiling time.Duration
}

// Next returns a random delay between half of the ceiling and all of it. The
// ceiling starts at Min and doubles with each call, up to Max.
func (b *Backoff) Next() time.Duration {
	first, last := b.Min, b.Max
	if first <= 0 {
		first = DefaultMin
	}
	if last <= 0 {
		last = max(DefaultMax, first)
	}
	switch {
	case b.ceiling == 0:
		b.ceiling = min(first, last)
	case b.ceiling > last/2:
		b.ceiling = last
	default:
		b.ceiling *= 2
	}
	return b.ceiling - rand.N(b.ceiling/2+1)
}

// Reset starts the sequence again from Min.
func (b *Backoff) Reset() { b.ceiling = 0 }

// Wait sleeps for the next delay. It returns ctx's error if ctx ends first.
func (b *Backoff) Wait(ctx context.Context) error {
	timer := time.NewTimer(b.Next())
	defer timer.Stop()
	select {
	case <-timer.C:
	case <-ctx.Done():
	}
	return ctx.Err()
}
