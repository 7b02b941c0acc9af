// Package doctest checks that what the docs show still works.
package doctest

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

func TestReadmeExampleRuns(t *testing.T) {
	const folder = root + "/examples/locate/"
	readme := read(t, root+"/README.md")
	for language, file := range map[string]string{"go": "main.go", "csv": "cells.csv"} {
		_, rest, _ := strings.Cut(readme, "```"+language+"\n")
		if shown, _, _ := strings.Cut(rest, "```"); shown != read(t, folder+file) {
			t.Errorf("the README's first %s block is not examples/locate/%s", language, file)
		}
	}
	run := exec.CommandContext(t.Context(), "go", "run", "-C", folder, ".")
	var stderr strings.Builder
	run.Stderr = &stderr
	output, err := run.Output()
	if want := regexp.MustCompile(`^48\.8584, 2\.2945 within [1-9]\d+ m\n$`); err != nil || !want.Match(output) {
		t.Errorf("the example printed %q, want %s: %v\n%s", output, want, err, &stderr)
	}
}
