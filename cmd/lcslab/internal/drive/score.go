package drive

import (
	"fmt"
	"math"
	"slices"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/smlc"
)

const (
	degree          = math.Pi / 180
	metresPerDegree = 6_371_009 * degree
)

// Score compares estimates, as their octets give them, with the true positions.
type Score struct {
	estimates, cellsAlone tally
	siteErrors, circles   []float64
}

type tally struct {
	errors, areas []float64
	held, claimed int
}

// Add scores an estimate, and the shape that its cell alone gives.
func (s *Score) Add(cell smlc.Cell, estimate, alone location.Shape, truth location.Coordinates) {
	s.estimates.add(estimate.Geometry(), truth)
	s.cellsAlone.add(alone.Geometry(), truth)
	s.siteErrors = append(s.siteErrors, math.Hypot(offset(cell.Site, truth)))
	if cell.Range > 0 {
		s.circles = append(s.circles, math.Pi*cell.Range*cell.Range)
	}
}

// add takes an arc or a round ellipse. An arc's error is counted from its middle, but
// that of a whole ring from the site.
func (t *tally) add(g location.Geometry, truth location.Coordinates) {
	east, north := offset(g.Coordinates, truth)
	inner, outer, width := g.InnerRadius, g.InnerRadius+g.Uncertainty, 360.0
	var middleEast, middleNorth float64
	if g.Kind == location.Arc && g.IncludedAngle < 360 {
		width = float64(g.IncludedAngle)
		sin, cos := math.Sincos((float64(g.OffsetAngle) + width/2) * degree)
		middleEast, middleNorth = sin*(inner+outer)/2, cos*(inner+outer)/2
	}
	distance, turn := math.Hypot(east, north), math.Mod(math.Atan2(east, north)/degree-float64(g.OffsetAngle)+720, 360)
	if distance >= inner && distance <= outer && turn <= width {
		t.held++
	}
	t.claimed += g.Confidence
	t.errors = append(t.errors, math.Hypot(east-middleEast, north-middleNorth))
	t.areas = append(t.areas, (outer*outer-inner*inner)*width/2*degree)
}

// offset is in metres on a plane, which is close enough within a cell.
func offset(from, to location.Coordinates) (east, north float64) {
	parallel := math.Cos((from.Latitude + to.Latitude) / 2 * degree)
	return math.Remainder(to.Longitude-from.Longitude, 360) * parallel * metresPerDegree, (to.Latitude - from.Latitude) * metresPerDegree
}

// Summary returns lines for people, or none if nothing was scored.
func (s *Score) Summary() []string {
	if len(s.siteErrors) == 0 {
		return nil
	}
	return []string{
		fmt.Sprintf("scored      %d rows that have a true position", len(s.siteErrors)),
		fmt.Sprintf("site        median error %.0f m", median(s.siteErrors)),
		"cell alone  " + s.describe(&s.cellsAlone),
		"estimate    " + s.describe(&s.estimates),
	}
}

func (s *Score) describe(t *tally) string {
	miss, area, count := median(t.errors), median(t.areas), float64(len(t.errors))
	text := fmt.Sprintf("median error %.0f m", miss)
	if site := median(s.siteErrors); site > 0 {
		text += fmt.Sprintf(" (%.2f of the site's)", miss/site)
	}
	text += fmt.Sprintf(", median area %.2f km²", area/1e6)
	if len(s.circles) == len(t.areas) {
		text += fmt.Sprintf(" (%.2f of the circle's)", area/median(s.circles))
	}
	return text + fmt.Sprintf(", claims %.1f%%, holds %.1f%%", float64(t.claimed)/count, 100*float64(t.held)/count)
}

func median(values []float64) float64 {
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}
