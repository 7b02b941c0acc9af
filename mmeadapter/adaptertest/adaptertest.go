// Package adaptertest checks an MME's adapter against the contract of package
// mmeadapter, and names each rule that it breaks.
//
// Write a [Setup] that starts the MME with its events going to a [Probe], and
// returns a [Fixture] that drives it. Then call [Require] from a test, or [Check]
// from anywhere. No module, GMLC or E-SMLC takes part. [Test] is the lenient form of
// Require, which passes however much is left unchecked.
//
// Some checks hold the MME inside a Probe method for a moment, while another
// goroutine calls it. Run an MME that uses sync.Mutex in real time: under
// testing/synctest, a goroutine that waits for a mutex stops the clock.
package adaptertest

// Check tries every rule, each on a new MME from setup.
func Check(setup Setup) Report {
	var report Report
	runs, declined := map[Rule]*run{}, map[string]bool{}
	for _, c := range checks() {
		runs[c.rule] = runCheck(setup, c, declined)
		if s := runs[c.rule].stop; s != nil && !s.skipped && !names(report.Violations, s.Rule) {
			report.Violations = append(report.Violations, s.Finding)
		}
	}
	for _, c := range checks() {
		r := runs[c.rule]
		switch s := r.stop; {
		case names(report.Violations, c.rule):
			continue
		case s == nil:
			report.Passed = append(report.Passed, c.rule)
		case s.skipped:
			report.Skipped = append(report.Skipped, s.Finding)
			// It may have stopped before it came to a part that a later rule found declined.
			r.removeDeclined()
		default:
			report.Skipped = append(report.Skipped, Finding{c.rule, "it depends on " + string(s.Rule) + ", which is broken"})
			continue
		}
		if missing := r.lacks(c.parts); len(missing) > 0 {
			report.Gaps = append(report.Gaps, Gap{c.rule, missing})
		}
	}
	return report
}
