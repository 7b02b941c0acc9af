package roundtrip_test

import (
	"math"
	"testing"

	"github.com/mmelcs/mmelcs/internal/wire/roundtrip"
)

func TestTheEndsOfBothSteps(t *testing.T) {
	for code, ts := range map[uint16]float64{0: 1, 2047: 4095, 2048: 4100, 4094: 20468, 7689: 49228} {
		metres := roundtrip.Metres(code)
		if math.Abs(metres/ts-4.8794) > 0.0001 || roundtrip.Code(metres, 7690) != code {
			t.Errorf("%d is %v m, which is %d", code, metres, roundtrip.Code(metres, 7690))
		}
	}
	if code := roundtrip.Code(1e7, 4095); code != 4095 {
		t.Errorf("a distance past the range is %d", code)
	}
}
