// Package tbcd packs decimal digits two to an octet, the first in the low
// nibble, with 0xF after an odd count (TS 29.002 TBCD-STRING).
package tbcd

import "fmt"

const filler = 0xf

// Append packs digits onto dst. With an error it returns dst as it was.
func Append(dst []byte, digits string) ([]byte, error) {
	start := len(dst)
	for i := range len(digits) {
		digit := digits[i] - '0'
		switch {
		case digit > 9:
			return dst[:start], fmt.Errorf("character %d is not a decimal digit", i+1)
		case i%2 == 0:
			dst = append(dst, filler<<4|digit)
		default:
			dst[len(dst)-1] &= digit<<4 | 0xf
		}
	}
	return dst, nil
}

// Decode unpacks digits. Filler is allowed only at the end.
func Decode(octets []byte) (string, error) {
	digits := make([]byte, 0, 20)
	for i := range 2 * len(octets) {
		nibble := octets[i/2] >> (4 * (i % 2)) & 0xf
		if nibble == filler {
			continue
		}
		if nibble > 9 || len(digits) != i {
			return "", fmt.Errorf("nibble %d (%#x) is not a decimal digit in sequence", i+1, nibble)
		}
		digits = append(digits, '0'+nibble)
	}
	return string(digits), nil
}
