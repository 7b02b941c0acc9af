// Package doctest checks that what the docs show still works.
package doctest

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestReadmeExampleRuns(t *testing.T) {
	_, rest, _ := strings.Cut(read(t, "../../README.md"), "```go\n")
	program, _, found := strings.Cut(rest, "```")
	if !found {
		t.Fatal("the README has no Go example")
	}
	file := filepath.Join(t.TempDir(), "main.go")
	if err := os.WriteFile(file, []byte(program), 0o600); err != nil {
		t.Fatal(err)
	}
	run := exec.CommandContext(t.Context(), "go", "run", file)
	var stderr strings.Builder
	run.Stderr = &stderr
	output, err := run.Output()
	if want := "emergency-origination from cell 001-01/0x0019B01\n"; err != nil || string(output) != want {
		t.Errorf("the example printed %q, want %q: %v\n%s", output, want, err, &stderr)
	}
}
