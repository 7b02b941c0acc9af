package table

import (
	"cmp"
	"fmt"
	"slices"
)

// The weights of rows that name one cell. Each of OpenCelliD's samples adds one.
const (
	hashed = iota // The row may be a comment.
	listed
)

// mergeRepeats leaves one entry for each cell, or none if its rows put it in two places
// and nothing says which is right. If that befalls most rows, the column is not the
// identity that it seems to be, and the file is refused.
func (n *notes) mergeRepeats(sorted []entry) ([]entry, error) {
	var firstConflict error
	kept, conflicting := sorted[:0], 0
	for rest := sorted; len(rest) > 0; {
		count := 1
		for count < len(rest) && rest[count].key == rest[0].key {
			count++
		}
		if merged, err := n.merge(rest[:count]); err == nil {
			kept = append(kept, merged)
		} else {
			conflicting += count
			firstConflict = cmp.Or(firstConflict, err)
		}
		rest = rest[count:]
	}
	if conflicting > len(sorted)-conflicting && conflicting > 2 || len(kept) == 0 {
		return nil, firstConflict
	}
	return kept, nil
}

func (n *notes) merge(rows []entry) (entry, error) {
	best := slices.MaxFunc(rows, func(a, b entry) int { return cmp.Compare(a.weight, b.weight) })
	for _, e := range rows {
		line := int(e.line)
		switch {
		case e.site != best.site && e.weight == best.weight && e.weight <= listed:
			n.warn(line, "cell %v is left out, since line %d gives it another position", e.key.id(), best.line)
			return best, fmt.Errorf("line %d: cell %v is listed on line %d with another position", line, e.key.id(), best.line)
		case e.site != best.site || e.weight == hashed && best.weight != hashed:
			n.warn(line, "the row is left out in favour of line %d, which also gives cell %v", best.line, e.key.id())
			continue
		case e.hasAzimuth != best.hasAzimuth || e.azimuth != best.azimuth:
			n.warn(line, "cell %v is taken to cover all directions, since line %d gives it another azimuth", e.key.id(), best.line)
			best.hasAzimuth, best.azimuth = false, 0
		}
		best.decimetres, best.beamwidth = max(best.decimetres, e.decimetres), max(best.beamwidth, e.beamwidth)
		best.shortened = best.shortened || e.shortened
	}
	return best, nil
}
