// Package samples turns a status into metrics, for package metrics and for the C library. It
// uses no Prometheus client, whose start would open descriptors in a C host.
package samples

import (
	"time"

	"github.com/mmelcs/mmelcs/ops"
)

// Prefix starts the name of every metric.
const Prefix = "mmelcs_"

// Sink takes the samples of one family.
type Sink interface {
	Gauge(value float64, labels ...string)
	Counter(value uint64, labels ...string)
	Histogram(count uint64, total time.Duration, buckets []ops.Bucket, labels ...string)
}

// Family is one metric. Dashboards depend on its name and labels, so they never
// change.
type Family struct {
	Name, Help string
	Labels     []string
	Collect    func(*ops.Status, Sink)
}

// Families lists every metric.
var Families = [...]Family{
	{"link_up", "Whether the link to a peer is up.", []string{"interface", "peer"}, func(s *ops.Status, out Sink) {
		for _, link := range s.Links {
			flag(out, link.Up, string(link.Interface), link.Peer)
		}
	}},
	{"link_avoided", "Whether other peers are preferred, as this one keeps timing out or turning work away.", []string{"interface", "peer"}, func(s *ops.Status, out Sink) {
		for _, link := range s.Links {
			if link.Interface != ops.SLg {
				flag(out, link.Avoided, string(link.Interface), link.Peer)
			}
		}
	}},
	{"open_positionings", "Positionings under way at an E-SMLC or an LMF.", []string{"peer"}, func(s *ops.Status, out Sink) {
		for _, link := range s.Links {
			if link.Interface == ops.SLs || link.Interface == ops.Nlmf {
				out.Gauge(float64(link.Positionings), link.Peer)
			}
		}
	}},
	level("active_ues", "UEs with a procedure or a timer under way.", func(s *ops.Status) int { return s.UEs }),
	level("pending_requests", "Requests that have not been answered.", func(s *ops.Status) int { return s.Requests }),
	level("deferred_requests", "Answered requests that still wait for their UEs.", func(s *ops.Status) int { return s.Deferred }),
	level("emergency_calls", "Emergency calls that are up.", func(s *ops.Status) int { return s.EmergencyCalls }),
	level("last_known_locations", "Stored last known locations.", func(s *ops.Status) int { return s.LastKnown }),
	level("store_pending_changes", "Changes that the store does not have yet.", func(s *ops.Status) int { return s.Unstored }),
	{"store_failing", "Whether the store is failing.", nil, func(s *ops.Status, out Sink) { flag(out, s.StoreError != "") }},
	{"outbox_reports", "Reports that a GMLC has yet to acknowledge.", []string{"peer", "class"}, func(s *ops.Status, out Sink) {
		for _, backlog := range s.Outbox {
			out.Gauge(float64(backlog.Emergency), backlog.GMLC, "emergency")
			out.Gauge(float64(backlog.Other), backlog.GMLC, "other")
		}
	}},
	{"outbox_oldest_age_seconds", "Age of the oldest report that a GMLC has yet to acknowledge.", []string{"peer"}, func(s *ops.Status, out Sink) {
		for _, backlog := range s.Outbox {
			out.Gauge(backlog.Oldest.Seconds(), backlog.GMLC)
		}
	}},
	{"procedure_duration_seconds", "Time from the start of a procedure to its result.", []string{"procedure", "result", "peer"}, func(s *ops.Status, out Sink) {
		for _, p := range s.Procedures {
			out.Histogram(p.Count, p.Total, p.Buckets, p.Procedure.String(), p.Result.String(), p.GMLC)
		}
	}},
	{"positioning_duration_seconds", "Time from a request to an E-SMLC to its outcome.", []string{"outcome", "peer"}, func(s *ops.Status, out Sink) {
		for _, p := range s.Positionings {
			out.Histogram(p.Count, p.Total, p.Buckets, string(p.Outcome), p.Peer)
		}
	}},
	{"reports_total", "Reports that were delivered or given up.", []string{"event", "outcome", "peer"}, func(s *ops.Status, out Sink) {
		for _, r := range s.Reports {
			out.Counter(r.Delivered, r.Event.String(), "delivered", r.GMLC)
			out.Counter(r.Failed, r.Event.String(), "failed", r.GMLC)
		}
	}},
	{"incidents_total", "Things that were dropped, refused or not expected.", []string{"incident", "peer"}, func(s *ops.Status, out Sink) {
		for _, incident := range s.Incidents {
			out.Counter(incident.Count, incident.Name, incident.Peer)
		}
	}},
}

// level is a gauge without labels.
func level(name, help string, read func(*ops.Status) int) Family {
	return Family{name, help, nil, func(s *ops.Status, out Sink) { out.Gauge(float64(read(s))) }}
}

func flag(out Sink, set bool, labels ...string) {
	if set {
		out.Gauge(1, labels...)
	} else {
		out.Gauge(0, labels...)
	}
}
