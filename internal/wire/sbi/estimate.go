package sbi

import (
	"time"

	"github.com/mmelcs/mmelcs/location"
)

// Estimate holds the members that LocationData, ProvidePosInfo and
// NotifiedPosInfo share.
type Estimate struct {
	LocationEstimate *GeographicArea   `json:"locationEstimate,omitzero"`
	AgeMinutes       *int              `json:"ageOfLocationEstimate,omitzero"`
	Timestamp        string            `json:"timestampOfLocationEstimate,omitzero"`
	Velocity         *VelocityEstimate `json:"velocityEstimate,omitzero"`
	Methods
	Cells
	CivicAddress *CivicAddress `json:"civicAddress,omitzero"`
	Pressure     int           `json:"barometricPressure,omitzero"`
	Altitude     *float64      `json:"altitude,omitzero"`
	Achieved     *Accuracies   `json:"achievedQos,omitzero"`
	Details
}

const (
	maxAltitude              = 32767
	maxAgeMinutes            = 32767
	minPressure, maxPressure = 30000, 115000
)

var fulfilments = words[location.Fulfilment]{
	{location.Fulfilled, "REQUESTED_ACCURACY_FULFILLED"}, {location.NotFulfilled, "REQUESTED_ACCURACY_NOT_FULFILLED"},
}

// newEstimate cannot fail, so that no detail holds up an emergency report: what
// JSON cannot state is left out. The fix's own cell goes before the serving one.
func newEstimate(fix location.Fix, serving location.Cell, now time.Time) Estimate {
	e := Estimate{
		LocationEstimate: NewGeographicArea(fix.Shape), Velocity: newVelocity(fix.Velocity),
		Methods: newMethods(fix.PositioningData), Cells: NewCells(fix.Cell), CivicAddress: newCivicAddress(fix.CivicAddress),
	}
	if e.Cells == (Cells{}) {
		e.Cells = NewCells(serving)
	}
	if fix.Pressure >= minPressure && fix.Pressure <= maxPressure {
		e.Pressure = int(fix.Pressure)
	}
	if fix.Exact != nil {
		e.restore(&fix)
	}
	if age := fix.AgeMinutes(now); age.Set && e.located() {
		e.AgeMinutes = new(int(age.Value))
		if e.Timestamp == "" && !fix.Time.IsZero() {
			e.Timestamp = fix.Time.UTC().Format("2006-01-02T15:04:05.999Z07:00")
		}
	}
	return e
}

func (e *Estimate) located() bool { return e.LocationEstimate != nil || e.Local != nil }

// read returns every member that is sound, and notes the first that is not.
func (e *Estimate) read(c *checker, now time.Time, passOn bool) (fix location.Fix) {
	var err error
	fix.Shape, err = e.LocationEstimate.Estimate()
	c.note(err)
	fix.Velocity, err = e.Velocity.velocity()
	c.note(err)
	fix.PositioningData, err = e.PositioningData()
	c.note(err)
	fix.Cell, err = e.Cell()
	c.note(err)
	fix.CivicAddress, err = e.CivicAddress.text()
	c.note(err)
	if e.Pressure != 0 {
		fix.Pressure = uint32(required(c, "/barometricPressure", &e.Pressure, minPressure, maxPressure))
	}
	if fix.Exact = e.exact(c, &fix, passOn); fix.HasEstimate() {
		fix.Time = e.obtained(c, now)
	}
	return fix
}

func parseTime(text string) (stamp time.Time, valid bool) {
	stamp, err := time.Parse(time.RFC3339, text)
	return stamp, err == nil && dateTime.MatchString(text)
}

// obtained returns the earlier of the times that the age and the timestamp
// give, so that an estimate never looks fresher than it is.
func (e *Estimate) obtained(c *checker, now time.Time) time.Time {
	if e.AgeMinutes != nil {
		now = now.Add(-time.Minute * time.Duration(required(c, "/ageOfLocationEstimate", e.AgeMinutes, 0, maxAgeMinutes)))
	}
	if e.Timestamp == "" {
		return now
	}
	stamp, valid := parseTime(e.Timestamp)
	if !valid {
		c.note(invalid("/timestampOfLocationEstimate", "is not an RFC 3339 time"))
	} else if stamp.Before(now) && stamp.Unix() > 0 {
		return stamp
	}
	return now
}
