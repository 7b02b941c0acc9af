package sbi

import (
	"math"

	"github.com/mmelcs/mmelcs/location"
)

// VelocityEstimate holds the members of all four forms, in km/h and degrees.
type VelocityEstimate struct {
	HSpeed       *float64 `json:"hSpeed"`
	Bearing      *int     `json:"bearing"`
	VSpeed       *float64 `json:"vSpeed,omitzero"`
	VDirection   string   `json:"vDirection,omitzero"`
	HUncertainty *float64 `json:"hUncertainty,omitzero"`
	VUncertainty *float64 `json:"vUncertainty,omitzero"`
}

const maxSpeed, maxOctet = 2047, 255

var verticalSigns = words[int]{{1, "UPWARD"}, {-1, "DOWNWARD"}}

// newVelocity returns nil for no velocity, and for one that JSON cannot state.
func newVelocity(velocity location.Velocity) *VelocityEstimate {
	m := velocity.Motion()
	if velocity.IsZero() || m.Speed > maxSpeed || m.Bearing > 360 {
		return nil
	}
	v := &VelocityEstimate{HSpeed: new(float64(m.Speed)), Bearing: &m.Bearing}
	if m.VerticalSpeed.Set {
		v.VSpeed, v.VDirection = new(math.Abs(float64(m.VerticalSpeed.Value))), verticalSigns.name(1)
		if m.VerticalSpeed.Value < 0 {
			v.VDirection = verticalSigns.name(-1)
		}
	}
	if m.Uncertainty.Set {
		v.HUncertainty = new(float64(m.Uncertainty.Value))
		if m.VerticalSpeed.Set {
			v.VUncertainty = new(float64(m.VerticalUncertainty))
		}
	}
	return v
}

// stated leaves out the vertical members that generated models write for "none".
func (v *VelocityEstimate) stated() *VelocityEstimate {
	if v == nil || v.VDirection != "" {
		return v
	}
	return &VelocityEstimate{HSpeed: v.HSpeed, Bearing: v.Bearing, HUncertainty: v.HUncertainty}
}

// velocity rounds the speeds to whole km/h, and adds what that loses to their
// uncertainties.
func (v *VelocityEstimate) velocity() (location.Velocity, error) {
	const param = "/velocityEstimate"
	if v == nil {
		return location.Velocity{}, nil
	}
	var c checker
	uncertainty := func(member string, value *float64, speed float64) int {
		return min(int(math.Ceil(required(&c, param+member, value, 0, maxOctet)+math.Abs(speed-math.Round(speed)))), maxOctet)
	}
	speed := required(&c, param+"/hSpeed", v.HSpeed, 0, maxSpeed)
	m := location.Motion{Speed: int(math.Round(speed)), Bearing: required(&c, param+"/bearing", v.Bearing, 0, 360) % 360}
	if v.HUncertainty != nil {
		m.Uncertainty = location.Some(uncertainty("/hUncertainty", v.HUncertainty, speed))
	}
	// Generated models write a vSpeed of 0 and no direction for "none".
	if v.VDirection != "" || v.VSpeed != nil && *v.VSpeed != 0 {
		vertical := required(&c, param+"/vSpeed", v.VSpeed, 0, maxOctet)
		m.VerticalSpeed = location.Some(int(math.Round(vertical)) * verticalSigns.strict(&c, param+"/vDirection", v.VDirection))
		m.VerticalUncertainty = maxOctet // "not specified" (TS 23.032 8.11)
		if v.VUncertainty != nil {
			m.VerticalUncertainty = uncertainty("/vUncertainty", v.VUncertainty, vertical)
		}
	}
	if c.err != nil {
		return location.Velocity{}, c.err
	}
	return location.NewVelocity(m)
}
