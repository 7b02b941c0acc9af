// Package roundtrip converts between a distance and the code in which an eNB reports a
// timing advance (TS 36.133 10.3.1), or a UE its Rx-Tx time difference (9.1.9.2). Both
// count steps of 2 Ts up to 4096 Ts, and steps of 8 Ts from there.
package roundtrip

const (
	// MetresPerTs is half of light's way in one basic time unit (TS 36.211 4).
	MetresPerTs = 299_792_458.0 / 30_720_000 / 2

	fineCodes            = 2048
	fineStep, coarseStep = 2, 8
)

// Metres returns the distance at the middle of a code's step.
func Metres(code uint16) float64 {
	middle := float64(code) + 0.5
	return (fineStep*min(middle, fineCodes) + coarseStep*max(middle-fineCodes, 0)) * MetresPerTs
}

// Code returns the code of a distance, or last if the distance is beyond it.
func Code(metres float64, last uint16) uint16 {
	ts := metres / MetresPerTs
	const fine = fineCodes * fineStep
	return uint16(min(min(ts, fine)/fineStep+max(ts-fine, 0)/coarseStep, float64(last)))
}
