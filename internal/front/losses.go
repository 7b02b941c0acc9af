package front

import (
	"maps"
	"sync"
)

// Losses counts how often each location server has lost one positioning, so that a
// server that fails at once is not asked without end. A nil one has counted nothing.
type Losses[Server comparable] struct {
	mu     sync.Mutex
	counts map[Server]int
}

// Inherit returns the counts with which the next attempt begins. They are its own.
func (l *Losses[Server]) Inherit() *Losses[Server] {
	next := &Losses[Server]{counts: map[Server]int{}}
	if l != nil {
		l.mu.Lock()
		defer l.mu.Unlock()
		maps.Copy(next.counts, l.counts)
	}
	return next
}

// Add counts losses against a server. l must come from Inherit.
func (l *Losses[Server]) Add(server Server, count int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.counts[server] += count
}

// Reached reports whether a server has limit losses or more.
func (l *Losses[Server]) Reached(server Server, limit int) bool {
	if l == nil {
		return false
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.counts[server] >= limit
}
