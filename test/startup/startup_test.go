// Package startup checks what a host pays at start for importing the module.
package startup

import (
	"os/exec"
	"strconv"
	"strings"
	"testing"

	_ "github.com/mmelcs/mmelcs/lcs" // so that the test cache sees a change in anything that lcs links
)

func TestImportingLCSAllocatesUnderHalfAMegabyte(t *testing.T) {
	output, err := exec.CommandContext(t.Context(), "go", "run", "./testdata/host").CombinedOutput()
	if err != nil {
		t.Fatalf("go run: %v\n%s", err, output)
	}
	allocated, err := strconv.Atoi(strings.TrimSpace(string(output)))
	if err != nil {
		t.Fatal(err)
	}
	t.Logf("%d bytes before main", allocated)
	if allocated >= 500_000 {
		t.Error("that is too much; this names the packages: GODEBUG=inittrace=1 go run ./test/startup/testdata/host")
	}
}
