package sheet

import (
	"math"
	"strconv"
	"strings"
	"unicode"
)

// Name returns a column's title as its letters and digits alone, in lower case.
func Name(title string) string {
	return strings.Map(func(r rune) rune {
		if r == 'º' || !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, title)
}

// Number reads a finite number, which may have a decimal comma or a typeset minus sign.
func Number(text string) (float64, bool) {
	text = strings.Replace(strings.TrimPrefix(text, "'"), ",", ".", 1)
	for _, minus := range []string{"−", "–"} {
		if digits, negative := strings.CutPrefix(text, minus); negative {
			text = "-" + digits
		}
	}
	n, err := strconv.ParseFloat(text, 64)
	return n, err == nil && !math.IsNaN(n) && !math.IsInf(n, 0)
}

// Digits returns the decimal digits of a whole number with any zeros that lead them. It
// undoes what a spreadsheet adds, as in '001, 7.0, 105,217 and 1.05217E+05. It refuses
// 1.05E+05, which has lost digits, and 105.000, which has two readings.
func Digits(text string) (string, bool) {
	text = strings.TrimPrefix(text, "'")
	if IsDigits(text) {
		return text, true
	}
	mark := strings.IndexAny(text, ".,")
	whole, fraction := text[:max(mark, 0)], text[mark+1:]
	if IsDigits(whole) && strings.Trim(fraction, "0") == "" {
		return whole, len(fraction) != 3 || len(whole) > 3 || whole[0] == '0'
	}
	if fraction, exponent, found := strings.Cut(strings.ToLower(fraction), "e+"); found {
		n, err := strconv.Atoi(exponent)
		if err != nil || len(whole) != 1 || !IsDigits(whole+fraction) || n < 0 || n > len(fraction) || strings.Trim(fraction[n:], "0") != "" {
			return "", false
		}
		return whole + fraction[:n], true
	}
	return Ungrouped(text)
}

// Ungrouped returns the digits of a whole number that is written in groups of three.
func Ungrouped(text string) (string, bool) {
	for _, mark := range []string{",", ".", " ", "'", "’", "\u00a0", "\u202f"} {
		first, rest, found := strings.Cut(text, mark)
		if !found {
			continue
		}
		valid := IsDigits(first) && len(first) <= 3 && first[0] != '0'
		for group := range strings.SplitSeq(rest, mark) {
			valid = valid && IsDigits(group) && len(group) == 3
		}
		return strings.ReplaceAll(text, mark, ""), valid
	}
	return "", false
}

// IsDigits reports whether text is one or more decimal digits.
func IsDigits(text string) bool {
	for i := range len(text) {
		if text[i] < '0' || text[i] > '9' {
			return false
		}
	}
	return text != ""
}
