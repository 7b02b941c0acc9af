// Package smlc is a location server that runs inside the MME or AMF (TR 23.891). It needs only a
// table of cell sites, which Open reads from a file and New takes from the host's own
// records. Put the Server in the Cells field of the module's configuration.
package smlc

import (
	"errors"
	"fmt"
	"iter"
	"os"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mmelcs/mmelcs/internal/front/builtin"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/smlc/internal/estimate"
	"github.com/mmelcs/mmelcs/smlc/internal/table"
)

// Cell says where a cell's antenna stands and what it covers.
type Cell struct {
	ID   location.Cell
	Site location.Coordinates
	// Azimuth is where the antenna points, in degrees clockwise from north. A cell
	// without one covers all directions.
	Azimuth location.Optional[float64]
	// Beamwidth is the antenna's horizontal half-power width in degrees, or zero if it
	// is unknown.
	Beamwidth float64
	// Range is the distance in metres within which the cell serves nearly all of its
	// UEs, or zero if it is unknown.
	Range float64
}

// Measurement is what is known of a UE within its cell.
type Measurement struct {
	// Distance is in metres, from the timing advance or the Rx-Tx time difference.
	Distance location.Optional[float64]
	// Bearing is from the site to the UE, in degrees clockwise from north.
	Bearing location.Optional[float64]
}

// seal keeps the embedded field out of the API.
type seal = builtin.Seal

// Server locates UEs from a table of cells. Its methods are safe for concurrent use, and
// it holds nothing that needs closing.
type Server struct {
	seal
	path   string
	withCS bool
	table  atomic.Pointer[table.Table]
	// replacing orders Reload and Set, so that a slow read never undoes a later change.
	replacing sync.Mutex
}

// Open reads a table of cells from a CSV file, which may be gzipped. It leaves out the
// rows that it cannot use, so show the operator the Warnings.
func Open(path string) (*Server, error) { return open(path, false) }

// OpenCS is Open for an MSC: it also keeps the rows of GSM and UMTS, which would only
// take up the memory of an MME or an AMF.
func OpenCS(path string) (*Server, error) { return open(path, true) }

func open(path string, withCS bool) (*Server, error) {
	if path == "" {
		return nil, errors.New("the cell table's path is empty")
	}
	s := newServer(path)
	s.withCS = withCS
	if err := s.Reload(); err != nil {
		return nil, err
	}
	return s, nil
}

// New makes a server of the host's own records. There may be none yet.
func New(cells []Cell) (*Server, error) {
	s := newServer("")
	if err := s.Set(cells); err != nil {
		return nil, err
	}
	return s, nil
}

func newServer(path string) *Server {
	s := &Server{path: path}
	s.seal = builtin.NewSeal(locator{s})
	return s
}

// Reload reads the file again, and replaces the whole table at once. Positioning goes on
// meanwhile. After an error, the table is as it was. A server from New has no file, so
// Reload leaves it as it is.
func (s *Server) Reload() error {
	s.replacing.Lock()
	defer s.replacing.Unlock()
	if s.path == "" {
		return nil
	}
	file, err := os.Open(s.path)
	if err != nil {
		return err
	}
	defer file.Close()
	readTable := table.Read
	if s.withCS {
		readTable = table.ReadCS
	}
	read, err := readTable(file)
	if err != nil {
		return fmt.Errorf("%s: %w", s.path, err)
	}
	s.table.Store(read)
	return nil
}

// Set replaces the whole table at once with a copy of cells. If a cell is malformed or
// listed twice, the error names it and the table is as it was.
func (s *Server) Set(cells []Cell) error {
	s.replacing.Lock()
	defer s.replacing.Unlock()
	records := make([]table.Cell, len(cells))
	for i, c := range cells {
		records[i] = table.Cell(c)
	}
	made, err := table.New(records)
	if err == nil {
		s.table.Store(made)
	}
	return err
}

// Replace takes over the table of another server and the file that it came from, so
// that a table can be read and checked long before it is put to use.
func (s *Server) Replace(other *Server) {
	other.replacing.Lock()
	path, withCS, read := other.path, other.withCS, other.table.Load()
	other.replacing.Unlock()
	s.replacing.Lock()
	defer s.replacing.Unlock()
	s.path, s.withCS = path, withCS
	s.table.Store(read)
}

// Warnings says what was left out when the table in use was read, and why.
func (s *Server) Warnings() []string { return slices.Clone(s.table.Load().Warnings) }

// Len returns the number of cells in the table.
func (s *Server) Len() int { return s.table.Load().Len() }

// Cells yields the cells of the table in use, in the order of their identities.
func (s *Server) Cells() iter.Seq[Cell] {
	return func(yield func(Cell) bool) {
		for c := range s.table.Load().All() {
			if !yield(Cell(c)) {
				return
			}
		}
	}
}

// Find returns a cell, if the table has it.
func (s *Server) Find(id location.Cell) (Cell, bool) {
	c, found := s.table.Load().Find(id)
	return Cell(c), found
}

// Estimate returns the shape that the server gives for a measurement in a cell, if the
// table has the cell. An empty measurement gives the shape of the cell alone.
func (s *Server) Estimate(id location.Cell, m Measurement) (location.Shape, bool) {
	c, found := s.table.Load().Find(id)
	if !found {
		return location.Shape{}, false
	}
	shape, _ := estimate.Enhanced(c, estimate.Measurement(m))
	return shape, true
}
