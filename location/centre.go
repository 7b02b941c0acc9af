package location

import "math"

// Centre returns the shape as a dot on a map: the middle of its area, and the radius in
// metres around that which covers it. For an arc that is not the Geometry's Coordinates,
// which are the cell site. The radius is absent if the shape states no bound.
func (s Shape) Centre() (Coordinates, Optional[float64]) {
	g := s.Geometry()
	radius, known := g.radius()
	switch {
	case s.IsZero() || !known || g.unbounded(radius):
		return g.Coordinates, Optional[float64]{}
	case g.Kind != Arc || g.IncludedAngle >= 180:
		return g.Coordinates, Some(radius)
	}
	// The smallest circle passes through the outer corners, and through the inner ones
	// too if they would otherwise stick out.
	half := float64(g.IncludedAngle) / 2
	sin, cos := math.Sincos(half * radians)
	distance := min(radius*cos, (radius+g.InnerRadius)/(2*cos))
	reach := math.Hypot(radius*cos-distance, radius*sin)
	return g.towards(float64(g.OffsetAngle)+half, distance), Some(reach + sphereError*distance)
}

const (
	radians     = math.Pi / 180
	earthRadius = 6_371_009
	// sphereError bounds the share by which a distance on the sphere differs from WGS 84.
	sphereError = 0.006
)

// towards returns the point at a bearing in degrees and a distance in metres.
func (c Coordinates) towards(bearing, metres float64) Coordinates {
	sinFrom, cosFrom := math.Sincos(c.Latitude * radians)
	sinArc, cosArc := math.Sincos(metres / earthRadius)
	sinBearing, cosBearing := math.Sincos(bearing * radians)
	sinTo := max(-1, min(1, sinFrom*cosArc+cosFrom*sinArc*cosBearing))
	east := math.Atan2(sinBearing*sinArc*cosFrom, cosArc-sinFrom*sinTo)
	return Coordinates{Latitude: math.Asin(sinTo) / radians, Longitude: math.Remainder(c.Longitude+east/radians, 360)}
}
