// Package tally counts work that a shutdown waits for.
package tally

import (
	"context"
	"sync/atomic"
)

// Count is a count that one caller can wait to see at zero. Unlike a WaitGroup it
// may rise from zero meanwhile, and the wait can be given up.
type Count struct {
	count atomic.Int64
	zero  atomic.Pointer[chan struct{}]
}

// Add changes the count.
func (t *Count) Add(delta int64) {
	if t.count.Add(delta) != 0 {
		return
	}
	if zero := t.zero.Load(); zero != nil {
		select {
		case *zero <- struct{}{}:
		default:
		}
	}
}

// Wait returns zero, or what was left when ctx ended.
func (t *Count) Wait(ctx context.Context) int64 {
	zero := make(chan struct{}, 1)
	t.zero.Store(&zero)
	for t.count.Load() != 0 && ctx.Err() == nil {
		select {
		case <-zero:
		case <-ctx.Done():
		}
	}
	return t.count.Load()
}
