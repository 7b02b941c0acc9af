package fsmtest_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/fsm/fsmtest"
	"github.com/mmelcs/mmelcs/internal/testkit/allocation"
)

// FuzzScript runs what it parses, since commands are read only then.
func FuzzScript(f *testing.F) {
	files, err := filepath.Glob("../testdata/*.txt")
	if err != nil || len(files) == 0 {
		f.Fatalf("no scripts in ../testdata: %v", err)
	}
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			f.Fatal(err)
		}
		for _, script := range strings.Split(string(text), "\nscript ")[1:] {
			f.Add("script " + script)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		allocation.Bound(t, []byte(text), func() { _, _ = fsmtest.Parse("fuzz.txt", []byte(text)) })
		scripts, err := fsmtest.Parse("fuzz.txt", []byte(text))
		if (err == nil) == (len(scripts) == 0) {
			t.Fatalf("%d scripts, and the error %v", len(scripts), err)
		}
		var errs []error
		allocation.Within(t, 256<<10+4096*len(text), func() {
			errs = []error{err}
			for _, script := range scripts {
				errs = append(errs, script.Run(nil))
			}
		})
		for _, err := range errs {
			if err != nil && !strings.HasPrefix(err.Error(), "fuzz.txt:") {
				t.Fatalf("the error names no line: %v", err)
			}
		}
	})
}
