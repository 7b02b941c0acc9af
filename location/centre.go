package location

import (
	"math"

	"github.com/mmelcs/mmelcs/internal/base/sphere"
)

// Centre returns the shape as a dot on a map: the middle of its area, and the radius in
// metres around that which covers it. For an arc that is not the Geometry's Coordinates,
// which are the cell site. The radius is absent if the shape states no bound.
func (s Shape) Centre() (Coordinates, Optional[float64]) {
	g := s.Geometry()
	return g.centre()
}

func (g *Geometry) centre() (Coordinates, Optional[float64]) {
	radius, known := g.radius()
	switch {
	case !known || g.unbounded(radius):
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
	middle := sphere.Point(g.Coordinates).Move(float64(g.OffsetAngle)+half, distance)
	return Coordinates(middle), Some(reach + sphereError*distance)
}

const (
	radians = math.Pi / 180
	// sphereError bounds the share by which a distance on the sphere differs from WGS 84.
	sphereError = 0.006
)
