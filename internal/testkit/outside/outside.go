// Package outside gives tests the programs that check this module from outside, such as tshark.
package outside

import (
	"os"
	"os/exec"
	"testing"
)

// Tool returns the path of the named program. Where it is missing the test is skipped, so that Go
// alone is enough to work on the module; with CI=true the test fails, so that no check is lost.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err == nil {
		return path
	}
	if os.Getenv("CI") == "true" {
		t.Fatalf("%s is required when CI=true: %v", name, err)
	}
	t.Skipf("%s is not installed: %v", name, err)
	return ""
}
