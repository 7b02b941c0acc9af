// Package sphere measures along a round Earth, which is within 0.6% of the real one.
// Angles are degrees, and bearings run clockwise from north.
package sphere

import "math"

const radius, radian = 6_371_008.8, math.Pi / 180

// Point is a place on the sphere.
type Point struct{ Latitude, Longitude float64 }

// Move returns the point that lies so many metres away on a bearing.
func (p Point) Move(bearing, metres float64) Point {
	sinLat, cosLat := math.Sincos(p.Latitude * radian)
	sinWay, cosWay := math.Sincos(metres / radius)
	sinBearing, cosBearing := math.Sincos(bearing * radian)
	height := min(max(sinLat*cosWay+cosLat*sinWay*cosBearing, -1), 1)
	east := math.Atan2(sinBearing*sinWay, cosLat*cosWay-sinLat*sinWay*cosBearing)
	return Point{math.Asin(height) / radian, math.Remainder(p.Longitude+east/radian, 360)}
}

// To is the inverse of Move.
func (p Point) To(q Point) (bearing, metres float64) {
	sinP, cosP := math.Sincos(p.Latitude * radian)
	sinQ, cosQ := math.Sincos(q.Latitude * radian)
	sinEast, cosEast := math.Sincos((q.Longitude - p.Longitude) * radian)
	east, north := cosQ*sinEast, cosP*sinQ-sinP*cosQ*cosEast
	return math.Mod(math.Atan2(east, north)/radian+360, 360), radius * math.Atan2(math.Hypot(east, north), sinP*sinQ+cosP*cosQ*cosEast)
}
