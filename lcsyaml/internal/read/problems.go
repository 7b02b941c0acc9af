package read

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// maxProblems keeps the error readable when the file is something else altogether.
const maxProblems = 100

// decoder is the state of reading one file.
type decoder struct {
	file, dir string // empty for Parse
	steps     int    // values visited, through aliases too
	problems  []problem
	unlisted  int // problems beyond maxProblems
}

type problem struct {
	line       int
	path, text string
}

func (d *decoder) report(line int, path, format string, args ...any) {
	if len(d.problems) == maxProblems {
		d.unlisted++
		return
	}
	d.problems = append(d.problems, problem{line, path, fmt.Sprintf(format, args...)})
}

func (d *decoder) failures() int { return len(d.problems) + d.unlisted }

// err returns the problems in the order of the file, one to a line.
func (d *decoder) err() error {
	slices.SortStableFunc(d.problems, func(a, b problem) int { return cmp.Compare(a.line, b.line) })
	var all []error
	for _, p := range slices.Compact(d.problems) {
		parts := []string{d.file, fmt.Sprintf("line %d", p.line), p.path, p.text}
		parts = slices.DeleteFunc(parts, func(part string) bool { return part == "" })
		all = append(all, errors.New(strings.Join(parts, ": ")))
	}
	if d.unlisted > 0 {
		all = append(all, fmt.Errorf("and %d more", d.unlisted))
	}
	return errors.Join(all...)
}

// suggest names the known key that is nearest to an unknown one. If none is near,
// the key more likely belongs to another section, so it lists them all.
func suggest(key string, known []string) string {
	const longest = 64 // bounds the work; no key is half as long
	key = strings.ToLower(key[:min(len(key), longest)])
	distance := func(name string) int {
		if len(key) >= 3 && strings.Contains(name, key) {
			return 1
		}
		return editDistance(key, name)
	}
	nearest := slices.MinFunc(known, func(a, b string) int { return cmp.Compare(distance(a), distance(b)) })
	if distance(nearest) <= max(2, len(nearest)/3) {
		return fmt.Sprintf("did you mean %q?", nearest)
	}
	return fmt.Sprintf("the nearest is %q. Check its indentation; the keys here are: %s", nearest, strings.Join(known, ", "))
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
