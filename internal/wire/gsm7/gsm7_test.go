package gsm7_test

import (
	"encoding/hex"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/internal/wire/gsm7"
)

func TestKnownOctets(t *testing.T) {
	for text, want := range map[string]string{
		"hellohello": "e8329bfd4697d9ec37",
		"Weather":    "d772988e2ecb1b", // padded with a carriage return
		"Dispatch":   "c4f41c1ea68fd1",
		"€":          "9b32",
		"@":          "00",
		"地図":         "573056f3",
	} {
		b, coding := gsm7.Append(nil, text, 63)
		if hex.EncodeToString(b) != want {
			t.Errorf("%q: wrote %x, want %s", text, b, want)
		}
		if got, err := gsm7.Decode(coding, b); got != text || err != nil {
			t.Errorf("%s: read %q, %v", want, got, err)
		}
	}
}

func TestCuttingAndReplacing(t *testing.T) {
	for _, c := range []struct {
		text   string
		limit  int
		want   string
		coding byte
	}{
		{strings.Repeat("a", 99), 63, strings.Repeat("a", 72), gsm7.Default},
		{"1234567€", 7, "1234567", gsm7.Default},
		{"1234567@", 7, "1234567@", gsm7.Default},
		{"Zoë", 63, "Zoë", gsm7.UCS2},
		{"地図地図", 5, "地図", gsm7.UCS2},
		{"abcdef地", 8, "abcdef", gsm7.Default},
		{"a\xff\x00\r\x1b😀\u202eb", 63, "a?   ? b", gsm7.Default},
		{"地😀\n", 63, "地? ", gsm7.UCS2},
		{"地", 1, "", gsm7.Default},
		{"a", -1, "", gsm7.Default},
	} {
		b, coding := gsm7.Append(nil, c.text, c.limit)
		if got, err := gsm7.Decode(coding, b); got != c.want || coding != c.coding || err != nil {
			t.Errorf("%q in %d: got %q, coding %#x, %v", c.text, c.limit, got, coding, err)
		}
	}
}

func TestUnreadableCodings(t *testing.T) {
	for _, coding := range []byte{0x10, 0x11, 0x12, 0x44, 0x60, 0x6c, 0x90, 0xd0, 0xe0, 0xf4, gsm7.UCS2} {
		if got, err := gsm7.Decode(coding, []byte{0x41}); err == nil {
			t.Errorf("coding %#x: read %q", coding, got)
		}
	}
}

func TestReservedCodingsAreTheDefaultAlphabet(t *testing.T) {
	for _, coding := range []byte{0x13, 0x1f, 0x25, 0x3f, 0x4c, 0x5f, 0x80, 0xa0, 0xbf, 0xcf, 0xf8} {
		if got, err := gsm7.Decode(coding, []byte{0xe8, 0x34}); got != "hi" || err != nil {
			t.Errorf("coding %#x: read %q, %v", coding, got, err)
		}
	}
}
