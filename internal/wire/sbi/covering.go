package sbi

import (
	"errors"
	"math"

	"github.com/mmelcs/mmelcs/location"
)

const (
	// scalableLimit is the largest uncertainty that a scalable shape can state,
	// in metres (TS 23.032 6.2b).
	scalableLimit = 200
	// The longest and the shortest degree of a great circle on WGS 84, in metres.
	longestDegree, shortestDegree = 111_700, 110_500
	// coordinateStep bounds how far rounding to 24 bits moves a point, in metres.
	coordinateStep = 2.7
	radians        = math.Pi / 180
)

// covering encodes a plain geometry, grown by as much as encoding moves its
// centre. Points and polygons have no uncertainty to grow, and only round.
func covering(g location.Geometry) (location.Shape, error) {
	plain, err := location.NewShape(g)
	if err == nil && sameArea(g, plain.Geometry()) {
		return plain, nil
	}
	var kinds []location.ShapeKind
	switch g.Kind {
	case location.Circle:
		kinds = []location.ShapeKind{location.Circle}
	case location.Ellipse:
		kinds = []location.ShapeKind{location.HighAccuracyEllipse, location.ScalableEllipse, location.Ellipse}
	case location.Ellipsoid:
		// An altitude too uncertain to state is dropped, and the position kept.
		kinds = []location.ShapeKind{
			location.HighAccuracyEllipsoid, location.ScalableEllipsoid, location.Ellipsoid,
			location.HighAccuracyEllipse, location.ScalableEllipse, location.Ellipse,
		}
	case location.Arc:
		if err == nil && plain.Geometry().Coordinates == g.Coordinates {
			return plain, nil
		}
		return location.NewShape(grownArc(g))
	default:
		return plain, err
	}
	for _, kind := range kinds {
		if shape, fits := coveringAs(kind, g); fits {
			return shape, nil
		}
	}
	return location.Shape{}, errors.New("no shape is large enough")
}

// sameArea reports whether encoding lost nothing, as when the peer itself
// started from TS 23.032 octets.
func sameArea(g, coded location.Geometry) bool {
	const slack = 1e-3
	return g.Coordinates == coded.Coordinates && g.Altitude == coded.Altitude && g.VerticalConfidence == coded.VerticalConfidence &&
		coded.Uncertainty-g.Uncertainty < slack && coded.SemiMinor-g.SemiMinor < slack && coded.AltitudeUncertainty-g.AltitudeUncertainty < slack
}

func coveringAs(kind location.ShapeKind, g location.Geometry) (shape location.Shape, fits bool) {
	if g.Kind = kind; !kind.HasAltitude() {
		g.Altitude, g.AltitudeUncertainty = 0, 0
	}
	if kind == location.Ellipsoid && g.VerticalConfidence != 0 {
		// This kind has one confidence: the least chance that both claims hold.
		g.Confidence = max(g.Confidence+g.VerticalConfidence-100, 0)
	}
	centre, err := location.NewShape(location.Geometry{Kind: kind, Coordinates: g.Coordinates, Altitude: g.Altitude})
	if err != nil {
		return location.Shape{}, false
	}
	coded := centre.Geometry()
	east := math.Remainder(coded.Longitude-g.Longitude, 360) * math.Cos(g.Latitude*radians)
	moved := longestDegree * math.Hypot(east, coded.Latitude-g.Latitude)
	longest := max(g.Uncertainty, g.SemiMinor)
	g.Uncertainty, g.SemiMinor = grownAxis(g.Uncertainty, longest, moved), grownAxis(g.SemiMinor, longest, moved)
	g.AltitudeUncertainty += math.Abs(coded.Altitude - g.Altitude)
	scalable := kind == location.ScalableEllipse || kind == location.ScalableEllipsoid
	if scalable && max(g.Uncertainty, g.SemiMinor, g.AltitudeUncertainty) > scalableLimit {
		return location.Shape{}, false
	}
	shape, err = location.NewShape(g)
	return shape, err == nil
}

// grownAxis returns an axis of an ellipse that holds the original when moved
// in any direction. The longest axis grows by just that much, and the other by
// more, or the tips of a thin ellipse would stick out.
func grownAxis(axis, longest, moved float64) float64 {
	if longest == 0 {
		return moved
	}
	return math.Sqrt((longest + moved) * (axis*axis/longest + moved))
}

// grownArc draws the origin back along the bisector until both edges clear the
// original's by a coordinateStep, and widens the ring to match.
func grownArc(g location.Geometry) location.Geometry {
	const nearlyWhole = 350
	back := 0.0
	if g.IncludedAngle > nearlyWhole {
		g.IncludedAngle = 360
	} else {
		g.IncludedAngle = max(g.IncludedAngle, 2)
		half := float64(g.IncludedAngle) / 2
		bisector := (float64(g.OffsetAngle) + half) * radians
		back = coordinateStep / math.Sin(half*radians)
		g.Longitude = math.Remainder(g.Longitude-back*math.Sin(bisector)/shortestDegree/math.Cos(g.Latitude*radians), 360)
		g.Latitude = min(max(g.Latitude-back*math.Cos(bisector)/shortestDegree, -90), 90)
	}
	margin := back*longestDegree/shortestDegree + coordinateStep
	outer := g.InnerRadius + g.Uncertainty + margin
	g.InnerRadius = max(g.InnerRadius-margin, 0)
	g.Uncertainty = outer - g.InnerRadius
	return g
}
