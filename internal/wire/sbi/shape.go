package sbi

import (
	"fmt"
	"math"
	"slices"

	"github.com/mmelcs/mmelcs/location"
)

// GeographicArea holds the members of all seven shapes, of which Shape chooses one.
type GeographicArea struct {
	Shape               string              `json:"shape"`
	Point               *Coordinates        `json:"point,omitzero"`
	PointList           []Coordinates       `json:"pointList,omitzero"`
	Uncertainty         *float64            `json:"uncertainty,omitzero"`
	UncertaintyEllipse  *UncertaintyEllipse `json:"uncertaintyEllipse,omitzero"`
	Altitude            *float64            `json:"altitude,omitzero"`
	UncertaintyAltitude *float64            `json:"uncertaintyAltitude,omitzero"`
	InnerRadius         *int                `json:"innerRadius,omitzero"`
	UncertaintyRadius   *float64            `json:"uncertaintyRadius,omitzero"`
	OffsetAngle         *int                `json:"offsetAngle,omitzero"`
	IncludedAngle       *int                `json:"includedAngle,omitzero"`
	Confidence          *int                `json:"confidence,omitzero"`
	// VConfidence is that of the altitude, and leaves Confidence to the ellipse.
	VConfidence *int `json:"vConfidence,omitzero"`
}

// Coordinates are GeographicalCoordinates.
type Coordinates struct {
	Lon *float64 `json:"lon"`
	Lat *float64 `json:"lat"`
}

// UncertaintyEllipse is in metres and degrees.
type UncertaintyEllipse struct {
	SemiMajor        *float64 `json:"semiMajor"`
	SemiMinor        *float64 `json:"semiMinor"`
	OrientationMajor *int     `json:"orientationMajor"`
}

// JSON has no high-accuracy shapes, as its plain ones have all the precision.
var shapeKinds = words[location.ShapeKind]{
	{location.Point, "POINT"},
	{location.Circle, "POINT_UNCERTAINTY_CIRCLE"},
	{location.Ellipse, "POINT_UNCERTAINTY_ELLIPSE"},
	{location.Polygon, "POLYGON"},
	{location.PointWithAltitude, "POINT_ALTITUDE"},
	{location.Ellipsoid, "POINT_ALTITUDE_UNCERTAINTY"},
	{location.Arc, "ELLIPSOID_ARC"},
	{location.HighAccuracyEllipse, "POINT_UNCERTAINTY_ELLIPSE"},
	{location.HighAccuracyEllipsoid, "POINT_ALTITUDE_UNCERTAINTY"},
	{location.ScalableEllipse, "POINT_UNCERTAINTY_ELLIPSE"},
	{location.ScalableEllipsoid, "POINT_ALTITUDE_UNCERTAINTY"},
}

func shapeNames(set location.ShapeSet) (names []string) {
	for _, kind := range shapeKinds {
		if set.Has(kind.value) && !slices.Contains(names, kind.name) {
			names = append(names, kind.name)
		}
	}
	for _, local := range localShapes {
		if set&local.value != 0 {
			names = append(names, local.name)
		}
	}
	return names
}

// readShapeSet returns every kind that goes out under one of the names. It
// refuses a list with none, because the empty set would mean "any".
func readShapeSet(c *checker, param string, names []string) (set location.ShapeSet) {
	for _, kind := range shapeKinds {
		if slices.Contains(names, kind.name) {
			set |= location.Shapes(kind.value)
		}
	}
	for _, name := range names {
		set |= localShapes.lenient(name)
	}
	if set == 0 && len(names) > 0 {
		c.note(invalid(param, "names no shape that is supported"))
	}
	return set
}

// NewGeographicArea returns nil for no estimate, and for one whose uncertainty
// is "more than 200 m", which no number can state.
func NewGeographicArea(shape location.Shape) *GeographicArea {
	if shape.IsZero() {
		return nil
	}
	g := shape.Geometry()
	if g.Kind == location.ScalableEllipse || g.Kind == location.ScalableEllipsoid {
		if max(g.Uncertainty, g.SemiMinor) > scalableLimit {
			return nil
		}
		if g.AltitudeUncertainty > scalableLimit {
			g.Kind, g.VerticalConfidence = location.ScalableEllipse, 0
		}
	}
	g.OffsetAngle, g.IncludedAngle = g.OffsetAngle%360, min(g.IncludedAngle, 360)
	return newArea(g)
}

func newArea(g location.Geometry) *GeographicArea {
	a := &GeographicArea{Shape: shapeKinds.name(g.Kind), Point: &Coordinates{&g.Longitude, &g.Latitude}}
	if g.Kind.HasAltitude() {
		a.Altitude = &g.Altitude
	}
	switch g.Kind {
	case location.Point, location.PointWithAltitude:
	case location.Circle:
		a.Uncertainty = &g.Uncertainty
	case location.Polygon:
		a.Point = nil
		for _, corner := range g.Corners {
			a.PointList = append(a.PointList, Coordinates{&corner.Longitude, &corner.Latitude})
		}
	case location.Arc:
		a.InnerRadius, a.UncertaintyRadius, a.Confidence = new(int(g.InnerRadius)), &g.Uncertainty, &g.Confidence
		a.OffsetAngle, a.IncludedAngle = &g.OffsetAngle, &g.IncludedAngle
	default:
		a.UncertaintyEllipse, a.Confidence = &UncertaintyEllipse{&g.Uncertainty, &g.SemiMinor, &g.Orientation}, &g.Confidence
		if g.Kind.HasAltitude() {
			a.UncertaintyAltitude = &g.AltitudeUncertainty
		}
		if g.VerticalConfidence != 0 {
			a.VConfidence = &g.VerticalConfidence
		}
	}
	return a
}

// Estimate returns the most precise location.Shape that covers the area. An
// ellipse or ellipsoid within 200 m may come back as a high-accuracy one, and an area
// that is too large for any shape comes back as its centre.
func (a *GeographicArea) Estimate() (location.Shape, error) {
	const param = "/locationEstimate"
	if a == nil {
		return location.Shape{}, nil
	}
	var c checker
	g := a.geometry(&c, param)
	if c.err != nil {
		return location.Shape{}, c.err
	}
	shape, err := covering(g)
	if err != nil {
		return location.NewShape(location.Geometry{Kind: location.Point, Coordinates: g.Coordinates})
	}
	return shape, nil
}

func (a *GeographicArea) geometry(c *checker, param string) location.Geometry {
	metres := func(member string, value *float64) float64 {
		return required(c, param+member, value, 0, math.MaxFloat32)
	}
	whole := func(member string, value *int, highest int) int { return required(c, param+member, value, 0, highest) }
	g := location.Geometry{Kind: shapeKinds.strict(c, param+"/shape", a.Shape)}
	if g.Kind == location.Polygon {
		g.Corners = readCorners(c, param+"/pointList", a.PointList)
		return g
	}
	g.Coordinates = a.Point.read(c, param+"/point")
	if g.Kind.HasAltitude() {
		g.Altitude = required(c, param+"/altitude", a.Altitude, -maxAltitude, maxAltitude)
	}
	switch g.Kind {
	case location.Circle:
		g.Uncertainty = metres("/uncertainty", a.Uncertainty)
	case location.Ellipse, location.Ellipsoid:
		a.UncertaintyEllipse.read(c, param+"/uncertaintyEllipse", &g)
		g.Confidence = whole("/confidence", a.Confidence, 100)
		if g.Kind == location.Ellipsoid {
			g.AltitudeUncertainty = metres("/uncertaintyAltitude", a.UncertaintyAltitude)
			if a.VConfidence != nil {
				g.VerticalConfidence = whole("/vConfidence", a.VConfidence, 100)
			}
		}
	case location.Arc:
		g.InnerRadius = float64(whole("/innerRadius", a.InnerRadius, 327675))
		g.Uncertainty = metres("/uncertaintyRadius", a.UncertaintyRadius)
		g.OffsetAngle, g.IncludedAngle = whole("/offsetAngle", a.OffsetAngle, 360), whole("/includedAngle", a.IncludedAngle, 360)
		g.Confidence = whole("/confidence", a.Confidence, 100)
	default:
	}
	return g
}

func (e *UncertaintyEllipse) read(c *checker, param string, g *location.Geometry) {
	if e == nil {
		c.note(missing(param))
		return
	}
	g.Uncertainty = required(c, param+"/semiMajor", e.SemiMajor, 0, math.MaxFloat32)
	g.SemiMinor = required(c, param+"/semiMinor", e.SemiMinor, 0, math.MaxFloat32)
	g.Orientation = required(c, param+"/orientationMajor", e.OrientationMajor, 0, 180)
}

func readCorners(c *checker, param string, points []Coordinates) (corners []location.Coordinates) {
	switch {
	case points == nil:
		c.note(missing(param))
	case len(points) < 3 || len(points) > 15:
		c.note(invalid(param, "does not have 3 to 15 points"))
	default:
		for i := range points {
			corners = append(corners, points[i].read(c, fmt.Sprintf("%s/%d", param, i)))
		}
	}
	return corners
}

func (p *Coordinates) read(c *checker, param string) location.Coordinates {
	if p == nil {
		c.note(missing(param))
		return location.Coordinates{}
	}
	return location.Coordinates{Latitude: required(c, param+"/lat", p.Lat, -90, 90), Longitude: required(c, param+"/lon", p.Lon, -180, 180)}
}
