package table

import (
	"cmp"
	"fmt"
	"iter"
	"sort"

	"github.com/mmelcs/mmelcs/location"
)

// Table says where each cell is. It never changes, so any goroutine may use it.
type Table struct {
	entries *list // in the order of their keys
	// Warnings say what was left out of the file, and why.
	Warnings []string
}

// New makes a table of a host's own records. An error names the index of the cell.
func New(cells []Cell) (*Table, error) {
	entries := &list{}
	for i := range cells {
		if err := cells[i].validate(); err != nil {
			return nil, fmt.Errorf("cells[%d]: %w", i, err)
		}
		entries.add(pack(&cells[i], i+1))
	}
	sort.Sort(entries)
	for i := 1; i < entries.Len(); i++ {
		if a, b := entries.at(i-1), entries.at(i); a.key == b.key {
			return nil, fmt.Errorf("cells[%d] and cells[%d] are both %v", a.line-1, b.line-1, a.key.id())
		}
	}
	return &Table{entries: entries}, nil
}

// Len returns the number of cells.
func (t *Table) Len() int { return t.entries.Len() }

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
	if i, found := sort.Find(t.Len(), func(i int) int { return cmp.Compare(k, t.entries.at(i).key) }); found {
		return t.entries.at(i)
	}
	return nil
}

// All yields the cells in the order of their identities.
func (t *Table) All() iter.Seq[Cell] {
	return func(yield func(Cell) bool) {
		for i := range t.Len() {
			if e := t.entries.at(i); !yield(e.unpack(e.key.id())) {
				return
			}
		}
	}
}
