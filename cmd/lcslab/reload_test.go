//go:build unix

package main

import (
	"math"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/sls"
)

func TestMMEFallsBackOnCellsAndReloadsThem(t *testing.T) {
	const header = "mcc,mnc,cell,latitude,longitude\n"
	path := writeFile(t, "cells.csv", header+"001,01,105217,40.5,2.5\n001,01,105218,north,2.5\n")
	m := startMME(t, "--cells", path)
	if !slices.ContainsFunc(m.preamble, func(line string) bool { return strings.Contains(line, "line 3") }) {
		t.Errorf("no warning names line 3 in %q", m.preamble)
	}
	m.esmlc.SetPlan(lcstest.Plan{SkipExchange: true, Cause: sls.CauseOverload})
	wantNear := func(latitude float64) {
		t.Helper()
		got, err := m.gmlc.Locate(m.ctx, requestFor(6, location.PrivacyAllowed))
		m.check(err)
		if shape := got.Answer.Fix.Shape; math.Abs(shape.Geometry().Latitude-latitude) > 0.1 {
			t.Errorf("the estimate is %v, want one near latitude %v", shape, latitude)
		}
	}
	reload := func(content, logs string) {
		t.Helper()
		m.check(os.WriteFile(path, []byte(content), 0o600))
		m.check(m.cmd.Process.Signal(syscall.SIGHUP))
		m.logged(logs)
	}
	wantNear(40.5)
	reload("not a table\n", "stays as it was")
	wantNear(40.5)
	reload(header+"001,01,105217,50.5,2.5\n", "read the cell table again")
	wantNear(50.5)
}

func TestMMEReloadsItsConfigurationOverTheSameLink(t *testing.T) {
	const gmlcs = "gmlcs: [{host: gmlc.lab.example, client_types: value-added}]\n"
	path := writeFile(t, "mme.yaml", "gmlcs: [{host: gmlc.lab.example}]\n")
	m := startMME(t, "--config", path)
	for _, step := range []struct {
		content, logs string
		want          location.Result
	}{
		{gmlcs + "timers: [", "not valid YAML", location.UnauthorizedNetwork},
		{gmlcs + "state_dir: elsewhere", "state_dir cannot change", location.UnauthorizedNetwork},
		{gmlcs, "was reloaded", location.Success},
	} {
		m.check(os.WriteFile(path, []byte(step.content), 0o600))
		m.check(m.cmd.Process.Signal(syscall.SIGHUP))
		m.logged(step.logs)
		got, err := m.gmlc.Locate(m.ctx, requestFor(1, location.PrivacyAllowed))
		if m.check(err); got.Answer.Result != step.want {
			t.Errorf("after %q the answer is %s, want %s", step.content, got.Answer.Result, step.want)
		}
	}
}

func TestMMERefusesAMissingCellTable(t *testing.T) {
	spawn(t, "mme", "--cells", "no-such.csv").ends(1, "--cells: open no-such.csv")
}
