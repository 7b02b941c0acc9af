package table

import (
	"cmp"
	"fmt"
)

// The weights of rows that name one cell. Each of OpenCelliD's samples adds one.
const (
	hashed = iota // The row may be a comment.
	listed
)

// mergeRepeats leaves one entry for each cell, or none if its rows put it in two places
// and nothing says which is right. If that befalls most rows, the column is not the
// identity that it seems to be, and the file is refused. Beside LTE rows, NR rows have no
// say in that, so that they never cost an MME its table.
func (n *notes) mergeRepeats(sorted *list) error {
	var firstConflict error
	var kept, conflicting, judged int
	firstRadio := sorted.at(0).key >> radioShift // LTE sorts first
	for start, end := 0, 0; start < sorted.Len(); start = end {
		for end < sorted.Len() && sorted.at(end).key == sorted.at(start).key {
			end++
		}
		counts := sorted.at(start).key>>radioShift == firstRadio
		if counts {
			judged = end
		}
		if merged, err := n.merge(sorted, start, end); err == nil {
			*sorted.at(kept) = merged
			kept++
		} else if counts {
			conflicting += end - start
			firstConflict = cmp.Or(firstConflict, err)
		}
	}
	if conflicting > judged-conflicting && conflicting > 2 || kept == 0 {
		return firstConflict
	}
	sorted.truncate(kept)
	return nil
}

// merge makes one entry of those from start up to end.
func (n *notes) merge(sorted *list, start, end int) (entry, error) {
	best := *sorted.at(start)
	for i := start; i < end; i++ {
		if e := sorted.at(i); e.weight > best.weight {
			best = *e
		}
	}
	for i := start; i < end; i++ {
		e := sorted.at(i)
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
