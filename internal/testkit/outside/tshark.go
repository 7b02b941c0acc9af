package outside

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

// faultFilter matches every frame that Wireshark would flag in yellow or red.
const faultFilter = `_ws.malformed || _ws.expert.severity >= "Warning"`

// Tshark runs tshark on a capture and returns what it prints. It runs with default settings: the
// user's profile, plug-ins and Wireshark environment variables are out of its sight.
func Tshark(t testing.TB, capture string, args ...string) string {
	t.Helper()
	path := Tool(t, "tshark")
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	defer cancel()

	cmd := exec.CommandContext(ctx, path, append([]string{"-n", "-r", capture}, args...)...)
	home := t.TempDir()
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + home, "WIRESHARK_CONFIG_DIR=" + home, "TZ=UTC"}
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("tshark %s: %v\n%s", strings.Join(cmd.Args[1:], " "), err, &stderr)
	}
	return string(out)
}

// TsharkFields returns one row for each frame that matches the display filter ("" matches all),
// with one column for each field. A field that occurs several times in a frame is comma-separated.
func TsharkFields(t testing.TB, capture, filter string, fields ...string) [][]string {
	t.Helper()
	args := []string{"-T", "fields"}
	if filter != "" {
		args = append(args, "-Y", filter)
	}
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	var rows [][]string
	for line := range strings.Lines(Tshark(t, capture, args...)) {
		rows = append(rows, strings.Split(strings.TrimSuffix(line, "\n"), "\t"))
	}
	return rows
}

// TsharkClean fails the test for each frame that is malformed or draws an expert warning or error.
// An empty capture is clean, so pair it with a check of TsharkFields.
func TsharkClean(t testing.TB, capture string) {
	t.Helper()
	for _, row := range TsharkFields(t, capture, faultFilter, "frame.number", "frame.protocols", "_ws.expert.message") {
		t.Errorf("tshark finds fault with frame %s", strings.Join(row, ": "))
	}
}
