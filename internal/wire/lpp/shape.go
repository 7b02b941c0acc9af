package lpp

import (
	"math"
	"slices"

	"github.com/mmelcs/mmelcs/internal/wire/per"
	"github.com/mmelcs/mmelcs/location"
)

// A field is a member of a shape. LPP has the numbers of TS 23.032 7.3 in the same
// order, so a shape passes between the two with no rounding.
type field struct {
	name   string
	lo, hi int64
	// spare and width are its bits in TS 23.032, where a negative number is in two's complement.
	spare, width int
}

var (
	point = []field{{"latitudeSign", 0, 1, 0, 1}, {"degreesLatitude", 0, 1<<23 - 1, 0, 23}, {"degreesLongitude", -1 << 23, 1<<23 - 1, 0, 24}}

	altitude    = []field{{"altitudeDirection", 0, 1, 0, 1}, {"altitude", 0, 32767, 0, 15}}
	uncertainty = []field{{"uncertainty", 0, 127, 1, 7}}
	angle       = []field{{"angle", 0, 179, 0, 8}}
	confidence  = []field{{"confidence", 0, 100, 1, 7}}
	innerRadius = []field{{"innerRadius", 0, 65535, 0, 16}}
	axes        = slices.Concat(uncertainty, uncertainty, angle)

	finePoint = []field{{"degreesLatitude", math.MinInt32, math.MaxInt32, 0, 32}, {"degreesLongitude", math.MinInt32, math.MaxInt32, 0, 32}}

	fineAltitude    = []field{{"altitude", -64000, 1280000, 2, 22}}
	fineUncertainty = []field{{"uncertainty", 0, 255, 0, 8}}
	fineAxes        = slices.Concat(fineUncertainty, fineUncertainty, angle, confidence)
	fineEllipse     = slices.Concat(finePoint, fineAxes)
	fineEllipsoid   = slices.Concat(finePoint, fineAltitude, fineAxes, fineUncertainty, confidence)
)

// rootShapes is the number of alternatives of LocationCoordinates before its extension marker.
const rootShapes = 7

// layouts is in the order of LocationCoordinates, which is that of location.ShapeKind.
var layouts = [...]struct {
	code   byte
	fields []field
	// rangeFlags are the octets whose top bit says that the extended range is used. LPP
	// has those bits after the fields.
	rangeFlags []int
}{
	location.Point:                 {0, point, nil},
	location.Circle:                {1, slices.Concat(point, uncertainty), nil},
	location.Ellipse:               {3, slices.Concat(point, axes, confidence), nil},
	location.Polygon:               {5, point, nil},
	location.PointWithAltitude:     {8, slices.Concat(point, altitude), nil},
	location.Ellipsoid:             {9, slices.Concat(point, altitude, axes, uncertainty, confidence), nil},
	location.Arc:                   {10, slices.Concat(point, innerRadius, uncertainty, angle, angle, confidence), nil},
	location.HighAccuracyEllipse:   {11, fineEllipse, nil},
	location.HighAccuracyEllipsoid: {12, fineEllipsoid, nil},
	location.ScalableEllipse:       {13, fineEllipse, []int{12}},
	location.ScalableEllipsoid:     {14, fineEllipsoid, []int{15, 17}},
}

// shape returns no shape for local coordinates and for later alternatives.
func (r *reader) shape() (shape location.Shape) {
	const name = "locationEstimate"
	index := r.Index(name, rootShapes)
	if index < rootShapes {
		return r.shapeOf(location.ShapeKind(index))
	}
	if value := r.OctetString(name); index < len(layouts) {
		r.within(name, value, func(r *reader) { shape = r.shapeOf(location.ShapeKind(index)) })
	}
	return shape
}

func (r *reader) shapeOf(kind location.ShapeKind) location.Shape {
	layout, corners := layouts[kind], int64(0)
	if kind == location.Polygon {
		corners = r.Int("polygon", 3, 15)
	}
	gad := per.NewWriter([]byte{layout.code<<4 | byte(corners)})
	for range max(corners, 1) {
		for _, f := range layout.fields {
			gad.Bits(uint32(r.Int(f.name, f.lo, f.hi)&(1<<f.width-1)), f.spare+f.width)
		}
	}
	octets := gad.Bytes()
	for _, at := range layout.rangeFlags {
		octets[at] |= byte(r.Bits("extendedRangeUsed", 1) << 7)
	}
	shape, err := location.ParseShape(octets)
	if err != nil {
		r.Fail("locationEstimate", err)
	}
	if r.Err() != nil {
		return location.Shape{}
	}
	return shape
}

func (w *writer) shape(shape location.Shape) {
	w.Index("locationEstimate", int(shape.Kind()), rootShapes)
	if shape.Kind() < rootShapes {
		w.shapeFields(shape)
		return
	}
	inner := writer{per.NewUnalignedWriter(nil)}
	if inner.shapeFields(shape); inner.Err() != nil {
		w.Fail("locationEstimate", inner.Err())
	}
	w.OctetString(inner.Bytes())
}

func (w *writer) shapeFields(shape location.Shape) {
	layout, octets, corners := layouts[shape.Kind()], shape.AppendOctets(nil), int64(1)
	if shape.Kind() == location.Polygon {
		corners = int64(octets[0] & 0xf)
		w.Int("polygon", corners, 3, 15)
	}
	gad := per.NewReader(octets[1:])
	for range corners {
		for _, f := range layout.fields {
			gad.Bits(f.name, f.spare)
			value := int64(gad.Bits(f.name, f.width))
			if f.lo < 0 {
				value = value << (64 - f.width) >> (64 - f.width)
			}
			w.Int(f.name, value, f.lo, f.hi)
		}
	}
	for _, at := range layout.rangeFlags {
		w.Bits(uint32(octets[at]>>7), 1)
	}
}
