package nrf

import (
	"context"
	"sync"
	"time"
)

const (
	// soonest is the least time between two questions, whatever the NRF or a burst
	// of requests asks for.
	soonest = time.Second
	// latestRetry bounds the wait after a failure, and latest that after an answer.
	latestRetry, latest = 4 * time.Second, time.Hour
)

// Kept is an answer of the NRF that is renewed in the background before it expires.
// The last one stays for as long as the NRF gives no other.
type Kept[T any] struct {
	// fetch returns how long its answer is valid, or with an error how long the NRF
	// asked to be left alone.
	fetch func(ctx context.Context, last T) (T, time.Duration, error)
	wake  chan struct{}

	mu      sync.Mutex
	value   T
	failing bool
	renewed chan struct{} // closed when the next attempt ends
}

func keep[T any](fetch func(context.Context, T) (T, time.Duration, error)) *Kept[T] {
	return &Kept[T]{fetch: fetch, wake: make(chan struct{}, 1), renewed: make(chan struct{})}
}

// Get returns the last answer at once, however old.
func (k *Kept[T]) Get() T {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.value
}

// Doubt has the NRF asked again soon.
func (k *Kept[T]) Doubt() {
	select {
	case k.wake <- struct{}{}:
	default:
	}
}

// Await is for a caller who can do nothing with the last answer. It waits up to
// patience for another, but not at all for an NRF whose last attempt failed.
func (k *Kept[T]) Await(ctx context.Context, patience time.Duration) T {
	k.mu.Lock()
	failing, renewed := k.failing, k.renewed
	k.mu.Unlock()
	if k.Doubt(); !failing {
		select {
		case <-renewed:
		case <-ctx.Done():
		case <-time.After(patience):
		}
	}
	return k.Get()
}

func (k *Kept[T]) run(ctx context.Context, failed func(error)) {
	for retry := soonest; ; {
		value, period, err := k.fetch(ctx, k.Get())
		if ctx.Err() != nil {
			return
		}
		k.mu.Lock()
		if k.failing = err != nil; err == nil {
			k.value = value
		}
		close(k.renewed)
		k.renewed = make(chan struct{})
		k.mu.Unlock()
		select {
		case <-k.wake: // this attempt has answered that doubt
		default:
		}
		quiet, due := soonest, min(period/4*3, latest)
		if err == nil {
			retry = soonest
		} else {
			failed(err)
			quiet, due, retry = max(soonest, period), retry, min(2*retry, latestRetry)
		}
		if !pause(ctx, quiet, nil) || !pause(ctx, due-quiet, k.wake) {
			return
		}
	}
}

func pause(ctx context.Context, d time.Duration, wake <-chan struct{}) bool {
	select {
	case <-ctx.Done():
	case <-wake:
	case <-time.After(d):
	}
	return ctx.Err() == nil
}
