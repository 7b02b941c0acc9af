// Package estimate turns a cell's site, and what was measured in the cell, into a shape
// whose confidence holds. docs/reference/cells.md says how its constants were calibrated.
package estimate

import (
	"math"

	"github.com/mmelcs/mmelcs/internal/base/sphere"
	"github.com/mmelcs/mmelcs/internal/wire/roundtrip"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/smlc/internal/table"
)

// These three were fitted to drive tests. They outweigh the step of any timing advance,
// so a finer one moves the arc but does not narrow it.
const (
	// siteError is how far the table's site and the radio's timing put a distance out.
	siteError = 150
	// detour is the share of a measured path that reflections may have added.
	detour = 0.2
	// nearZone is the distance below which a timing advance does not tell near from far.
	nearZone = 500
)

// These are assumptions, in metres and degrees.
const (
	// leastError is half a step of the timing advance command, 16 Ts (TS 36.213 4.2.3).
	leastError = 8 * roundtrip.MetresPerTs
	// usualRange stands in for a range that the table lacks.
	usualRange = 3000
	// An antenna of the usual beamwidth serves a third of the compass, since it stays the
	// strongest well past its half-power angle.
	usualBeamwidth = 65
	spill          = 120 - usualBeamwidth
	// bearingError is how far reflections and the array put an angle of arrival out.
	bearingError = 20
	// sideLobes is how far beyond a sector's edge an angle of arrival is still believed.
	sideLobes = 45
	// A UE may be served from this many ranges away, and this many metres more.
	overshootRanges = 3
	overshootMetres = 5000
)

// The confidences, in per cent.
const (
	inCircle       = 95
	inSector       = 90
	inMeasuredRing = 75
	inMeasuredArc  = 70
	inUsualRange   = 68
)

// Measurement has the fields of smlc.Measurement, which describes them.
type Measurement struct {
	Distance location.Optional[float64]
	Bearing  location.Optional[float64]
}

// Cell returns the shape that the cell alone gives.
func Cell(c table.Cell) location.Shape {
	shape, _ := Enhanced(c, Measurement{})
	return shape
}

// Enhanced returns the shape that the measurement gives. If the measurement is empty or
// cannot be true, it returns the cell's shape and false.
func Enhanced(c table.Cell, m Measurement) (location.Shape, bool) {
	hasDistance := m.Distance.Set && m.Distance.Value >= 0 && m.Distance.Value <= table.MaxRange
	hasBearing := m.Bearing.Set && math.Abs(m.Bearing.Value) <= 360
	a := area{outer: reach(c), wedge: sectorOf(c)}
	if hasDistance {
		a.inner, a.outer = band(c, m.Distance.Value)
	}
	if hasBearing {
		a.wedge = a.narrowedTo(m.Bearing.Value, margin(c)/((a.inner+a.outer)/2))
	}
	var confidence int
	switch {
	case hasDistance && a.whole():
		confidence = inMeasuredRing
	case hasDistance:
		confidence = inMeasuredArc
	case c.Range == 0:
		confidence = inUsualRange
	case a.whole():
		confidence = inCircle
	case hasBearing:
		confidence = inMeasuredArc
	default:
		confidence = inSector
	}
	return a.shape(c.Site, confidence), hasDistance || hasBearing
}

// Plausible reports whether a UE that this cell serves can be where its fix says. It is
// generous, since it only has to catch a fix that is stale, false or from nowhere.
func Plausible(c table.Cell, fix location.Shape) bool {
	limit := overshootRanges*reach(c) + overshootMetres
	if c.Range == 0 {
		limit = table.MaxRange / 2 // Nothing says that this is not the largest LTE cell.
	}
	// A vast uncertainty must not excuse a fix on another continent.
	g := fix.Geometry()
	_, distance := sphere.Point(c.Site).To(sphere.Point(g.Coordinates))
	return !fix.IsZero() && distance <= limit+min(g.InnerRadius+g.Uncertainty, limit)
}

func reach(c table.Cell) float64 {
	if c.Range == 0 {
		return usualRange
	}
	return c.Range
}

// margin is siteError, but less for a small cell, whose site is known better than that.
func margin(c table.Cell) float64 { return max(leastError, min(siteError, reach(c)/2)) }

// band returns the distances between which a UE is, given the length of its radio path.
func band(c table.Cell, path float64) (inner, outer float64) {
	direct := path
	if c.Range > 0 {
		// A path beyond the range is either true or lengthened by a repeater: cover both.
		direct = min(path, c.Range)
	}
	return max(direct*(1-detour)-margin(c), 0), max(path+margin(c), min(nearZone, reach(c)))
}

func sectorOf(c table.Cell) wedge {
	switch {
	case !c.Azimuth.Set:
		return allRound
	case c.Beamwidth == 0:
		return wedge{c.Azimuth.Value, usualBeamwidth + spill}
	}
	return wedge{c.Azimuth.Value, c.Beamwidth + spill}
}

// narrowedTo returns the directions that an angle of arrival leaves. The site's own error
// adds to the angle's by parallax, which is that error over the distance.
func (w wedge) narrowedTo(bearing, parallax float64) wedge {
	if math.Abs(math.Remainder(bearing-w.middle, 360)) > w.width/2+sideLobes {
		return allRound // Either the table or the base station is wrong.
	}
	return wedge{bearing, min(w.width, 2*math.Hypot(bearingError, math.Atan(parallax)/radians))}
}
