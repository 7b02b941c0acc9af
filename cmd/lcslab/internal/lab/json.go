package lab

import (
	"fmt"
	"strconv"
	"unicode/utf16"
)

// EscapeJSON escapes what JSON allows in a string but a terminal would obey.
func EscapeJSON(text []byte) (safe []byte) {
	for _, r := range string(text) {
		if strconv.IsPrint(r) {
			safe = append(safe, string(r)...)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			safe = fmt.Appendf(safe, `\u%04x`, unit)
		}
	}
	return safe
}
