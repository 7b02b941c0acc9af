//go:build linux && !race

package main

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
)

func (l library) testAdapterCheck(t *testing.T) {
	program := l.compile(t, "testdata/adapter.c")
	// A run mostly waits, so more run at once than t.Parallel would allow.
	var runs sync.WaitGroup
	defer runs.Wait()
	slots := make(chan struct{}, 8)
	run := func(fault string, judge func(t *testing.T, printed string)) {
		runs.Go(func() {
			slots <- struct{}{}
			defer func() { <-slots }()
			t.Run(fault, func(t *testing.T) { judge(t, output(t, bounded(t, program, fault))) })
		})
	}
	says := func(lines ...string) func(*testing.T, string) {
		return func(t *testing.T, printed string) {
			for _, line := range lines {
				if !strings.Contains(printed, line) {
					t.Errorf("%q is not in\n%s", line, printed)
				}
			}
		}
	}
	run("is right", says("all 1\nadapter check: 17 passed, 0 failed, 0 unchecked, 0 checked in part\n", "verdict 1 gone: \n", "verdict 0 deadline: the library"))
	if l.linkage == "static" {
		return // the rest does not depend on the linkage
	}
	if symbols := output(t, exec.Command("nm", l.path("lib/libmmelcs.so"))); strings.Contains(symbols, " testing.") || !strings.Contains(symbols, "adaptertest.Check") {
		t.Error("the library must link the rules, and not package testing")
	}
	t.Run("example", func(t *testing.T) {
		says("adapter check: 11 passed, 0 failed, 2 unchecked, 4 checked in part\n")(t, output(t, bounded(t, l.compile(t, "testdata/example_check.c"))))
	})
	run("misuses the check", says()) // it judges itself
	run("declines everything", says("all 6\n", "verdict 2 fixture: Setup: MMELCS_STEP_RESET: the step is declined", "0 passed, 1 failed, 17 unchecked"))
	header, err := os.ReadFile("mmelcs.h")
	check(t, err)
	run("only attaches", func(t *testing.T, printed string) {
		says("all 13\n", "2 passed, 0 failed, 14 unchecked, 1 checked in part", "verdict 4 gone: it needs MMELCS_STEP_DETACH\n",
			"verdict 8 valid-snapshot: it needs MMELCS_STEP_EXTEND_COVERAGE")(t, printed)
		for _, step := range matches(`(MMELCS_STEP_\w*)`, printed) {
			if !strings.Contains(string(header), step+" = ") {
				t.Errorf("%s is not in the header", step)
			}
		}
	})
	for fault, rule := range map[string]string{
		"has no IMSI index":                     "look-up",
		"fails for a stranger":                  "unknown-ue",
		"swaps the octets of the TAC":           "valid-snapshot",
		"uses the S1AP id as the handle":        "stable-handle",
		"finds a claimed IMSI":                  "claimed-imsi",
		"goes idle after it posts":              "state-before-event",
		"refuses to page a connected UE":        "page",
		"keeps the old cell":                    "connected",
		"sends to an idle UE":                   "not-connected",
		"cuts long NAS":                         "downlink",
		"hides returned NAS":                    "downlink",
		"drops the Routing ID":                  "uplink",
		"loses the release cause":               "release",
		"releases the source side as any other": "handover",
		"calls a detach a move":                 "gone",
		"ends a call with only the handle":      "emergency-snapshot",
		"ends a call before its handover":       "emergency-order",
		"uses a COUNT twice":                    "nas-count",
	} {
		run(fault, func(t *testing.T, printed string) {
			failed, all := matches(`(?m)^verdict 2 (\S+): .`, printed), matches(`(?m)^verdict \d (\S+):`, printed)
			if !slices.Equal(failed, []string{rule}) || len(all) != 19 || len(slices.Compact(all)) != 19 {
				t.Errorf("want one verdict for each rule, and only %s failed:\n%s", rule, printed)
			}
		})
	}
}
