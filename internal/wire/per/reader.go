package per

import (
	"errors"
	"fmt"
	"math/bits"
)

// Reader decodes values from a byte slice. After an error it is exhausted:
// numbers read as their lower bound and octets as nil, so loops end quickly.
type Reader struct {
	buf []byte
	pos int // in bits
	// field and err are joined only in Err, which keeps the small reads inlinable.
	field string
	err   error

	unaligned bool
}

// NewReader returns a Reader over b. The slices that it returns may alias b.
func NewReader(b []byte) Reader { return Reader{buf: b} }

// NewUnalignedReader is NewReader for the variant that never pads.
func NewUnalignedReader(b []byte) Reader { return Reader{buf: b, unaligned: true} }

// Reset starts again on b. It is much quicker than assigning a NewReader.
func (r *Reader) Reset(b []byte) { r.buf, r.pos, r.err = b, 0, nil }

// Err returns the first error.
func (r *Reader) Err() error {
	if r.err == nil {
		return nil
	}
	return r.named()
}

func (r *Reader) named() error { return fmt.Errorf("%s: %w", r.field, r.err) }

// Fail records err against field, unless there is an earlier error.
func (r *Reader) Fail(field string, err error) {
	if r.err == nil {
		r.field, r.err = field, err
	}
	r.pos = 8 * len(r.buf)
}

// Unread is the number of whole octets left.
func (r *Reader) Unread() int { return len(r.buf) - (r.pos+7)>>3 }

// Align skips to the next octet boundary.
func (r *Reader) Align() { r.pos = (r.pos + 7) &^ 7 }

// Bits reads n bits, at most 32, without aligning.
func (r *Reader) Bits(field string, n int) uint32 {
	start, end := r.pos, r.pos+n
	if end > 8*len(r.buf) {
		r.Fail(field, ErrTruncated)
		return 0
	}
	r.pos = end
	// Nearly every field lies in one or two octets.
	first, last := start>>3, (end-1)>>3
	var window uint64
	switch {
	case n == 0:
	case last-first < 2:
		window = uint64(r.buf[first])<<8 | uint64(r.buf[last])
	default:
		for _, b := range r.buf[first : last+1] {
			window = window<<8 | uint64(b)
		}
	}
	return uint32(window >> (-end & 7) & (1<<(n&63) - 1))
}

// Bool reads one bit.
func (r *Reader) Bool(field string) bool {
	pos := r.pos
	if pos>>3 >= len(r.buf) {
		r.Fail(field, ErrTruncated)
		return false
	}
	r.pos++
	return r.buf[pos>>3]<<(pos&7) >= 0x80
}

// Int reads an INTEGER (lo..hi) whose range is at most 2^32 (X.691 11.5.7).
func (r *Reader) Int(field string, lo, hi int64) int64 {
	var offset uint32
	switch span := uint64(hi - lo); {
	case span < 255 || r.unaligned:
		offset = r.Bits(field, bits.Len64(span))
	case span <= 65535:
		offset = bigEndian(r.Octets(field, octetsFor(span)))
	default:
		offset = bigEndian(r.Octets(field, 1+int(r.Bits(field, countBits(span)))))
	}
	v := lo + int64(offset)
	if v > hi {
		r.Fail(field, rangeError(v, lo, hi))
		return lo
	}
	return v
}

func bigEndian(octets []byte) (v uint32) {
	for _, b := range octets {
		v = v<<8 | uint32(b)
	}
	return v
}

// UnboundedInt reads an INTEGER with no bounds, as one outside the root of an
// extensible range is encoded (X.691 13.1).
func (r *Reader) UnboundedInt(field string) int64 {
	b := r.OctetString(field)
	if len(b) == 0 || len(b) > 8 {
		r.Fail(field, fmt.Errorf("integer of %d octets", len(b)))
		return 0
	}
	v := int64(int8(b[0]))
	for _, o := range b[1:] {
		v = v<<8 | int64(o)
	}
	return v
}

// Index reads an extensible ENUMERATED, or the index of an extensible CHOICE,
// that has root values, at most 255, before its extension marker. Additions count on from
// root; the value of an added CHOICE alternative follows as an open type.
func (r *Reader) Index(field string, root int) int {
	if !r.Bool(field) {
		index := int(r.Bits(field, bits.Len(uint(root-1))))
		if index >= root {
			r.Fail(field, rangeError(int64(index), 0, int64(root-1)))
			return 0
		}
		return index
	}
	if !r.Bool(field) {
		return root + int(r.Bits(field, 6))
	}
	b := r.OctetString(field)
	if len(b) == 0 || len(b) > 2 {
		r.Fail(field, fmt.Errorf("extension index of %d octets", len(b)))
		return 0
	}
	addition := 0
	for _, o := range b {
		addition = addition<<8 | int(o)
	}
	return root + addition
}

// Octets reads n octets, which start on a boundary in the aligned variant.
func (r *Reader) Octets(field string, n int) []byte {
	if r.unaligned {
		return r.shiftedOctets(field, n)
	}
	start := (r.pos + 7) >> 3
	end := start + n
	if end > len(r.buf) {
		r.Fail(field, ErrTruncated)
		return nil
	}
	r.pos = 8 * end
	return r.buf[start:end:end]
}

func (r *Reader) shiftedOctets(field string, n int) []byte {
	if r.pos+8*n > 8*len(r.buf) {
		r.Fail(field, ErrTruncated)
		return nil
	}
	octets := make([]byte, n)
	for i := range octets {
		octets[i] = byte(r.Bits(field, 8))
	}
	return octets
}

// OctetString reads an OCTET STRING with no size bound, or an open type. A
// fragmented or unaligned value is copied; any other aliases the input.
func (r *Reader) OctetString(field string) []byte {
	// Nearly every value is short, and is read here without further calls.
	if at := (r.pos + 7) >> 3; at < len(r.buf) && r.buf[at] < shortLimit && !r.unaligned {
		if end := at + 1 + int(r.buf[at]); end <= len(r.buf) {
			r.pos = 8 * end
			return r.buf[at+1 : end : end]
		}
	}
	n, more := r.length(field)
	if !more {
		return r.Octets(field, n)
	}
	// Measure first, so that a false length allocates nothing and a true one
	// allocates once.
	start, total := r.pos, 0
	for n, more := n, more; ; n, more = r.length(field) {
		total += len(r.Octets(field, n))
		if !more {
			break
		}
	}
	if r.err != nil {
		return nil
	}
	r.pos = start
	joined := make([]byte, 0, total)
	for ; more; n, more = r.length(field) {
		joined = append(joined, r.Octets(field, n)...)
	}
	return append(joined, r.Octets(field, n)...)
}

var errFragmentSize = errors.New("invalid fragment size")

// length reads a length determinant, and whether another follows its octets.
func (r *Reader) length(field string) (n int, more bool) {
	b := r.Octets(field, 1)
	if b == nil {
		return 0, false
	}
	n = int(b[0])
	switch {
	case n < shortLimit:
		return n, false
	case n < 0xc0:
		return n&0x3f<<8 | int(r.Bits(field, 8)), false
	case n == 0xc0 || n > 0xc0+maxFragmentUnits:
		r.Fail(field, errFragmentSize)
		return 0, false
	}
	return n & 0x3f * fragmentUnit, true
}

// SkipAdditions skips the extension additions of a SEQUENCE whose extension
// bit was set (X.691 19.7 to 19.9).
func (r *Reader) SkipAdditions(field string) { r.Additions(field, nil) }

// Additions is SkipAdditions, but gives take each addition that is present, with its
// place after the extension marker. A group in double brackets is one addition.
func (r *Reader) Additions(field string, take func(index int, value []byte)) {
	var n int
	if r.Bool(field) {
		var more bool
		if n, more = r.length(field); more {
			r.Fail(field, errors.New("too many extension additions"))
		}
	} else {
		n = 1 + int(r.Bits(field, 6))
	}
	bitmap := *r
	for range n {
		r.Bool(field)
	}
	for index := 0; index < n && r.err == nil; index++ {
		if !bitmap.Bool(field) {
			continue
		}
		if value := r.OctetString(field); take != nil && r.err == nil {
			take(index, value)
		}
	}
}
