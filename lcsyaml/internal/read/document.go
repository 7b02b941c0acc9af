package read

import (
	"errors"
	"io"
	"regexp"
	"sort"
	"strings"

	"go.yaml.in/yaml/v3"
)

// document returns the one document that is not empty, or nil.
func (d *decoder) document(text string) *yaml.Node {
	documents, err := parseDocuments(text)
	if err != nil {
		d.reportSyntax(text, err)
		return nil
	}
	if len(documents) == 0 {
		return nil
	}
	if len(documents) > 1 {
		d.report(documents[1].Line, "", `a second document starts here; remove the "---" and join the two`)
	}
	return documents[0].Content[0]
}

var versionDirective = regexp.MustCompile(`(?m)^%YAML 1\.2\b`)

// parseDocuments returns the first two documents that are not empty.
func parseDocuments(text string) (documents []*yaml.Node, err error) {
	// The parser refuses version 1.2, which differs in how scalars are typed.
	// This package types them itself.
	parser := yaml.NewDecoder(strings.NewReader(versionDirective.ReplaceAllString(text, "%YAML 1.1")))
	for len(documents) < 2 {
		document := new(yaml.Node)
		if err := parser.Decode(document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if len(document.Content) > 0 && !isEmpty(document.Content[0]) {
			documents = append(documents, document)
		}
	}
	return documents, nil
}

var parserPrefix = regexp.MustCompile(`^yaml: (line \d+: )?`)

// reportSyntax finds the line itself, as the first with which the file fails in
// the same way. The parser names none, or the start of the enclosing block.
func (d *decoder) reportSyntax(text string, err error) {
	lines := strings.SplitAfter(text, "\n")
	last := sort.Search(len(lines)-1, func(i int) bool {
		_, sofar := parseDocuments(strings.Join(lines[:i+1], ""))
		return sofar != nil && sofar.Error() == err.Error()
	})
	cause := parserPrefix.ReplaceAllString(err.Error(), "")
	fix := `check the indentation, the quotes and brackets, and the space after each ":" and "-", here and just above`
	switch {
	case strings.Contains(cause, "anchor"):
		fix = "an &anchor comes before its *alias"
	case strings.Contains(cause, "escape"), strings.Contains(cause, "hexdecimal"), strings.Contains(cause, "hexadecimal"):
		fix = "put a value with a backslash in single quotes"
	case strings.Contains(lines[last], "://") && strings.Contains(lines[last], "["):
		fix = "put a URL in quotes if it is inside [ ] or { }"
	}
	d.report(last+1, "", "not valid YAML: %s; %s", cause, fix)
}
