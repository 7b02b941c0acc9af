package estimate

import (
	"math"

	"github.com/mmelcs/mmelcs/location"
)

const radians = math.Pi / 180

// A wedge is the directions round a middle one, in degrees.
type wedge struct{ middle, width float64 }

var allRound = wedge{width: 360}

func (w wedge) whole() bool { return w.width >= 360 }

// An area lies between two distances from a site, within a wedge.
type area struct {
	inner, outer float64
	wedge
}

// shape codes the area. A disc is an ellipse, because a circle has no field for its
// confidence (TS 23.032 7.3.2).
func (a area) shape(site location.Coordinates, confidence int) location.Shape {
	g := location.Geometry{
		Kind: location.Arc, Coordinates: site, Confidence: confidence,
		InnerRadius: a.inner, Uncertainty: a.outer - a.inner, IncludedAngle: 360,
	}
	switch {
	case !a.whole():
		start, end := math.Floor(a.middle-a.width/2), math.Ceil(a.middle+a.width/2)
		g.OffsetAngle, g.IncludedAngle = (int(start)+720)%360, min(int(end-start), 360)
	case a.inner == 0:
		g.Kind, g.SemiMinor = location.Ellipse, a.outer
	}
	// This cannot fail: a table holds only valid sites, and MaxRange bounds each distance.
	shape, _ := location.NewShape(g)
	return shape
}
