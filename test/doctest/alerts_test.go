package doctest

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/mmelcs/mmelcs/internal/front/samples"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

type alertRule struct {
	Alert, Expr string
	Annotations struct{ Summary string }
}

func alertRules(t *testing.T) []alertRule {
	t.Helper()
	var file struct{ Groups []struct{ Rules []alertRule } }
	if err := yaml.Unmarshal([]byte(read(t, filepath.Join(root, "metrics/alerts.yaml"))), &file); err != nil || len(file.Groups) != 1 || len(file.Groups[0].Rules) == 0 {
		t.Fatalf("want one group of rules: %v", err)
	}
	return file.Groups[0].Rules
}

// troubledNode returns the series of a node on which everything has happened. Its incidents
// are those of the manual.
func troubledNode(t *testing.T) []string {
	t.Helper()
	status := ops.Status{
		Links:   []ops.Link{{Interface: ops.SLg, Peer: "gmlc"}},
		Outbox:  []ops.Backlog{{GMLC: "gmlc", Emergency: 1, Oldest: time.Minute}},
		Reports: []ops.ReportCount{{Event: location.EmergencyOrigination, GMLC: "gmlc", Failed: 1}},
	}
	for _, outcome := range []ops.Outcome{ops.OutcomeAnswered, ops.OutcomeAborted} {
		status.Positionings = append(status.Positionings, ops.PositioningCount{Peer: "1", Outcome: outcome, Count: 1})
	}
	for _, name := range regexp.MustCompile("`([a-z-]+)`").FindAllStringSubmatch(pages(t)["docs/reference/metrics.md"], -1) {
		status.Incidents = append(status.Incidents, ops.Incident{Name: name[1], Count: 1})
	}
	return strings.Split(string(samples.Text(&status)), "\n")
}

func TestAlertRulesNameRealSeries(t *testing.T) {
	series := troubledNode(t)
	selector, matcher := regexp.MustCompile(`(mmelcs_\w+)(\{[^}]*\})?`), regexp.MustCompile(`(\w+)[=!~]+"([^"]*)"`)
	used := regexp.MustCompile(`(?:\$labels\.|(?:without|ignoring) \()(\w+)`)
	for _, rule := range alertRules(t) {
		selectors := selector.FindAllStringSubmatch(rule.Expr, -1)
		if len(selectors) == 0 {
			t.Fatalf("%s names no metric", rule.Alert)
		}
		want := func(metric, rest string) {
			if !slices.ContainsFunc(series, regexp.MustCompile("^"+metric+`\b`+rest).MatchString) {
				t.Errorf("%s: no series is like %s%s", rule.Alert, metric, rest)
			}
		}
		for _, s := range selectors {
			want(s[1], "")
			for _, m := range matcher.FindAllStringSubmatch(s[2], -1) {
				for value := range strings.SplitSeq(m[2], "|") {
					want(s[1], `.*\b`+m[1]+`="`+value+`"`)
				}
			}
		}
		for _, label := range used.FindAllStringSubmatch(rule.Expr+rule.Annotations.Summary, -1) {
			want(selectors[0][1], `.*\b`+label[1]+`=`)
		}
	}
}

func TestEachAlertHasItsCure(t *testing.T) {
	for _, rule := range alertRules(t) {
		if !strings.Contains(pages(t)["docs/operate.md"], "| `"+rule.Alert+"` |") {
			t.Errorf("docs/operate.md has no row for %s", rule.Alert)
		}
	}
}
