package adaptertest_test

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/mmelcs/mmelcs/mmeadapter/adaptertest"
)

func check(t *testing.T, setup adaptertest.Setup) (report adaptertest.Report) {
	synctest.Test(t, func(*testing.T) { report = adaptertest.Check(setup) })
	return report
}

func TestEachFlawBreaksExactlyItsRule(t *testing.T) {
	flaws := map[adaptertest.Rule][]string{
		adaptertest.RuleLookUp:            {"has no IMSI index"},
		adaptertest.RuleUnknownUE:         {"has its own error for a stranger"},
		adaptertest.RuleValidSnapshot:     {"writes a plus in the MSISDN", "changes nothing for extended coverage", "changes nothing for eDRX"},
		adaptertest.RuleCopy:              {"shares its APNs"},
		adaptertest.RuleStableHandle:      {"takes a new handle at a handover", "takes a new handle at a connection"},
		adaptertest.RuleClaimedIMSI:       {"indexes a claimed IMSI", "unindexes a claimed IMSI", "does not mark a claimant"},
		adaptertest.RuleStateBeforeEvent:  {"posts before a release", "posts before a connection", "posts before a handover", "posts before a detach"},
		adaptertest.RulePage:              {"refuses to page a connected UE", "refuses to page twice", "waits for the answer to a page", "sends no page", "panics in Page"},
		adaptertest.RuleConnected:         {"keeps the old cell", "posts nothing for a connection"},
		adaptertest.RuleNotConnected:      {"sends to an idle UE"},
		adaptertest.RuleDownlink:          {"cuts long NAS", "drops the Routing ID", "hides returned NAS", "posts returned NAS protected", "resends returned NAS"},
		adaptertest.RuleUplink:            {"strips the NAS header", "posts nothing for LPPa"},
		adaptertest.RuleRelease:           {"loses the release cause", "changes nothing for a release"},
		adaptertest.RuleHandover:          {"releases the source side as any other", "changes nothing for a handover"},
		adaptertest.RuleGone:              {"posts nothing for a detach", "changes nothing for a detach"},
		adaptertest.RuleEmergencySnapshot: {"ends a call with only the handle", "posts nothing for a call's handover"},
		adaptertest.RuleEmergencyOrder:    {"reverses the events of a call's end", "reverses the events of a call's handover"},
		adaptertest.RuleDeadline:          {"ignores the deadline"},
		adaptertest.RuleNASCount:          {"writes the module's NAS outside the lock", "writes its own NAS outside the lock"},
	}
	sound := check(t, withFlaw("none"))
	if len(sound.Passed) != len(flaws) || len(sound.Violations)+len(sound.Skipped) > 0 {
		t.Fatalf("with no flaw, want %d rules passed: %+v", len(flaws), sound)
	}
	for _, rule := range sound.Passed {
		if len(flaws[rule]) == 0 {
			t.Errorf("no flaw breaks %s", rule)
		}
		for _, flaw := range flaws[rule] {
			t.Run(flaw, func(t *testing.T) {
				report := check(t, withFlaw(flaw))
				if len(report.Violations) != 1 || report.Violations[0].Rule != rule {
					t.Fatalf("got %v, want only %s", report.Violations, rule)
				}
				if listed := len(report.Passed) + len(report.Skipped) + 1; listed != len(flaws) {
					t.Errorf("%d rules are listed, want %d", listed, len(flaws))
				}
				t.Log(report.Violations[0])
			})
		}
	}
}

func TestBadFixtureIsNamed(t *testing.T) {
	edited := func(edit func(*adaptertest.Fixture)) adaptertest.Setup {
		return func(probe *adaptertest.Probe) (adaptertest.Fixture, error) {
			f, err := withFlaw("none")(probe)
			edit(&f)
			return f, err
		}
	}
	for want, setup := range map[string]adaptertest.Setup{
		"Setup: no port":      func(*adaptertest.Probe) (f adaptertest.Fixture, _ error) { return f, errors.New("no port") },
		"Attach are required": edited(func(f *adaptertest.Fixture) { f.Attach = nil }),
		"Detach: it panicked": edited(func(f *adaptertest.Fixture) { f.Detach = func(adaptertest.Subscriber) error { panic("oops") } }),
		"Close: it panicked":  edited(func(f *adaptertest.Fixture) { f.Close = func() { panic("oops") } }),
	} {
		got := check(t, setup).Violations
		if len(got) != 1 || got[0].Rule != adaptertest.RuleFixture || !strings.Contains(got[0].Detail, want) {
			t.Errorf("got %v, want a fault of the fixture with %q", got, want)
		}
	}
}

func TestSkippedRuleNamesItsPart(t *testing.T) {
	want := []adaptertest.Finding{{Rule: adaptertest.RuleNASCount, Detail: "the fixture has no SendOwnNAS"}}
	if got := check(t, editing(reflect.Value.SetZero, "SendOwnNAS")).Skipped; !slices.Equal(got, want) {
		t.Errorf("skipped %v, want %v", got, want)
	}
}
