package amfyaml_test

import (
	"context"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/lcsyaml/amfyaml"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/test/amfhost"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// start keeps the module away from the addresses that the files make up.
func start(t *testing.T, config amf.Config) (*amf.Module, *lcstest.Host) {
	host := &amfhost.AMF{Host: lcstest.NewHost(lcstest.HostConfig{})}
	config.Dialer = lcstest.NewNetwork().Dial
	module := must(amf.New(config, host))
	host.Serve(module)
	t.Cleanup(func() { _, _ = module.Close(context.Background()), host.Close() })
	return module, host.Host
}

func TestExampleSetsEachField(t *testing.T) {
	plmn, got := location.PLMN{MCC: "001", MNC: "01"}, must(amfyaml.Load("amf.example.yaml"))
	want := amf.Config{
		ID: "a0000000-0000-4000-8000-000000000001",
		GMLCs: []amf.GMLC{{
			Name: "psap", URLs: []string{"http://gmlc.lab.example/notify"}, Discover: true, Instances: []string{"c0000000-0000-4000-8000-000000000001"},
			ClientTypes: []location.ClientType{location.ClientEmergency, location.ClientValueAdded}, Shapes: location.Shapes(location.Point, location.Circle),
		}, {
			Name: "campus", URLs: []string{"http://campus.lab.example/notify"},
			Cells: []location.Cell{{PLMN: plmn, ID: 0x19B001, NR: true}}, TrackingAreas: []location.TAI{{PLMN: plmn, TAC: 7}},
		}},
		LMFs: []amf.LMF{{
			ID: "b0000000-0000-4000-8000-000000000001", URL: "http://lmf.lab.example",
			N1NotifyURL: "http://lmf.lab.example/n1", N2NotifyURL: "http://lmf.lab.example/n2",
			TrackingAreas: []location.TAI{{PLMN: plmn, TAC: 8}}, ClientTypes: []location.ClientType{location.ClientEmergency},
			Slices: []amf.Slice{{SST: 1, SD: "00A1B2"}}, Accuracy: 0.5, ResponseTimes: []location.ResponseTime{location.DelayTolerant},
			Shapes: location.Shapes(location.Ellipse), Priority: 1, Capacity: 100, Load: 20,
		}},
		NRF:       amf.NRF{URLs: []string{"http://nrf.lab.example"}, OAuth: true, LMFPort: 8000},
		Emergency: amf.Emergency{ReportWithin: 3 * time.Second}, Privacy: amf.Privacy{NoLastKnown: true},
		Timers: amf.Timers{Paging: 12 * time.Second}, Limits: amf.Limits{Requests: 5000},
	}
	if !reflect.DeepEqual(got.Config, want) || got.HTTP.Listen != "127.0.0.1:8080" || got.StateDir != "/var/lib/mmelcs" || got.LogLevel != zerolog.WarnLevel {
		t.Errorf("\n got %+v\nwant %+v", got, want)
	}
	// A field that is added to one of these fails here until it has a key.
	for _, entries := range []any{want.GMLCs, want.LMFs, []amf.NRF{want.NRF}} {
		list := reflect.ValueOf(entries)
		for field, first := range list.Index(0).Fields() {
			if first.IsZero() && list.Index(list.Len()-1).FieldByIndex(field.Index).IsZero() {
				t.Errorf("the example does not set %s of %v", field.Name, list.Type())
			}
		}
	}
	start(t, got.Config)
}

func TestMistakesAreNamedWithTheirLines(t *testing.T) {
	_, err := amfyaml.Parse([]byte("id: amf1\nlmf: []\ngmlcs:\n- name: a\n- name: A\n  urls: sctp://x:secret@y\nnrf: {lmf_port: 70000}\n"))
	for _, want := range []string{
		`line 1: id: "amf1" is not a UUID`, `line 2: lmf: unknown key; did you mean "lmfs"`, "line 5: gmlcs[1].name: \"A\" is repeated, first on line 4",
		"line 6: gmlcs[1].urls[0]: a URL must begin", "line 7: nrf.lmf_port: 70000 is over 65535",
	} {
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestReloadTakesTheNewTableOnlyWithTheRest(t *testing.T) {
	folder := t.TempDir()
	load := func(latitude, more string) amfyaml.Settings {
		for name, text := range map[string]string{
			"cells.csv": "plmn,nci,lat,lon\n00101,7," + latitude + ",2\n",
			"amf.yaml":  "id: a0000000-0000-4000-8000-000000000001\ngmlcs: {name: g, urls: 'http://g'}\ncells: cells.csv\n" + more,
		} {
			if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		return must(amfyaml.Load(filepath.Join(folder, "amf.yaml")))
	}
	settings, s := load("40", ""), lcstest.NewSubscriber(100)
	module, host := start(t, settings.Config)
	s.Cell.ID, s.Cell.NR, s.SupportsLPP = 7, true, false
	host.Add(s)
	for _, step := range []struct {
		more     string
		refused  bool
		latitude int
	}{{"limits: {requests: 7}", true, 40}, {"state_dir: x", true, 40}, {"", false, 50}} {
		err := settings.Reload(module, load("50", step.more))
		request := location.Request{Target: location.Identity{IMSI: s.Identity.IMSI}, Client: location.Client{Type: location.ClientEmergency}}
		got := must(module.Locate(t.Context(), request)).Fix.Shape.Geometry().Latitude
		if (err != nil) != step.refused || int(got+0.5) != step.latitude {
			t.Errorf("%+v: got latitude %v after %v", step, got, err)
		}
	}
}
