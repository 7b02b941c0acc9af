package demo

import (
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/smlc"
)

// Town returns an invented table for the map: three sectors at each of the lab's two sites in Paris.
func Town() (cells []smlc.Cell) {
	for _, first := range []location.Cell{homeCell, nextCell} {
		for sector := range 3 {
			cells = append(cells, smlc.Cell{
				ID: lcstest.LabCell(first.ID + uint64(0x10*sector)), Site: lcstest.LabPositions()[first],
				Azimuth: location.Some(float64(120 * (sector + 1) % 360)), Beamwidth: 65, Range: cellRange,
			})
		}
	}
	return cells
}
