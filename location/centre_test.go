package location_test

import (
	"math"
	"testing"

	"github.com/mmelcs/mmelcs/location"
)

// At the equator, a degree of WGS 84 is this long to the north and to the east.
const equatorNorth, equatorEast = 110_574, 111_320

func TestCentreOfAnArcCoversItTightly(t *testing.T) {
	for _, arc := range []struct {
		inner, width  float64
		offset, angle int
		widest        float64
	}{
		{2000, 100, 80, 20, 400}, {0, 2000, 330, 60, 1250}, {0, 1000, 200, 120, 950}, {500, 100, 10, 300, 620}, {5000, 2000, 44, 2, 1100},
	} {
		shape, err := location.NewShape(location.Geometry{
			Kind: location.Arc, InnerRadius: arc.inner, Uncertainty: arc.width, OffsetAngle: arc.offset, IncludedAngle: arc.angle,
		})
		if err != nil {
			t.Fatal(err)
		}
		g := shape.Geometry()
		centre, radius := shape.Centre()
		if !radius.Set || radius.Value > arc.widest {
			t.Errorf("%+v: the radius is %+v", arc, radius)
		}
		for bearing := g.OffsetAngle; bearing <= g.OffsetAngle+g.IncludedAngle; bearing++ {
			east, north := math.Sincos(float64(bearing) * math.Pi / 180)
			for _, reach := range []float64{g.InnerRadius, g.InnerRadius + g.Uncertainty} {
				if away := math.Hypot(reach*east-centre.Longitude*equatorEast, reach*north-centre.Latitude*equatorNorth); away > radius.Value+0.001 {
					t.Fatalf("%+v: at bearing %d it reaches %.1f m from its centre, past %.1f m", arc, bearing, away, radius.Value)
				}
			}
		}
	}
}

func TestCentreOfAPointHasNoRadius(t *testing.T) {
	point, err := location.NewShape(location.Geometry{Kind: location.Point, Coordinates: location.Coordinates{Latitude: 45, Longitude: -90}})
	if centre, radius := point.Centre(); err != nil || centre != (location.Coordinates{Latitude: 45, Longitude: -90}) || radius.Set {
		t.Errorf("got %v within %+v: %v", centre, radius, err)
	}
	if _, radius := (location.Shape{}).Centre(); radius.Set {
		t.Errorf("no shape has the radius %v", radius.Value)
	}
}

func TestAThinArcIsJudgedAndConvertedAroundItsMiddle(t *testing.T) {
	arc, err := location.NewShape(location.Geometry{Kind: location.Arc, InnerRadius: 2000, Uncertainty: 100, OffsetAngle: 80, IncludedAngle: 20})
	if err != nil {
		t.Fatal(err)
	}
	circle, fits := arc.Within(location.Shapes(location.Circle))
	if g := circle.Geometry(); !fits || g.Uncertainty > 450 || math.Abs(g.Longitude*equatorEast-2070) > 10 {
		t.Errorf("its circle is %+v", g)
	}
	for metres, want := range map[float64]bool{300: false, 500: true} {
		if qos := (location.QoS{Horizontal: location.Some(location.HorizontalWithin(metres))}); arc.Meets(qos) != want {
			t.Errorf("it meets %v m: %v", metres, !want)
		}
	}
}
