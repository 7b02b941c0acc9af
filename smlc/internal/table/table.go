package table

import (
	"cmp"
	"fmt"
	"iter"
	"slices"

	"github.com/mmelcs/mmelcs/location"
)

// Table says where each cell is. It never changes, so any goroutine may use it.
type Table struct {
	entries []entry // in the order of their keys
	// Warnings say what was left out of the file, and why.
	Warnings []string
}

// New makes a table of a host's own records. An error names the index of the cell.
func New(cells []Cell) (*Table, error) {
	entries := make([]entry, len(cells))
	for i := range cells {
		if err := cells[i].validate(); err != nil {
			return nil, fmt.Errorf("cells[%d]: %w", i, err)
		}
		entries[i] = pack(&cells[i], i+1)
	}
	sortEntries(entries)
	for i := 1; i < len(entries); i++ {
		if a, b := &entries[i-1], &entries[i]; a.key == b.key {
			return nil, fmt.Errorf("cells[%d] and cells[%d] are both %v", a.line-1, b.line-1, a.key.id())
		}
	}
	return &Table{entries: entries}, nil
}

func sortEntries(entries []entry) {
	slices.SortFunc(entries, func(a, b entry) int {
		if a.key != b.key {
			return cmp.Compare(a.key, b.key)
		}
		return cmp.Compare(a.line, b.line)
	})
}

// Len returns the number of cells.
func (t *Table) Len() int { return len(t.entries) }

// Find returns the cell, under the identity that was asked for.
func (t *Table) Find(id location.Cell) (Cell, bool) {
	if id.Validate() != nil {
		return Cell{}, false
	}
	k := keyOf(id)
	if e := t.search(k); e != nil {
		return e.unpack(id), true
	}
	// Spreadsheets and OpenCelliD write the MNC 030 as 30.
	if e := t.search(k &^ longMNC); e != nil && e.shortened {
		return e.unpack(id), true
	}
	return Cell{}, false
}

func (t *Table) search(k key) *entry {
	if i, found := slices.BinarySearchFunc(t.entries, k, func(e entry, k key) int { return cmp.Compare(e.key, k) }); found {
		return &t.entries[i]
	}
	return nil
}

// All yields the cells in the order of their identities.
func (t *Table) All() iter.Seq[Cell] {
	return func(yield func(Cell) bool) {
		for i := range t.entries {
			if e := &t.entries[i]; !yield(e.unpack(e.key.id())) {
				return
			}
		}
	}
}
