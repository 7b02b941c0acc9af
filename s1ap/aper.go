package s1ap

import (
	"fmt"
	"math/bits"

	"github.com/free5gc/aper"

	"github.com/mmelcs/mmelcs/internal/wire/per"
)

// The types named ...Wire describe ASN.1 to aper. To stay off the paths on which it logs, they hold
// no SEQUENCE OF, PrintableString or BIT STRING under 17 bits, and a CHOICE is read only once its
// index is known to be good.

func marshal[Wire any](w *per.Writer, wire Wire) error {
	b, err := aper.Marshal(wire)
	w.Octets(b...)
	return err
}

// unmarshal fails on empty input, so its callers may look at the first octet.
func unmarshal[Wire any](b []byte) (wire Wire, err error) {
	// aper indexes by lengths that the peer chose, and a fault there must not take the host down.
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("malformed: %v", p)
		}
	}()
	if err := aper.Unmarshal(b, &wire); err != nil {
		return wire, fmt.Errorf("truncated or malformed: %w", err)
	}
	return wire, nil
}

// checkSize makes up for aper, which does not say how much it read.
func checkSize(b []byte, size int) error {
	if len(b) != size {
		return fmt.Errorf("%d octets where the value takes %d", len(b), size)
	}
	return nil
}

// preamble opens a SEQUENCE whose last root field is an optional iE-Extensions. Its two bits are
// shown to aper as plain booleans, because aper would drop the first and misread what it announces.
type preamble struct {
	HasAdditions  bool
	HasExtensions bool
}

// skipExtensions checks and skips what follows the first rootBits of a SEQUENCE.
func (p preamble) skipExtensions(b []byte, rootBits int) error {
	r := per.NewReader(b)
	r.Octets("value", rootBits/8)
	r.Bits("value", rootBits%8)
	if p.HasExtensions {
		if err := decodeIEs(&r, "iE-Extensions", 1, nil); err != nil {
			return err
		}
	}
	if p.HasAdditions {
		r.SkipAdditions("extension additions")
	}
	r.Align()
	return finish(&r, "value")
}

// smallAdditions is how many added values an ENUMERATED can have before its encoding changes form
// (X.691 11.6). No type in S1AP comes near it.
const smallAdditions = 64

// checkEnumerated bounds an extensible ENUMERATED that has root values before its marker.
func checkEnumerated(field string, v aper.Enumerated, root int) error {
	if v >= aper.Enumerated(root+smallAdditions) {
		return fmt.Errorf("%s: %d is out of range", field, v)
	}
	return nil
}

// enumeratedAt checks an ENUMERATED that aper read at bit offset in b, and returns where it ends.
// aper takes an index past the root for an added value, which would give it a meaning never sent.
func enumeratedAt(b []byte, offset int, field string, root int) (end int, err error) {
	r := per.NewReader(b)
	r.Bits(field, offset)
	width := bits.Len(uint(root - 1))
	if r.Bool(field) {
		width = 7
		if r.Bool(field) {
			return 0, fmt.Errorf("%s: out of range", field)
		}
	} else if v := r.Bits(field, width); int(v) >= root {
		return 0, fmt.Errorf("%s: %d is out of range", field, v)
	}
	return offset + 1 + width, r.Err()
}
