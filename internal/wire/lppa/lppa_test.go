package lppa_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"os"
	"testing"

	"github.com/mmelcs/mmelcs/internal/testkit/allocation"
	"github.com/mmelcs/mmelcs/internal/wire/lppa"
	"github.com/mmelcs/mmelcs/location"
)

type vector struct {
	Name, Hex     string
	TimingAdvance location.Optional[uint16] `json:"timing_advance"`
	Angle         location.Optional[uint16] `json:"angle_of_arrival"`
	pdu           []byte
}

func vectors(t testing.TB) (all []vector) {
	t.Helper()
	file, err := os.ReadFile("testdata/lppa.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	for line := range bytes.Lines(file) {
		var v vector
		if err = json.Unmarshal(line, &v); err == nil {
			v.pdu, err = hex.DecodeString(v.Hex)
		}
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, v)
	}
	return all
}

func TestVectors(t *testing.T) {
	for _, v := range vectors(t) {
		m, err := lppa.Decode(v.pdu)
		if err != nil || m.Kind != lppa.Response || m.Cell.String() != "001-01/0x0019B01" || m.TimingAdvance != v.TimingAdvance || m.Angle != v.Angle {
			t.Errorf("%s: %+v, %v", v.Name, m, err)
		}
		for n := range v.pdu {
			if _, err := lppa.Decode(v.pdu[:n]); err == nil {
				t.Errorf("%s cut to %d is accepted", v.Name, n)
			}
		}
	}
}

func TestEveryKindComesBack(t *testing.T) {
	cause := location.Some(lppa.Cause{Group: 1, Value: 4})
	for _, m := range []lppa.Message{
		{Kind: lppa.Request, Procedure: 2, Transaction: 32767, Measurement: 16, Quantities: lppa.CellID | lppa.TimingAdvanceType2},
		{Kind: lppa.Response, Procedure: 2, Measurement: 15},
		{Kind: lppa.Failure, Procedure: 2, Measurement: 1, Cause: cause},
		{Kind: lppa.ErrorIndication, Cause: cause},
	} {
		comesBack(t, m)
	}
}

func comesBack(t *testing.T, m lppa.Message) {
	t.Helper()
	pdu, err := lppa.Encode(m)
	if err != nil {
		t.Fatalf("%+v: %v", m, err)
	}
	if got, err := lppa.Decode(pdu); err != nil || got != m {
		t.Errorf("%+v came back as %+v, %v", m, got, err)
	}
}

func TestAnAngleCountsCounterClockwise(t *testing.T) {
	for angle, bearing := range map[uint16]float64{0: 359.75, 180: 269.75, 540: 89.75, 719: 0.25} {
		if lppa.Bearing(angle) != bearing || lppa.Angle(bearing) != angle {
			t.Errorf("%d is %v, and %v is %d", angle, lppa.Bearing(angle), bearing, lppa.Angle(bearing))
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, v := range vectors(f) {
		f.Add(v.pdu)
	}
	f.Fuzz(func(t *testing.T, pdu []byte) {
		var m lppa.Message
		allocation.Within(t, 16<<10+64*len(pdu), func() { m, _ = lppa.Decode(pdu) })
		// Even with an error, what was read is used.
		m.Kind, m.Procedure, m.Quantities, m.Cause = lppa.Response, 2, 0, location.Optional[lppa.Cause]{}
		comesBack(t, m)
	})
}
