package location

import (
	"fmt"
	"strings"
)

// Cell identifies an E-UTRA cell (an ECGI) or an NR cell (an NCGI). Its text
// form is "001-01/0x0019B01", with "/nr" after an NR cell. With a Kind it is a cell of
// GERAN or UTRAN, whose text has the LAC first: "001-01/7/4660/geran" or "001-01/7/1/utran".
type Cell struct {
	PLMN PLMN
	ID   uint64 // 28 bits, or 36 for NR. With a Kind it is the CI or the SAC, of 16 bits.
	NR   bool
	Kind CellKind
	LAC  uint16 // the location area code, only with a Kind
}

// IsZero reports whether the cell is unknown.
func (c Cell) IsZero() bool { return c == Cell{} }

// Validate reports a malformed PLMN or an identity that is too wide.
func (c Cell) Validate() error {
	if err := c.validateKind(); err != nil {
		return err
	}
	if bits := 4 * c.hexDigits(); c.ID>>bits != 0 {
		return fmt.Errorf("cell identity %#x is wider than %d bits", c.ID, bits)
	}
	return c.PLMN.Validate()
}

func (c Cell) hexDigits() int {
	if c.IsCS() {
		return 4
	}
	if c.NR {
		return 9
	}
	return 7
}

func (c Cell) String() string {
	if c.IsZero() {
		return ""
	}
	if c.Kind == GERANCell || c.Kind == UTRANCell {
		return fmt.Sprintf("%s/%d/%d%s", c.PLMN, c.LAC, c.ID, cellSuffixes[c.Kind])
	}
	text := fmt.Sprintf("%s/0x%0*X", c.PLMN, c.hexDigits(), c.ID)
	if c.NR {
		text += "/nr"
	}
	return text
}

// MarshalText implements encoding.TextMarshaler.
func (c Cell) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText reads the text form. An identity without "0x" is decimal,
// whatever zeros lead it.
func (c *Cell) UnmarshalText(text []byte) error {
	parsed, err := parseCSCell(strings.ToLower(string(text)))
	if err != nil {
		return fmt.Errorf("cell %q is not like 001-01/7/4660/geran: %w", text, err)
	}
	if len(text) > 0 && !parsed.IsCS() {
		var rest string
		rest, parsed.NR = strings.CutSuffix(strings.ToLower(string(text)), "/nr")
		if parsed.PLMN, parsed.ID, err = parseInPLMN(rest, 4*parsed.hexDigits()); err != nil {
			return fmt.Errorf("cell %q is not like 001-01/0x0019B01: %w", text, err)
		}
	}
	*c = parsed
	return nil
}

// TAI identifies a tracking area. Its text form is "001-01/7".
type TAI struct {
	PLMN PLMN
	TAC  uint32 // 16 bits in EPS, 24 in 5GS
}

// IsZero reports whether the tracking area is unknown.
func (t TAI) IsZero() bool { return t == TAI{} }

// Validate reports a malformed PLMN or a code that is too wide.
func (t TAI) Validate() error {
	if t.TAC>>24 != 0 {
		return fmt.Errorf("tracking area code %#x is wider than 24 bits", t.TAC)
	}
	return t.PLMN.Validate()
}

func (t TAI) String() string {
	if t.IsZero() {
		return ""
	}
	return fmt.Sprintf("%s/%d", t.PLMN, t.TAC)
}

// MarshalText implements encoding.TextMarshaler.
func (t TAI) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText reads the text form. The code is decimal, or hex after "0x".
func (t *TAI) UnmarshalText(text []byte) error {
	var parsed TAI
	if len(text) > 0 {
		plmn, code, err := parseInPLMN(strings.ToLower(string(text)), 24)
		if err != nil {
			return fmt.Errorf("tracking area %q is not like 001-01/7: %w", text, err)
		}
		parsed = TAI{PLMN: plmn, TAC: uint32(code)}
	}
	*t = parsed
	return nil
}

func parseInPLMN(text string, bits int) (plmn PLMN, number uint64, err error) {
	network, digits, found := strings.Cut(text, "/")
	if !found || network == "" {
		return PLMN{}, 0, fmt.Errorf("no PLMN and %q before the number", "/")
	}
	if err := plmn.UnmarshalText([]byte(network)); err != nil {
		return PLMN{}, 0, err
	}
	number, err = parseNumber(digits, bits)
	return plmn, number, err
}

// ENB is a Global eNB ID (TS 36.413 9.2.1.37).
type ENB struct {
	PLMN PLMN
	ID   uint32
	// Bits is the width of ID, which tells the kinds apart: 20 macro, 28 home,
	// 18 short macro, 21 long macro.
	Bits uint8
}
