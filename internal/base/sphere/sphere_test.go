package sphere_test

import (
	"math"
	"testing"

	"github.com/mmelcs/mmelcs/internal/base/sphere"
)

func TestADegreeOfAGreatCircle(t *testing.T) {
	const degree = 111_195.08
	for bearing, way := range map[float64][2]sphere.Point{90: {{Longitude: 179.5}, {Longitude: -179.5}}, 180: {{Latitude: -40}, {Latitude: -41}}} {
		gotBearing, metres := way[0].To(way[1])
		_, miss := way[0].Move(bearing, degree).To(way[1])
		if math.Abs(gotBearing-bearing) > 1e-6 || math.Abs(metres-degree) > 0.1 || miss > 0.1 {
			t.Errorf("%v: %v m on %v, and Move misses by %v m", way, metres, gotBearing, miss)
		}
	}
}
