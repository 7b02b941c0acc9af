package estimate_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/smlc/internal/estimate"
	"github.com/mmelcs/mmelcs/smlc/internal/table"
)

var some = location.Some[float64]

func TestShapes(t *testing.T) {
	omni, sector := table.Cell{Range: 2000}, table.Cell{Azimuth: some(10), Range: 2000}
	at := func(metres float64) estimate.Measurement { return estimate.Measurement{Distance: some(metres)} }
	for name, c := range map[string]struct {
		cell                     table.Cell
		measured                 estimate.Measurement
		inner, outer             float64
		start, width, confidence int
		used                     bool
	}{
		"circle":           {omni, estimate.Measurement{}, 0, 2000, 0, 0, 95, false},
		"sector":           {sector, estimate.Measurement{}, 0, 2000, 310, 120, 90, false},
		"narrow beam":      {table.Cell{Azimuth: some(90), Beamwidth: 33, Range: 900}, estimate.Measurement{}, 0, 900, 46, 88, 90, false},
		"beam all round":   {table.Cell{Azimuth: some(0), Beamwidth: 360, Range: 900}, estimate.Measurement{}, 0, 900, 0, 0, 95, false},
		"no range":         {table.Cell{}, estimate.Measurement{}, 0, 3000, 0, 0, 68, false},
		"arc":              {sector, at(1000), 650, 1150, 310, 120, 70, true},
		"ring":             {omni, at(1000), 650, 1150, 0, 360, 75, true},
		"at the mast":      {sector, at(0), 0, 500, 310, 120, 70, true},
		"small cell":       {table.Cell{Range: 100}, at(0), 0, 100, 0, 0, 75, true},
		"beyond the range": {sector, at(5000), 1450, 5150, 310, 120, 70, true},
		"far, no range":    {table.Cell{}, at(10_000), 7850, 10_150, 0, 360, 75, true},
		"impossible":       {sector, at(math.NaN()), 0, 2000, 310, 120, 90, false},
		"bearing":          {omni, estimate.Measurement{Distance: some(1000), Bearing: some(91)}, 650, 1150, 68, 46, 70, true},
		"bearing behind":   {sector, estimate.Measurement{Distance: some(1000), Bearing: some(190)}, 650, 1150, 0, 360, 75, true},
	} {
		shape, used := estimate.Enhanced(c.cell, c.measured)
		g := shape.Geometry()
		// TS 23.032 6.2 codes a width in steps of a tenth.
		width := c.outer - c.inner
		if used != c.used || g.InnerRadius != c.inner || g.Uncertainty < width || g.Uncertainty > 1.1*width+1 ||
			g.OffsetAngle != c.start || g.IncludedAngle != c.width || g.Confidence != c.confidence || (g.Kind == location.Ellipse) != (c.width == 0) {
			t.Errorf("%s gives %+v, %v", name, g, used)
		}
	}
}

func TestAnExactMeasurementLiesInItsShape(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		draw := func(name string, lowest, highest float64) float64 {
			return rapid.Float64Range(lowest, highest).Draw(t, name)
		}
		cell := table.Cell{
			Site:      location.Coordinates{Latitude: draw("latitude", -90, 90), Longitude: draw("longitude", -180, 180)},
			Azimuth:   location.Optional[float64]{Value: draw("azimuth", 0, 360), Set: rapid.Bool().Draw(t, "sector")},
			Beamwidth: draw("beamwidth", 0, 360), Range: draw("range", 0, table.MaxRange),
		}
		distance, bearing := draw("distance", 0, table.MaxRange), draw("bearing", -360, 360)
		shape, _ := estimate.Enhanced(cell, estimate.Measurement{Distance: some(distance), Bearing: some(bearing)})
		g := shape.Geometry()
		turn := math.Mod(bearing-float64(g.OffsetAngle)+720, 360)
		if g.Confidence < 67 || distance < g.InnerRadius || distance > g.InnerRadius+g.Uncertainty || g.Kind == location.Arc && turn > float64(g.IncludedAngle) {
			t.Fatalf("the shape is %+v", g)
		}
	})
}

func TestPlausible(t *testing.T) {
	for _, c := range []struct {
		reach, longitude, uncertainty float64
		want                          bool
	}{
		{1000, -179.95, 10, true}, // 7 km, across the antimeridian
		{1000, 179.9, 10, false},  // 10 km
		{1000, 179.9, 3000, true},
		{1000, 175, 1_000_000, false},
		{0, 179.5, 10, true},
		{0, 178, 10, false},
	} {
		fix, err := location.NewShape(location.Geometry{Kind: location.Circle, Coordinates: location.Coordinates{Longitude: c.longitude}, Uncertainty: c.uncertainty})
		if got := estimate.Plausible(table.Cell{Site: location.Coordinates{Longitude: 179.99}, Range: c.reach}, fix); err != nil || got != c.want {
			t.Errorf("%+v gives %v (%v)", c, got, err)
		}
	}
}
