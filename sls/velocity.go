package sls

import (
	"github.com/mmelcs/mmelcs/internal/wire/per"
	"github.com/mmelcs/mmelcs/location"
)

// The index of the Velocity-Estimate choice is the type of TS 23.032 8.6, whose
// two bits say what follows the horizontal speed.
const (
	withVertical    = 0b01
	withUncertainty = 0b10
	velocityKinds   = 4

	downward          = 0x02 // in the first octet
	maxVelocityOctets = 7
)

func readVelocity(r *per.Reader) location.Velocity {
	kind := r.Index("choice", velocityKinds)
	if kind >= velocityKinds {
		r.OctetString("choice")
		return location.Velocity{}
	}
	rest := readPreamble(r, "preamble")
	bearing, speed := r.Int("bearing", 0, 359), r.Int("horizontal-Speed", 0, 2047)
	gad := append(make([]byte, 0, maxVelocityOctets),
		byte(kind<<4)|byte(bearing>>8), byte(bearing), byte(speed>>8), byte(speed))
	if kind&withVertical != 0 {
		gad = append(gad, byte(r.Int("vertical-Speed", 0, 255)))
		if r.Bool("vertical-Speed-Direction") {
			gad[0] |= downward
		}
	}
	if kind&withUncertainty != 0 {
		gad = append(gad, byte(r.Int("uncertainty-Speed", 0, 255)))
	}
	if kind == withVertical|withUncertainty {
		gad = append(gad, byte(r.Int("vertical-Uncertainty-Speed", 0, 255)))
	}
	rest.skipRest(r)
	velocity, err := location.ParseVelocity(gad)
	if err != nil {
		r.Fail("value", err)
	}
	return velocity
}

func writeVelocity(w *per.Writer, velocity location.Velocity) {
	gad := velocity.AppendOctets(make([]byte, 0, maxVelocityOctets))
	kind, rest := int(gad[0]>>4), gad[4:]
	w.Index("choice", kind, velocityKinds)
	writePreamble(w)
	w.Int("bearing", int64(gad[0]&1)<<8|int64(gad[1]), 0, 359)
	w.Int("horizontal-Speed", int64(gad[2])<<8|int64(gad[3]), 0, 2047)
	if kind&withVertical != 0 {
		w.Octets(rest[0])
		w.Bool(gad[0]&downward != 0)
		rest = rest[1:]
	}
	if kind&withUncertainty != 0 {
		w.Octets(rest...)
	}
}
