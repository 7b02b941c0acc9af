package doctest

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestReadmeListsEveryPage(t *testing.T) {
	texts := pages(t)
	for page := range texts {
		if page != "README.md" && !strings.Contains(texts["README.md"], "("+page+")") {
			t.Errorf("the README does not list %s", page)
		}
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	for _, link := range find(t, `\]\(([^): ]+)\)`) {
		file, anchor, hasAnchor := strings.Cut(link.text, "#")
		if file == "" {
			file = filepath.Base(link.page)
		}
		target := filepath.Join(root, filepath.Dir(link.page), file)
		if _, err := os.Stat(target); err != nil {
			t.Errorf("%s: %v", link.page, err)
		} else if hasAnchor && !hasHeading(read(t, target), anchor) {
			t.Errorf("%s: %s names no heading", link.page, link.text)
		}
	}
}

var (
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	punctuation = regexp.MustCompile(`[^\w -]`)
)

// hasHeading makes anchors as GitHub does.
func hasHeading(page, anchor string) bool {
	for _, match := range heading.FindAllStringSubmatch(page, -1) {
		if strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-") == anchor {
			return true
		}
	}
	return false
}

func TestNamedFilesExist(t *testing.T) {
	for _, path := range find(t, "(?:`| \\./)((?:amf|boltstore|capi|cmd|examples|fsm|internal|lcs|lcstest|mmeadapter|msc|scripts|test)/[\\w/.-]+)") {
		if _, err := os.Stat(filepath.Join(root, strings.TrimSuffix(path.text, "/..."))); err != nil {
			t.Errorf("%s: %v", path.page, err)
		}
	}
}
