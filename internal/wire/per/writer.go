package per

import (
	"fmt"
	"math/bits"
	"slices"
)

// Writer appends encoded values to a byte slice.
type Writer struct {
	buf  []byte
	free int // unused bits in the last octet
	err  error

	unaligned bool
}

// NewWriter returns a Writer that appends to dst.
func NewWriter(dst []byte) Writer { return Writer{buf: dst} }

// NewUnalignedWriter is NewWriter for the variant that never pads. It has no use for
// Align, Open and Close: write an open type apart, and give it to OctetString.
func NewUnalignedWriter(dst []byte) Writer { return Writer{buf: dst, unaligned: true} }

// Bytes returns dst with what was written, padded to a whole octet. It is
// meaningless after an error.
func (w *Writer) Bytes() []byte { return w.buf }

// Err returns the first error.
func (w *Writer) Err() error { return w.err }

// Fail records err against field, unless there is an earlier error.
func (w *Writer) Fail(field string, err error) {
	if w.err == nil {
		w.err = fmt.Errorf("%s: %w", field, err)
	}
}

// Align pads to the next octet boundary.
func (w *Writer) Align() { w.free = 0 }

// Bits writes v, which must fit, as n bits, at most 32, without aligning.
func (w *Writer) Bits(v uint32, n int) {
	// window holds the new bits left-aligned, after the used bits of the last
	// octet. The shifts are masked only to spare the compiler's range checks.
	window := uint64(v) << (uint(56+w.free-n) & 63)
	if w.free > 0 {
		w.buf[len(w.buf)-1] |= byte(window >> 56)
	}
	for w.free -= n; w.free < 0; w.free += 8 {
		window <<= 8
		w.buf = append(w.buf, byte(window>>56))
	}
}

// Bool writes one bit.
func (w *Writer) Bool(v bool) {
	var bit uint32
	if v {
		bit = 1
	}
	w.Bits(bit, 1)
}

// Int writes an INTEGER (lo..hi) whose range is at most 2^32 (X.691 11.5.7).
func (w *Writer) Int(field string, v, lo, hi int64) {
	if v < lo || v > hi {
		w.Fail(field, rangeError(v, lo, hi))
		return
	}
	span, offset := uint64(hi-lo), uint64(v-lo)
	n := bits.Len64(span)
	if span >= 255 && !w.unaligned {
		octets := octetsFor(span)
		if span > 65535 {
			octets = octetsFor(offset)
			w.Bits(uint32(octets-1), countBits(span))
		}
		n = 8 * octets
		w.Align()
	}
	w.Bits(uint32(offset), n)
}

// UnboundedInt writes an INTEGER with no bounds.
func (w *Writer) UnboundedInt(v int64) {
	n := bits.Len64(uint64(v^v>>63))/8 + 1 // with room for the sign
	w.Octets(byte(n))
	for n--; n >= 0; n-- {
		w.Octets(byte(v >> (8 * n)))
	}
}

// Index writes an extensible ENUMERATED, or the index of an extensible CHOICE,
// that has root values before its extension marker and at most 64 after it.
func (w *Writer) Index(field string, v, root int) {
	switch {
	case v < 0 || v >= root+smallLimit:
		w.Fail(field, rangeError(int64(v), 0, int64(root+smallLimit-1)))
	case v < root:
		w.Bits(uint32(v), 1+bits.Len(uint(root-1)))
	default:
		w.Bits(0x80|uint32(v-root), 8)
	}
}

// Octets writes b with no length, from a boundary in the aligned variant.
func (w *Writer) Octets(b ...byte) {
	if w.unaligned {
		for _, octet := range b {
			w.Bits(uint32(octet), 8)
		}
		return
	}
	w.free = 0
	w.buf = append(w.buf, b...)
}

// OctetString writes an OCTET STRING with no size bound.
func (w *Writer) OctetString(b []byte) {
	if w.unaligned { // The variants have the same lengths and fragments.
		var framed Writer
		framed.OctetString(b)
		w.Octets(framed.buf...)
		return
	}
	start := w.Open()
	w.Octets(b...)
	w.setLength(start)
}

// Open starts an open type. Write its value, then give the result to Close.
func (w *Writer) Open() int {
	w.free = 0
	w.buf = append(w.buf, 0)
	return len(w.buf)
}

// Close ends the open type that began at start.
func (w *Writer) Close(start int) {
	if len(w.buf) == start {
		w.buf = append(w.buf, 0) // an empty encoding takes one octet (X.691 11.1.3)
	}
	w.setLength(start)
}

// setLength fills in the octet that Open reserved, and moves the value along
// if its length needs more.
func (w *Writer) setLength(start int) {
	w.free = 0
	n := len(w.buf) - start
	if n < shortLimit {
		w.buf[start-1] = byte(n)
		return
	}
	w.setLongLength(start, n)
}

// setLongLength spreads the value out in place, last fragment first. The part
// after the fragments always has a length, even of zero (X.691 11.9.3.8.3).
func (w *Writer) setLongLength(start, n int) {
	units, tail := n/fragmentUnit, n%fragmentUnit
	fragments := (units + maxFragmentUnits - 1) / maxFragmentUnits
	tailLength := []byte{0x80 | byte(tail>>8), byte(tail)}
	if tail < shortLimit {
		tailLength = tailLength[1:]
	}
	from := len(w.buf)
	extra := fragments + len(tailLength) - 1
	w.buf = slices.Grow(w.buf, extra)[:from+extra]
	to := len(w.buf)

	from, to = from-tail, to-tail
	copy(w.buf[to:], w.buf[from:from+tail])
	to -= len(tailLength)
	copy(w.buf[to:], tailLength)
	for from > start {
		take := (units-1)%maxFragmentUnits + 1
		size := take * fragmentUnit
		units, from, to = units-take, from-size, to-size
		copy(w.buf[to:], w.buf[from:from+size])
		to--
		w.buf[to] = 0xc0 | byte(take)
	}
}
