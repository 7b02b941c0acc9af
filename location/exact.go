package location

// Exact is what a location server said in 5GS, whose numbers TS 23.032 octets cannot
// hold. Copies of a Fix share it, so it must not be changed.
type Exact struct {
	// Area is the estimate, of a kind from Point to Arc. It goes before Fix.Shape, which
	// covers it, or is its centre if no shape is large enough.
	Area *Geometry `json:",omitzero"`
	// Local is the uncertainty of an estimate in local coordinates, as an Ellipse or an
	// Ellipsoid with no position. The estimate itself is in Details. A fix may have no other.
	Local *Geometry `json:",omitzero"`
	// Altitude is one that came beside the estimate, in metres.
	Altitude Optional[float64] `json:",omitzero"`
	// Achieved is the JSON of achievedQos (TS 29.572), which speaks of one request only.
	Achieved string `json:",omitzero"`
	// Details is a JSON object with the members of LocationData (TS 29.572) that have
	// no other place in a Fix.
	Details string `json:",omitzero"`
	// Cause is the server's application error, if it gave no estimate.
	Cause string `json:",omitzero"`
}

// The members of a ShapeSet that stand for the estimates in local coordinates of 5GS.
const (
	LocalEllipse   ShapeSet = 1 << 14
	LocalEllipsoid ShapeSet = 1 << 15
)

func (f Fix) exact() Exact {
	if f.Exact == nil {
		return Exact{}
	}
	return *f.Exact
}

// HasEstimate reports whether the fix has a Shape, or an estimate in local coordinates.
func (f Fix) HasEstimate() bool { return !f.Shape.IsZero() || f.exact().Local != nil }

// Meets is Shape.Meets, but on the exact numbers if the fix has them.
func (f Fix) Meets(qos QoS) bool {
	exact := f.exact()
	var g Geometry
	switch {
	case !f.Shape.IsZero():
		g = f.area()
	case exact.Local != nil:
		g = *exact.Local
	default:
		return false
	}
	if exact.Altitude.Set && !qos.Vertical.Set {
		qos.VerticalRequested = false // it is given, and no accuracy is asked of it
	}
	return g.meets(qos)
}

func (f Fix) area() Geometry {
	area := f.exact().Area
	if area == nil {
		return f.Shape.Geometry()
	}
	g := *area
	if len(g.Corners) > 0 {
		g.Coordinates = meanOf(g.Corners)
	}
	return g
}

// Within is Shape.Within, but converts the exact numbers too. If only the estimate in
// local coordinates is in set, the fix keeps only that. A rescuer is better served by
// anything than by nothing, so for an emergency a bare point may stand for an area, and
// any local estimate will do.
func (f Fix) Within(set ShapeSet, emergency bool) (Fix, bool) {
	exact := f.exact()
	takesLocal := exact.Local != nil && (set == 0 || set&LocalEllipse != 0 && exact.Local.Kind == Ellipse ||
		set&LocalEllipsoid != 0 && exact.Local.Kind == Ellipsoid)
	if f.Shape.IsZero() {
		return f, exact.Local == nil || takesLocal || emergency
	}
	shape, fits := f.Shape.Within(set)
	if exact.Area != nil && (set == 0 || set.Has(exact.Area.Kind)) {
		if fits {
			f.Shape = shape
		}
		return f, true
	}
	if !fits && emergency && set.Has(Point) {
		area := f.area()
		centre, _ := area.centre()
		point, err := NewShape(Geometry{Kind: Point, Coordinates: centre})
		shape, fits = point, err == nil
	}
	if exact.Area != nil {
		converted := exact
		if converted.Area = nil; fits {
			converted.Area = new(f.area().as(shape.Kind()))
		}
		f.Exact = &converted
	}
	f.Shape = shape
	return f, fits || takesLocal
}

// as returns exact numbers as the plain form of a kind that can stand for them. Unlike
// coveredBy it adds no margin, as nothing is rounded.
func (g Geometry) as(kind ShapeKind) Geometry {
	centre, radius := g.centre()
	switch {
	case kind == Point:
		return Geometry{Kind: Point, Coordinates: centre}
	case kind == Circle:
		return Geometry{Kind: Circle, Coordinates: centre, Uncertainty: radius.Value}
	case kind.HasAltitude():
		return g
	case g.Kind == Ellipse || g.Kind == Ellipsoid:
		g.Kind, g.Altitude, g.AltitudeUncertainty, g.VerticalConfidence = Ellipse, 0, 0, 0
		return g
	}
	return Geometry{Kind: Ellipse, Coordinates: centre, Uncertainty: radius.Value, SemiMinor: radius.Value, Confidence: g.Confidence}
}
