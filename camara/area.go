package camara

import (
	"math"

	"github.com/mmelcs/mmelcs/internal/base/sphere"
	"github.com/mmelcs/mmelcs/location"
)

// areaOf returns a circle or a polygon that covers a bounded shape.
func areaOf(shape location.Shape) area {
	g := shape.Geometry()
	switch {
	case g.Kind == location.Polygon:
		boundary := make([]point, len(g.Corners))
		for i, corner := range g.Corners {
			boundary[i] = point(corner)
		}
		return area{Type: polygonType, Boundary: boundary}
	case g.Kind == location.Arc && g.IncludedAngle < 360:
		return area{Type: polygonType, Boundary: aroundArc(&g)}
	}
	centre, radius := shape.Centre()
	return area{Type: circleType, Centre: new(point(centre)), Radius: max(math.Ceil(radius.Value*100)/100, 1)}
}

// aroundArc returns the 15 corners that CAMARA allows. The outer sides are tangents to
// the arc and the inner ones are chords, so that none cuts into it.
func aroundArc(g *location.Geometry) (corners []point) {
	// Bearings and distances on the sphere differ from those on WGS 84 by less than these.
	const degreesOff, shareOff = 0.25, 0.006
	start, sweep := float64(g.OffsetAngle)-degreesOff, float64(g.IncludedAngle)+2*degreesOff
	add := func(share, metres float64) {
		corner := sphere.Point(g.Coordinates).Move(start+share*sweep, metres)
		corners = append(corners, point{corner.Latitude, math.Remainder(corner.Longitude, 360)})
	}
	outerSides, innerSides := 9.0, 4.0
	if g.InnerRadius == 0 {
		outerSides, innerSides = 13, 0
	}
	outer := max(g.InnerRadius+g.Uncertainty, 1) * (1 + shareOff) / math.Cos(sweep/outerSides/2*radians)
	for i := 0.0; i <= outerSides; i++ {
		add(i/outerSides, outer)
	}
	for i := innerSides; i >= 0; i-- {
		add(i/max(innerSides, 1), g.InnerRadius*(1-shareOff))
	}
	return corners
}

// surface is in square metres.
func (a *area) surface() float64 {
	if a.Type == circleType {
		return math.Pi * a.Radius * a.Radius
	}
	flat := make(outline, len(a.Boundary))
	for i, corner := range a.Boundary {
		flat[i] = offset(location.Coordinates(a.Boundary[0]), location.Coordinates(corner))
	}
	return flat.surface()
}

func (c Circle) touches(other Circle) bool {
	return offset(c.Centre, other.Centre).length() <= c.Radius+other.Radius
}

// match compares c with the estimate's own shape, not with the area that covers it.
func (c Circle) match(shape location.Shape) (result string, rate int) {
	g := shape.Geometry()
	estimate, centre, within := outlineOf(&g), offset(g.Coordinates, c.Centre), true
	for i := range estimate {
		estimate[i] = estimate[i].plus(-1, centre)
		within = within && estimate[i].length() <= c.Radius
	}
	if within {
		return "TRUE", 0
	}
	shared, meets := estimate.overlap(c.Radius)
	if !meets {
		return "FALSE", 0
	}
	// A polygon whose corners are in one line has no surface.
	percent := 100 * shared / max(estimate.surface(), math.SmallestNonzeroFloat64)
	return "PARTIAL", int(min(max(math.Round(percent), 1), 99))
}

// outlineOf draws a shape around its Coordinates, with a corner at each degree of a curve.
func outlineOf(g *location.Geometry) (o outline) {
	const thinnest = 0.01 // metres, so that an uncertainty of 0 still has a surface
	major := max(g.Uncertainty, thinnest)
	switch g.Kind {
	case location.Polygon:
		for _, corner := range g.Corners {
			o = append(o, offset(g.Coordinates, corner))
		}
	case location.Arc:
		for i := 0; i <= g.IncludedAngle; i++ {
			o = append(o, vector{}.plus(g.InnerRadius+major, towards(g.OffsetAngle+i)))
		}
		for i := g.IncludedAngle; i >= 0; i-- {
			o = append(o, vector{}.plus(g.InnerRadius, towards(g.OffsetAngle+i)))
		}
	default:
		minor := max(g.SemiMinor, thinnest)
		if g.Kind == location.Circle {
			minor = major
		}
		for i := range 360 {
			sin, cos := math.Sincos(float64(i) * radians)
			o = append(o, vector{}.plus(major*cos, towards(g.Orientation)).plus(minor*sin, towards(g.Orientation+90)))
		}
	}
	return o
}
