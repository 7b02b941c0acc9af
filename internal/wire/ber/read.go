// Package ber reads and writes the part of the Basic Encoding Rules (X.690)
// that TS 24.080 components use.
//
// The reader takes every length form, indefinite and non-minimal included.
// The writer produces the shortest definite form. Strings are primitive in
// both directions. Nothing that is read is copied.
package ber

import (
	"errors"
	"fmt"
	"math"
)

// Tag is the class and number of an element, without its constructed bit.
type Tag uint32

// The universal tags in use.
const (
	Integer     Tag = 2
	OctetString Tag = 4
	Null        Tag = 5
	Enumerated  Tag = 10
	Sequence    Tag = 16
)

// Context is the context-specific class: the tag [3] is Context|3.
const Context Tag = 0x80 << classShift

// MaxDepth bounds how many indefinite lengths may be open at once.
const MaxDepth = 16

const (
	classShift     = 24
	classMask      = 0xc0
	constructedBit = 0x20
	longTag        = 0x1f
	maxTagNumber   = 1<<classShift - 1
	longLength     = 0x80
	indefinite     = -1
)

var (
	errTruncated   = errors.New("element is cut short")
	errTooDeep     = fmt.Errorf("indefinite lengths nest deeper than %d", MaxDepth)
	errConstructed = errors.New("constructed where a primitive is due")
)

// String gives the tag in ASN.1 notation.
func (t Tag) String() string {
	class := [...]string{"UNIVERSAL ", "APPLICATION ", "", "PRIVATE "}[t>>30]
	return fmt.Sprintf("[%s%d]", class, uint32(t&maxTagNumber))
}

// Element is one tag and its contents.
type Element struct {
	Tag         Tag
	Constructed bool
	// Content aliases the input. It excludes any end-of-contents octets.
	Content []byte
}

// Next splits the first element from b. If its identifier is readable but its
// length is not met, the error comes with an element that holds the rest of b,
// so that the caller can salvage its first members.
func Next(b []byte) (e Element, rest []byte, err error) { return next(b, MaxDepth) }

func next(b []byte, depth int) (Element, []byte, error) {
	e, b, err := readIdentifier(b)
	if err != nil {
		return Element{}, nil, err
	}
	n, b, err := readLength(b)
	if err != nil {
		return e, nil, err
	}
	e.Content = b
	switch {
	case n > len(b):
		return e, nil, errTruncated
	case n != indefinite:
		e.Content = b[:n:n]
		return e, b[n:], nil
	case !e.Constructed:
		return e, nil, errors.New("primitive element has an indefinite length")
	case depth == 0:
		return e, nil, errTooDeep
	}
	rest := b
	for len(rest) < 2 || rest[0] != 0 || rest[1] != 0 {
		if _, rest, err = next(rest, depth-1); err != nil {
			return e, nil, err
		}
	}
	n = len(b) - len(rest)
	e.Content = b[:n:n]
	return e, rest[2:], nil
}

func readIdentifier(b []byte) (Element, []byte, error) {
	if len(b) == 0 {
		return Element{}, nil, errTruncated
	}
	first, b := b[0], b[1:]
	number := Tag(first & longTag)
	if number == longTag {
		number = 0
		for more := true; more; b = b[1:] {
			if len(b) == 0 {
				return Element{}, nil, errTruncated
			}
			if number = number<<7 | Tag(b[0]&0x7f); number > maxTagNumber {
				return Element{}, nil, errors.New("tag number is too large")
			}
			more = b[0]&0x80 != 0
		}
	}
	tag := Tag(first&classMask)<<classShift | number
	if tag == 0 {
		return Element{}, nil, errors.New("end-of-contents where an element is due")
	}
	return Element{Tag: tag, Constructed: first&constructedBit != 0}, b, nil
}

func readLength(b []byte) (int, []byte, error) {
	if len(b) == 0 {
		return 0, nil, errTruncated
	}
	first, b := int(b[0]), b[1:]
	switch {
	case first < longLength:
		return first, b, nil
	case first == longLength:
		return indefinite, b, nil
	case first == 0xff:
		return 0, nil, errors.New("length octet 0xff is reserved")
	}
	size := first - longLength
	if size > len(b) {
		return 0, nil, errTruncated
	}
	n := 0
	for _, octet := range b[:size] {
		if n > math.MaxInt32>>8 {
			return 0, nil, errTruncated
		}
		n = n<<8 | int(octet)
	}
	return n, b[size:], nil
}

// Int reads an INTEGER or ENUMERATED.
func (e Element) Int() (int64, error) {
	if e.Constructed {
		return 0, errConstructed
	}
	if len(e.Content) == 0 || len(e.Content) > 8 {
		return 0, fmt.Errorf("integer has %d octets, want 1 to 8", len(e.Content))
	}
	v := int64(int8(e.Content[0]))
	for _, octet := range e.Content[1:] {
		v = v<<8 | int64(octet)
	}
	return v, nil
}

// Octets reads an OCTET STRING of least to most octets, or a NULL when both are 0.
func (e Element) Octets(least, most int) ([]byte, error) {
	if e.Constructed {
		return nil, errConstructed
	}
	if n := len(e.Content); n < least || n > most {
		return nil, fmt.Errorf("has %d octets, want %d to %d", n, least, most)
	}
	return e.Content, nil
}

// Bits reads a BIT STRING as a mask in which named bit n has the value 1<<n.
// Bits past the first 32 are dropped.
func (e Element) Bits() (uint32, error) {
	if e.Constructed {
		return 0, errConstructed
	}
	if len(e.Content) == 0 {
		return 0, errors.New("bit string has no octets")
	}
	unused, data := int(e.Content[0]), e.Content[1:]
	width := 8*len(data) - unused
	if unused > 7 || width < 0 {
		return 0, fmt.Errorf("bit string of %d octets has %d unused bits", len(data), unused)
	}
	var mask uint32
	for n := range min(width, 32) {
		mask |= uint32(data[n/8]>>(7-n%8)&1) << n
	}
	return mask, nil
}
