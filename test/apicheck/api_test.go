package apicheck

import (
	"flag"
	"io/fs"
	"path/filepath"
	"testing"
)

var update = flag.Bool("update", false, "record additions to the API")

func TestAPIIsAsRecorded(t *testing.T) {
	const root = "../.."
	// The test cache does not see what go list reads. Reading each directory here
	// makes an edit anywhere run the test again.
	err := filepath.WalkDir(root, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && entry.Name() == ".git" {
			return fs.SkipDir
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	api, err := Load(root)
	if err != nil {
		t.Fatal(err)
	}
	if err := Check(filepath.Join(root, "api"), api, *update); err != nil {
		t.Errorf("the exported API differs from api/:\n%v", err)
	}
}
