package enum_test

import (
	"testing"

	"github.com/mmelcs/mmelcs/internal/wire/enum"
)

var names = enum.Names[uint8]{"none", "low-delay"}

func TestNames(t *testing.T) {
	for value, want := range []string{"none", "low-delay", "2"} {
		text, err := names.Marshal(uint8(value))
		if err != nil || string(text) != want {
			t.Errorf("%d is %q, %v", value, text, err)
		}
	}
}

func TestUnmarshal(t *testing.T) {
	for _, text := range []string{"low-delay", "LOW_DELAY", " Low delay\n"} {
		var value uint8
		if err := names.Unmarshal("speed", []byte(text), &value); err != nil || value != 1 {
			t.Errorf("%q = %d, %v", text, value, err)
		}
	}
	value := uint8(1)
	err := names.Unmarshal("speed", []byte("fast"), &value)
	if err == nil || err.Error() != `speed "fast" is not one of: none, low-delay` || value != 1 {
		t.Errorf("unknown word = %d, %v", value, err)
	}
}
