package lab

import (
	"fmt"
	"math"

	"github.com/mmelcs/mmelcs/location"
)

// DescribeShape gives an estimate in degrees and metres.
func DescribeShape(shape location.Shape) string {
	g := shape.Geometry()
	north, east := "N", "E"
	if g.Latitude < 0 {
		north = "S"
	}
	if g.Longitude < 0 {
		east = "W"
	}
	text := fmt.Sprintf("%.5f° %s, %.5f° %s", math.Abs(g.Latitude), north, math.Abs(g.Longitude), east)
	// A point or a polygon states no uncertainty, and 0 m would claim that it is exact.
	if radius := g.InnerRadius + g.Uncertainty; radius > 0 {
		text += fmt.Sprintf(", within %.0f m", radius)
	}
	if shape.Kind().HasAltitude() {
		text += fmt.Sprintf(", altitude %.0f m", g.Altitude)
	}
	return text
}
