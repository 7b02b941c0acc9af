package gsm7_test

import (
	"testing"
	"unicode/utf8"

	"github.com/mmelcs/mmelcs/internal/testkit/allocation"
	"github.com/mmelcs/mmelcs/internal/wire/gsm7"
)

// FuzzDecode reaches the codings directly, as few mutations of a whole message do.
func FuzzDecode(f *testing.F) {
	for _, text := range []string{"Fleet {€}", "1234567", "Флот"} {
		octets, coding := gsm7.Append(nil, text, 63)
		f.Add(coding, octets)
	}
	f.Fuzz(func(t *testing.T, coding byte, octets []byte) {
		allocation.Within(t, 1<<10+32*len(octets), func() { _, _ = gsm7.Decode(coding, octets) })
		text, err := gsm7.Decode(coding, octets)
		if err != nil {
			return
		}
		if !utf8.ValidString(text) || len(text) > 4*len(octets) {
			t.Fatalf("%x became %q", octets, text)
		}
		encoded, coding := gsm7.Append(nil, text, 63)
		if _, err := gsm7.Decode(coding, encoded); err != nil || len(encoded) > 63 {
			t.Fatalf("%q became %x: %v", text, encoded, err)
		}
	})
}
