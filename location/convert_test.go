package location_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/mmelcs/mmelcs/internal/base/sphere"
	"github.com/mmelcs/mmelcs/internal/testkit/allocation"
	"github.com/mmelcs/mmelcs/location"
)

const radians = math.Pi / 180

// offset measures on the larger radius and sphere.Move on the smaller, so a reach is
// scaled to come out as itself.
const equatorRadius, meanRadius = 6_378_137, 6_371_008.8

// offset returns the metres east and north from a to b, on a sphere.
func offset(a, b degrees) (east, north float64) {
	sinA, cosA := math.Sincos(a.Latitude * radians)
	sinB, cosB := math.Sincos(b.Latitude * radians)
	sin, cos := math.Sincos((b.Longitude - a.Longitude) * radians)
	east, north = cosB*sin, cosA*sinB-sinA*cosB*cos
	length := math.Hypot(east, north)
	if length == 0 {
		return 0, 0
	}
	metres := equatorRadius * math.Atan2(length, sinA*sinB+cosA*cosB*cos)
	return metres * east / length, metres * north / length
}

func axes(g geometry) (major, minor float64) {
	if g.Kind == location.Circle {
		return g.Uncertainty, g.Uncertainty
	}
	return g.Uncertainty, g.SemiMinor
}

// covers reports whether the outline of inner lies within the ellipse of outer.
func covers(outer, inner geometry) bool {
	holds := func(east, north float64) bool {
		major, minor := axes(outer)
		sin, cos := math.Sincos(float64(outer.Orientation) * radians)
		return math.Hypot((east*sin+north*cos)/(major+1e-3), (east*cos-north*sin)/(minor+1e-3)) <= 1
	}
	for _, corner := range inner.Corners {
		if !holds(offset(outer.Coordinates, corner)) {
			return false
		}
	}
	if inner.Kind == location.Arc {
		for bearing := inner.OffsetAngle; bearing <= inner.OffsetAngle+inner.IncludedAngle; bearing++ {
			for _, reach := range []float64{inner.InnerRadius, inner.InnerRadius + inner.Uncertainty} {
				east, north := offset(outer.Coordinates, degrees(sphere.Point(inner.Coordinates).Move(float64(bearing), reach*meanRadius/equatorRadius)))
				if outer.Coordinates == inner.Coordinates { // which needs no Move, whose error at a pole is over a millimetre
					east, north = reach*math.Sin(float64(bearing)*radians), reach*math.Cos(float64(bearing)*radians)
				}
				if !holds(east, north) {
					return false
				}
			}
		}
		return true
	}
	east, north := offset(outer.Coordinates, inner.Coordinates)
	major, minor := axes(inner)
	sin, cos := math.Sincos(float64(inner.Orientation) * radians)
	for angle := 0.0; angle < 360; angle += 5 {
		along, across := major*math.Cos(angle*radians), minor*math.Sin(angle*radians)
		if !holds(east+along*sin+across*cos, north+along*cos-across*sin) {
			return false
		}
	}
	return true
}

func TestWithinCoversTheOriginal(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawShape(t)
		for kind := range location.ScalableEllipsoid + 1 {
			converted, ok := s.Within(location.Shapes(kind))
			if !ok || converted == s {
				continue
			}
			from, to := s.Geometry(), converted.Geometry()
			if to.Kind != kind || !covers(to, from) {
				t.Fatalf("%+v does not cover %+v", to, from)
			}
			if kind.HasAltitude() && math.Abs(to.Altitude-from.Altitude)+from.AltitudeUncertainty > to.AltitudeUncertainty+1e-3 {
				t.Fatalf("%+v does not cover the height of %+v", to, from)
			}
		}
	})
}

const (
	thinEllipse     = "b0 00000000 000000ff ff 00 00 44" // 2.4 m east of a coarse point
	beyond200       = "d0 00000000 00000000 ff 00 00 c4"
	beyond200Height = "e0 00000000 00000000 000000 10 10 00 44 ff c4"
	fineEllipsoid   = "c0 00000000 00000000 000000 10 10 00 5f 10 5a"
)

func TestWithinChoosesAKind(t *testing.T) {
	const none = location.ShapeKind(255)
	plain := location.Shapes(location.Point, location.Circle, location.Ellipse, location.Ellipsoid)
	for _, test := range []struct {
		text       string
		set        location.ShapeSet
		want       location.ShapeKind
		confidence int
	}{
		{thinEllipse, 0, location.HighAccuracyEllipse, 68},
		{thinEllipse, plain, location.Ellipse, 68},
		{thinEllipse, location.Shapes(location.Point), none, 0},
		{beyond200, plain, none, 0},
		{beyond200Height, plain, location.Ellipse, 68},
		{fineEllipsoid, plain, location.Ellipsoid, 85},
		{fineEllipsoid, location.Shapes(location.HighAccuracyEllipse), location.HighAccuracyEllipse, 95},
		{"80 000000 000000 0010", plain, location.Point, 0},
		{"00 000000 000000", location.Shapes(location.Circle), none, 0},
		{"90 000000 000000 0000 10 08 ff 10 7f", location.Shapes(location.Ellipse), location.Ellipse, 0}, // unused codes
		{"a0 000000 000000 0010 10 ff ff 44", plain, location.Circle, 0},
		{"a0 000000 000000 ffff 7f 00 b3 44", plain, none, 0},
		{"53 010000 000000 810000 010000 000000 ff0000", plain, location.Circle, 0},
	} {
		s := shape(t, test.text)
		got, ok := s.Within(test.set)
		g := got.Geometry()
		if ok != (test.want != none) || ok && (g.Kind != test.want || g.Confidence != test.confidence || !covers(g, s.Geometry())) {
			t.Errorf("%s within %b is %+v, %t", test.text, test.set, g, ok)
		}
	}
}

func TestMeets(t *testing.T) {
	across := func(code location.HorizontalAccuracy) location.QoS {
		return location.QoS{Horizontal: location.Some(code)}
	}
	up := func(code location.VerticalAccuracy) location.QoS {
		return location.QoS{VerticalRequested: true, Vertical: location.Some(code)}
	}
	const circle, ellipsoid = "10 000000 000000 14", "90 000000 000000 0000 10 14 00 20 44"
	for _, test := range []struct {
		text string
		qos  location.QoS
		want bool
	}{
		{"", location.QoS{}, false},
		{"00 000000 000000", location.QoS{}, true},
		{"00 000000 000000", across(127), false},
		{"80 000000 000000 0000", up(127), false},
		{circle, across(20), true},
		{circle, across(19), false},
		{circle, up(127), false},
		{ellipsoid, across(19), false},
		{ellipsoid, up(32), true},
		{ellipsoid, up(31), false},
		{"a0 000000 000000 0064 01 00 b3 00", across(40), false}, // a ring of 500 m
		{"a0 000000 000000 0064 01 00 00 00", across(40), true},  // 2° of that ring
		{beyond200, across(127), false},
		{beyond200Height, across(20), true},
		{beyond200Height, up(127), false},
	} {
		if got := shape(t, test.text).Meets(test.qos); got != test.want {
			t.Errorf("%s meets %+v: %t", test.text, test.qos, got)
		}
	}
}

func TestAccuracyCodes(t *testing.T) {
	for metres, want := range map[float64][2]uint8{-1: {0, 0}, 1: {1, 0}, 50: {18, 30}, 1e9: {127, 127}} {
		if got := [2]uint8{uint8(location.HorizontalWithin(metres)), uint8(location.VerticalWithin(metres))}; got != want {
			t.Errorf("%g m is %v, want %v", metres, got, want)
		}
	}
}

func FuzzShape(f *testing.F) {
	for _, text := range []string{thinEllipse, beyond200Height, "53 010000 000000 810000 010000 000000 ff0000"} {
		f.Add(shape(f, text).AppendOctets(nil), uint16(6))
	}
	f.Fuzz(func(t *testing.T, octets []byte, mask uint16) {
		allocation.Within(t, 1<<10, func() { _, _ = location.ParseShape(octets) })
		s, err := location.ParseShape(octets)
		if err != nil {
			return
		}
		g, set := s.Geometry(), location.ShapeSet(mask)
		if !(math.Abs(g.Latitude) <= 90.000001 && math.Abs(g.Longitude) <= 180) || g.Confidence > 100 || s.String() == "" {
			t.Fatalf("%+v", g)
		}
		if converted, ok := s.Within(set); ok && set != 0 && !set.Has(converted.Kind()) {
			t.Fatalf("%v is not in %b", converted, set)
		}
	})
}

func FuzzVelocity(f *testing.F) {
	f.Add([]byte("\x31\x2d\x07\x58\x89\xc4\x42"))
	f.Fuzz(func(t *testing.T, octets []byte) {
		allocation.Within(t, 1<<10, func() { _, _ = location.ParseVelocity(octets) })
		v, err := location.ParseVelocity(octets)
		if err != nil || v.Motion().Bearing > 359 {
			return
		}
		if again, err := location.NewVelocity(v.Motion()); err != nil || again.Motion() != v.Motion() {
			t.Fatalf("%+v became %+v, %v", v.Motion(), again.Motion(), err)
		}
	})
}
