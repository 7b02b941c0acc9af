package hostcall

import "sync"

// waitingNotices bounds each queue of notices to the host.
const waitingNotices = 100_000

// Notices passes notices to one callback of the host, in order. A slow callback
// delays only the notices behind it.
type Notices struct {
	guard *Guard
	name  string

	mu      sync.Mutex
	waiting []func()
	running bool
}

// NewNotices returns the queue of the callback with a name.
func (g *Guard) NewNotices(name string) *Notices { return &Notices{guard: g, name: name} }

// Add queues a notice, or drops it if too many wait.
func (c *Notices) Add(notice func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.waiting) == waitingNotices {
		c.guard.Counters.Incident(c.name+"-dropped", "")
		return
	}
	c.waiting = append(c.waiting, notice)
	if !c.running {
		c.running = true
		c.guard.Goroutines.Go(c.run)
	}
}

// run waits for an overdue notice, as the host is promised one at a time.
func (c *Notices) run() {
	if notice := c.next(); notice != nil {
		c.guard.Call(c.name, infallible(notice), func() {}, func(bool, error) { c.guard.Goroutines.Go(c.run) })
	}
}

func (c *Notices) next() (notice func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.waiting) == 0 {
		c.waiting, c.running = nil, false
		return nil
	}
	notice, c.waiting[0], c.waiting = c.waiting[0], nil, c.waiting[1:]
	return notice
}
