package doctest

import (
	"context"
	"errors"
	"log"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/boltstore"
	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/fsm/fsmtest"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/lcsyaml"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/metrics"
	"github.com/mmelcs/mmelcs/mmeadapter/adaptertest"
	"github.com/mmelcs/mmelcs/smlc"
)

// The other tests in this file run the Go snippets of the pages. The README's is a
// whole program, and has a test of its own.
func TestEveryGoSnippetIsInThisFile(t *testing.T) {
	words := func(code string) string { return strings.Join(strings.Fields(code), " ") }
	source := words(read(t, "snippets_test.go"))
	for _, snippet := range blocks(t, "go") {
		if snippet.page != "README.md" && !strings.Contains(source, words(snippet.text)) {
			t.Errorf("%s has a snippet that nothing runs:\n%s", snippet.page, snippet.text)
		}
	}
}

func TestStartAndMetrics(t *testing.T) {
	adapter, network := lcstest.NewHost(lcstest.HostConfig{}), lcstest.NewNetwork()
	defer adapter.Close()

	config := lcs.Config{
		OriginHost: "mme1.example.net", OriginRealm: "example.net",
		GMLCs:  []lcs.GMLC{{Host: "gmlc.example.net", URLs: []string{"sctp://192.0.2.10:3868"}}},
		ESMLCs: []lcs.ESMLC{{ID: 1, URLs: []string{"sctp://192.0.2.20:9082"}}},
		Timers: lcs.Timers{Paging: 10 * time.Second},
	}
	config.Dialer = network.Dial // the snippet's addresses are made up
	module, err := lcs.New(config, adapter)
	if err != nil {
		t.Fatal(err)
	}
	defer module.Close(t.Context())

	global := prometheus.DefaultRegisterer
	defer func() { prometheus.DefaultRegisterer = global }()
	registry := prometheus.NewRegistry()
	prometheus.DefaultRegisterer = registry
	prometheus.MustRegister(metrics.NewCollector(module.Status, prometheus.Labels{"mme": "mme1"}))
	if families, err := registry.Gather(); err != nil || len(families) == 0 {
		t.Errorf("%d metrics: %v", len(families), err)
	}
}

func TestLocateAndHostReports(t *testing.T) {
	host := lcstest.NewHost(lcstest.HostConfig{})
	defer host.Close()
	ue := host.Add(lcstest.NewSubscriber(1))
	cells, err := smlc.Open(root + "/examples/locate/cells.csv")
	if err != nil {
		t.Fatal(err)
	}
	config, alerts := lcs.Config{Cells: cells}, make(chan location.Shape, 4)
	alertSecurityDesk := func(ctx context.Context, _ location.ReportEvent, _ location.Identity, shape location.Shape) error {
		alerts <- shape
		return ctx.Err()
	}

	config.OnEmergencyReport = func(ctx context.Context, report location.Report) error {
		return alertSecurityDesk(ctx, report.Event, report.UE, report.Fix.Shape)
	}
	module, err := lcs.New(config, host)
	if err != nil {
		t.Fatal(err)
	}
	defer module.Close(t.Context())
	host.PostTo(module.Post)
	if err := locateFleet(t.Context(), module); err != nil {
		t.Fatal(err)
	}
	if ue.StartEmergency(); (<-alerts).IsZero() {
		t.Error("the origination has no estimate")
	}
}

func locateFleet(ctx context.Context, module *lcs.Module) error {
	answer, err := module.Locate(ctx, location.Request{
		Target:  location.Identity{IMSI: "001010000000001"},
		Client:  location.Client{Name: location.Name{Text: "Fleet Tracker"}},
		Privacy: location.Privacy{NonSession: location.PrivacyNotify},
		QoS:     location.QoS{Horizontal: location.Some(location.HorizontalWithin(100))},
		MaxAge:  time.Minute,
	})
	if err != nil {
		return err
	}
	centre, radius := answer.Fix.Shape.Centre()
	log.Print(centre, radius.Value, time.Since(answer.Fix.Time))
	return nil
}

func TestFileAndStore(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "mme.yaml")
	if err := os.WriteFile(path, []byte("state_dir: state\nesmlcs: [{id: 1, urls: ['tcp://127.0.0.1:9082']}]\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := startFromFile(path); err != nil {
		t.Fatal(err)
	}
	if _, err := os.Stat(filepath.Join(folder, "state", "outbox.db")); err != nil {
		t.Error(err)
	}
}

func startFromFile(path string) error {
	settings, err := lcsyaml.Load(path)
	if err != nil {
		return err // it names each mistake and its line
	}
	config := settings.Config
	config.Logger = zerolog.New(os.Stderr).Level(settings.LogLevel)

	if settings.StateDir != "" {
		store, err := boltstore.Open(settings.StateDir)
		switch {
		case errors.Is(err, boltstore.ErrLocked):
			return err // another process has this node's state
		case err != nil:
			log.Print(err) // carry on from memory
		default:
			defer store.Close() // after the module
			config.Store = store
		}
	}
	return startInMemory(config)
}

func TestAdapter(t *testing.T) {
	// This MME has no NAS security, so it knowingly leaves one rule out.
	adaptertest.Require(t, startMME, adaptertest.RuleNASCount)
}

func TestMachinesFromGo(t *testing.T) {
	ue, text := lcstest.NewSubscriber(1).UE, []byte(blocks(t, "script")[0].text)
	request := location.Request{Target: ue.Identity, Client: location.Client{Type: location.ClientEmergency}}

	var coverage fsmtest.Coverage

	h := fsmtest.New(fsm.Config{}, &coverage)
	effects := h.Step(fsm.Requested{ID: 1, Request: request, UE: ue})
	expired := h.Advance(time.Minute) // fires the timers that fall due

	scripts, err := fsmtest.Parse("races.txt", text)
	for _, script := range scripts {
		err = errors.Join(err, script.Run(&coverage)) // names the file and line, with a diff
	}

	missed := coverage.Missed() // the transitions that nothing took
	if err != nil || len(effects) == 0 || len(expired) == 0 || len(missed) == 0 {
		t.Errorf("effects %v, then %v, with %d transitions missed: %v", effects, expired, len(missed), err)
	}
}
