// Package outbox holds reports in memory until their GMLC acknowledges them.
//
// Reports for one GMLC, UE and class (emergency or not) form a lane, and go
// strictly one after the other. Emergency lanes go first. A report that fails
// holds up only its lane, and a GMLC that is stuck or unreachable holds up no
// other. Only an attempt in flight has a goroutine.
//
// A store on disk wraps the outbox: it writes an Entry before Add, deletes it in
// Done unless the error is ErrClosed, and after a restart adds what is left in
// the order of Sequence.
package outbox

import (
	"cmp"
	"container/list"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/internal/base/shrink"
)

// Outbox is a bounded queue of reports. It is safe for concurrent use.
type Outbox struct {
	config Config

	mu           sync.Mutex
	changed      sync.Cond // wakes Close
	destinations map[string]*destination
	cancellable  shrink.Map[uint64, *item]
	size         int
	ordinary     list.List // of *item, oldest first
	calls        callHeap
	orphans      map[laneKey]uint64 // the sequence of each evicted origination whose call goes on
	outcomes     []outcome          // waiting for Done
	notifying    bool
	closed       bool
}

// New returns an empty outbox. Config.Send and Config.Done are required.
func New(config Config) *Outbox {
	o := &Outbox{
		config:       config.withDefaults(),
		destinations: map[string]*destination{},
		orphans:      map[laneKey]uint64{},
	}
	o.changed.L = &o.mu
	return o
}

// Add queues e. It never blocks and calls neither Send nor Done itself, so the
// caller may hold a lock that they take. A refusal comes through Done.
func (o *Outbox) Add(e *Entry) {
	if e.Queued.IsZero() {
		e.Queued = time.Now()
	}
	key := keyOf(e)
	o.mu.Lock()
	defer o.mu.Unlock()
	switch {
	case o.closed:
		o.notify(e, ErrClosed)
	case key.class == ordinary && time.Since(e.Queued) >= o.config.Lifetime:
		o.notify(e, ErrExpired)
	case key.class == emergency && o.endsEvictedCall(key, e.Report.Event):
		o.notify(e, ErrEvicted)
	default:
		d := o.insert(key, e)
		if o.size > o.config.Capacity {
			o.evict()
		}
		o.dispatch(d)
	}
}

// Cancel withdraws a report whose requester has given up. Done gets
// ErrCancelled, unless an attempt in flight still gets a final answer. An
// emergency report cannot be cancelled, and an unknown sequence is ignored.
func (o *Outbox) Cancel(sequence uint64) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if it := o.cancellable.Get(sequence); it != nil {
		o.drop(it, ErrCancelled)
	}
}

// Wake says that a route to gmlc has come up: its reports are retried at once.
func (o *Outbox) Wake(gmlc string) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if d := o.destinations[gmlc]; d != nil {
		o.wake(d)
	}
}

// ExpectLateFixes sets Config.LateFixes for the reports to come.
func (o *Outbox) ExpectLateFixes() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.config.LateFixes = true
}

// Backlog describes the reports of one class that a GMLC has yet to acknowledge.
type Backlog struct {
	GMLC      string
	Emergency bool
	Count     int
	Oldest    time.Duration // the age of the one that was added first
}

// Pending returns the backlogs that are not empty, by GMLC and with emergency first.
func (o *Outbox) Pending() []Backlog {
	o.mu.Lock()
	defer o.mu.Unlock()
	var all []Backlog
	for _, d := range o.destinations {
		for c := range classes {
			if items := &d.items[c]; items.Len() > 0 {
				all = append(all, Backlog{d.name, c == emergency, items.Len(), time.Since(first[item](items).queued)})
			}
		}
	}
	slices.SortStableFunc(all, func(a, b Backlog) int { return cmp.Compare(a.GMLC, b.GMLC) })
	return all
}

// Close tries every report again, and goes on delivering until ctx ends or only
// unreachable GMLCs have reports left. It ends the rest with ErrClosed, and
// returns after the last Send and Done.
func (o *Outbox) Close(ctx context.Context) {
	stop := context.AfterFunc(ctx, func() {
		o.mu.Lock()
		defer o.mu.Unlock()
		o.changed.Broadcast()
	})
	defer stop()

	o.mu.Lock()
	defer o.mu.Unlock()
	if ctx.Err() == nil {
		for _, d := range o.destinations {
			o.wake(d)
		}
	}
	for ctx.Err() == nil && o.canDeliver() {
		o.changed.Wait()
	}
	o.closed = true
	for _, d := range o.destinations {
		for c := range classes {
			for d.items[c].Len() > 0 {
				o.drop(first[item](&d.items[c]), ErrClosed)
			}
		}
	}
	for len(o.destinations) > 0 || o.notifying {
		o.changed.Wait()
	}
}

func (o *Outbox) canDeliver() bool {
	for _, d := range o.destinations {
		if !d.down || d.inFlight[emergency]+d.inFlight[ordinary] > 0 {
			return true
		}
	}
	return false
}

type outcome struct {
	entry *Entry
	err   error
}

// notify has Done called outside the lock, in the order in which entries ended.
func (o *Outbox) notify(e *Entry, err error) {
	o.outcomes = append(o.outcomes, outcome{e, err})
	if !o.notifying {
		o.notifying = true
		go o.callDone()
	}
}

func (o *Outbox) callDone() {
	o.mu.Lock()
	for len(o.outcomes) > 0 {
		batch := o.outcomes
		o.outcomes = nil
		o.mu.Unlock()
		for _, ended := range batch {
			o.config.Done(ended.entry, ended.err)
		}
		o.mu.Lock()
	}
	o.notifying = false
	o.changed.Broadcast()
	o.mu.Unlock()
}
