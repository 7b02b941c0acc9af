package doctest

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"testing"
)

const root = "../.."

// pages returns the text of the README and of each page under docs, by its path from the root.
func pages(t *testing.T) map[string]string {
	t.Helper()
	texts := map[string]string{"README.md": read(t, filepath.Join(root, "README.md"))}
	err := fs.WalkDir(os.DirFS(root), "docs", func(path string, _ fs.DirEntry, err error) error {
		if filepath.Ext(path) == ".md" {
			texts[path] = read(t, filepath.Join(root, path))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return texts
}

// excerpt is a part of a page that a test holds to the code.
type excerpt struct{ page, text string }

// find returns the first group of each match in the pages. It fails if there is none,
// since the caller would then check nothing.
func find(t *testing.T, pattern string) (found []excerpt) {
	t.Helper()
	expression := regexp.MustCompile(pattern)
	for page, text := range pages(t) {
		for _, match := range expression.FindAllStringSubmatch(text, -1) {
			found = append(found, excerpt{page, match[1]})
		}
	}
	if len(found) == 0 {
		t.Fatalf("no page matches %s", pattern)
	}
	return found
}

func blocks(t *testing.T, language string) []excerpt {
	t.Helper()
	return find(t, "(?s)```"+language+"\n(.*?)```")
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}
