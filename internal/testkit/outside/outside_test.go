package outside_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/internal/sim/pcap"
	"github.com/mmelcs/mmelcs/internal/testkit/outside"
)

// verdicts notes what a helper would do to a test.
type verdicts struct {
	testing.TB
	said []string
}

func (v *verdicts) note(verb, format string, args []any) {
	v.said = append(v.said, verb+": "+fmt.Sprintf(format, args...))
}

func (v *verdicts) Errorf(format string, args ...any) { v.note("error", format, args) }
func (v *verdicts) Fatalf(format string, args ...any) { v.note("fatal", format, args) }
func (v *verdicts) Skipf(format string, args ...any)  { v.note("skip", format, args) }

func TestMissingTool(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	for ci, want := range map[string]string{"": "skip: tshark", "true": "fatal: tshark"} {
		t.Setenv("CI", ci)
		v := &verdicts{TB: t}
		outside.Tool(v, "tshark")
		if len(v.said) == 0 || !strings.HasPrefix(v.said[0], want) {
			t.Errorf("with CI=%q: %q, want %q", ci, v.said, want)
		}
	}
}

func TestTsharkCleanFindsFaults(t *testing.T) {
	outside.Tool(t, "tshark")
	path := filepath.Join(t.TempDir(), "faults.pcap")
	w, err := pcap.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	w.SLs(1, false, []byte{0x20, 4, 0, 3, 0, 0, 0}) // A good Reset Acknowledge.
	w.SLs(1, false, []byte{0x20, 4, 0, 3, 0})       // The same, cut short.
	// Well formed, but an unknown command draws a warning.
	w.SLg("gmlc", false, []byte{
		1, 0, 0, 36, 0x80, 0x7f, 0xff, 0xff, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 1,
		0, 0, 1, 7, 0x40, 0, 0, 16, 'g', 'm', 'l', 'c', ';', '1', ';', '1',
	})
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	v := &verdicts{TB: t}
	outside.TsharkClean(v, path)
	if len(v.said) != 2 || !strings.Contains(v.said[0], "frame 2:") || !strings.Contains(v.said[1], "frame 3:") {
		t.Errorf("got %q, want errors for frames 2 and 3", v.said)
	}
}
