package table

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/mmelcs/mmelcs/internal/base/sheet"
	"github.com/mmelcs/mmelcs/location"
)

// An axis is latitude or longitude.
type axis struct {
	name               string
	limit              float64
	positive, negative string
}

var (
	northward = axis{"latitude", 90, "N", "S"}
	eastward  = axis{"longitude", 180, "E", "W"}
)

// parse reads decimal degrees, or degrees with minutes and seconds. A hemisphere may stand
// before them, after them or in a column of its own.
func (a axis) parse(text, hemisphere string) (float64, error) {
	if hemisphere != "" {
		if letter := strings.ToUpper(hemisphere[:1]); !strings.Contains(text, letter) {
			text += " " + letter
		}
	}
	degrees, valid := sheet.Number(text)
	if !valid {
		degrees, valid = a.parseMarked(strings.ToUpper(text))
	}
	if !valid || math.Abs(degrees) > a.limit {
		return 0, fmt.Errorf("%s %.40q is not a number of degrees from -%v to %[3]v", a.name, text, a.limit)
	}
	return degrees, nil
}

func (a axis) parseMarked(text string) (degrees float64, valid bool) {
	hemisphere := ""
	for _, letter := range []string{a.positive, a.negative} {
		if strings.HasPrefix(text, letter) || strings.HasSuffix(text, letter) {
			hemisphere, text = letter, strings.Replace(text, letter, "", 1)
			break
		}
	}
	// Â is what a degree sign gains when UTF-8 is opened as Latin-1 and saved again.
	parts := strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`°º˚Â:'′’"″”`, r) })
	if len(parts) == 0 || len(parts) > 3 || len(parts) < 3 && strings.ContainsAny(text, `"″”`) {
		return 0, false
	}
	if degrees, valid = sheet.Number(parts[0]); !valid {
		return 0, false
	}
	negative, scale := math.Signbit(degrees), 1.0
	degrees = math.Abs(degrees)
	for i, part := range parts[1:] {
		n, valid := sheet.Number(part)
		if !valid || math.Signbit(n) || n >= 60 || strings.ContainsAny(parts[i], ".,") {
			return 0, false
		}
		scale *= 60
		degrees += n / scale
	}
	if negative || hemisphere == a.negative {
		return -degrees, hemisphere != a.positive
	}
	return degrees, true
}

// blank reports whether a person wrote text to say that there is no value.
func blank(text string) bool {
	return text == "" || (text[0] < '0' || text[0] > '9') &&
		slices.Contains([]string{"", "na", "nan", "null", "none", "omni", "omnidirectional"}, sheet.Name(text))
}

// angle reads an optional column. A bad value does not cost the cell its place.
func (r *record) angle(of role, name string, lowest float64) location.Optional[float64] {
	text := r.text(of)
	if blank(text) {
		return location.Optional[float64]{}
	}
	degrees, valid := sheet.Number(strings.TrimRight(strings.TrimSuffix(text, "deg"), "°ºÂ "))
	// Many tools write -1 for "none".
	if !valid || degrees < lowest || degrees > 360 || degrees == -1 {
		r.doubt("the cell is kept without its %s: %.40q is not a number of degrees from 0 to 360", name, text)
		return location.Optional[float64]{}
	}
	return location.Some(degrees)
}

// leastBareRange is the least range that is taken for metres when no unit is named.
const leastBareRange = 20

// metres reads the optional range.
func (r *record) metres() float64 {
	text := r.text(reach)
	if blank(text) {
		return 0
	}
	number, scale := strings.TrimRightFunc(text, unicode.IsLetter), r.columns[reach].unit.metres
	if word := strings.ToLower(text[len(number):]); word != "" {
		i := slices.IndexFunc(units, func(u unit) bool { return u.metres > 0 && slices.Contains(strings.Fields(u.words), word) })
		if number = strings.TrimSpace(number); i < 0 {
			number = ""
		} else {
			scale = units[i].metres
		}
	}
	n, valid := sheet.Number(number)
	// The mark in 1,500 m parts thousands, unless it is the row's decimal mark and leaves
	// a range that a cell can have.
	if digits, grouped := sheet.Ungrouped(number); grouped && scale <= 1 &&
		(!valid || n < 10 || !strings.Contains(r.text(latitude), number[len(number)-4:][:1])) {
		n, valid = sheet.Number(digits)
	}
	switch {
	case valid && scale == 0 && n > 0 && n < leastBareRange:
		r.doubt(`the cell is kept without its range: %.40q may be kilometres, so write "(km)" or "(m)" in the column's title`, text)
		return 0
	case scale != 0:
		n *= scale
	}
	if !valid || n < 0 || n > MaxRange {
		r.doubt("the cell is kept without its range: %.40q is not a distance from 0 to %d km", text, MaxRange/1000)
		return 0
	}
	return n
}
