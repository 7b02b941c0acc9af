package location

import "math"

const (
	metresPerDegree = 111_700 // the longest degree on the WGS 84 ellipsoid
	// coordinateStep bounds how far rounding to 24 bits moves a point, and
	// altitudeStep how far rounding to whole metres does.
	coordinateStep = 2.7
	altitudeStep   = 1
)

// Meets reports whether the shape is known to be as accurate as qos asks.
func (s Shape) Meets(qos QoS) bool {
	g := s.Geometry()
	return !s.IsZero() && g.meets(qos)
}

func (g *Geometry) meets(qos QoS) bool {
	if qos.VerticalRequested && !g.Kind.HasAltitude() {
		return false
	}
	horizontal, vertical := qos.limits()
	_, known := g.radius()
	if _, radius := g.centre(); qos.Horizontal.Set && (!radius.Set || radius.Value > horizontal) {
		return false
	}
	if qos.VerticalRequested && qos.Vertical.Set {
		return known && !g.unbounded(g.AltitudeUncertainty) && g.AltitudeUncertainty <= vertical
	}
	return true
}

// Within returns the shape if set has its kind or is empty. Otherwise it
// returns a plainer shape from set that covers the same area, and so claims no
// more than the original did. It returns false if set has none: a bare point
// cannot stand for an area, nor an area for a point of unknown accuracy.
func (s Shape) Within(set ShapeSet) (Shape, bool) {
	if s.IsZero() || set == 0 || set.Has(s.Kind()) {
		return s, true
	}
	g := s.Geometry()
	kinds := g.substitutes()
	if centre, radius := s.Centre(); centre != g.Coordinates {
		// A circle round the site of a narrow arc would be many times as wide as this one.
		g = Geometry{Kind: Circle, Coordinates: centre, Uncertainty: radius.Value + coordinateStep, Confidence: g.Confidence}
	}
	for _, kind := range kinds {
		if !set.Has(kind) {
			continue
		}
		// NewShape refuses an area that is too large for the kind.
		if converted, err := NewShape(g.coveredBy(kind)); err == nil {
			return converted, true
		}
	}
	return Shape{}, false
}

// substitutes lists the kinds that can stand for g, the most faithful first.
func (g *Geometry) substitutes() []ShapeKind {
	radius, known := g.radius()
	switch {
	case !known:
		return []ShapeKind{Point}
	case g.unbounded(radius):
		return nil
	case g.Kind == Circle || g.Kind == Polygon || g.Kind == Arc:
		return []ShapeKind{Circle, Ellipse}
	case !g.Kind.highAccuracy():
		return []ShapeKind{Ellipse, Circle}
	}
	flat := []ShapeKind{HighAccuracyEllipse, ScalableEllipse, Ellipse, Circle}
	if !g.Kind.HasAltitude() || g.unbounded(g.AltitudeUncertainty) {
		return flat
	}
	return append([]ShapeKind{HighAccuracyEllipsoid, ScalableEllipsoid, Ellipsoid}, flat...)
}

// coveredBy returns g as the given kind, grown by what its centre will move.
func (g Geometry) coveredBy(kind ShapeKind) Geometry {
	radius, _ := g.radius()
	switch {
	case g.Kind == Polygon:
		g.Uncertainty, g.SemiMinor = radius+coordinateStep, radius+coordinateStep
	case g.Kind == Circle || g.Kind == Arc:
		g.Uncertainty, g.SemiMinor, g.OffsetAngle, g.IncludedAngle = radius, radius, 0, 0
	case g.Kind.highAccuracy() && !kind.highAccuracy():
		g.Uncertainty, g.SemiMinor = grownAxis(g.Uncertainty, radius), grownAxis(g.SemiMinor, radius)
		g.AltitudeUncertainty += altitudeStep
		if kind == Ellipsoid {
			g.Confidence = jointConfidence(g.Confidence, g.VerticalConfidence)
		}
	}
	if kind == Circle {
		g.Uncertainty = max(g.Uncertainty, g.SemiMinor)
	}
	g.Kind = kind
	return g
}

// grownAxis returns an axis of an ellipse that holds the original wherever
// within coordinateStep it lies. Adding the step to both axes is not enough:
// the tips of a thin ellipse would stick out when it moves sideways.
func grownAxis(axis, longest float64) float64 {
	if longest == 0 {
		return coordinateStep
	}
	return math.Sqrt((longest + coordinateStep) * (axis*axis/longest + coordinateStep))
}

// jointConfidence is the least chance that two claims both hold, or unknown.
func jointConfidence(a, b int) int {
	return max(a+b-100, 0)
}

// unbounded reports whether an uncertainty of g stands for "more than 200 m"
// (TS 23.032 6.2b), which promises nothing.
func (g *Geometry) unbounded(metres float64) bool {
	return g.Kind.scalable() && metres > extendedLimitMetres
}

// radius returns how far from its Coordinates the shape reaches.
func (g *Geometry) radius() (metres float64, known bool) {
	switch g.Kind {
	case Point, PointWithAltitude:
		return 0, false
	case Arc:
		return g.InnerRadius + g.Uncertainty, true
	case Polygon:
		for _, corner := range g.Corners {
			// The longest parallel on the way is the one nearest to the equator.
			south, north := min(corner.Latitude, g.Latitude), max(corner.Latitude, g.Latitude)
			parallel := math.Cos(max(south, min(north, 0)) * math.Pi / 180)
			east := math.Remainder(corner.Longitude-g.Longitude, 360) * parallel
			metres = max(metres, metresPerDegree*math.Hypot(east, corner.Latitude-g.Latitude))
		}
		return metres, true
	default:
		return max(g.Uncertainty, g.SemiMinor), true
	}
}
