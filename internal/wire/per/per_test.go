package per_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/internal/wire/per"
)

func unhex(t *testing.T, s string) []byte {
	t.Helper()
	b, err := hex.DecodeString(s)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// Each value follows a set bit, to show whether it is aligned.
func TestInt(t *testing.T) {
	for _, c := range []struct {
		v, lo, hi int64
		want      string
	}{
		{7, 7, 7, "80"},
		{2, 0, 2, "c0"},
		{254, 0, 254, "ff00"},
		{1, 0, 255, "8001"},
		{256, 0, 256, "800100"},
		{65535, 1, 65535, "80fffe"},
		{0, 0, 65536, "8000"},
		{65536, 0, 65536, "c0010000"},
		{-8388608, -8388608, 8388607, "8000"},
		{-1, -8388608, 8388607, "c07fffff"},
		{0, -8388608, 8388607, "c0800000"},
		{1, -8388608, 8388607, "c0800001"},
		{math.MaxInt32, math.MinInt32, math.MaxInt32, "e0ffffffff"},
	} {
		w := per.NewWriter(nil)
		w.Bool(true)
		w.Int("n", c.v, c.lo, c.hi)
		if got := hex.EncodeToString(w.Bytes()); got != c.want || w.Err() != nil {
			t.Errorf("%+v: wrote %s, %v", c, got, w.Err())
		}
		r := per.NewReader(unhex(t, c.want))
		r.Bool("lead")
		if got := r.Int("n", c.lo, c.hi); got != c.v || r.Err() != nil || r.Unread() != 0 {
			t.Errorf("%+v: read %d, %v", c, got, r.Err())
		}
	}
}

func TestBitsAtEveryOffsetAndWidth(t *testing.T) {
	for offset := range 16 {
		for width := range 33 {
			v := uint64(0xb5a3c96d) >> (32 - width)
			w := per.NewWriter(nil)
			w.Bits(0, offset)
			w.Bits(uint32(v), width)
			w.Bool(true)
			want := make([]byte, (offset+width)/8+1)
			for i := range width + 1 {
				want[(offset+i)/8] |= byte((v<<1|1)>>(width-i)&1) << (7 - (offset+i)%8)
			}
			if !bytes.Equal(w.Bytes(), want) {
				t.Fatalf("%d bits at %d: wrote %x, want %x", width, offset, w.Bytes(), want)
			}
			for _, in := range [][]byte{want, append(want, make([]byte, 8)...)} {
				r := per.NewReader(in)
				r.Bits("lead", offset)
				if got := r.Bits("v", width); uint64(got) != v || !r.Bool("end") {
					t.Fatalf("%d bits at %d: read %x, want %x", width, offset, got, v)
				}
			}
		}
	}
}

func TestUnboundedInt(t *testing.T) {
	for v, want := range map[int64]string{0: "0100", 127: "017f", 128: "020080", 4095: "020fff", -1: "01ff", -129: "02ff7f"} {
		w := per.NewWriter(nil)
		w.UnboundedInt(v)
		r := per.NewReader(unhex(t, want))
		if got, back := hex.EncodeToString(w.Bytes()), r.UnboundedInt("n"); got != want || back != v {
			t.Errorf("%d: wrote %s, read %d", v, got, back)
		}
	}
}

func TestIndex(t *testing.T) {
	for v, want := range map[int]string{0: "00", 6: "60", 7: "80", 70: "bf"} {
		w := per.NewWriter(nil)
		w.Index("n", v, 7)
		r := per.NewReader(unhex(t, want))
		if got, back := hex.EncodeToString(w.Bytes()), r.Index("n", 7); got != want || back != v {
			t.Errorf("%d: wrote %s, read %d", v, got, back)
		}
	}
	r := per.NewReader(unhex(t, "c00140"))
	if got := r.Index("n", 7); got != 71 {
		t.Errorf("the 65th addition read as %d", got)
	}
}

func TestOctetStringLengths(t *testing.T) {
	type part struct {
		length string
		octets int
	}
	for _, parts := range [][]part{
		{{"00", 0}},
		{{"7f", 127}},
		{{"8080", 128}},
		{{"bfff", 16383}},
		{{"c1", 16384}, {"00", 0}},
		{{"c1", 16384}, {"01", 1}},
		{{"c3", 49152}, {"bfff", 16383}},
		{{"c4", 65536}, {"00", 0}},
		{{"c4", 65536}, {"c1", 16384}, {"8080", 128}},
		{{"c4", 65536}, {"c4", 65536}, {"c2", 32768}, {"00", 0}},
	} {
		var value []byte
		want := []byte{0xee}
		for _, p := range parts {
			start := len(value)
			for i := range p.octets {
				value = append(value, byte((start+i)%251))
			}
			want = slices.Concat(want, unhex(t, p.length), value[start:])
		}
		w := per.NewWriter([]byte{0xee})
		w.OctetString(value)
		if !bytes.Equal(w.Bytes(), want) {
			t.Errorf("%v: wrong encoding", parts)
		}
		r := per.NewReader(want[1:])
		if !bytes.Equal(r.OctetString("s"), value) || r.Err() != nil || r.Unread() != 0 {
			t.Errorf("%v: wrong decoding, %v", parts, r.Err())
		}
		r = per.NewReader(want[1 : len(want)-1])
		if r.OctetString("s"); !errors.Is(r.Err(), per.ErrTruncated) {
			t.Errorf("%v less an octet: %v", parts, r.Err())
		}
	}
}

func TestEmptyOpenTypeTakesAnOctet(t *testing.T) {
	w := per.NewWriter(nil)
	w.Close(w.Open())
	if got := hex.EncodeToString(w.Bytes()); got != "0100" {
		t.Errorf("wrote %s", got)
	}
}

func TestSkipAdditions(t *testing.T) {
	for _, in := range []string{
		"0540" + "01aa" + "02bbcc",               // the first and third of three
		"8041" + "000000000000000080" + "02bbcc", // the last of 65
	} {
		r := per.NewReader(unhex(t, in+"77"))
		r.SkipAdditions("s")
		if got := r.Bits("next", 8); got != 0x77 {
			t.Errorf("%s: next field read as %x, %v", in, got, r.Err())
		}
	}
}

func TestFirstErrorNamesItsField(t *testing.T) {
	for in, read := range map[string]func(*per.Reader){
		"":     func(r *per.Reader) { r.Bool("first") },
		"ff":   func(r *per.Reader) { r.Int("first", 0, 100) },
		"c0":   func(r *per.Reader) { r.OctetString("first") },
		"c5":   func(r *per.Reader) { r.OctetString("first") },
		"c4aa": func(r *per.Reader) { r.OctetString("first") },
		"00":   func(r *per.Reader) { r.UnboundedInt("first") },
		"c000": func(r *per.Reader) { r.Index("first", 2) },
		"80c1": func(r *per.Reader) { r.SkipAdditions("first") },
	} {
		r := per.NewReader(unhex(t, in))
		read(&r)
		r.Bits("second", 32)
		if r.Err() == nil || !strings.HasPrefix(r.Err().Error(), "first: ") {
			t.Errorf("%q: %v", in, r.Err())
		}
	}
	w := per.NewWriter(nil)
	w.Int("first", 101, 0, 100)
	w.Index("second", -1, 2)
	if w.Err() == nil || w.Err().Error() != "first: 101 is outside 0..100" {
		t.Errorf("writing: %v", w.Err())
	}
}
