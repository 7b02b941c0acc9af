package sbi

import (
	"encoding/json"
	"math"
	"reflect"
	"regexp"

	"github.com/mmelcs/mmelcs/location"
)

// Details are the members of an Estimate that only 5GS has.
type Details struct {
	Local            *LocalArea        `json:"localLocationEstimate,omitzero"`
	ServingLMF       string            `json:"servingLMFIdentification,omitzero"`
	GNSSMetrics      *GNSSMetrics      `json:"haGnssMetrics,omitzero"`
	IndoorOutdoor    string            `json:"indoorOutdoorInd,omitzero"`
	LineOfSight      string            `json:"losNlosMeasureInd,omitzero"`
	RelatedUE        string            `json:"relatedApplicationlayerId,omitzero"`
	RangeDirection   *RangeDirection   `json:"rangeDirection,omitzero"`
	Relative2D       *RelativeLocation `json:"2dRelativeLocation,omitzero"`
	Relative3D       *RelativeLocation `json:"3dRelativeLocation,omitzero"`
	RelativeVelocity *VelocityEstimate `json:"relativeVelocity,omitzero"`
}

// GNSSMetrics are HighAccuracyGnssMetrics.
type GNSSMetrics struct {
	Satellites *int   `json:"nrOfUsedSatellites,omitzero"`
	HDOP       *int   `json:"hdopi,omitzero"`
	PDOP       *int   `json:"pdopi,omitzero"`
	Age        *int   `json:"age,omitzero"`
	FixType    string `json:"fixType,omitzero"`
}

// RangeDirection is in metres and degrees.
type RangeDirection struct {
	Range     *float64 `json:"range,omitzero"`
	Azimuth   *int     `json:"azimuthDirection,omitzero"`
	Elevation *int     `json:"elevationDirection,omitzero"`
}

// RelativeLocation is a 2DRelativeLocation or a 3DRelativeLocation.
type RelativeLocation struct {
	SemiMinor   *float64 `json:"semiMinor,omitzero"`
	SemiMajor   *float64 `json:"semiMajor,omitzero"`
	Vertical    *float64 `json:"verticalUncertainty,omitzero"`
	Orientation *int     `json:"orientationAngle,omitzero"`
}

// kept is what location.Exact holds as Details. Beside those of 5GS it has the members
// that the rest of a Fix would not give back as they came. It is stored, so no member
// may be renamed.
type kept struct {
	Details
	Cells
	Velocity  *VelocityEstimate `json:"velocityEstimate,omitzero"`
	Timestamp string            `json:"timestampOfLocationEstimate,omitzero"`
	// ZeroVConfidence tells a vConfidence of 0 from none, which a Geometry cannot.
	ZeroVConfidence bool `json:"zeroVConfidence,omitzero"`
}

// dateTime is stricter than time.Parse, as what it takes is passed on as it is.
var dateTime = regexp.MustCompile(`^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{1,12})?(Z|[+-]([01]\d|2[0-3]):[0-5]\d)$`)

// sound returns a member if check finds no fault in it, and otherwise notes the fault.
func sound[Member comparable](c *checker, member Member, check func(*checker)) (none Member) {
	if member == none {
		return none
	}
	var own checker
	if check(&own); own.err != nil {
		c.note(own.err)
		return none
	}
	return member
}

// sound returns the members that are, and notes the first that is not.
func (d Details) sound(c *checker) Details {
	text := func(param, value string) string {
		return sound(c, value, func(c *checker) { readText(c, param, value) })
	}
	relative := func(param string, r *RelativeLocation) *RelativeLocation {
		return sound(c, r, func(c *checker) {
			optional(c, param+"/semiMinor", r.SemiMinor, 0, math.MaxFloat32)
			optional(c, param+"/semiMajor", r.SemiMajor, 0, math.MaxFloat32)
			optional(c, param+"/verticalUncertainty", r.Vertical, 0, math.MaxFloat32)
			optional(c, param+"/orientationAngle", r.Orientation, 0, 360)
		})
	}
	return Details{
		Local:      sound(c, d.Local, func(c *checker) { d.Local.uncertainty(c) }),
		ServingLMF: text("/servingLMFIdentification", d.ServingLMF),
		GNSSMetrics: sound(c, d.GNSSMetrics, func(c *checker) {
			optional(c, "/haGnssMetrics/nrOfUsedSatellites", d.GNSSMetrics.Satellites, 0, 64)
			optional(c, "/haGnssMetrics/hdopi", d.GNSSMetrics.HDOP, 1, 256)
			optional(c, "/haGnssMetrics/pdopi", d.GNSSMetrics.PDOP, 1, 256)
			optional(c, "/haGnssMetrics/age", d.GNSSMetrics.Age, 0, 99)
			readText(c, "/haGnssMetrics/fixType", d.GNSSMetrics.FixType)
		}),
		IndoorOutdoor: text("/indoorOutdoorInd", d.IndoorOutdoor),
		LineOfSight:   text("/losNlosMeasureInd", d.LineOfSight),
		RelatedUE:     text("/relatedApplicationlayerId", d.RelatedUE),
		RangeDirection: sound(c, d.RangeDirection, func(c *checker) {
			optional(c, "/rangeDirection/azimuthDirection", d.RangeDirection.Azimuth, 0, 360)
			optional(c, "/rangeDirection/elevationDirection", d.RangeDirection.Elevation, 0, 360)
		}),
		Relative2D: relative("/2dRelativeLocation", d.Relative2D),
		Relative3D: relative("/3dRelativeLocation", d.Relative3D),
		RelativeVelocity: sound(c, d.RelativeVelocity.stated(), func(c *checker) {
			if _, err := d.RelativeVelocity.velocity(); err != nil {
				c.note(invalid("/relativeVelocity", "is not a velocity"))
			}
		}),
	}
}

// exact returns what e says beyond fix, which holds its sound members as EPS would, or
// nil if that is nothing. An estimate that is to be passed on always keeps its area,
// which may have to change shape, and its timestamp, as a fresh fix is timed by its arrival.
func (e *Estimate) exact(c *checker, fix *location.Fix, passOn bool) *location.Exact {
	var exact location.Exact
	k := kept{Details: e.sound(c)}
	if k.Local != nil {
		exact.Local = new(k.Local.uncertainty(c))
	}
	if area := e.LocationEstimate; !fix.Shape.IsZero() {
		g := area.geometry(c, "/locationEstimate")
		k.ZeroVConfidence = g.Kind == location.Ellipsoid && area.VConfidence != nil && *area.VConfidence == 0
		if passOn || !reflect.DeepEqual(newArea(g), NewGeographicArea(fix.Shape)) {
			exact.Area = &g
		}
	}
	if altitude := sound(c, e.Altitude, func(c *checker) { required(c, "/altitude", e.Altitude, -maxAltitude, maxAltitude) }); altitude != nil {
		exact.Altitude = location.Some(*altitude)
	}
	exact.Achieved = jsonOf(sound(c, e.Achieved, func(c *checker) { e.Achieved.check(c, "/achievedQos") }))
	if v := e.Velocity.stated(); !fix.Velocity.IsZero() && !reflect.DeepEqual(v, newVelocity(fix.Velocity)) {
		k.Velocity = v
	}
	if cells := e.soundCells(c); !fix.Cell.IsZero() && !reflect.DeepEqual(cells, NewCells(fix.Cell)) {
		k.Cells = cells
	}
	if _, valid := parseTime(e.Timestamp); passOn && valid {
		k.Timestamp = e.Timestamp
	}
	if exact.Details = jsonOf(k); exact == (location.Exact{}) {
		return nil
	}
	return &exact
}

// restore puts back what exact took.
func (e *Estimate) restore(fix *location.Fix) {
	exact, k := fix.Exact, fromJSON[kept](fix.Exact.Details)
	e.Details, e.Achieved = k.Details, fromJSON[*Accuracies](exact.Achieved)
	if exact.Area != nil && !fix.Shape.IsZero() {
		e.LocationEstimate = newArea(*exact.Area)
	}
	if area := e.LocationEstimate; k.ZeroVConfidence && area != nil && area.UncertaintyAltitude != nil {
		area.VConfidence = new(0)
	}
	if exact.Altitude.Set {
		e.Altitude = new(exact.Altitude.Value)
	}
	if k.Velocity != nil && !fix.Velocity.IsZero() {
		e.Velocity = k.Velocity
	}
	if k.Cells != (Cells{}) {
		e.Cells = k.Cells
	}
	e.Timestamp = k.Timestamp
}

// jsonOf returns "" for the zero value.
func jsonOf[T comparable](value T) string {
	var zero T
	if value == zero {
		return ""
	}
	text, _ := json.Marshal(value) // it came from JSON
	return string(text)
}

// fromJSON returns the zero value for text that jsonOf did not write.
func fromJSON[T any](text string) (zero T) {
	var value T
	if text == "" || Decode([]byte(text), &value) != nil {
		return zero
	}
	return value
}
