package geojson

import (
	"math"
	"slices"

	"github.com/mmelcs/mmelcs/location"
)

const (
	// earthRadius is the mean radius in metres. On a sphere of it, a distance is
	// within 0.6% of that on the WGS 84 ellipsoid.
	earthRadius = 6371008.8
	degree      = math.Pi / 180
	// curveStep is the angle in degrees between the corners that stand for a curve.
	curveStep = 5
	// thinnest is the width in metres given to an ellipse or an arc that is a line.
	thinnest = 0.005
)

// vector points from the centre of the earth. Unlike degrees, it has no seam and no pole.
type vector [3]float64

func vectorOf(c location.Coordinates) vector {
	sinLat, cosLat := math.Sincos(c.Latitude * degree)
	sinLon, cosLon := math.Sincos(c.Longitude * degree)
	return vector{cosLat * cosLon, cosLat * sinLon, sinLat}
}

func (v vector) plus(scale float64, w vector) vector {
	return vector{v[0] + scale*w[0], v[1] + scale*w[1], v[2] + scale*w[2]}
}

func (v vector) dot(w vector) float64 { return v[0]*w[0] + v[1]*w[1] + v[2]*w[2] }

func (v vector) cross(w vector) vector {
	return vector{v[1]*w[2] - v[2]*w[1], v[2]*w[0] - v[0]*w[2], v[0]*w[1] - v[1]*w[0]}
}

// travel returns the place that is metres from origin along a bearing in degrees.
func travel(origin location.Coordinates, bearing, metres float64) vector {
	up := vectorOf(origin)
	east := vectorOf(location.Coordinates{Longitude: origin.Longitude + 90})
	toEast, toNorth := math.Sincos(bearing * degree)
	along, remaining := math.Sincos(metres / earthRadius)
	return vector{}.plus(remaining, up).plus(along*toEast, east).plus(along*toNorth, up.cross(east))
}

// outline returns the open rings that bound the area, which lies to the left of each.
func outline(g location.Geometry) [][]vector {
	switch {
	case g.Kind == location.Polygon:
		return [][]vector{corners(g)}
	case g.Kind == location.Arc && g.InnerRadius+g.Uncertainty > 0:
		return arc(g)
	case g.Kind == location.Circle:
		g.SemiMinor = g.Uncertainty
	}
	if g.Uncertainty == 0 && g.SemiMinor == 0 {
		return nil
	}
	var ring []vector
	for angle := 360.0; angle > 0; angle -= curveStep {
		sin, cos := math.Sincos(angle * degree)
		across, along := sin*max(g.SemiMinor, thinnest), cos*max(g.Uncertainty, thinnest)
		ring = append(ring, travel(g.Coordinates, float64(g.Orientation)+math.Atan2(across, along)/degree, math.Hypot(across, along)))
	}
	return [][]vector{ring}
}

// corners takes the smaller side of a polygon for its area. TS 23.032 5.4 lists
// the corners clockwise, but a server that does not means no more than that.
func corners(g location.Geometry) (ring []vector) {
	for _, corner := range g.Corners {
		ring = append(ring, vectorOf(corner))
	}
	var turn float64
	for i := 2; i < len(ring); i++ {
		turn += ring[0].dot(ring[i-1].plus(-1, ring[0]).cross(ring[i].plus(-1, ring[0])))
	}
	if turn < 0 {
		slices.Reverse(ring)
	}
	return ring
}

func arc(g location.Geometry) [][]vector {
	steps := max(1, (g.IncludedAngle+curveStep-1)/curveStep)
	var outer, inner []vector
	for step := range steps + 1 {
		bearing := float64(g.OffsetAngle) + float64(g.IncludedAngle*step)/float64(steps)
		outer = append(outer, travel(g.Coordinates, bearing, g.InnerRadius+max(g.Uncertainty, thinnest)))
		inner = append(inner, travel(g.Coordinates, bearing, g.InnerRadius))
	}
	slices.Reverse(outer)
	switch {
	case g.IncludedAngle < 360:
		return [][]vector{append(outer, inner...)}
	case g.InnerRadius == 0:
		return [][]vector{outer[1:]}
	}
	return [][]vector{outer[1:], inner[1:]}
}
