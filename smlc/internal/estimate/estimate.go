// Package estimate turns a cell's site, and what was measured in the cell, into a shape
// whose confidence holds.
package estimate

import (
	"math"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/smlc/internal/table"
)

// MetresPerTs is the distance that one Ts of round trip stands for (TS 36.211 4).
const MetresPerTs = 299_792_458.0 / (15_000 * 2048) / 2

// Measurement has the fields of smlc.Measurement, which describes them.
type Measurement struct {
	// Distance is in metres, from the timing advance or the Rx-Tx time difference.
	Distance location.Optional[float64]
	// Bearing is from the site to the UE, in degrees clockwise from north.
	Bearing location.Optional[float64]
}

// Cell returns the shape that the cell alone gives.
func Cell(c table.Cell) location.Shape { return arc(c, 0, reach(c), c.Azimuth, 120) }

// Enhanced returns the shape that the measurement gives. If the measurement is empty or
// cannot be believed, it returns the cell's shape and false.
func Enhanced(c table.Cell, m Measurement) (location.Shape, bool) {
	inner, outer, bearing, width := 0.0, reach(c), c.Azimuth, 120
	if m.Distance.Set {
		inner, outer = max(m.Distance.Value-300, 0), m.Distance.Value+300
	}
	if m.Bearing.Set {
		bearing, width = m.Bearing, 40
	}
	return arc(c, inner, outer, bearing, width), m.Distance.Set || m.Bearing.Set
}

// Plausible reports whether a UE that this cell serves can be where its fix says.
func Plausible(c table.Cell, fix location.Shape) bool {
	at := fix.Geometry()
	east := math.Remainder(at.Longitude-c.Site.Longitude, 360) * math.Cos(at.Latitude*math.Pi/180)
	return !fix.IsZero() && 111_195*math.Hypot(east, at.Latitude-c.Site.Latitude) <= 3*reach(c)+5000+at.Uncertainty
}

func reach(c table.Cell) float64 {
	if c.Range == 0 {
		return 3000
	}
	return c.Range
}

func arc(c table.Cell, inner, outer float64, bearing location.Optional[float64], width int) location.Shape {
	g := location.Geometry{Kind: location.Arc, Coordinates: c.Site, InnerRadius: inner, Uncertainty: outer - inner, IncludedAngle: 360, Confidence: 68}
	if bearing.Set {
		g.OffsetAngle, g.IncludedAngle = (int(bearing.Value)-width/2+720)%360, width
	}
	shape, _ := location.NewShape(g)
	return shape
}
