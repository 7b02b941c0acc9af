package main

import (
	"os"
	"strings"
	"testing"
)

// asTool, in the environment, makes the test binary run as lcslab, so that a test can signal it.
const asTool = "LCSLAB_TEST_AS_TOOL"

func TestMain(m *testing.M) {
	if os.Getenv(asTool) != "" {
		main()
	}
	os.Exit(m.Run())
}

func lcslab(t *testing.T, stdin string, args ...string) (stdout, stderr string, status int) {
	t.Helper()
	var out, log strings.Builder
	status = run(t.Context(), args, strings.NewReader(stdin), &out, &log)
	return out.String(), log.String(), status
}

func TestRefusalIsOneLine(t *testing.T) {
	for _, c := range []struct {
		args, want string
		status     int
	}{
		{"", "name a command", 2},
		{"dmeo", `unknown command "dmeo"`, 2},
		{"help dmeo", `unknown command "dmeo"`, 2},
		{"demo --pacp x", "-pacp", 2},
		{"demo --\x1b[2J", `-\x1b[2J`, 2},
		{"demo paging --pcap", "needs an argument", 2},
		{"demo --pcap=", "want a file name", 2},
		{"demo all nonesuch", `unknown scenario "nonesuch"`, 2},
		{"demo -- --list", `unknown scenario "--list"`, 2},
		{"demo --pcap no/such/dir/x.pcap", "no such file", 1},
		{"decode", "name a format", 2},
		{"decode rrc 00", `unknown format "rrc"`, 2},
		{"mme emergency", "commands come on stdin", 2},
		{"mme --state=", "want a folder", 2},
		{"mme --paging-timeout 5", "positive duration", 2},
		{"mme --notify-timeout 0s", "positive duration", 2},
		{"mme --positioning-timeout -1s", "positive duration", 2},
		{"mme --slg-listen 127.0.0.1:0", "must start with", 1},
		{"mme --slg-listen tcp://:0 --esmlc udp://127.0.0.1:1", "must start with", 1},
		{"mme --metrics http", "want PORT or HOST:PORT", 2},
		{"mme --config no/such.yaml", "no such file", 1},
		{"locate", "name the UE", 2},
		{"locate --imsi 12a", "6 to 15 digits", 2},
		{"locate --imsi 001011 nowhere", "must start with", 2},
		{"locate --imsi 001011 a b", "at most one URL", 2},
		{"locate --client-type taxi", "want one of emergency, value-added", 2},
		{"locate --accuracy NaN", "number of metres", 2},
		{"locate --priority 1", "normal or high", 2},
		{"esmlc --cell 001-01/1", "want CELL=", 2},
		{"esmlc --default-position 91,0", "latitude", 2},
		{"esmlc --delay -1s", "negative", 2},
		{"esmlc --cells no/such.csv", "no such file", 1},
		{"esmlc --cells main.go", "main.go: line 1", 1},
		{"esmlc --listen 9082", "must start with", 1},
		{"load --count 0", "from 1 to", 2},
		{"load --concurrency 50001", "from 1 to 50000", 2},
		{"load --rate Inf", "from 0.01 to", 2},
		{"load --duration 25h", "at most 24h", 2},
		{"load --imsi 999999 --subscribers 2", "do not fit", 2},
	} {
		_, stderr, status := lcslab(t, "", strings.Fields(c.args)...)
		if status != c.status || strings.Count(stderr, "\n") != 1 || !strings.Contains(stderr, c.want) {
			t.Errorf("lcslab %q: exit %d with %q, want exit %d and one line with %q", c.args, status, stderr, c.status, c.want)
		}
	}
}

func TestEachCommandHasHelp(t *testing.T) {
	overview, _, _ := lcslab(t, "", "--help")
	for _, c := range commands {
		if !strings.Contains(overview, "\n  "+c.name+" ") {
			t.Errorf("the overview lacks %s", c.name)
		}
		for _, args := range [][]string{{c.name, "--help"}, {c.name, "x", "-h"}, {"help", c.name}} {
			help, stderr, status := lcslab(t, "", args...)
			_, example, _ := strings.Cut(help, "Example:")
			if status != 0 || stderr != "" || !strings.Contains(example, "lcslab "+c.name) {
				t.Errorf("lcslab %v: exit %d, stderr %q, help:\n%s", args, status, stderr, help)
			}
		}
	}
}
