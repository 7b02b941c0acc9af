// Package per reads and writes the part of the Packed Encoding Rules (ITU-T X.691)
// that LCS-AP and LPPa use, which is aligned, and that LPP uses, which is not.
//
// A Reader and a Writer both keep their first error, so a codec states its
// fields in order and checks once at the end. Whatever can fail takes the name
// of its field for that error.
package per

import (
	"errors"
	"fmt"
	"math/bits"
)

// ErrTruncated means that the input ends inside a field.
var ErrTruncated = errors.New("truncated")

const (
	// A length determinant takes one octet below shortLimit and two below
	// fragmentUnit. Longer values go in fragments of 1 to maxFragmentUnits
	// units (X.691 11.9.3.6 to 11.9.3.8).
	shortLimit       = 128
	fragmentUnit     = 16384
	maxFragmentUnits = 4

	// A "normally small" number below smallLimit takes 7 bits (X.691 11.6).
	smallLimit = 64
)

func rangeError(v, lo, hi int64) error {
	return fmt.Errorf("%d is outside %d..%d", v, lo, hi)
}

// octetsFor is the number of octets that v needs, at least 1.
func octetsFor(v uint64) int {
	return (bits.Len64(v|1) + 7) / 8
}

// countBits is the width of the octet count that precedes an integer whose
// range exceeds 64K (X.691 11.5.7.4).
func countBits(span uint64) int {
	return bits.Len(uint(octetsFor(span) - 1))
}
