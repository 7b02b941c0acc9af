// Package gsm7 converts between UTF-8 and the USSD strings of TS 23.038: the
// packed GSM 7-bit default alphabet, and UCS-2 for the text that it lacks.
package gsm7

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// The data coding schemes that Append chooses from (TS 23.038 5).
const (
	Default = 0x0f
	UCS2    = 0x48
)

// Append appends as much of text as fits in limit octets, in whole characters,
// and returns the data coding scheme. It takes the default alphabet unless
// UCS-2 would show more of the text. What no handset can show is replaced:
// controls by a space, invalid UTF-8 and characters outside the BMP by '?'.
func Append(dst []byte, text string, limit int) (out []byte, coding byte) {
	limit = max(limit, 0)
	packed, wide := packablePrefix(text, limit*8/7), prefix(text, limit/2)
	if len(packed) >= len(wide) {
		return pack(dst, packed), Default
	}
	for _, r := range wide {
		r = showable(r)
		dst = append(dst, byte(r>>8), byte(r))
	}
	return dst, UCS2
}

func showable(r rune) rune {
	switch {
	case r >= utf8.RuneError:
		return '?'
	case unicode.IsControl(r), r >= 0x2028 && r <= 0x202e, r >= 0x2066 && r <= 0x2069:
		// Line breaks and direction overrides would let a client's name
		// rearrange the prompt in which the user is asked for consent.
		return ' '
	}
	return r
}

func prefix(text string, chars int) string {
	for i := range text {
		if chars == 0 {
			return text[:i]
		}
		chars--
	}
	return text
}

func packablePrefix(text string, septets int) string {
	for i, r := range text {
		_, width := lookup(showable(r))
		if septets -= width; width == 0 || septets < 0 {
			return text[:i]
		}
	}
	return text
}

// pack follows TS 23.038 6.1.2.3.1. Its rule for a text that ends in a
// carriage return never applies, because showable lets none through.
func pack(dst []byte, text string) []byte {
	var pending uint32
	count := 0
	for _, r := range text {
		septet, width := lookup(showable(r))
		if width == 2 {
			pending |= escape << count
			count += 7
		}
		pending |= uint32(septet) << count
		for count += 7; count >= 8; count -= 8 {
			dst = append(dst, byte(pending))
			pending >>= 8
		}
	}
	if count == 1 {
		pending |= carriageReturn << 1 // seven spare zero bits would read as '@'
	}
	if count > 0 {
		dst = append(dst, byte(pending))
	}
	return dst
}

// generalMask leaves the message class out of a general data coding scheme.
const generalMask = 0xec

// reserved reports whether a receiver must take an unassigned coding for the
// default alphabet (TS 23.038 5).
func reserved(coding byte) bool {
	const lastWithLanguagePrefix = 0x12
	switch coding >> 4 {
	case 0x1:
		return coding > lastWithLanguagePrefix
	case 0x8, 0xa, 0xb, 0xc:
		return true
	}
	return coding&generalMask == 0x4c
}

// Decode returns the text of a USSD string. It knows the uncompressed schemes
// for the default alphabet and UCS-2 that have no language prefix.
func Decode(coding byte, b []byte) (string, error) {
	switch group := coding >> 4; {
	case group == 0, group == 2, group == 3, coding&generalMask == 0x40, coding&0xf4 == 0xf0, reserved(coding):
		return unpack(b), nil
	case coding&generalMask != UCS2:
		return "", fmt.Errorf("data coding scheme %#02x is not supported", coding)
	case len(b)%2 != 0:
		return "", fmt.Errorf("UCS-2 text has an odd length of %d octets", len(b))
	}
	var text strings.Builder
	text.Grow(len(b) / 2 * 3)
	for ; len(b) > 0; b = b[2:] {
		text.WriteRune(rune(b[0])<<8 | rune(b[1]))
	}
	return text.String(), nil
}

func unpack(b []byte) string {
	septets := len(b) * 8 / 7
	if septets > 0 && len(b)%7 == 0 && b[len(b)-1]>>1 == carriageReturn {
		septets--
	}
	var text strings.Builder
	text.Grow(septets)
	for i := 0; i < septets; i++ {
		septet := septetAt(b, i)
		if septet == escape && i+1 < septets {
			i++
			text.WriteRune(escaped(septetAt(b, i)))
		} else {
			text.WriteRune(basic[septet])
		}
	}
	return text.String()
}

func septetAt(b []byte, i int) byte {
	octet, shift := i*7/8, i*7%8
	v := b[octet] >> shift
	if shift > 1 {
		v |= b[octet+1] << (8 - shift)
	}
	return v & 0x7f
}
