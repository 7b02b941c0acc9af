package camara_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/mmelcs/mmelcs/camara"
	"github.com/mmelcs/mmelcs/internal/base/sphere"
	"github.com/mmelcs/mmelcs/location"
)

// A degree at the equator of WGS 84, in metres.
const degreeEast, degreeNorth = 111_319.49, 110_574.27

func nearEquator(east, north float64) location.Coordinates {
	return location.Coordinates{Latitude: north / degreeNorth, Longitude: east / degreeEast}
}

func TestEachShapeBecomesACircleOrAPolygon(t *testing.T) {
	inLab(t, func(l *lab) {
		for _, kind := range []location.ShapeKind{location.Circle, location.Ellipse, location.Ellipsoid, location.HighAccuracyEllipse, location.ScalableEllipsoid} {
			for _, metres := range []float64{0, 40} {
				g := l.estimate(location.Geometry{Kind: kind, Coordinates: greenwich, Uncertainty: metres, SemiMinor: metres / 2})
				got, radius := l.retrieve(device(1)).want(l, "200").Area, max(g.Uncertainty, 1)
				if got.AreaType != "CIRCLE" || got.Center != g.Coordinates || got.Radius < radius || got.Radius > radius+0.01 {
					l.Errorf("%+v became %+v", g, got)
				}
			}
		}
		g := l.estimate(location.Geometry{Kind: location.Polygon, Corners: []location.Coordinates{nearEquator(0, 0), nearEquator(0, 2000), nearEquator(1000, 0)}})
		if got := l.retrieve(device(1), `"maxSurface":1005000`).want(l, "200").Area; got.AreaType != "POLYGON" || fmt.Sprint(got.Boundary) != fmt.Sprint(g.Corners) {
			l.Errorf("%+v became %+v", g, got)
		}
		const tooLarge = "422 LOCATION_RETRIEVAL.UNABLE_TO_FULFILL_MAX_SURFACE"
		l.retrieve(device(1), `"maxSurface":995000`).want(l, tooLarge)
		l.estimate(location.Geometry{Kind: location.Circle, Coordinates: greenwich, Uncertainty: 45}) // coded as 45.6 m
		l.retrieve(device(1), `"maxSurface":6600`, `"maxAge":3600`).want(l, "200")
		l.retrieve(device(1), `"maxSurface":6500`).want(l, tooLarge)

		l.estimate(location.Geometry{Kind: location.Point, Coordinates: greenwich})
		l.both("422 *.UNABLE_TO_LOCATE", device(2))
	})
}

func TestAnArcBecomesAPolygonThatCoversIt(t *testing.T) {
	inLab(t, func(l *lab) {
		for _, site := range []location.Coordinates{{}, {Latitude: 70, Longitude: 179.99}} {
			for _, inner := range []float64{0, 5, 20_000} {
				for _, angle := range []int{2, 120, 270, 358} {
					g := l.estimate(location.Geometry{Kind: location.Arc, Coordinates: site, InnerRadius: inner, Uncertainty: 550, OffsetAngle: 300, IncludedAngle: angle})
					boundary := l.retrieve(device(1)).want(l, "200").Area.Boundary
					at := func(share, metres float64) bool {
						return holds(boundary, sphere.Point(g.Coordinates).Move(300+share*float64(angle), metres))
					}
					outer := inner + g.Uncertainty
					for share := 0.0; share <= 1; share += 1.0 / 64 {
						if len(boundary) > 15 || !at(share, inner+1) || !at(share, outer) || at(share, 1.1*outer) {
							l.Fatalf("%+v became %v, which is wrong at %v of the angle", g, boundary, share)
						}
					}
					if at(1+1/float64(angle), outer) || inner > 0 && at(0.5, 0.6*inner) {
						l.Errorf("%+v became %v, which is too large", g, boundary)
					}
				}
			}
		}
		g := l.estimate(location.Geometry{Kind: location.Arc, InnerRadius: 1000, Uncertainty: 550, IncludedAngle: 360})
		if got := l.retrieve(device(1)).want(l, "200").Area; math.Abs(got.Radius-1000-g.Uncertainty) > 0.01 {
			l.Errorf("a ring became %+v", got)
		}
	})
}

// holds counts the sides that a ray to the east crosses.
func holds(polygon []location.Coordinates, p sphere.Point) (inside bool) {
	for i, a := range polygon {
		b := polygon[(i+1)%len(polygon)]
		fromA, fromB := math.Remainder(a.Longitude-p.Longitude, 360), math.Remainder(b.Longitude-p.Longitude, 360)
		if (a.Latitude > p.Latitude) != (b.Latitude > p.Latitude) && fromA+(fromB-fromA)*(p.Latitude-a.Latitude)/(b.Latitude-a.Latitude) > 0 {
			inside = !inside
		}
	}
	return inside
}

func TestVerificationComparesTheTrueShape(t *testing.T) {
	const r = 1057.18 // an uncertainty that TS 23.032 codes all but exactly
	disc := location.Geometry{Kind: location.Circle, Uncertainty: r}
	eastWest := location.Geometry{Kind: location.Ellipse, Uncertainty: r, SemiMinor: 45, Orientation: 90}
	northHalf := location.Geometry{Kind: location.Arc, InnerRadius: 2000, Uncertainty: r, OffsetAngle: 270, IncludedAngle: 180}
	square := location.Geometry{Kind: location.Polygon, Corners: []location.Coordinates{nearEquator(0, 0), nearEquator(0, 2000), nearEquator(2000, 2000), nearEquator(2000, 0)}}
	line := location.Geometry{Kind: location.Polygon, Corners: []location.Coordinates{nearEquator(0, 0), nearEquator(1000, 0), nearEquator(2000, 0)}}
	inLab(t, func(l *lab) {
		for _, c := range []struct {
			estimate location.Geometry
			centre   location.Coordinates
			radius   float64
			want     string
		}{
			{disc, nearEquator(0, 0), r + 1, "TRUE 0"},
			{disc, nearEquator(0, 0), r - 1, "PARTIAL 99"},
			{disc, nearEquator(0, 0), r / 2, "PARTIAL 25"},
			{disc, nearEquator(0, 0), 1, "PARTIAL 1"},
			{disc, nearEquator(r, 0), r, "PARTIAL 39"}, // 2/3 - √3/2π
			{disc, nearEquator(0, 50_000), 50_000 + r + 2, "TRUE 0"},
			{disc, nearEquator(0, 50_000), 50_000 - r + 2, "PARTIAL 1"},
			{disc, nearEquator(0, 50_000), 50_000 - r - 2, "FALSE 0"},
			{disc, location.Coordinates{Longitude: 180}, 10_000_000, "FALSE 0"},
			{disc, location.Coordinates{Latitude: -90}, 1e300, "TRUE 0"},
			{location.Geometry{Kind: location.Circle}, nearEquator(0, 0), 1, "TRUE 0"},
			{location.Geometry{Kind: location.Circle, Coordinates: location.Coordinates{Longitude: 179.9999}}, location.Coordinates{Longitude: -179.9999}, 30, "TRUE 0"},
			{eastWest, nearEquator(0, 500), 400, "FALSE 0"},
			{eastWest, nearEquator(100_000, 0), 100_000, "PARTIAL 50"},
			{northHalf, nearEquator(0, 0), 1990, "FALSE 0"},
			{northHalf, nearEquator(0, -2500), 500, "FALSE 0"},
			{northHalf, nearEquator(0, 0), 2500, "PARTIAL 42"},
			{northHalf, nearEquator(0, 0), 3060, "TRUE 0"},
			{square, nearEquator(1000, 1000), 500, "PARTIAL 20"}, // π/16
			{square, nearEquator(0, 0), 1500, "PARTIAL 44"},
			{square, nearEquator(-10, 1000), 5, "FALSE 0"},
			{line, nearEquator(1000, 600), 500, "FALSE 0"},
		} {
			l.estimate(c.estimate)
			got := l.verify(device(1), circle(c.centre, c.radius)).want(l, "200")
			if fmt.Sprint(got.VerificationResult, " ", got.MatchRate) != c.want || got.Area.AreaType != "" {
				l.Errorf("%+v and %s gave %s, want %s", c.estimate, got.asked, got.text, c.want)
			}
		}
	})
}

func TestTheOperatorLimitsTheAreas(t *testing.T) {
	inLab(t, func(l *lab) {
		l.configure(camara.Config{MinRadius: 1000, Coverage: []camara.Circle{{Centre: greenwich, Radius: 1}, {Radius: 10_000}}})
		l.verify(device(1), circle(greenwich, 999)).want(l, "422 LOCATION_VERIFICATION.INVALID_AREA")
		l.verify(device(1), circle(nearEquator(11_010, 0), 1000)).want(l, "422 LOCATION_VERIFICATION.AREA_NOT_COVERED")
		l.verify(device(1), circle(nearEquator(10_990, 0), 1000)).want(l, "200")
	})
}
