package location

import (
	"fmt"
	"math"
)

// Coordinates are WGS 84 degrees, positive to the north and the east.
type Coordinates struct {
	Latitude, Longitude float64
}

// Geometry is a Shape in degrees and metres. A member that Kind lacks is zero.
type Geometry struct {
	Kind ShapeKind
	// Coordinates is the point, the centre or the origin of the arc. For a
	// polygon it is the mean of the corners, and NewShape ignores it.
	Coordinates
	Corners []Coordinates `json:",omitzero"`
	// Uncertainty is the radius of a circle, the semi-major axis of an ellipse
	// or the width of an arc.
	Uncertainty float64 `json:",omitzero"`
	SemiMinor   float64 `json:",omitzero"`
	// Orientation is that of the major axis, clockwise from north, 0 to 179.
	Orientation int `json:",omitzero"`
	// Confidence is in per cent; 0 means unknown.
	Confidence int `json:",omitzero"`
	// Altitude is the height above the WGS 84 ellipsoid.
	Altitude            float64 `json:",omitzero"`
	AltitudeUncertainty float64 `json:",omitzero"`
	VerticalConfidence  int     `json:",omitzero"`
	// An arc starts at InnerRadius and OffsetAngle, clockwise from north.
	InnerRadius   float64 `json:",omitzero"`
	OffsetAngle   int     `json:",omitzero"`
	IncludedAngle int     `json:",omitzero"`
}

// HasAltitude reports whether shapes of this kind carry an altitude.
func (k ShapeKind) HasAltitude() bool {
	return Shapes(PointWithAltitude, Ellipsoid, HighAccuracyEllipsoid, ScalableEllipsoid).Has(k)
}

func (k ShapeKind) highAccuracy() bool { return k >= HighAccuracyEllipse }
func (k ShapeKind) scalable() bool     { return k >= ScalableEllipse }

// extendedRange marks, in a confidence octet, the coding of TS 23.032 6.2b.
const extendedRange = 0x80

// Geometry decodes the shape (TS 23.032 6 and 7.3).
func (s Shape) Geometry() Geometry {
	if s.IsZero() {
		return Geometry{}
	}
	g, o := Geometry{Kind: s.Kind()}, s.octets[1:]
	if g.Kind.highAccuracy() {
		g.readHighAccuracy(o)
		return g
	}
	g.Coordinates = readCoordinates(o)
	if g.Kind == Polygon {
		g.readCorners(o)
		return g
	}
	o = o[6:]
	if g.Kind.HasAltitude() {
		g.Altitude = float64(signMagnitude(bigEndian(o[:2]), 15))
		o = o[2:]
	}
	switch g.Kind {
	case Circle:
		g.Uncertainty = horizontalScale.metres(o[0])
	case Ellipse, Ellipsoid:
		g.readEllipse(o, horizontalScale)
		g.Confidence = readConfidence(o[len(o)-1])
		if g.Kind == Ellipsoid {
			g.AltitudeUncertainty = verticalScale.metres(o[3])
		}
	case Arc:
		g.InnerRadius, g.Uncertainty = 5*float64(bigEndian(o[:2])), horizontalScale.metres(o[2])
		g.OffsetAngle, g.IncludedAngle, g.Confidence = 2*int(o[3]), 2*(int(o[4])+1), readConfidence(o[5])
	}
	return g
}

func (g *Geometry) readCorners(o string) {
	for ; o != ""; o = o[6:] {
		g.Corners = append(g.Corners, readCoordinates(o))
	}
	g.Coordinates = meanOf(g.Corners)
}

func meanOf(corners []Coordinates) Coordinates {
	first, mean, count := corners[0], corners[0], float64(len(corners))
	for _, corner := range corners {
		// Offsets from the first corner keep the mean right across 180 degrees.
		mean.Latitude += (corner.Latitude - first.Latitude) / count
		mean.Longitude += math.Remainder(corner.Longitude-first.Longitude, 360) / count
	}
	mean.Longitude = math.Remainder(mean.Longitude, 360)
	return mean
}

func (g *Geometry) readEllipse(o string, coding scale) {
	g.Uncertainty, g.SemiMinor, g.Orientation = coding.metres(o[0]), coding.metres(o[1]), int(o[2])%180
}

func (g *Geometry) readHighAccuracy(o string) {
	g.Latitude = float64(int32(bigEndian(o[:4]))) * 90 / (1 << 31)
	g.Longitude = float64(int32(bigEndian(o[4:8]))) * 180 / (1 << 31)
	o = o[8:]
	coding := func(confidence byte) scale {
		if g.Kind.scalable() && confidence&extendedRange != 0 {
			return extendedScale
		}
		return highAccuracyScale
	}
	if g.Kind.HasAltitude() {
		g.Altitude = float64(int32(bigEndian(o[:3])<<10)>>10) / 128
		o = o[3:]
		g.AltitudeUncertainty, g.VerticalConfidence = coding(o[5]).metres(o[4]), readConfidence(o[5])
	}
	g.readEllipse(o, coding(o[3]))
	g.Confidence = readConfidence(o[3])
}

// readConfidence takes the codes past 100 as unknown (TS 23.032 6.5).
func readConfidence(octet byte) int {
	if percent := int(octet &^ extendedRange); percent <= 100 {
		return percent
	}
	return 0
}

func readCoordinates(o string) Coordinates {
	return Coordinates{
		Latitude:  float64(signMagnitude(bigEndian(o[:3]), 23)) * 90 / (1 << 23),
		Longitude: float64(int32(bigEndian(o[3:6])<<8)>>8) * 360 / (1 << 24),
	}
}

func bigEndian(octets string) (value uint32) {
	for i := range len(octets) {
		value = value<<8 | uint32(octets[i])
	}
	return value
}

func signMagnitude(coded uint32, bits int) int {
	magnitude := int(coded & (1<<bits - 1))
	if coded>>bits != 0 {
		return -magnitude
	}
	return magnitude
}

// String describes the shape for people.
func (s Shape) String() string {
	if s.IsZero() {
		return "no estimate"
	}
	g := s.Geometry()
	text := fmt.Sprintf("%s %.6f, %.6f", g.Kind, g.Latitude, g.Longitude)
	if radius, known := g.radius(); g.unbounded(radius) {
		text += fmt.Sprintf(" uncertain by more than %d m", extendedLimitMetres)
	} else if known {
		text += fmt.Sprintf(" within %.1f m", radius)
	}
	if g.Kind.HasAltitude() {
		text += fmt.Sprintf(", altitude %.1f m", g.Altitude)
	}
	return text
}
