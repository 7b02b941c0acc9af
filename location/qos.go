package location

import (
	"encoding/json"
	"math"
)

// HorizontalAccuracy is an uncertainty code from 0 to 127, not metres
// (TS 23.032 6.2).
type HorizontalAccuracy uint8

// VerticalAccuracy is an altitude uncertainty code from 0 to 127, not metres
// (TS 23.032 6.4).
type VerticalAccuracy uint8

// HorizontalWithin returns the loosest accuracy that is within metres.
func HorizontalWithin(metres float64) HorizontalAccuracy {
	return HorizontalAccuracy(horizontalScale.within(metres))
}

// VerticalWithin returns the loosest accuracy that is within metres.
func VerticalWithin(metres float64) VerticalAccuracy {
	return VerticalAccuracy(verticalScale.within(metres))
}

// Metres returns the distance that the code stands for.
func (a HorizontalAccuracy) Metres() float64 { return horizontalScale.metres(byte(a)) }

// Metres returns the distance that the code stands for.
func (a VerticalAccuracy) Metres() float64 { return verticalScale.metres(byte(a)) }

// ResponseTime says how long a client will wait (TS 23.271 6.5).
type ResponseTime uint8

// The response times. An unspecified one is treated as delay tolerant.
const (
	ResponseTimeUnspecified ResponseTime = iota
	LowDelay
	DelayTolerant
)

// QoSClass says what happens to an estimate that misses the requested accuracy
// (TS 23.271 6.5.1).
type QoSClass uint8

// The QoS classes. An unspecified one is treated as best effort.
const (
	ClassUnspecified QoSClass = iota
	BestEffort                // the estimate is returned, and flagged
	Assured                   // the estimate is discarded
)

// QoS is the quality of service that a client asks for.
type QoS struct {
	Horizontal Optional[HorizontalAccuracy] `json:",omitzero"`
	// Vertical counts only if VerticalRequested is set.
	Vertical          Optional[VerticalAccuracy] `json:",omitzero"`
	VerticalRequested bool                       `json:",omitzero"`
	ResponseTime      ResponseTime               `json:",omitzero"`
	Class             QoSClass                   `json:",omitzero"`
	// Exact is what a 5G GMLC asked of the LMF, if the members above do not say all of it:
	// a JSON object with members of InputData (TS 29.572). Its locationQoS goes before
	// them. It is text so that a QoS stays comparable, and a waiting request small.
	Exact string `json:",omitzero"`
}

// limits returns the largest uncertainties that meet the accuracies, in metres.
func (q *QoS) limits() (horizontal, vertical float64) {
	var exact struct {
		LocationQoS struct{ HAccuracy, VAccuracy float64 }
	}
	limit := &exact.LocationQoS
	limit.HAccuracy, limit.VAccuracy = q.Horizontal.Value.Metres()+roundingSlack, q.Vertical.Value.Metres()+roundingSlack
	if q.Exact != "" {
		stated := exact
		if json.Unmarshal([]byte(q.Exact), &stated) == nil {
			return stated.LocationQoS.HAccuracy, stated.LocationQoS.VAccuracy
		}
	}
	return limit.HAccuracy, limit.VAccuracy
}

// scale is an uncertainty coding of the form c((1+x)^k - 1).
type scale struct {
	c, base float64
	last    byte
}

// The codings of TS 23.032 6.2, 6.4, 6.2a and 6.2b.
var (
	horizontalScale   = scale{10, 1.1, 127}
	verticalScale     = scale{45, 1.025, 127}
	highAccuracyScale = scale{0.3, 1.02, 255}
	extendedScale     = scale{0.3, 1.02594, 255}
)

// The extended range ends with 254 for 200 m and 255 for more, which is read
// as the next step of the curve.
const extendedLimitCode, extendedLimitMetres = 254, 200

// roundingSlack keeps a distance that came from a code on that code.
const roundingSlack = 1e-6

func (s scale) metres(code byte) float64 {
	if s == extendedScale && code >= extendedLimitCode {
		return extendedLimitMetres * math.Pow(s.base, float64(code-extendedLimitCode))
	}
	return s.c * (math.Pow(s.base, float64(code&s.last)) - 1)
}

func (s scale) largest() float64 { return s.metres(s.last) + roundingSlack }

// within returns the largest code that does not exceed metres.
func (s scale) within(metres float64) byte {
	code := s.covering(metres)
	if code > 0 && s.metres(code) > metres+roundingSlack {
		code--
	}
	return code
}

// covering returns the smallest code that reaches metres, so that an estimate
// never claims more than it knows. Past the range it returns the last code.
func (s scale) covering(metres float64) byte {
	code := byte(0)
	for code < s.last && s.metres(code) < metres-roundingSlack {
		code++
	}
	return code
}
