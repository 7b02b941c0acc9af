package lcstest

import (
	"cmp"

	"github.com/mmelcs/mmelcs/internal/base/sphere"
	"github.com/mmelcs/mmelcs/internal/sim/radio"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/smlc"
)

// Position returns where the UE really is, if it or its cell has a place.
func (u *UE) Position() (location.Coordinates, bool) {
	position := u.host.truth(u.Subscriber()).Position
	return position.Value, position.Set
}

// truth places a UE that has no Position in front of its cell's antenna, at a spot that
// depends on its Handle.
func (h *Host) truth(s Subscriber) radio.Truth {
	s.learnCell()
	truth := radio.Truth{Cell: s.Cell, TAI: s.TAI, Position: s.Position, Indoors: s.Indoors}
	cell, found := h.findCell(s.Cell)
	if !found {
		return truth
	}
	truth.Site = location.Some(cell.Site)
	if !s.Position.Set {
		const usualRange, usualBeamwidth = 1000, 60
		across, along := float64(s.Handle*3%7)/6-0.5, 0.3+0.05*float64(s.Handle%5)
		bearing := 360 * across
		if cell.Azimuth.Set {
			bearing = cell.Azimuth.Value + across*cmp.Or(cell.Beamwidth, usualBeamwidth)/2
		}
		truth.Position = location.Some(location.Coordinates(sphere.Point(cell.Site).Move(bearing, along*cmp.Or(cell.Range, usualRange))))
	}
	return truth
}

func (h *Host) findCell(id location.Cell) (smlc.Cell, bool) {
	if h.config.Cells != nil {
		if cell, found := h.config.Cells.Find(id); found {
			return cell, true
		}
	}
	site, found := LabPositions()[id]
	return smlc.Cell{ID: id, Site: site}, found
}
