//go:build linux && cgo

package bridge

// #include "mmelcs.h"
import "C"

import (
	"errors"
	"unsafe"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/smlc"
)

const maxSites = 1 << 24

var errNoCells = failure{C.MMELCS_ERR_CONFIG, errors.New("the module has no cell table: set cells in the YAML, or MMELCS_WANT_OWN_CELLS")}

// reloadCells returns the number of cells.
func (m *module) reloadCells() (int, error) {
	if m.cells == nil {
		return 0, errNoCells
	}
	if err := m.cells.Reload(); err != nil {
		return 0, failure{C.MMELCS_ERR_CONFIG, err}
	}
	for _, warning := range m.cells.Warnings() {
		m.log.Warn().Str("warning", warning).Msg("a part of the cell table was not understood")
	}
	return m.cells.Len(), nil
}

// setCells steps through the array by the host's size of a site, which may not be ours.
func (m *module) setCells(first *C.mmelcs_site, count C.uint64_t) error {
	if m.cells == nil {
		return errNoCells
	}
	if count > maxSites {
		return badArgument("count is %d, which is over %d", count, maxSites)
	}
	var r reader
	var cells []smlc.Cell
	for i := range uintptr(count) {
		pointer := first
		if i > 0 {
			pointer = (*C.mmelcs_site)(unsafe.Add(unsafe.Pointer(first), i*uintptr(first.size)))
		}
		site := load(&r, "site", pointer)
		if r.err == nil && site.size != first.size {
			r.note(errors.New("its size differs from the first site's"))
		}
		if cells = append(cells, r.site(site)); r.err != nil {
			return badArgument("sites[%d]: %w", i, r.err)
		}
	}
	if err := m.cells.Set(cells); err != nil {
		return failure{C.MMELCS_ERR_ARGUMENT, err}
	}
	return nil
}

func (r *reader) site(s *C.mmelcs_site) smlc.Cell {
	cell := smlc.Cell{
		ID: r.cell(&s.cell), Site: location.Coordinates{Latitude: float64(s.latitude), Longitude: float64(s.longitude)},
		Beamwidth: float64(s.beamwidth), Range: float64(s.range_m),
	}
	if s.flags&C.MMELCS_SITE_HAS_AZIMUTH != 0 {
		cell.Azimuth = location.Some(float64(s.azimuth))
	} else if s.azimuth != 0 {
		r.note(errors.New("it has an azimuth, but not MMELCS_SITE_HAS_AZIMUTH"))
	}
	return cell
}
