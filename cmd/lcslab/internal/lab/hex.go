package lab

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
	"unicode"
)

// ParseHex reads hex as people paste it: in either case, in groups parted by
// spaces, colons or commas, each with or without 0x.
func ParseHex(text string) ([]byte, error) {
	digits := make([]byte, 0, len(text))
	for group := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ':' || r == ',' || unicode.IsSpace(r) }) {
		if strings.HasPrefix(group, "0x") || strings.HasPrefix(group, "0X") {
			if group = group[2:]; len(group) == 1 { // An octet as C and Go print it: 0xa.
				digits = append(digits, '0')
			}
		}
		for _, r := range group {
			if !unicode.Is(unicode.ASCII_Hex_Digit, r) {
				return nil, fmt.Errorf("%q is not a hex digit", r)
			}
		}
		digits = append(digits, group...)
	}
	switch {
	case len(digits) == 0:
		return nil, errors.New("no hex digits")
	case len(digits)%2 != 0:
		return nil, fmt.Errorf("an odd number of hex digits (%d)", len(digits))
	}
	return hex.AppendDecode(nil, digits)
}
