//go:build linux && !race

package main

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/ops"
)

func (l library) testStatus(t *testing.T) {
	s := newStage(t, l.compile(t, "testdata/status.c"), "listen: ['tcp://127.0.0.1:0']")
	s.hear(t)
	check(t, s.esmlc.Close())

	var status struct {
		ops.Status
		ListenURLs []string
	}
	text := s.hear(t)
	check(t, json.Unmarshal([]byte(text), &status))
	s.same(status.UnknownCells, []ops.UnknownCell{{Cell: lcstest.LabCell(homeCell), Count: 2}}) // one for each request
	if len(status.Procedures) != 2 || len(status.ListenURLs) != 1 || strings.HasSuffix(status.ListenURLs[0], ":0") || strings.Contains(text, imsi) {
		t.Errorf("the status is %s", text)
	}

	var lines []string
	for s.out.Scan() {
		lines = append(lines, s.out.Text())
	}
	s.wait(t)
	for _, want := range []string{
		"# TYPE mmelcs_link_up gauge",
		`mmelcs_link_up{interface="slg",peer="gmlc.lab.example"} 1`,
		`mmelcs_link_up{interface="sls",peer="1"} 0`,
		`mmelcs_positioning_duration_seconds_count{outcome="answered",peer="1"} 1`,
		"mmelcs_last_known_locations 1",
	} {
		if !slices.Contains(lines, want) {
			t.Errorf("the metrics lack %s:\n%s", want, strings.Join(lines, "\n"))
		}
	}
}
