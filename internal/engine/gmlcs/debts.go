package gmlcs

import (
	"strings"
	"sync"
)

// Debts counts the work that may still bring each GMLC an answer or a report, so that
// one which has left the configuration keeps its link until then. The zero value is ready.
type Debts struct {
	mu     sync.Mutex
	counts map[string]int
}

// Add changes the count of a GMLC.
func (d *Debts) Add(name string, delta int) {
	name = strings.ToLower(name)
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.counts == nil {
		d.counts = map[string]int{}
	}
	d.counts[name] += delta
}

// Any reports whether a GMLC is owed anything.
func (d *Debts) Any(name string) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.counts[strings.ToLower(name)] > 0
}
