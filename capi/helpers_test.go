//go:build linux && !race

package main

import (
	"fmt"
	"strings"
	"testing"
)

// testExampleAlone runs the example as the manual does, and ends its input during a call.
func (l library) testExampleAlone(t *testing.T) {
	command := bounded(t, l.compile(t, "../examples/c/mme.c"), "../examples/c/mme.yaml")
	command.Stdin = strings.NewReader("attach 1\nattach 2\nemergency 1\nemergency 2\ndetach 1\n")
	printed := output(t, command)
	for _, caller := range []string{imsi, "001010000000002"} {
		started := strings.Index(printed, fmt.Sprintf("emergency start of %s:", caller))
		if ended := strings.Index(printed, fmt.Sprintf("emergency end of %s:", caller)); started < 0 || ended < started {
			t.Errorf("the call of %s was not reported in order:\n%s", caller, printed)
		}
	}
	if strings.Contains(printed, "lost") || strings.Contains(printed, `"level":"error"`) {
		t.Errorf("the example did not end cleanly:\n%s", printed)
	}
}

func (l library) testHelpers(t *testing.T) {
	output(t, bounded(t, l.compile(t, "testdata/forms.c")))
	output(t, bounded(t, l.compile(t, "testdata/serve.c"), t.TempDir()))
}
