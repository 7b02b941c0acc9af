package read

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

const byteOrderMark = "\uFEFF"

// text returns the file as UTF-8 with LF line ends. It reports the characters that
// the YAML parser would misread, or refuse without saying where.
func (d *decoder) text(data []byte) string {
	if len(data) > maxFileOctets {
		d.report(1, "", "the file is larger than %d MiB", maxFileOctets>>20)
		return ""
	}
	// Two marks are what a tool leaves that takes the first for text.
	text := strings.TrimLeft(d.toUTF8(data), byteOrderMark)
	lines := strings.Split(strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text), "\n")
	for i, line := range lines {
		if rest := strings.TrimLeftFunc(line, unicode.IsSpace); rest == "" || rest[0] == '#' {
			// The parser refuses a tab even here, where the indentation means nothing.
			line = strings.Repeat(" ", len(line)-len(rest)) + rest
			lines[i] = line
		}
		if fault := lineFault(line); fault != "" {
			d.report(i+1, "", "%s", fault)
		}
	}
	return strings.Join(lines, "\n")
}

// toUTF8 turns each run of octets that is no character into U+FFFD, which is
// harmless in a comment and refused anywhere else.
func (d *decoder) toUTF8(data []byte) string {
	order := utf16Order(data)
	switch {
	case order == nil:
		return strings.ToValidUTF8(string(data), string(utf8.RuneError))
	case bytes.Contains(data[:min(len(data), 8)], []byte{0, 0, 0}):
		d.report(1, "", "the file is UTF-32, or not text; save it as UTF-8")
		return ""
	case len(data)%2 != 0:
		d.report(bytes.Count(data, []byte{'\n'})+1, "", "the file is UTF-16, but ends in half a character; save it as UTF-8")
		return ""
	}
	units := make([]uint16, len(data)/2)
	for i := range units {
		units[i] = order.Uint16(data[2*i:])
	}
	return string(utf16.Decode(units))
}

// utf16Order returns nil if the data is not UTF-16. With no mark, it goes by the
// zero half of each ASCII character.
func utf16Order(data []byte) binary.ByteOrder {
	var zeros [2]int
	for i, octet := range data {
		if octet == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}):
		return binary.LittleEndian
	case bytes.HasPrefix(data, []byte{0xFE, 0xFF}):
		return binary.BigEndian
	case max(zeros[0], zeros[1]) <= len(data)/8:
		return nil
	case zeros[1] > zeros[0]:
		return binary.LittleEndian
	default:
		return binary.BigEndian
	}
}

var (
	commentStart = regexp.MustCompile(`(^|[ \t])#`)
	tabIndent    = regexp.MustCompile(`^[ -]*\t`)
	wideColon    = regexp.MustCompile(`^[ -]*\w+：`)
	// Within a word, these may be part of a file's name.
	typographic = regexp.MustCompile(`(?:^|[ \t\[{,])([‘’‚“”„«»])|^ *([–—−•])`)
)

func lineFault(line string) string {
	for _, r := range line {
		// The parser ends a line, and so a comment, at U+0085, U+2028 and U+2029.
		if unicode.IsControl(r) && r != '\t' || r == '\u2028' || r == '\u2029' || r == 0xFFFE || r == 0xFFFF {
			return fmt.Sprintf("control character %U; delete it, and save the file as UTF-8", r)
		}
	}
	if comment := commentStart.FindStringIndex(line); comment != nil {
		line = line[:comment[0]]
	}
	switch {
	case tabIndent.MatchString(line):
		return "a tab in the indentation; indent with spaces"
	case strings.HasPrefix(strings.TrimSpace(line), "```"):
		return "a Markdown code fence; delete this line"
	case wideColon.MatchString(line):
		return `a full-width colon; type ": " in its place`
	}
	switch match := typographic.FindStringSubmatch(line); {
	case match == nil:
		return characterFault(strings.ReplaceAll(line, "\t", " "))
	case match[1] != "":
		return fmt.Sprintf(`smart quote %s; type a straight quote (") in its place`, match[1])
	default:
		return fmt.Sprintf("typographic dash %s; type a hyphen (-) in its place", match[2])
	}
}

// characterFault names the first character that does not show for what it is.
func characterFault(text string) string {
	for i, r := range text {
		switch {
		case unicode.Is(unicode.Join_Control, r) && i > 0 && text[i-1] >= utf8.RuneSelf:
			// Persian words and emoji are spelt with these.
		case r == utf8.RuneError:
			return "a character that is not UTF-8, perhaps from a legacy code page; save the file as UTF-8"
		case unicode.IsControl(r):
			return fmt.Sprintf("control character %U; keep the value on one line, and put one with a backslash in single quotes", r)
		case r != ' ' && unicode.IsSpace(r):
			return fmt.Sprintf("non-breaking or other special space %U; type an ordinary space in its place", r)
		case unicode.Is(unicode.Cf, r):
			return fmt.Sprintf("invisible character %U; delete it", r)
		}
	}
	return ""
}
