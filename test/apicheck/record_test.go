package apicheck

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Compare returns the changes that can break a user, each with its reason, and
// the lines that only add.
func Compare(recorded, current []string) (incompatible, added []string) {
	before, after := byName(recorded), byName(current)
	for _, line := range recorded {
		name, was, _ := strings.Cut(line, ": ")
		switch now, kept := after[name]; {
		case !kept && was == comparableType:
			incompatible = append(incompatible, "no longer comparable: "+strings.TrimSuffix(name, " =="))
		case !kept:
			incompatible = append(incompatible, "removed: "+line)
		case now != was:
			incompatible = append(incompatible, fmt.Sprintf("changed: %s, now %s", line, now))
		}
	}
	for _, line := range current {
		name, _, _ := strings.Cut(line, ": ")
		owner, _, isMember := strings.Cut(name, ".")
		generic, isParameters := strings.CutSuffix(name, " parameters")
		switch {
		case before[name] != "":
		case isMember && before[owner] == openInterface:
			incompatible = append(incompatible, "method added to an interface that users implement: "+line)
		case isParameters && before[generic] != "":
			incompatible = append(incompatible, "type parameters added: "+line)
		default:
			added = append(added, line)
		}
	}
	return incompatible, added
}

func byName(lines []string) map[string]string {
	descriptions := map[string]string{}
	for _, line := range lines {
		name, description, _ := strings.Cut(line, ": ")
		descriptions[name] = description
	}
	return descriptions
}

// Check compares what Load returned with the record in dir, and names every
// difference. With update it records the additions to each package that has no
// incompatible change.
func Check(dir string, api map[string][]string, update bool) error {
	record, err := readRecord(dir)
	if err != nil {
		return err
	}
	var problems []error
	for _, pkg := range slices.Sorted(maps.Keys(record)) {
		if _, exists := api[pkg]; !exists {
			problems = append(problems, fmt.Errorf("%s: incompatible: the package is removed", pkg))
		}
	}
	for _, pkg := range slices.Sorted(maps.Keys(api)) {
		incompatible, added := Compare(record[pkg], api[pkg])
		for _, change := range incompatible {
			problems = append(problems, fmt.Errorf("%s: incompatible: %s", pkg, change))
		}
		if !update {
			for _, line := range added {
				problems = append(problems, fmt.Errorf("%s: unrecorded addition (run with -update): %s", pkg, line))
			}
		} else if len(incompatible) == 0 && len(added) > 0 {
			problems = append(problems, write(filepath.Join(dir, pkg+".txt"), api[pkg]))
		}
	}
	return errors.Join(problems...)
}

func readRecord(dir string) (map[string][]string, error) {
	record, files := map[string][]string{}, os.DirFS(dir)
	err := fs.WalkDir(files, ".", func(path string, _ fs.DirEntry, err error) error {
		pkg, isRecord := strings.CutSuffix(path, ".txt")
		if path == "." && errors.Is(err, fs.ErrNotExist) {
			return nil
		}
		if err != nil || !isRecord {
			return err
		}
		text, err := fs.ReadFile(files, path)
		record[pkg] = strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
		return err
	})
	return record, err
}

func write(file string, lines []string) error {
	if err := os.MkdirAll(filepath.Dir(file), 0o755); err != nil {
		return err
	}
	return os.WriteFile(file, []byte(strings.Join(lines, "\n")+"\n"), 0o644)
}
