package geojson_test

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/geojson"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
)

type geometry struct {
	Type        string
	Coordinates json.RawMessage
	Geometries  []geometry
}

func decode[T any](t *testing.T, text []byte, err error) (value T) {
	t.Helper()
	if err == nil {
		err = json.Unmarshal(text, &value)
	}
	if err != nil {
		t.Fatal(err)
	}
	return value
}

// draw returns g as encoded, and the point and the polygons of its Feature.
func draw(t *testing.T, g location.Geometry) (_ location.Geometry, point []float64, polygons [][][][2]float64) {
	t.Helper()
	shape, err := location.NewShape(g)
	if err != nil {
		t.Fatal(err)
	}
	text, err := geojson.Marshal(&slg.ProvideLocationAnswer{Answer: location.Answer{Fix: location.Fix{Shape: shape}}})
	whole := decode[struct{ Geometry geometry }](t, text, err).Geometry
	for _, part := range append(whole.Geometries, whole) {
		switch part.Type {
		case "Point":
			point = decode[[]float64](t, part.Coordinates, nil)
		case "Polygon":
			polygons = append(polygons, decode[[][][2]float64](t, part.Coordinates, nil))
		case "MultiPolygon":
			polygons = decode[[][][][2]float64](t, part.Coordinates, nil)
		}
	}
	return shape.Geometry(), point, polygons
}

// squareMetres checks the rules of RFC 7946 3.1.6 and 3.1.9, and measures on an equal-area map.
func squareMetres(t *testing.T, polygons [][][][2]float64) (total float64) {
	t.Helper()
	const radius, radians = 6371008.8, math.Pi / 180
	for _, polygon := range polygons {
		for n, ring := range polygon {
			var area float64
			for i, b := range ring[1:] {
				a := ring[i]
				if math.Abs(b[0]) > 180 || math.Abs(b[1]) > 90 || math.Abs(a[0]-b[0]) > 180 && math.Abs(b[1]) != 90 {
					t.Errorf("the edge from %v to %v leaves the map", a, b)
				}
				area += (a[0] - b[0]) * radians * (math.Sin((a[1]+b[1])/2*radians) - math.Sin(ring[0][1]*radians))
			}
			if len(ring) < 4 || ring[0] != ring[len(ring)-1] || (area > 0) != (n == 0) {
				t.Errorf("ring %d is open or runs the wrong way: %v", n, ring)
			}
			total += area * radius * radius
		}
	}
	return total
}

func TestEveryShapeKeepsItsAreaEverywhere(t *testing.T) {
	shapes := []location.Geometry{
		{Kind: location.Point},
		{Kind: location.Circle},
		{Kind: location.PointWithAltitude, Altitude: 80},
		{Kind: location.Circle, Uncertainty: 5000},
		{Kind: location.Ellipse, Uncertainty: 9000, SemiMinor: 700, Orientation: 40},
		{Kind: location.Ellipsoid, Uncertainty: 900, SemiMinor: 700, Altitude: -20},
		{Kind: location.HighAccuracyEllipse, Uncertainty: 40, SemiMinor: 20},
		{Kind: location.HighAccuracyEllipsoid, Uncertainty: 40, SemiMinor: 20, Altitude: 3},
		{Kind: location.ScalableEllipse, Uncertainty: 150, SemiMinor: 20},
		{Kind: location.ScalableEllipsoid, Uncertainty: 150, SemiMinor: 20, Altitude: 3},
		{Kind: location.Arc, Uncertainty: 3000, IncludedAngle: 90},
		{Kind: location.Arc, Uncertainty: 3000, IncludedAngle: 360},
		{Kind: location.Arc, InnerRadius: 2000, Uncertainty: 3000, OffsetAngle: 120, IncludedAngle: 300},
		{Kind: location.Arc, InnerRadius: 2000, Uncertainty: 3000, IncludedAngle: 360},
	}
	for _, place := range [][2]float64{{48.86, 2.29}, {-17, 179.999}, {-17, 179.97}, {65, -180}, {90, 0}, {-90, 77}, {89.97, -179}, {-89.99, 10}} {
		for _, g := range shapes {
			g.Latitude, g.Longitude = place[0], place[1]
			g, point, polygons := draw(t, g)
			if math.Abs(point[0]-g.Longitude) > 1e-8 || math.Abs(point[1]-g.Latitude) > 1e-8 ||
				g.Kind.HasAltitude() != slices.Equal(point[2:], []float64{g.Altitude}) {
				t.Errorf("%+v has the point %v", g, point)
			}
			want := math.Pi * g.Uncertainty * g.SemiMinor
			switch g.Kind {
			case location.Circle:
				want = math.Pi * g.Uncertainty * g.Uncertainty
			case location.Arc:
				want = math.Pi * g.Uncertainty * (g.Uncertainty + 2*g.InnerRadius) * float64(g.IncludedAngle) / 360
			}
			if got := squareMetres(t, polygons); math.Abs(got-want) > want/50 {
				t.Errorf("%+v covers %.0f m², want %.0f", g, got, want)
			}
		}
	}
}

func TestBearingsRunClockwiseFromNorth(t *testing.T) {
	_, _, sector := draw(t, location.Geometry{Kind: location.Arc, Uncertainty: 3000, OffsetAngle: 90, IncludedAngle: 90})
	if slices.ContainsFunc(sector[0][0], func(p [2]float64) bool { return p[0] < 0 || p[1] > 0 }) {
		t.Errorf("the sector is not all to the south-east: %v", sector)
	}
	_, _, needle := draw(t, location.Geometry{Kind: location.Ellipse, Uncertainty: 3000, Orientation: 60})
	tip := slices.MaxFunc(needle[0][0], func(a, b [2]float64) int { return int(1e9 * (a[0] - b[0])) })
	if bearing := math.Atan2(tip[0], tip[1]) * 180 / math.Pi; math.Abs(bearing-60) > 0.1 {
		t.Errorf("the major axis bears %v, want 60", bearing)
	}
}

func TestPolygonsInEitherOrder(t *testing.T) {
	const squareDegree = 111195.08 * 111195.08
	for _, c := range []struct {
		corners     [][2]float64
		parts       int
		squareSides float64
	}{
		{[][2]float64{{0, 0}, {1, 0}, {1, 1}, {0, 1}}, 1, 1},
		{[][2]float64{{0, 179.5}, {1, 179.5}, {1, -179.5}, {0, -179.5}}, 2, 1},
		{[][2]float64{{0, -180}, {0, 179}, {1, 179}, {1, -180}}, 1, 1},
		{[][2]float64{{89, 0}, {89, 90}, {89, -180}, {89, -90}}, 1, 2},
	} {
		g := location.Geometry{Kind: location.Polygon}
		for _, corner := range c.corners {
			g.Corners = append(g.Corners, location.Coordinates{Latitude: corner[0], Longitude: corner[1]})
		}
		for range 2 {
			slices.Reverse(g.Corners)
			_, _, polygons := draw(t, g)
			if got := squareMetres(t, polygons) / squareDegree; len(polygons) != c.parts || math.Abs(got-c.squareSides) > 0.01 {
				t.Errorf("%v gives %d parts of %v square degrees", g.Corners, len(polygons), got)
			}
		}
	}
}

func TestNoEstimateAndPeerText(t *testing.T) {
	const name = "a\x1b[2J\x7f\u009b\U000e0001é"
	text, err := geojson.Marshal(&slg.ProvideLocationAnswer{Header: slg.Header{OriginHost: name}})
	got := decode[struct{ Properties struct{ MME string } }](t, text, err)
	if !strings.HasPrefix(string(text), `{"type":"Feature","geometry":null,`) || got.Properties.MME != name ||
		strings.ContainsAny(string(text), "\x1b\x7f\u009b") {
		t.Errorf("the feature is %q", text)
	}
}
