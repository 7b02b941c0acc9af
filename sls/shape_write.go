package sls

import (
	"encoding/binary"
	"math"

	"github.com/mmelcs/mmelcs/internal/wire/per"
	"github.com/mmelcs/mmelcs/location"
)

// writeShape writes a Geographical-Area. A Shape always has the length that its
// kind calls for, so no member runs out of octets.
func writeShape(w *per.Writer, shape location.Shape) {
	kind := shape.Kind()
	gad, members := shape.AppendOctets(make([]byte, 0, maxGADOctets))[1:], shapes[kind].members
	w.Index("choice", int(kind), rootShapes)
	switch {
	case kind == location.Polygon:
		w.Int("polygon", int64(len(gad)/6), 1, maxCorners)
		for len(gad) > 0 {
			gad = writeMembers(w, members, gad)
		}
	case kind < rootShapes:
		writeMembers(w, members, gad)
	default:
		addition := w.Open()
		writeMembers(w, members, gad)
		w.Close(addition)
	}
}

// writeMembers writes one SEQUENCE from the start of gad, and returns the rest.
// It drops the spare bits of GAD.
func writeMembers(w *per.Writer, members []member, gad []byte) []byte {
	writePreamble(w)
	for i, m := range members {
		used := 1
		switch m {
		case coordinates:
			writeCoordinates(w, gad)
			used = 6
		case altitude:
			w.Bits(uint32(gad[0]>>7), 2) // no additions, then the direction
			w.Octets(gad[0]&0x7f, gad[1])
			used = 2
		case ellipse:
			w.Bits(uint32(gad[0]&0x7f)<<7|uint32(gad[1]&0x7f), 14)
			w.Int("orientation-Major-Axis", int64(gad[2]/2), 0, 89)
			used = 3
		case uncertainty, altitudeUncertainty:
			w.Bits(uint32(gad[0]&0x7f), 7)
		case innerRadius:
			w.Octets(gad[:2]...)
			used = 2
		case offsetAngle:
			w.Int("offset-Angle", int64(gad[0]), 0, 179)
		case includedAngle:
			w.Int("included-Angle", int64(gad[0]), 0, 179)
		case confidence:
			w.Int("confidence", int64(gad[0]&0x7f), 0, 100)
		case fineCoordinates:
			writeFineCoordinates(w, gad)
			used = 8
		case fineAltitude:
			w.Int("high-Accuracy-Altitude", signed24(gad, fineAltitudeBits), minFineAltitude, maxFineAltitude)
			used = 3
		case fineEllipse:
			writePreamble(w)
			w.Octets(gad[:2]...)
			w.Int("orientation-Major-Axis", int64(gad[2]), 0, 179)
			used = 3
		case fineAltitudeUncertainty:
			w.Octets(gad[0])
		case scale:
			confidenceAt := 1
			if members[i+1] == fineEllipse {
				confidenceAt = 3
			}
			w.Bool(gad[confidenceAt]&extendedScale != 0)
			used = 0
		}
		gad = gad[used:]
	}
	return gad
}

func writeCoordinates(w *per.Writer, gad []byte) {
	w.Bits(uint32(gad[0]>>7), 3) // an empty preamble, then the sign
	w.Int("degreesLatitude", signed24(gad, 24)&maxLatitude, 0, maxLatitude)
	w.Int("degreesLongitude", signed24(gad[3:], 24), minLongitude, maxLongitude)
}

func writeFineCoordinates(w *per.Writer, gad []byte) {
	writePreamble(w)
	w.Int("high-Accuracy-DegreesLatitude", int64(int32(binary.BigEndian.Uint32(gad))), math.MinInt32, math.MaxInt32)
	w.Int("high-Accuracy-DegreesLongitude", int64(int32(binary.BigEndian.Uint32(gad[4:]))), math.MinInt32, math.MaxInt32)
}

// signed24 reads a two's complement number from the low bits of three octets.
func signed24(gad []byte, bits int) int64 {
	v := int64(gad[0])<<16 | int64(gad[1])<<8 | int64(gad[2])
	return v << (64 - bits) >> (64 - bits)
}
