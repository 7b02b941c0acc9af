package sbi

import (
	"math"

	"github.com/mmelcs/mmelcs/location"
)

// LocalArea is an estimate in local coordinates, in two dimensions or three.
type LocalArea struct {
	Shape      string                `json:"shape"`
	Origin     *LocalOrigin          `json:"localOrigin"`
	Point      *CartesianPoint       `json:"point"`
	Ellipse    *UncertaintyEllipse   `json:"uncertaintyEllipse,omitzero"`
	Ellipsoid  *UncertaintyEllipsoid `json:"uncertaintyEllipsoid,omitzero"`
	Confidence *int                  `json:"confidence"`
}

// LocalOrigin names a system of local coordinates.
type LocalOrigin struct {
	ID    *string      `json:"coordinateId,omitzero"`
	Point *Coordinates `json:"point,omitzero"`
}

// CartesianPoint is a RelativeCartesianLocation, in metres.
type CartesianPoint struct {
	X *float64 `json:"x"`
	Y *float64 `json:"y"`
	Z *float64 `json:"z,omitzero"`
}

// UncertaintyEllipsoid is in metres and degrees.
type UncertaintyEllipsoid struct {
	UncertaintyEllipse
	Vertical *float64 `json:"vertical"`
}

var localShapes = words[location.ShapeSet]{
	{location.LocalEllipse, "LOCAL_2D_POINT_UNCERTAINTY_ELLIPSE"}, {location.LocalEllipsoid, "LOCAL_3D_POINT_UNCERTAINTY_ELLIPSOID"},
}

// uncertainty checks the area, and returns it as location.Exact holds it. It drops the
// member of the other shape, with which the area would match both and so be invalid.
func (a *LocalArea) uncertainty(c *checker) location.Geometry {
	const param = "/localLocationEstimate"
	g := location.Geometry{Kind: location.Ellipse}
	switch shape := localShapes.strict(c, param+"/shape", a.Shape); {
	case shape == location.LocalEllipse:
		a.Ellipsoid = nil
		a.Ellipse.read(c, param+"/uncertaintyEllipse", &g)
	case a.Ellipsoid == nil:
		c.note(missing(param + "/uncertaintyEllipsoid"))
	default:
		a.Ellipse, g.Kind = nil, location.Ellipsoid
		a.Ellipsoid.read(c, param+"/uncertaintyEllipsoid", &g)
		g.AltitudeUncertainty = required(c, param+"/uncertaintyEllipsoid/vertical", a.Ellipsoid.Vertical, 0, math.MaxFloat32)
	}
	g.Confidence = required(c, param+"/confidence", a.Confidence, 0, 100)
	switch {
	case a.Origin == nil:
		c.note(missing(param + "/localOrigin"))
	case a.Point == nil || a.Point.X == nil || a.Point.Y == nil:
		c.note(missing(param + "/point"))
	case a.Origin.Point != nil:
		a.Origin.Point.read(c, param+"/localOrigin/point")
	}
	if a.Origin != nil && a.Origin.ID != nil {
		readText(c, param+"/localOrigin/coordinateId", *a.Origin.ID)
	}
	return g
}
