package ber_test

import (
	"bytes"
	"encoding/hex"
	"math"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
)

func unhex(t *testing.T, s string) []byte {
	t.Helper()
	b, err := hex.DecodeString(s)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func element(t *testing.T, s string) ber.Element {
	t.Helper()
	e, rest, err := ber.Next(unhex(t, s+"ee"))
	if err != nil || !bytes.Equal(rest, []byte{0xee}) {
		t.Fatalf("%s: rest %x, error %v", s, rest, err)
	}
	return e
}

func nested(depth int) string { return strings.Repeat("3080", depth) + strings.Repeat("0000", depth) }

func TestEveryLengthFormIsRead(t *testing.T) {
	for in, want := range map[string]string{
		"3003020105":             "020105",
		"308103020105":           "020105",
		"3086000000000003020105": "020105",
		"30800201050000":         "020105",
		"3080040200000000":       "04020000",
		nested(ber.MaxDepth):     nested(ber.MaxDepth - 1),
	} {
		if e := element(t, in); e.Tag != ber.Sequence || !e.Constructed || hex.EncodeToString(e.Content) != want {
			t.Errorf("%s: got %+v, want content %s", in, e, want)
		}
		for n := range len(in) / 2 {
			if _, _, err := ber.Next(unhex(t, in)[:n]); err == nil {
				t.Errorf("%s cut to %d octets was accepted", in, n)
			}
		}
	}
}

func TestBadElementsAreRefused(t *testing.T) {
	for in, want := range map[string]string{
		"0000":                   "end-of-contents",
		"04800000":               "primitive",
		"04ff":                   "reserved",
		"0488ffffffffffffffff":   "cut short",
		"9fffffffff7f00":         "too large",
		"9f81":                   "cut short",
		nested(ber.MaxDepth + 1): "deeper",
	} {
		if _, _, err := ber.Next(unhex(t, in)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", in, err, want)
		}
	}
}

func TestIntegers(t *testing.T) {
	for v, want := range map[int64]string{
		0: "020100", 127: "02017f", 128: "02020080", -128: "020180", -129: "0202ff7f",
		8640000: "02040083d600", math.MinInt64: "02088000000000000000",
	} {
		if got := hex.EncodeToString(ber.AppendInt(nil, ber.Integer, v)); got != want {
			t.Errorf("%d: wrote %s, want %s", v, got, want)
		}
		if got, err := element(t, want).Int(); got != v || err != nil {
			t.Errorf("%s: read %d, %v", want, got, err)
		}
	}
	for _, bad := range []string{"0200", "2203020100", "0209010000000000000000"} {
		if v, err := element(t, bad).Int(); err == nil {
			t.Errorf("%s: read %d", bad, v)
		}
	}
}

func TestBitStrings(t *testing.T) {
	for mask, want := range map[uint32]string{0: "80020100", 0x77: "800201ee", 0x80: "80020001", 0x101: "8003078080"} {
		if got := hex.EncodeToString(ber.AppendBits(nil, ber.Context, mask, 7)); got != want {
			t.Errorf("%#x: wrote %s, want %s", mask, got, want)
		}
		if got, err := element(t, want).Bits(); got != mask || err != nil {
			t.Errorf("%s: read %#x, %v", want, got, err)
		}
	}
	if got, _ := element(t, "800207ff").Bits(); got != 1 {
		t.Errorf("unused bits were read: %#x", got)
	}
	for _, bad := range []string{"8000", "800101", "800208ff", "a0020080"} {
		if v, err := element(t, bad).Bits(); err == nil {
			t.Errorf("%s: read %#x", bad, v)
		}
	}
}

func TestLongTagsAndLengths(t *testing.T) {
	for size, header := range map[int]string{0: "bf8148020400", 125: "bf81487f047d", 126: "bf81488180047e", 256: "bf814882010404820100"} {
		b, start := ber.Begin([]byte{0xee}, ber.Context|200)
		b = ber.End(ber.AppendOctets(b, ber.OctetString, bytes.Repeat([]byte{0x55}, size)), start)
		want := header + strings.Repeat("55", size)
		if got := hex.EncodeToString(b); got != "ee"+want {
			t.Errorf("%d octets: wrote %s", size, got)
		}
		if tag := element(t, want).Tag; tag.String() != "[200]" {
			t.Errorf("%d octets: read tag %v", size, tag)
		}
	}
}
