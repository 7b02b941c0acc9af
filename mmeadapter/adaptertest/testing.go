// The C library runs the same rules, and sets this tag to leave package testing out.

//go:build !mmelcs_library

package adaptertest

import (
	"fmt"
	"slices"
	"testing"
)

// Require runs Test, and also fails for each rule that was not checked in full, unless
// leftOut names it. A rule that is named there must really be unchecked, so that the list
// stays true. A later version's new rule fails here until it has its parts or is named.
func Require(t *testing.T, setup Setup, leftOut ...Rule) Report {
	t.Helper()
	report := Test(t, setup)
	for _, c := range checks() {
		if why := report.Unchecked(c.rule); why != "" && !slices.Contains(leftOut, c.rule) {
			t.Errorf("%s is not checked in full, and is not named as left out: %s", c.rule, why)
		}
	}
	for _, rule := range leftOut {
		switch {
		case !slices.ContainsFunc(checks(), func(c check) bool { return c.rule == rule }):
			t.Errorf("%q is named as left out, but there is no such rule", rule)
		case slices.Contains(report.Passed, rule) && report.Unchecked(rule) == "":
			t.Errorf("%s is named as left out, but it has passed in full", rule)
		}
	}
	return report
}

// Test runs Check, and shows each rule as a subtest that passes, fails or is skipped.
// If anything was left unchecked it prints the report, which go test shows without -v.
// Given a list of packages, go test hides all that a passing test prints, so prefer Require.
func Test(t *testing.T, setup Setup) Report {
	t.Helper()
	report := Check(setup)
	if len(report.Skipped)+len(report.Gaps) > 0 {
		fmt.Printf("%s: %v\n", t.Name(), report) // t.Log would need -v
	}
	for _, rule := range report.Passed {
		t.Run(string(rule), func(*testing.T) {})
	}
	for _, skipped := range report.Skipped {
		t.Run(string(skipped.Rule), func(t *testing.T) { t.Skip(report.Unchecked(skipped.Rule)) })
	}
	for _, violation := range report.Violations {
		t.Run(string(violation.Rule), func(t *testing.T) { t.Error(violation) })
	}
	return report
}
