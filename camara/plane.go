package camara

import (
	"math"

	"github.com/mmelcs/mmelcs/location"
)

const radians = math.Pi / 180

// vector is in metres.
type vector struct{ east, north float64 }

func towards(bearing int) vector {
	sin, cos := math.Sincos(float64(bearing) * radians)
	return vector{sin, cos}
}

func (v vector) plus(times float64, w vector) vector {
	return vector{v.east + times*w.east, v.north + times*w.north}
}
func (v vector) length() float64        { return math.Hypot(v.east, v.north) }
func (v vector) dot(w vector) float64   { return v.east*w.east + v.north*w.north }
func (v vector) cross(w vector) float64 { return v.east*w.north - v.north*w.east }
func (v vector) angle(w vector) float64 { return math.Atan2(v.cross(w), v.dot(w)) }

// offset returns the way over the ground from one place to another. It takes the chord on
// WGS 84, since a sphere would misplace the edge of a 50 km circle by up to 280 m.
func offset(from, to location.Coordinates) vector {
	const equator, eccentricitySquared, meanRadius = 6_378_137, 0.00669437999014, 6_371_009
	meridian := func(latitude float64) (fromAxis, fromEquator float64) {
		sin, cos := math.Sincos(latitude * radians)
		normal := equator / math.Sqrt(1-eccentricitySquared*sin*sin)
		return normal * cos, normal * (1 - eccentricitySquared) * sin
	}
	fromAxis, fromEquator := meridian(from.Latitude)
	toAxis, toEquator := meridian(to.Latitude)
	sin, cos := math.Sincos((to.Longitude - from.Longitude) * radians)
	out, east, up := toAxis*cos-fromAxis, toAxis*sin, toEquator-fromEquator
	metres := 2 * meanRadius * math.Asin(min(math.Sqrt(out*out+east*east+up*up)/(2*meanRadius), 1))
	sin, cos = math.Sincos(from.Latitude * radians)
	sin, cos = math.Sincos(math.Atan2(east, up*cos-out*sin))
	return vector{metres * sin, metres * cos}
}

// outline is a polygon on the plane.
type outline []vector

func (o outline) surface() float64 {
	var twice float64
	for i, a := range o {
		twice += a.plus(-1, o[0]).cross(o[(i+1)%len(o)].plus(-1, o[0]))
	}
	return math.Abs(twice) / 2
}

// overlap returns the surface that o shares with a circle around the origin, and whether
// they meet at all. Each side adds the triangle that it makes with the origin where it is
// inside the circle, and the sector where it is outside.
func (o outline) overlap(radius float64) (surface float64, meets bool) {
	var triangles, sectors float64
	for i, a := range o {
		b := o[(i+1)%len(o)]
		side := b.plus(-1, a)
		squared := side.dot(side)
		if squared == 0 {
			continue
		}
		nearest := -a.dot(side) / squared
		closest := a.plus(nearest, side)
		half := math.Sqrt(max(radius*radius-closest.dot(closest), 0) / squared)
		enters, leaves := max(nearest-half, 0), min(nearest+half, 1)
		if enters >= leaves {
			sectors += a.angle(b)
			continue
		}
		meets = true
		in, out := a.plus(enters, side), a.plus(leaves, side)
		triangles += in.cross(out)
		if enters > 0 {
			sectors += a.angle(in)
		}
		if leaves < 1 {
			sectors += out.angle(b)
		}
	}
	// If no side meets the circle, the sectors make a whole turn around it or none.
	return math.Abs(triangles+sectors*radius*radius) / 2, meets || math.Abs(sectors) > math.Pi
}
