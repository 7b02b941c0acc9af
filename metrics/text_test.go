package metrics_test

import (
	"bytes"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus/testutil"

	"github.com/mmelcs/mmelcs/internal/front/samples"
	"github.com/mmelcs/mmelcs/metrics"
	"github.com/mmelcs/mmelcs/ops"
)

func TestPrometheusReadsTheTextOfTheCLibraryAsTheSameMetrics(t *testing.T) {
	const awkward = "a\"b\\c\nd\xff"
	buckets := []ops.Bucket{{UpTo: 5 * time.Millisecond, Count: 1}, {UpTo: time.Minute, Count: 2}}
	status := ops.Status{
		Links:        []ops.Link{{Interface: ops.SLg, Peer: awkward, Up: true}, {Interface: ops.SLs, Peer: "1", Positionings: 4}},
		Outbox:       []ops.Backlog{{GMLC: "g", Emergency: 2, Oldest: 1500 * time.Millisecond}},
		Procedures:   []ops.ProcedureCount{{GMLC: "g", Count: 3, Total: time.Hour, Buckets: buckets}},
		Positionings: []ops.PositioningCount{{Peer: "1", Outcome: ops.OutcomeLost, Count: 2, Total: time.Second, Buckets: buckets}},
		Reports:      []ops.ReportCount{{GMLC: "g", Delivered: 1 << 40}},
		Incidents:    []ops.Incident{{Name: "reset-received", Count: 7}},
	}
	collector := metrics.NewCollector(func() ops.Status { return status }, nil)
	if err := testutil.CollectAndCompare(collector, bytes.NewReader(samples.Text(&status))); err != nil {
		t.Error(err)
	}
}
