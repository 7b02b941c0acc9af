package builtin

import "github.com/mmelcs/mmelcs/location"

// The codes of TS 29.171 7.4.13, in their places in an octet.
const (
	epsCellID         = 0b00000 << 3
	epsEnhancedCellID = 0b00010 << 3
	// epsConventional is GNSS with no assistance from the network.
	epsConventional = 0b10 << 6
	// epsUndetermined is the usage of a fix whose satellites the UE did not name.
	epsUndetermined = 0b100
	epsMaxSet       = 9
)

// epsSatellites has the code of each system, in the order of LPP's GNSS-ID: GPS, SBAS,
// QZSS, Galileo, GLONASS, BDS and NavIC.
var epsSatellites = [...]byte{0, 2, 4, 1, 5, 6, 7}

// ForEPS returns the fix, with its attempts as the Positioning Data of TS 29.171 7.4.13.
func (r Result) ForEPS() location.Fix {
	var network, satellite []byte
	for _, attempt := range r.Attempts {
		switch attempt.Method {
		case CellID:
			network = append(network, epsCellID|byte(attempt.Usage))
		case EnhancedCellID:
			network = append(network, epsEnhancedCellID|byte(attempt.Usage))
		case GNSS:
			satellite = append(satellite, attempt.epsGNSS()...)
		}
	}
	fix := r.Fix
	fix.PositioningData = positioningData(network, satellite)
	return fix
}

func (a Attempt) epsGNSS() (octets []byte) {
	for bit, system := range epsSatellites {
		if a.Satellites>>bit&1 != 0 {
			octets = append(octets, epsConventional|system<<3|byte(a.Usage))
		}
	}
	switch {
	case len(octets) > 0:
		return octets
	case a.Usage == Used:
		return []byte{epsConventional | epsUndetermined}
	default:
		return []byte{epsConventional | byte(a.Usage)}
	}
}

// positioningData writes the aligned PER, in which every field is one or two nibbles:
// a preamble, then for each set its size less one, and its octets with no alignment.
func positioningData(network, satellite []byte) []byte {
	nibbles := []byte{0}
	for i, set := range [][]byte{network, satellite} {
		if set = set[:min(len(set), epsMaxSet)]; len(set) > 0 {
			nibbles[0] |= 0b0100 >> i
			nibbles = append(nibbles, byte(len(set)-1))
			for _, octet := range set {
				nibbles = append(nibbles, octet>>4, octet&0xF)
			}
		}
	}
	if nibbles[0] == 0 {
		return nil
	}
	encoded := make([]byte, (len(nibbles)+1)/2)
	for i, nibble := range nibbles {
		encoded[i/2] |= nibble << (4 * (1 - i%2))
	}
	return encoded
}
