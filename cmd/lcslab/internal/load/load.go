// Package load sends a bounded number of requests, and measures them in constant memory.
package load

import (
	"context"
	"fmt"
	"io"
	"math"
	"sync"
	"sync/atomic"
	"time"
)

const progressEvery = time.Second

// Plan bounds a run, which sends nothing more after Count requests or after Duration.
type Plan struct {
	Count    int
	Duration time.Duration
	// Concurrency is the most requests that are open at once.
	Concurrency int
	// Rate is in requests a second. With 0, each leaves as soon as there is room.
	Rate float64
}

// Send makes request n, from 0, and returns the cause of its failure, or "". It
// must end in a bounded time, and when ctx does.
type Send func(ctx context.Context, n int) (cause string)

type run struct {
	Plan
	send            Send
	start           time.Time
	next, abandoned atomic.Int64
	tally           Tally
}

// Run carries out the plan, or as much as ctx allows, with a line on progress each second.
func Run(ctx context.Context, plan Plan, send Send, progress io.Writer) *Tally {
	r := &run{Plan: plan, send: send, start: time.Now(), tally: Tally{causes: map[string]int{}}}
	if r.Rate > 0 {
		r.Count = r.dueWithin(r.Duration)
	}
	var workers sync.WaitGroup
	for range min(r.Concurrency, r.Count) {
		workers.Go(func() { r.work(ctx) })
	}
	finished := make(chan struct{})
	go func() {
		workers.Wait()
		r.tally.Elapsed = time.Since(r.start)
		close(finished)
	}()
	r.report(progress, finished)

	t := &r.tally
	t.Abandoned = int(r.abandoned.Load())
	if r.Rate > 0 && ctx.Err() == nil {
		t.Unsent = r.Count - t.Ended
		// The last request has its share of time too, or a short run would show too high a rate.
		t.Elapsed = max(t.Elapsed, min(r.Duration, r.dueAfter(r.Count)))
	}
	return t
}

func (r *run) dueWithin(d time.Duration) int {
	return int(min(float64(r.Count), math.Ceil(r.Rate*float64(d)/float64(time.Second))))
}

func (r *run) dueAfter(n int) time.Duration {
	return time.Duration(float64(n) * float64(time.Second) / r.Rate)
}

func (r *run) work(ctx context.Context) {
	for ctx.Err() == nil && time.Since(r.start) < r.Duration {
		n := int(r.next.Add(1) - 1)
		if n >= r.Count {
			return
		}
		// Counting from when a request was due keeps a stall from hiding in the
		// requests that it held back.
		due := time.Now()
		if r.Rate > 0 {
			due = r.start.Add(r.dueAfter(n))
			select {
			case <-time.After(time.Until(due)):
			case <-ctx.Done():
				return
			}
		}
		if cause := r.send(ctx, n); cause != "" && ctx.Err() != nil {
			r.abandoned.Add(1)
		} else {
			r.tally.add(time.Since(due), cause)
		}
	}
}

func (r *run) report(progress io.Writer, finished <-chan struct{}) {
	tick := time.NewTicker(progressEvery)
	defer tick.Stop()
	for line, ended := "", 0; ; {
		select {
		case <-finished:
			return
		case <-tick.C:
			line, ended = r.tally.progress(time.Since(r.start), ended)
			fmt.Fprintln(progress, line)
		}
	}
}
