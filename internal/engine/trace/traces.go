// Package trace holds the traces that are switched on, and puts a machine's notes into
// words for them and for the debug log.
package trace

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

const (
	maxTraces = 64
	// unread is how many entries may wait for each reader.
	unread = 1024
)

// ErrClosed refuses a trace after Close.
var ErrClosed = errors.New("the traces are closed")

// Set is the traces of one engine. Its zero value is ready to use.
type Set struct {
	// on is replaced whole, so that a UE that is not traced takes no lock.
	on atomic.Pointer[[]*trace]

	mu     sync.Mutex
	closed bool
}

type trace struct {
	subscriber location.Identity
	unhook     func() bool
	// These are guarded by Set.mu. entries is nil once it is closed.
	entries chan ops.TraceEntry
	lost    int
}

// Start traces a subscriber until ctx ends or the set closes, which closes the channel.
func (s *Set) Start(ctx context.Context, subscriber location.Identity) (<-chan ops.TraceEntry, error) {
	if subscriber.IsZero() {
		return nil, errors.New("the subscriber needs an IMSI, an MSISDN or an IMEI")
	}
	if err := errors.Join(subscriber.Validate(), ctx.Err()); err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return nil, ErrClosed
	}
	if len(s.all()) == maxTraces {
		return nil, fmt.Errorf("%d traces are on already, which is the limit", maxTraces)
	}
	t := &trace{subscriber: subscriber, entries: make(chan ops.TraceEntry, unread)}
	s.on.Store(new(append(slices.Clone(s.all()), t)))
	t.unhook = context.AfterFunc(ctx, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.stop(t)
	})
	return t.entries, nil
}

// stop needs s.mu.
func (s *Set) stop(t *trace) {
	if t.entries != nil {
		s.on.Store(new(slices.DeleteFunc(slices.Clone(s.all()), func(other *trace) bool { return other == t })))
		t.unhook()
		close(t.entries)
		t.entries = nil
	}
}

// Close ends every trace.
func (s *Set) Close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed = true
	for _, t := range s.all() {
		s.stop(t)
	}
}

func (s *Set) all() []*trace {
	if on := s.on.Load(); on != nil {
		return *on
	}
	return nil
}

// Any reports whether a trace is on.
func (s *Set) Any() bool { return len(s.all()) > 0 }

// Follows reports whether a trace is on for one of the identities.
func (s *Set) Follows(id location.Identity) bool {
	return slices.ContainsFunc(s.all(), func(t *trace) bool { return t.follows(id) })
}

func (t *trace) follows(id location.Identity) bool {
	own := &t.subscriber
	return own.IMSI != "" && own.IMSI == id.IMSI || own.MSISDN != "" && own.MSISDN == id.MSISDN ||
		own.IMEI != "" && own.IMEI.Handset() == id.IMEI.Handset()
}

// Add gives entries to the traces of a subscriber, and drops what does not fit.
func (s *Set) Add(id location.Identity, entries []ops.TraceEntry) {
	if !s.Follows(id) {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, t := range s.all() {
		if t.follows(id) {
			t.add(entries)
		}
	}
}

func (t *trace) add(entries []ops.TraceEntry) {
	for _, entry := range entries {
		entry.Lost = t.lost
		select {
		case t.entries <- entry:
			t.lost = 0
		default:
			t.lost++
		}
	}
}
