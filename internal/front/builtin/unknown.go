package builtin

import (
	"cmp"
	"slices"
	"sync"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

const maxUnknownCells = 100

// unknownCells counts the positionings in each of the latest cells that the table lacks.
type unknownCells struct {
	mu    sync.Mutex
	cells []ops.UnknownCell // the latest last
}

// add reports whether the cell is new to the list.
func (u *unknownCells) add(cell location.Cell) (first bool) {
	u.mu.Lock()
	defer u.mu.Unlock()
	entry := ops.UnknownCell{Cell: cell}
	if i := slices.IndexFunc(u.cells, func(c ops.UnknownCell) bool { return c.Cell == cell }); i >= 0 {
		entry = u.cells[i]
		u.cells = slices.Delete(u.cells, i, i+1)
	} else if len(u.cells) == maxUnknownCells {
		u.cells = slices.Delete(u.cells, 0, 1)
	}
	entry.Count++
	u.cells = append(u.cells, entry)
	return entry.Count == 1
}

// without forgets the cells that have become known, and returns the rest. They are
// sorted, which hides the order in which they were visited.
func (u *unknownCells) without(known func(location.Cell) bool) []ops.UnknownCell {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.cells = slices.DeleteFunc(u.cells, func(c ops.UnknownCell) bool { return known(c.Cell) })
	return slices.SortedFunc(slices.Values(u.cells), func(a, b ops.UnknownCell) int { return cmp.Compare(a.Cell.String(), b.Cell.String()) })
}
