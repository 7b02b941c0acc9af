// Package ops holds what an operator sets and sees of a running module: its
// limits, its status, and the reports that it could not deliver.
//
// Write structs with field names, as they may gain fields. [Store] will never
// gain a method.
package ops

import (
	"cmp"
	"time"
)

// Limits bound the work and the memory of a module. A zero value takes the
// default.
type Limits struct {
	// Requests bounds the commercial requests under way: 50,000. Those of
	// normal priority are refused from four fifths of it.
	Requests int
	// EmergencyRequests bounds emergency requests, and again lawful-intercept
	// requests, apart from the others: 50,000. Emergency calls have no bound.
	EmergencyRequests int
	// RequestsPerUE bounds the requests under way for one UE: 32.
	RequestsPerUE int
	// Deferred bounds the deferred requests and cancellations that wait for their
	// UEs: 100,000. DeferredPerUE bounds each kind for one UE: 16.
	Deferred, DeferredPerUE int
	// OriginatingPerMinute bounds one UE's own requests and event reports: 120.
	OriginatingPerMinute int
	// OriginatingUEs bounds the UEs that are held for such messages of their own:
	// 100,000. Those of any further UE are dropped.
	OriginatingUEs int
	// RelayedPerUE bounds the relayed messages that wait for one UE, and again
	// the calls to the host that do: 256.
	RelayedPerUE int
	// LastKnown bounds the stored last known locations: 50,000.
	LastKnown int
	// Reports bounds the outbox: 100,000.
	Reports int
	// ReportLifetime is how long a report is retried, unless it belongs to an
	// emergency call: 10 minutes.
	ReportLifetime time.Duration
	// ReportAttempt bounds the wait for a GMLC to acknowledge a report: 5 s.
	ReportAttempt time.Duration
	// ReportsInFlight bounds the reports that await one GMLC's answer: 64.
	ReportsInFlight int
	// ServerSilence is how long a location server may say nothing at all about an
	// emergency's positioning, or with a cell table about any, before another is
	// asked: 8 s.
	ServerSilence time.Duration
	// Reclaim is how long after a restart the host has to say that a stored
	// emergency call is still up, before it is reported as released: 5 s.
	Reclaim time.Duration
	// HostCall is the deadline of each call to the host or to a callback: 2 s.
	HostCall time.Duration
	// MessageOctets bounds a message from or to a peer: 256 KiB.
	MessageOctets int
}

// WithDefaults returns the limits that are in force.
func (l Limits) WithDefaults() Limits {
	l.Requests = cmp.Or(l.Requests, 50_000)
	l.EmergencyRequests = cmp.Or(l.EmergencyRequests, 50_000)
	l.RequestsPerUE = cmp.Or(l.RequestsPerUE, 32)
	l.Deferred = cmp.Or(l.Deferred, 100_000)
	l.DeferredPerUE = cmp.Or(l.DeferredPerUE, 16)
	l.OriginatingPerMinute = cmp.Or(l.OriginatingPerMinute, 120)
	l.OriginatingUEs = cmp.Or(l.OriginatingUEs, 100_000)
	l.RelayedPerUE = cmp.Or(l.RelayedPerUE, 256)
	l.LastKnown = cmp.Or(l.LastKnown, 50_000)
	l.Reports = cmp.Or(l.Reports, 100_000)
	l.ReportLifetime = cmp.Or(l.ReportLifetime, 10*time.Minute)
	l.ReportAttempt = cmp.Or(l.ReportAttempt, 5*time.Second)
	l.ReportsInFlight = cmp.Or(l.ReportsInFlight, 64)
	l.ServerSilence = cmp.Or(l.ServerSilence, 8*time.Second)
	l.Reclaim = cmp.Or(l.Reclaim, 5*time.Second)
	l.HostCall = cmp.Or(l.HostCall, 2*time.Second)
	l.MessageOctets = cmp.Or(l.MessageOctets, 256<<10)
	return l
}
