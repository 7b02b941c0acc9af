package tbcd_test

import (
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/internal/wire/tbcd"
)

func TestBothWays(t *testing.T) {
	for digits, octets := range map[string]string{
		"": "", "0": "\xf0", "90": "\x09", "12345": "\x21\x43\xf5",
		"001010123456789": "\x00\x01\x01\x21\x43\x65\x87\xf9",
	} {
		if got, err := tbcd.Append([]byte{0x91}, digits); err != nil || string(got) != "\x91"+octets {
			t.Errorf("Append(%q) = %x, %v", digits, got, err)
		}
		if got, err := tbcd.Decode([]byte(octets)); err != nil || got != digits {
			t.Errorf("Decode(%x) = %q, %v", octets, got, err)
		}
	}
}

func TestAppendRefusesOtherCharacters(t *testing.T) {
	for _, digits := range []string{"12/", "12:", "12a4", "12é"} {
		got, err := tbcd.Append([]byte{0x91}, digits)
		if err == nil || !strings.Contains(err.Error(), "character 3") || string(got) != "\x91" {
			t.Errorf("Append(%q) = %x, %v", digits, got, err)
		}
	}
}

func TestFillerOnlyAtTheEnd(t *testing.T) {
	if got, err := tbcd.Decode([]byte{0x21, 0xf3, 0xff}); err != nil || got != "123" {
		t.Errorf("padded digits = %q, %v", got, err)
	}
	for _, octets := range []string{"\x1f", "\xf1\x32", "\xa1", "\x21\x0e"} {
		if got, err := tbcd.Decode([]byte(octets)); err == nil {
			t.Errorf("Decode(%x) = %q", octets, got)
		}
	}
}
