package adaptertest

import (
	"fmt"
	"slices"
	"strings"
)

// Finding says what was seen when a rule was broken, or why it was skipped.
type Finding struct {
	Rule   Rule
	Detail string
}

func (f Finding) String() string { return string(f.Rule) + ": " + f.Detail }

// Report is the outcome of Check. Each rule is in exactly one of the first three lists,
// except that RuleFixture is listed only when it is broken.
type Report struct {
	Passed     []Rule
	Violations []Finding
	// Skipped holds the rules that need a part which the fixture lacks, or a step
	// which breaks another rule.
	Skipped []Finding
	// Gaps holds the rules that more parts in the fixture would check further. Each is
	// also in Skipped, or in Passed if some of it was checked.
	Gaps []Gap
}

// Gap names the fields of Fixture for want of which a rule was not checked in full.
type Gap struct {
	Rule    Rule
	Missing []string
}

// Unchecked says why a rule was not checked in full. It returns "" for one that was, or
// that is broken.
func (r Report) Unchecked(rule Rule) string {
	for _, gap := range r.Gaps {
		if gap.Rule == rule {
			return "it needs " + strings.Join(gap.Missing, ", ")
		}
	}
	for _, skipped := range r.Skipped {
		if skipped.Rule == rule {
			return skipped.Detail
		}
	}
	return ""
}

// String gives the counts, and then a line for each rule that has not passed in full.
func (r Report) String() string {
	var lines strings.Builder
	for _, violation := range r.Violations {
		fmt.Fprintf(&lines, "\n  FAILED     %v", violation)
	}
	for _, skipped := range r.Skipped {
		fmt.Fprintf(&lines, "\n  UNCHECKED  %s: %s", skipped.Rule, r.Unchecked(skipped.Rule))
	}
	partly := 0
	for _, rule := range r.Passed {
		if why := r.Unchecked(rule); why != "" {
			partly++
			fmt.Fprintf(&lines, "\n  IN PART    %s: %s", rule, why)
		}
	}
	return fmt.Sprintf("adapter check: %d passed, %d failed, %d unchecked, %d checked in part%s",
		len(r.Passed)-partly, len(r.Violations), len(r.Skipped), partly, &lines)
}

func names(findings []Finding, rule Rule) bool {
	return slices.ContainsFunc(findings, func(f Finding) bool { return f.Rule == rule })
}
