package lcsyaml_test

import (
	"crypto/tls"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcsyaml"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

var labPLMN = location.PLMN{MCC: "001", MNC: "01"}

func read(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func parse(t *testing.T, text string) lcsyaml.Settings {
	t.Helper()
	settings, err := lcsyaml.Parse([]byte(text))
	if err != nil {
		t.Fatalf("%v\nin %q", err, text)
	}
	return settings
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

// refused checks that the error has one line for each of want, in that order.
func refused(t *testing.T, text string, want ...string) {
	t.Helper()
	_, err := lcsyaml.Parse([]byte(text))
	if err == nil {
		t.Errorf("%q was accepted, want %q", text, want)
		return
	}
	lines := strings.Split(err.Error(), "\n")
	for i := range want {
		if len(lines) != len(want) || !strings.Contains(lines[i], want[i]) {
			t.Errorf("%.200q:\n got %q\nwant %q", text, lines, want)
			return
		}
	}
}

// A field that is added to lcs.Config, at any depth, fails this test until it has
// a key and testdata/full.yaml uses it.
func TestEveryPlainFieldCanBeSet(t *testing.T) {
	var check func(path string, v reflect.Value)
	check = func(path string, v reflect.Value) {
		switch kind := v.Kind(); {
		case kind == reflect.Func, kind == reflect.Interface, v.Type() == reflect.TypeFor[zerolog.Logger]():
		case v.Type() == reflect.TypeFor[*tls.Config](): // see TestTLSFiles
		case path == "Settings.Cells", path == "Settings.Config.Emergency.AwaitFix": // see cells_test.go
		case path == "Settings.HTTP": // see http_test.go
		case path == "Settings.Config.Slog": // the caller's, as Logger is
		case path == "Settings.Config.Emergency.QoS.Exact": // only a 5G GMLC's request has it
		case strings.HasSuffix(path, ".Cells[0].Kind"), strings.HasSuffix(path, ".Cells[0].LAC"): // only an MSC's cells have them
		case kind == reflect.Struct:
			for field, inner := range v.Fields() {
				if field.IsExported() {
					check(path+"."+field.Name, inner)
				}
			}
		case v.IsZero():
			t.Errorf("testdata/full.yaml does not set %s", path)
		case kind == reflect.Slice:
			check(path+"[0]", v.Index(0))
		case kind == reflect.Pointer:
			check(path, v.Elem())
		}
	}
	check("Settings", reflect.ValueOf(parse(t, read(t, "testdata/full.yaml"))))
}

func TestEachKeySetsItsOwnField(t *testing.T) {
	const s = time.Second
	equal(t, "full.yaml", parse(t, read(t, "testdata/full.yaml")), lcsyaml.Settings{
		StateDir: "/var/lib/mmelcs", LogLevel: zerolog.WarnLevel,
		Config: lcs.Config{
			OriginHost: "mme.example", OriginRealm: "example", Listen: []string{"tcp://127.0.0.1:3868"},
			GMLCs: []lcs.GMLC{{
				Host: "gmlc.example", Realm: "g.example", URLs: []string{"tcp://127.0.0.2:3868"}, Via: []string{"DRA.example"},
				ClientTypes:   []location.ClientType{location.ClientValueAdded},
				Cells:         []location.Cell{{PLMN: labPLMN, ID: 0x123456789, NR: true}},
				TrackingAreas: []location.TAI{{PLMN: location.PLMN{MCC: "002", MNC: "001"}, TAC: 10}},
				Shapes:        location.Shapes(location.Point, location.Circle), Dialect: lcs.DialectVectorCore,
			}},
			Relays: []lcs.Relay{{Host: "dra.example", Realm: "r.example", URLs: []string{"tcp://127.0.0.3:3868"}}},
			ESMLCs: []lcs.ESMLC{{
				ID: 255, URLs: []string{"tcp://127.0.0.4:9082"}, Weight: 7, Associations: 2,
				TrackingAreas: []location.TAI{{PLMN: labPLMN, TAC: 9}}, ClientTypes: []location.ClientType{location.ClientEmergency},
			}},
			Emergency: lcs.Emergency{
				QoS: location.QoS{ // 18.5 m and 2.3 m
					Horizontal: location.Some[location.HorizontalAccuracy](11), Vertical: location.Some[location.VerticalAccuracy](2),
					VerticalRequested: true, ResponseTime: location.LowDelay, Class: location.Assured,
				},
				OnBearer: true, CallbackNumber: true, TargetReportsHandover: true, ReportWithin: 2 * s, ReportLateFix: true,
			},
			Privacy: lcs.Privacy{RefuseWithoutIndicator: true, NoLastKnown: true, EventReportsNeedSubscription: true},
			Timers: lcs.Timers{
				Paging: s, Notification: 2 * s, LowDelay: 3 * s, DelayTolerant: 4 * s, Queue: 5 * s, Handover: 6 * s,
				Abort: 7 * s, CellRefresh: 8 * s, Deferred: 9 * s, Receipt: 10 * s, Session: 11 * s, Narrowband: 12 * s,
			},
			Limits: ops.Limits{
				Requests: 1, EmergencyRequests: 2, RequestsPerUE: 3, Deferred: 4, DeferredPerUE: 5, OriginatingPerMinute: 6,
				OriginatingUEs: 7, RelayedPerUE: 8, LastKnown: 9, Reports: 10, ReportLifetime: 11 * s, ReportAttempt: 12 * s,
				Reclaim: 13 * s, HostCall: 14 * s, MessageOctets: 15, ReportsInFlight: 16, ServerSilence: 17 * s,
			},
			Links:       lcs.Links{Watchdog: s, Capabilities: 2 * s, Stall: 3 * s, Connections: 4, QueueOctets: 5, Reset: 6 * s, ResetAttempts: 7, DeadAfter: 8 * s},
			RefreshCell: true, RecordLawfulIntercept: true,
		},
	})
}

// Booleans cannot each have a value of their own, so they are set one at a time.
func TestEachBooleanSetsItsOwnField(t *testing.T) {
	for text, want := range map[string]lcs.Config{
		"refresh_cell: true":                                                               {RefreshCell: true},
		"record_lawful_intercept: YES":                                                     {RecordLawfulIntercept: true},
		"emergency: {on_bearer: On}":                                                       {Emergency: lcs.Emergency{OnBearer: true}},
		"emergency: {callback_number: tRUE}":                                               {Emergency: lcs.Emergency{CallbackNumber: true}},
		"emergency: {target_reports_handover: 'on'}":                                       {Emergency: lcs.Emergency{TargetReportsHandover: true}},
		"emergency: {report_late_fix: yes}":                                                {Emergency: lcs.Emergency{ReportLateFix: true}},
		"privacy: {event_reports_need_subscription: on}":                                   {Privacy: lcs.Privacy{EventReportsNeedSubscription: true}},
		"privacy: {refuse_without_indicator: yes}":                                         {Privacy: lcs.Privacy{RefuseWithoutIndicator: true}},
		"privacy: {no_last_known: True}":                                                   {Privacy: lcs.Privacy{NoLastKnown: true}},
		"refresh_cell: OFF\nprivacy: {no_last_known: No, refuse_without_indicator: FALSE}": {},
	} {
		equal(t, text, parse(t, text).Config, want)
	}
}

func TestTheDocsShowWhatHappens(t *testing.T) {
	blocks := regexp.MustCompile("(?s)```(?:yaml|text)\n(.*?)\n```").FindAllStringSubmatch(read(t, "../docs/reference/configuration.md"), -1)
	if len(blocks) != 2 {
		t.Fatalf("%d blocks, want a file and its errors", len(blocks))
	}
	start(t, parse(t, blocks[0][1]).Config)
	refused(t, "orign_host: a\ngmlcs:\n- host: g\n  via: dra.lab.example\ntimers:\n  paging: 20\n",
		strings.Split(strings.ReplaceAll(blocks[1][1], "mme.yaml: ", ""), "\n")...)
}
