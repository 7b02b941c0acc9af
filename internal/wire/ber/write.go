package ber

import (
	"math/bits"
	"slices"
)

// Begin opens a constructed element. Append its members, then pass start to End.
func Begin(dst []byte, t Tag) (out []byte, start int) {
	dst = append(appendIdentifier(dst, t, constructedBit), 0)
	return dst, len(dst)
}

// End closes the element that Begin opened, by filling in its length.
func End(dst []byte, start int) []byte {
	n := len(dst) - start
	if n < longLength {
		dst[start-1] = byte(n)
		return dst
	}
	var room [9]byte
	length := appendLength(room[:0], n)
	return slices.Replace(dst, start-1, start, length...)
}

// AppendOctets appends an OCTET STRING, or a NULL when v is empty.
func AppendOctets(dst []byte, t Tag, v []byte) []byte {
	return append(appendLength(appendIdentifier(dst, t, 0), len(v)), v...)
}

// AppendInt appends an INTEGER or ENUMERATED.
func AppendInt(dst []byte, t Tag, v int64) []byte {
	size := bits.Len64(uint64(v^v>>63))/8 + 1
	return appendBigEndian(append(appendIdentifier(dst, t, 0), byte(size)), uint64(v), size)
}

// AppendBits appends a BIT STRING in which named bit n is mask's 1<<n. It ends
// at the last bit that is set, but has at least minWidth bits.
func AppendBits(dst []byte, t Tag, mask uint32, minWidth int) []byte {
	width := max(bits.Len32(mask), minWidth)
	size := (width + 7) / 8
	dst = append(appendLength(appendIdentifier(dst, t, 0), size+1), byte(8*size-width))
	for i := range size {
		dst = append(dst, bits.Reverse8(byte(mask>>(8*i))))
	}
	return dst
}

func appendIdentifier(dst []byte, t Tag, form byte) []byte {
	first, number := byte(t>>classShift)|form, uint32(t&maxTagNumber)
	if number < longTag {
		return append(dst, first|byte(number))
	}
	dst = append(dst, first|longTag)
	for shift := (bits.Len32(number) - 1) / 7 * 7; shift > 0; shift -= 7 {
		dst = append(dst, 0x80|byte(number>>shift))
	}
	return append(dst, byte(number&0x7f))
}

func appendLength(dst []byte, n int) []byte {
	if n < longLength {
		return append(dst, byte(n))
	}
	size := (bits.Len(uint(n)) + 7) / 8
	return appendBigEndian(append(dst, longLength|byte(size)), uint64(n), size)
}

func appendBigEndian(dst []byte, v uint64, size int) []byte {
	for i := size - 1; i >= 0; i-- {
		dst = append(dst, byte(v>>(8*i)))
	}
	return dst
}
