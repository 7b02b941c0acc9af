package sls

import (
	"encoding/binary"
	"math"

	"github.com/mmelcs/mmelcs/internal/wire/per"
	"github.com/mmelcs/mmelcs/location"
)

// readShape reads a Geographical-Area. A shape of a later release is absent.
func readShape(r *per.Reader) location.Shape {
	kind := r.Index("choice", rootShapes)
	if kind >= len(shapes) {
		r.OctetString("choice")
		return location.Shape{}
	}
	gad, members := append(make([]byte, 0, maxGADOctets), shapes[kind].gadType<<4), shapes[kind].members
	switch {
	case kind == int(location.Polygon):
		corners := r.Int("polygon", 1, maxCorners)
		gad[0] |= byte(corners)
		for range corners {
			gad = readMembers(r, members, gad)
		}
	case kind < rootShapes:
		gad = readMembers(r, members, gad)
	default:
		addition := per.NewReader(r.OctetString("high-accuracy shape"))
		gad = readMembers(&addition, members, gad)
		endAddition(r, &addition, "high-accuracy shape")
	}
	shape, err := location.ParseShape(gad)
	if err != nil {
		r.Fail("value", err)
	}
	return shape
}

// readMembers reads one SEQUENCE and appends its GAD octets to gad.
func readMembers(r *per.Reader, members []member, gad []byte) []byte {
	rest := readPreamble(r, "preamble")
	var scaleBit byte
	for _, m := range members {
		switch m {
		case coordinates:
			gad = readCoordinates(r, gad)
		case altitude:
			gad = binary.BigEndian.AppendUint16(gad, readAltitude(r))
		case ellipse:
			// LCS-AP counts the orientation in steps of 2 degrees, GAD of 1.
			axes := r.Bits("uncertainty-Ellipse", 14)
			gad = append(gad, byte(axes>>7), byte(axes&0x7f), 2*byte(r.Int("orientation-Major-Axis", 0, 89)))
		case uncertainty:
			gad = append(gad, byte(r.Bits("uncertainty-Code", 7)))
		case altitudeUncertainty:
			gad = append(gad, byte(r.Bits("uncertainty-Altitude", 7)))
		case innerRadius:
			gad = binary.BigEndian.AppendUint16(gad, uint16(r.Int("inner-Radius", 0, 65535)))
		case offsetAngle:
			gad = append(gad, byte(r.Int("offset-Angle", 0, 179)))
		case includedAngle:
			gad = append(gad, byte(r.Int("included-Angle", 0, 179)))
		case confidence:
			gad = append(gad, scaleBit|byte(r.Int("confidence", 0, 100)))
		case fineCoordinates:
			gad = readFineCoordinates(r, gad)
		case fineAltitude:
			gad = append24(gad, r.Int("high-Accuracy-Altitude", minFineAltitude, maxFineAltitude)&(1<<fineAltitudeBits-1))
		case fineEllipse:
			gad = readFineEllipse(r, gad)
		case fineAltitudeUncertainty:
			gad = append(gad, byte(r.Int("high-Accuracy-Uncertainty-Altitude", 0, 255)))
		case scale:
			scaleBit = extendedScale * byte(r.Bits("scalable uncertainty", 1))
		}
	}
	rest.skipRest(r)
	return gad
}

func readCoordinates(r *per.Reader, gad []byte) []byte {
	start := r.Bits("geographical-Coordinates", 3) // the preamble, then the sign
	rest, south := preamble(start>>1), int64(start&1)
	gad = append24(gad, south<<23|r.Int("degreesLatitude", 0, maxLatitude))
	gad = append24(gad, r.Int("degreesLongitude", minLongitude, maxLongitude))
	rest.skipRest(r)
	return gad
}

func readAltitude(r *per.Reader) uint16 {
	additions := r.Bool("altitude-And-Direction")
	depth := uint16(r.Bits("direction-Of-Altitude", 1))
	// The type allows more than GAD does, and says to clamp (TS 29.171 7.5.5).
	metres := uint16(min(r.Int("altitude", 0, 65535), maxAltitude))
	if additions {
		r.SkipAdditions("altitude-And-Direction")
	}
	return depth<<15 | metres
}

func readFineCoordinates(r *per.Reader, gad []byte) []byte {
	rest := readPreamble(r, "high-Accuracy-Geographical-Coordinates")
	gad = binary.BigEndian.AppendUint32(gad, uint32(r.Int("high-Accuracy-DegreesLatitude", math.MinInt32, math.MaxInt32)))
	gad = binary.BigEndian.AppendUint32(gad, uint32(r.Int("high-Accuracy-DegreesLongitude", math.MinInt32, math.MaxInt32)))
	rest.skipRest(r)
	return gad
}

func readFineEllipse(r *per.Reader, gad []byte) []byte {
	rest := readPreamble(r, "high-Accuracy-Uncertainty-Ellipse")
	gad = append(gad, byte(r.Int("high-Accuracy-Uncertainty-SemiMajor", 0, 255)),
		byte(r.Int("high-Accuracy-Uncertainty-SemiMinor", 0, 255)), byte(r.Int("orientation-Major-Axis", 0, 179)))
	rest.skipRest(r)
	return gad
}

func append24(gad []byte, v int64) []byte { return append(gad, byte(v>>16), byte(v>>8), byte(v)) }
