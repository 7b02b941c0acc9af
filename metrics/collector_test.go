package metrics_test

import (
	"context"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/testutil"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/metrics"
	"github.com/mmelcs/mmelcs/ops"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func busyStatus() ops.Status {
	buckets := []ops.Bucket{{UpTo: 100 * time.Millisecond, Count: 1}, {UpTo: time.Second, Count: 2}}
	return ops.Status{
		Links: []ops.Link{{Interface: ops.SLg, Peer: "gmlc"}, {Interface: ops.SLs, Peer: "1", Up: true, Positionings: 9, Avoided: true}},
		UEs:   1, Requests: 2, Deferred: 3, EmergencyCalls: 4, LastKnown: 5, Unstored: 6, StoreError: "disk full",
		Outbox: []ops.Backlog{{GMLC: "gmlc", Emergency: 7, Other: 8, Oldest: 1500 * time.Millisecond}},
		Procedures: []ops.ProcedureCount{
			{Procedure: location.EmergencyCall, Result: location.Success, GMLC: "gmlc", Count: 3, Total: 4 * time.Second, Buckets: buckets},
		},
		Positionings: []ops.PositioningCount{{Peer: "1", Outcome: ops.OutcomeAnswered, Count: 4, Total: 5 * time.Second, Buckets: buckets}},
		Reports:      []ops.ReportCount{{Event: location.EmergencyRelease, GMLC: "gmlc", Delivered: 10, Failed: 11}},
		Incidents:    []ops.Incident{{Name: "host-panic", Count: 12}, {Name: "late-response", Peer: "1", Count: 13}},
	}
}

// The file fixes every name and label, since dashboards depend on them.
func TestExposition(t *testing.T) {
	want, err := os.ReadFile("testdata/busy.txt")
	check(t, err)
	check(t, testutil.CollectAndCompare(metrics.NewCollector(busyStatus, nil), strings.NewReader(string(want))))
}

func TestNamesFollowConventionsAndAreDocumented(t *testing.T) {
	registry := prometheus.NewPedanticRegistry()
	check(t, registry.Register(metrics.NewCollector(busyStatus, nil)))
	problems, err := testutil.GatherAndLint(registry)
	check(t, err)
	for _, problem := range problems {
		t.Errorf("%s: %s", problem.Metric, problem.Text)
	}
	page, err := os.ReadFile("../docs/reference/metrics.md")
	check(t, err)
	families, err := registry.Gather()
	check(t, err)
	for _, family := range families {
		if !strings.Contains(string(page), "`"+family.GetName()+"`") {
			t.Errorf("docs/reference/metrics.md lacks %s", family.GetName())
		}
	}
}

func TestLinksOfAnAMF(t *testing.T) {
	status := ops.Status{Links: []ops.Link{{Interface: ops.Namf, Peer: "gmlc", Avoided: true}, {Interface: ops.Nlmf, Peer: "lmf", Positionings: 3}}}
	check(t, testutil.CollectAndCompare(metrics.NewCollector(func() ops.Status { return status }, nil), strings.NewReader(`
# HELP mmelcs_link_avoided Whether other peers are preferred, as this one keeps timing out or turning work away.
# TYPE mmelcs_link_avoided gauge
mmelcs_link_avoided{interface="namf",peer="gmlc"} 1
mmelcs_link_avoided{interface="nlmf",peer="lmf"} 0
# HELP mmelcs_open_positionings Positionings under way at an E-SMLC or an LMF.
# TYPE mmelcs_open_positionings gauge
mmelcs_open_positionings{peer="lmf"} 3
`), "mmelcs_link_avoided", "mmelcs_open_positionings"))
}

func TestLabelThatClashesIsRefused(t *testing.T) {
	err := prometheus.NewRegistry().Register(metrics.NewCollector(busyStatus, prometheus.Labels{"peer": "a"}))
	if err == nil || !strings.Contains(err.Error(), "duplicate label") {
		t.Errorf("registering gave %v", err)
	}
}

func TestTwoModulesShareARegistry(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		network, registry := lcstest.NewNetwork(), prometheus.NewPedanticRegistry()
		gmlc, err := lcstest.NewGMLC(lcstest.GMLCConfig{Network: network, Listen: "sctp://gmlc:3868"})
		check(t, err)
		defer gmlc.Close()
		for i, name := range []string{"a", "b"} {
			host := lcstest.NewHost(lcstest.HostConfig{Subscribers: lcstest.LabSubscribers()})
			defer host.Close()
			module, err := lcs.New(lcs.Config{
				OriginHost: name + ".lab.example", OriginRealm: lcstest.LabRealm, Dialer: network.Dial,
				GMLCs: []lcs.GMLC{{Host: lcstest.LabGMLC, URLs: []string{gmlc.URL()}}},
			}, host)
			check(t, err)
			defer module.Close(context.Background())
			host.PostTo(module.Post)
			check(t, registry.Register(metrics.NewCollector(module.Status, prometheus.Labels{"mme": name})))
			if i == 0 {
				host.UE(1).StartEmergency()
			}
		}
		synctest.Wait()
		check(t, testutil.GatherAndCompare(registry, strings.NewReader(`
# HELP mmelcs_emergency_calls Emergency calls that are up.
# TYPE mmelcs_emergency_calls gauge
mmelcs_emergency_calls{mme="a"} 1
mmelcs_emergency_calls{mme="b"} 0
`), "mmelcs_emergency_calls"))
	})
}
