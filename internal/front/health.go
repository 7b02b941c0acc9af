package front

import (
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/ops"
)

// Setback is how long a route that failed goes last.
const Setback = time.Minute

// Health remembers how the last request went on each route to a peer, such as a URL
// or a relay.
type Health struct {
	mu     sync.Mutex
	routes map[string]condition
}

type condition struct {
	// configured is unset for a route from a hook, which is kept only for its setback.
	configured    bool
	since, failed time.Time
	lastError     string
}

// NewHealth starts with the configured routes, all of them healthy.
func NewHealth(routes []string) *Health {
	h := &Health{routes: map[string]condition{}}
	h.Add(routes)
	return h
}

// Add takes the routes of a new configuration, and keeps what is known of each.
func (h *Health) Add(routes []string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, route := range routes {
		if !h.routes[route].configured {
			h.routes[route] = condition{configured: true, since: time.Now()}
		}
	}
}

// Note takes nil for a peer that did its work, whatever came of that.
func (h *Health) Note(route string, err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	c, known := h.routes[route]
	if err == nil && c.failed.IsZero() {
		return
	}
	now := time.Now()
	if !known {
		maps.DeleteFunc(h.routes, func(_ string, c condition) bool { return !c.configured && now.Sub(c.failed) > Setback })
	}
	if err == nil || c.failed.IsZero() {
		c.since = now
	}
	if c.failed, c.lastError = (time.Time{}), ""; err != nil {
		c.failed, c.lastError = now, err.Error()
	}
	h.routes[route] = c
}

// Link describes a route as a link, which is up unless its last request failed.
func (h *Health) Link(name ops.Interface, peer, route string) ops.Link {
	h.mu.Lock()
	defer h.mu.Unlock()
	c := h.routes[route]
	return ops.Link{
		Interface: name, Peer: peer, Up: c.failed.IsZero(), Since: c.since, LastError: c.lastError,
		Avoided: time.Since(c.failed) < Setback,
	}
}

// HealthyFirst moves the peers that failed within setback to the end, the latest last
// of all, so that each gets its turn.
func HealthyFirst[P any](h *Health, setback time.Duration, peers []P, routeOf func(P) string) {
	forgiven := time.Now().Add(-setback)
	h.mu.Lock()
	defer h.mu.Unlock()
	failedAt := func(peer P) time.Time {
		if at := h.routes[routeOf(peer)].failed; at.After(forgiven) {
			return at
		}
		return forgiven
	}
	slices.SortStableFunc(peers, func(a, b P) int { return failedAt(a).Compare(failedAt(b)) })
}
