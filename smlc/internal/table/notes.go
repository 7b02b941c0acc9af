package table

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

const maxWarnings = 100

// notes keeps the first warnings about a file, and counts the rest.
type notes struct {
	warnings []string
	unlisted int
}

func (n *notes) warn(line int, format string, args ...any) {
	if len(n.warnings) == maxWarnings {
		n.unlisted++
		return
	}
	n.warnings = append(n.warnings, fmt.Sprintf("line %d: ", line)+fmt.Sprintf(format, args...))
}

func (n *notes) list() []string {
	if n.unlisted > 0 {
		return append(n.warnings, fmt.Sprintf("%d more warnings are not listed", n.unlisted))
	}
	return n.warnings
}

// tally gives counts as "2 GSM, 1 NR".
func tally(counts map[string]int) string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, fmt.Sprintf("%d %s", counts[name], name))
	}
	return strings.Join(parts, ", ")
}
