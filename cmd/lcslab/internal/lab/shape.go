package lab

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/mmelcs/mmelcs/location"
)

// DescribeShape gives an estimate in degrees and metres.
func DescribeShape(shape location.Shape) string {
	g := shape.Geometry()
	// An arc's own coordinates are those of the cell site.
	centre, radius := shape.Centre()
	north, east := "N", "E"
	if centre.Latitude < 0 {
		north = "S"
	}
	if centre.Longitude < 0 {
		east = "W"
	}
	text := fmt.Sprintf("%.5f° %s, %.5f° %s", math.Abs(centre.Latitude), north, math.Abs(centre.Longitude), east)
	// A point or a polygon states no uncertainty, and 0 m would claim that it is exact.
	if radius.Set && g.InnerRadius+g.Uncertainty > 0 {
		text += fmt.Sprintf(", within %.0f m", radius.Value)
	}
	if shape.Kind().HasAltitude() {
		text += fmt.Sprintf(", altitude %.0f m", g.Altitude)
	}
	return text
}

// DescribeNode names the node that a UE has moved to, or gives "" for none.
func DescribeNode(node location.Node) string {
	if node.IsZero() {
		return ""
	}
	return strings.TrimSpace(fmt.Sprintf("%v %.255s", node.Kind, cmp.Or(node.Name, string(node.Number))))
}
