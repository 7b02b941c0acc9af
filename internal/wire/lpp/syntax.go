package lpp

import (
	"math/bits"

	"github.com/mmelcs/mmelcs/internal/wire/per"
)

// reader adds the forms of ASN.1 that recur in LPP.
type reader struct{ per.Reader }

// presence says which OPTIONAL members a SEQUENCE has, in their order.
type presence [10]bool

func (r *reader) presence(name string, optionals int) (has presence) {
	for i := range optionals {
		has[i] = r.Bool(name)
	}
	return has
}

// sequence reads a SEQUENCE that has an extension marker, and skips its additions.
func (r *reader) sequence(name string, optionals int, root func(has presence)) {
	extended := r.Bool(name)
	root(r.presence(name, optionals))
	if extended {
		r.SkipAdditions(name)
	}
}

// empty reads a SEQUENCE that has nothing before its extension marker.
func (r *reader) empty(name string) { r.sequence(name, 0, func(presence) {}) }

// choice reads the index of an extensible CHOICE, and skips an added alternative.
func (r *reader) choice(name string, root int) int {
	index := r.Index(name, root)
	if index >= root {
		r.OctetString(name)
	}
	return index
}

// within reads an open type's value.
func (r *reader) within(name string, value []byte, read func(*reader)) {
	inner := reader{per.NewUnalignedReader(value)}
	if read(&inner); inner.Err() != nil {
		r.Fail(name, inner.Err())
	}
}

// list reads a SEQUENCE (SIZE (1..most)) OF.
func (r *reader) list(name string, most int64, item func()) {
	for n := r.Int(name, 1, most); n > 0 && r.Err() == nil; n-- {
		item()
	}
}

// skipIf steps over an OPTIONAL member of a fixed width.
func (r *reader) skipIf(present bool, name string, width int) {
	if present {
		r.Bits(name, width)
	}
}

// flags reads a BIT STRING (SIZE (1..most)), and returns named bit k as 1<<k.
func (r *reader) flags(name string, most int64) uint16 {
	n := int(r.Int(name, 1, most))
	return bits.Reverse16(uint16(r.Bits(name, n) << (16 - n)))
}

// wrappedFlags reads an extensible SEQUENCE whose root is only such a BIT STRING.
func (r *reader) wrappedFlags(name string, most int64) (flags uint16) {
	r.sequence(name, 0, func(presence) { flags = r.flags(name, most) })
	return flags
}

// writer is the counterpart of reader. It writes no additions to a SEQUENCE.
type writer struct{ per.Writer }

func (w *writer) bools(values ...bool) {
	for _, value := range values {
		w.Bool(value)
	}
}

// sequence starts an extensible SEQUENCE, with the presence of each OPTIONAL member.
func (w *writer) sequence(has ...bool) {
	w.Bool(false)
	w.bools(has...)
}

// flags drops trailing zeros, as a BIT STRING with named bits must (X.691 16.3).
func (w *writer) flags(name string, flags uint16, most int64) {
	n := max(bits.Len16(flags), 1)
	w.Int(name, int64(n), 1, most)
	w.Bits(uint32(bits.Reverse16(flags)>>(16-n)), n)
}

func (w *writer) wrappedFlags(name string, flags uint16, most int64) {
	w.sequence()
	w.flags(name, flags, most)
}
