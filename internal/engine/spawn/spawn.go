// Package spawn starts goroutines that a shutdown can wait for.
package spawn

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/mmelcs/mmelcs/internal/base/tally"
)

// keptIdle is how many goroutines stay for the next job, with the stacks that they
// have grown. With none, BenchmarkMTLR takes 47% more processor time.
const keptIdle = 32

// Group gives every job a goroutine at once, so that none waits behind another.
type Group struct {
	alive tally.Count
	// starting counts the goroutines that have yet to get a processor.
	starting atomic.Int64

	mu      sync.Mutex
	idle    []chan func()
	stopped bool
}

// Go runs job on another goroutine.
func (g *Group) Go(job func()) {
	g.mu.Lock()
	if last := len(g.idle) - 1; last >= 0 {
		next := g.idle[last]
		g.idle = g.idle[:last]
		g.mu.Unlock()
		next <- job
		return
	}
	g.mu.Unlock()
	g.alive.Add(1)
	g.starting.Add(1)
	go func() {
		g.starting.Add(-1)
		defer g.alive.Add(-1)
		next := make(chan func(), 1)
		for job := job; job != nil; job = g.await(next) {
			job()
		}
	}()
}

// Pace yields the processor if the caller starts jobs faster than they get one. The
// runtime never frees a goroutine's descriptor, so a reset of 100,000 positionings
// would otherwise leave the host with megabytes of them.
func (g *Group) Pace() {
	if g.starting.Load() > keptIdle {
		runtime.Gosched()
	}
}

// await returns the goroutine's next job, or nil if it is not needed.
func (g *Group) await(next chan func()) func() {
	g.mu.Lock()
	if g.stopped || len(g.idle) == keptIdle {
		g.mu.Unlock()
		return nil
	}
	g.idle = append(g.idle, next)
	g.mu.Unlock()
	return <-next
}

// Stop returns how many jobs were still running when ctx ended. Later jobs still run.
func (g *Group) Stop(ctx context.Context) int64 {
	g.mu.Lock()
	for _, next := range g.idle {
		close(next)
	}
	g.idle, g.stopped = nil, true
	g.mu.Unlock()
	return g.alive.Wait(ctx)
}
