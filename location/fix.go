package location

import "time"

// Fulfilment says whether an estimate met the requested accuracy.
type Fulfilment uint8

// The fulfilment indications.
const (
	FulfilmentUnknown Fulfilment = iota
	Fulfilled
	NotFulfilled
)

// Fix is what a location server found out about a UE.
type Fix struct {
	Shape    Shape      `json:",omitzero"`
	Velocity Velocity   `json:",omitzero"`
	Accuracy Fulfilment `json:",omitzero"`
	// PositioningData names the methods used, as the server encoded them. In
	// EPS it is the aligned-PER value of Positioning-Data (TS 29.171 7.4.13).
	// In 5GS it is a JSON object with the members positioningDataList and
	// gnssPositioningDataList of LocationData (TS 29.572).
	PositioningData []byte `json:",omitzero"`
	// Cell is the cell that the server reported, which may be newer than the
	// one that the host knows.
	Cell        Cell             `json:",omitzero"`
	CellPortion Optional[uint16] `json:",omitzero"`
	// Pressure is the uncompensated barometric pressure in pascals.
	Pressure uint32 `json:",omitzero"`
	// CivicAddress is an XML document in EPS (RFC 4119, RFC 5139), and the JSON
	// of a CivicAddress in 5GS (TS 29.572).
	CivicAddress string `json:",omitzero"`
	// Time is when the fix was obtained. Messages carry an age instead.
	Time time.Time `json:",omitzero"`
	// Exact is set in 5GS, and then goes before the members above.
	Exact *Exact `json:",omitzero"`
	// CS takes the place of PositioningData in the circuit-switched domain.
	CS *CSMethods `json:",omitzero"`
}

// IsZero reports whether the fix holds nothing at all.
func (f Fix) IsZero() bool {
	return f.Shape.IsZero() && f.Velocity.IsZero() && f.Accuracy == FulfilmentUnknown && len(f.PositioningData) == 0 &&
		f.Cell.IsZero() && !f.CellPortion.Set && f.CivicAddress == "" && f.Pressure == 0 && f.Time.IsZero() && f.Exact == nil &&
		f.CS == nil
}

// AgeMinutes returns the age of the estimate at now in whole minutes, absent if
// there is no estimate. It stops at 32767, which means "at least that old"
// (TS 29.002 AgeOfLocationInformation).
func (f Fix) AgeMinutes(now time.Time) Optional[uint32] {
	if !f.HasEstimate() {
		return Optional[uint32]{}
	}
	return Some(uint32(min(max(now.Sub(f.Time)/time.Minute, 0), 32767)))
}
