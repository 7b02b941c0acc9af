package geojson

import (
	"math"
	"slices"
)

const (
	// perDegree keeps 0.1 mm, which the smallest high-accuracy ellipse needs.
	perDegree = 1e9
	// A GeoJSON edge is straight in degrees, so one that spans more longitude
	// than widestEdge is halved, at most maxHalvings times, to follow the globe.
	widestEdge, maxHalvings = 1, 30
)

// position is a longitude and a latitude.
type position [2]float64

type (
	path    []position
	polygon []path
)

func round(value, scale float64) float64 { return math.Round(value*scale) / scale }

func (v vector) position() position {
	return position{
		round(math.Atan2(v[1], v[0])/degree, perDegree),
		round(math.Atan2(v[2], math.Hypot(v[0], v[1]))/degree, perDegree),
	}
}

// flatten draws rings on the map, cut at the antimeridian (RFC 7946 3.1.9).
func flatten(rings [][]vector) (polygons []polygon) {
	var whole, pieces []path
	for _, ring := range rings {
		if parts := cut(trace(ring)); len(parts) == 1 {
			whole = append(whole, parts[0])
		} else {
			// The ring began in the middle of a piece.
			last := len(parts) - 1
			pieces = append(append(pieces, slices.Concat(parts[last], parts[0])), parts[1:last]...)
		}
	}
	var holes []path
	for _, ring := range append(whole, join(pieces)...) {
		if ring = slices.Compact(ring); ring.area() > 0 {
			polygons = append(polygons, polygon{ring})
		} else if ring.area() < 0 {
			holes = append(holes, ring)
		}
	}
	for _, hole := range holes {
		if i := slices.IndexFunc(polygons, func(p polygon) bool { return p[0].contains(hole[0]) }); i >= 0 {
			polygons[i] = append(polygons[i], hole)
		}
	}
	return polygons
}

// trace returns the closed ring in degrees, beginning off the antimeridian if it can.
func trace(ring []vector) (line path) {
	for i, corner := range ring {
		line = appendEdge(line, corner, ring[(i+1)%len(ring)], maxHalvings)
	}
	first := max(0, slices.IndexFunc(line, func(p position) bool { return math.Abs(p[0]) < 180 }))
	return slices.Concat(line[first:], line[:first+1])
}

// appendEdge appends an edge without its end.
func appendEdge(line path, from, to vector, halvings int) path {
	middle := from.plus(1, to)
	length := math.Sqrt(middle.dot(middle))
	if halvings == 0 || length == 0 || math.Abs(math.Remainder(to.position()[0]-from.position()[0], 360)) <= widestEdge {
		return append(line, from.position())
	}
	middle = vector{}.plus(1/length, middle)
	return appendEdge(appendEdge(line, from, middle, halvings-1), middle, to, halvings-1)
}

// cut splits a line wherever it crosses the antimeridian.
func cut(line path) []path {
	parts, from := []path{{line[0]}}, line[0]
	for _, to := range line[1:] {
		edge := math.Copysign(180, from[0])
		if math.Abs(to[0]) == 180 {
			to[0] = edge // Touching is not crossing.
		}
		if math.Abs(to[0]-from[0]) > 180 {
			latitude := round(from[1]+(to[1]-from[1])*(edge-from[0])/(to[0]+2*edge-from[0]), perDegree)
			parts[len(parts)-1] = append(parts[len(parts)-1], position{edge, latitude})
			parts = append(parts, path{{-edge, latitude}})
		}
		parts[len(parts)-1], from = append(parts[len(parts)-1], to), to
	}
	return parts
}

// join closes pieces into rings. The area is on the left, so from the end of a
// piece the ring follows the border of the map anticlockwise to the next start.
// That takes it along a pole that the area covers.
func join(pieces []path) (rings []path) {
	for len(pieces) > 0 {
		ring := pieces[0]
		for {
			end := onBorder(ring[len(ring)-1])
			next, gap := 0, math.Inf(1)
			for i, piece := range pieces {
				if distance := math.Mod(onBorder(piece[0])-end+360, 360); distance < gap {
					next, gap = i, distance
				}
			}
			for pole := 180 * (math.Floor(end/180) + 1); pole < end+gap; pole += 180 {
				if math.Mod(pole, 360) == 180 {
					ring = append(ring, position{180, 90}, position{-180, 90})
				} else {
					ring = append(ring, position{-180, -90}, position{180, -90})
				}
			}
			if next == 0 {
				break
			}
			ring = append(ring, pieces[next]...)
			pieces = slices.Delete(pieces, next, next+1)
		}
		rings, pieces = append(rings, append(ring, ring[0])), pieces[1:]
	}
	return rings
}

// onBorder places a point of the antimeridian from 0 to 360: up the east edge of
// the map, then down the west.
func onBorder(p position) float64 {
	if p[0] > 0 {
		return 90 + p[1]
	}
	return 270 - p[1]
}

// area is twice that of a closed ring in square degrees, and positive if it runs anticlockwise.
func (ring path) area() (sum float64) {
	for i := 2; i < len(ring); i++ {
		o, a, b := ring[0], ring[i-1], ring[i]
		sum += (a[0]-o[0])*(b[1]-o[1]) - (b[0]-o[0])*(a[1]-o[1])
	}
	return sum
}

func (ring path) contains(p position) (inside bool) {
	for i := 1; i < len(ring); i++ {
		a, b := ring[i-1], ring[i]
		if (a[1] > p[1]) != (b[1] > p[1]) && p[0] < a[0]+(b[0]-a[0])*(p[1]-a[1])/(b[1]-a[1]) {
			inside = !inside
		}
	}
	return inside
}
