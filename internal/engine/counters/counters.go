// Package counters counts procedures, positionings, reports and incidents.
package counters

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

// latencyBounds reach from a fix by cell to a GNSS fix behind a notification.
var latencyBounds = [...]time.Duration{
	time.Millisecond, 10 * time.Millisecond, 100 * time.Millisecond, 500 * time.Millisecond,
	time.Second, 2 * time.Second, 5 * time.Second, 10 * time.Second, 30 * time.Second, time.Minute,
}

// Set is keyed only by fixed words and configured names, so no peer can make it
// grow. Its zero value is ready to use.
type Set struct {
	mu           sync.Mutex
	procedures   map[procedureKey]*latencies
	positionings map[positioningKey]*latencies
	reports      map[ops.ReportCount]*[2]uint64
	incidents    map[ops.Incident]*uint64
}

type procedureKey struct {
	procedure location.Procedure
	result    location.Result
	gmlc      string
}

type positioningKey struct {
	peer    string
	outcome ops.Outcome
}

type latencies struct {
	total   time.Duration
	buckets [len(latencyBounds) + 1]uint64
}

func (l *latencies) add(took time.Duration) {
	bucket, _ := slices.BinarySearch(latencyBounds[:], took)
	l.total += took
	l.buckets[bucket]++
}

func (l *latencies) cumulative() (count uint64, buckets []ops.Bucket) {
	for i, n := range l.buckets {
		if count += n; i < len(latencyBounds) {
			buckets = append(buckets, ops.Bucket{UpTo: latencyBounds[i], Count: count})
		}
	}
	return count, buckets
}

func cell[K, V comparable](counts *map[K]*V, key K) *V {
	value := (*counts)[key]
	if value == nil {
		if *counts == nil {
			*counts = make(map[K]*V)
		}
		value = new(V)
		(*counts)[key] = value
	}
	return value
}

// Incident counts an incident. name is a fixed word, and peer is a configured name
// or empty.
func (c *Set) Incident(name, peer string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	*cell(&c.incidents, ops.Incident{Name: name, Peer: peer})++
}

// Positioning counts a transaction with a configured location server.
func (c *Set) Positioning(peer string, outcome ops.Outcome, took time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	cell(&c.positionings, positioningKey{peer, outcome}).add(took)
}

// Procedure counts a procedure that has ended.
func (c *Set) Procedure(record *location.Record) {
	c.mu.Lock()
	defer c.mu.Unlock()
	cell(&c.procedures, procedureKey{record.Procedure, record.Result, record.GMLC}).add(record.Settled.Sub(record.Started))
}

// Report counts a report that has left the outbox.
func (c *Set) Report(event location.ReportEvent, gmlc string, delivered bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if counts := cell(&c.reports, ops.ReportCount{Event: event, GMLC: gmlc}); delivered {
		counts[0]++
	} else {
		counts[1]++
	}
}

// AddTo adds every count to status, in a fixed order.
func (c *Set) AddTo(status *ops.Status) {
	c.mu.Lock()
	for key, l := range c.procedures {
		count := ops.ProcedureCount{Procedure: key.procedure, Result: key.result, GMLC: key.gmlc, Total: l.total}
		count.Count, count.Buckets = l.cumulative()
		status.Procedures = append(status.Procedures, count)
	}
	for key, l := range c.positionings {
		count := ops.PositioningCount{Peer: key.peer, Outcome: key.outcome, Total: l.total}
		count.Count, count.Buckets = l.cumulative()
		status.Positionings = append(status.Positionings, count)
	}
	for count, counts := range c.reports {
		count.Delivered, count.Failed = counts[0], counts[1]
		status.Reports = append(status.Reports, count)
	}
	for incident, count := range c.incidents {
		incident.Count = *count
		status.Incidents = append(status.Incidents, incident)
	}
	c.mu.Unlock()

	slices.SortFunc(status.Procedures, func(a, b ops.ProcedureCount) int {
		return cmp.Or(cmp.Compare(a.Procedure, b.Procedure), cmp.Compare(a.Result, b.Result), cmp.Compare(a.GMLC, b.GMLC))
	})
	slices.SortFunc(status.Positionings, func(a, b ops.PositioningCount) int {
		return cmp.Or(cmp.Compare(a.Peer, b.Peer), cmp.Compare(a.Outcome, b.Outcome))
	})
	slices.SortFunc(status.Reports, func(a, b ops.ReportCount) int {
		return cmp.Or(cmp.Compare(a.Event, b.Event), cmp.Compare(a.GMLC, b.GMLC))
	})
	slices.SortFunc(status.Incidents, func(a, b ops.Incident) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Peer, b.Peer))
	})
}
