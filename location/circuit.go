package location

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// CellKind tells the cells of the circuit-switched domain apart.
type CellKind uint8

// The kinds of circuit-switched cell. The zero value is an E-UTRA or an NR cell.
const (
	// GERANCell is a cell global identity (CGI, TS 23.003 4.3.1).
	GERANCell CellKind = iota + 1
	// UTRANCell is a service area identity (SAI, TS 23.003 12.5), which is all that an
	// MSC knows of a UTRAN cell.
	UTRANCell
)

var cellSuffixes = [...]string{GERANCell: "/geran", UTRANCell: "/utran"}

// IsCS reports whether the cell is of GERAN or UTRAN.
func (c Cell) IsCS() bool { return c.Kind != 0 }

// IsEUTRA reports whether the cell is neither of NR nor circuit-switched.
func (c Cell) IsEUTRA() bool { return !c.NR && !c.IsCS() }

func (c Cell) validateKind() error {
	switch {
	case c.Kind > UTRANCell:
		return fmt.Errorf("cell kind %d does not exist", c.Kind)
	case c.IsCS() && c.NR:
		return errors.New("a cell of GERAN or UTRAN cannot be of NR too")
	case !c.IsCS() && c.LAC != 0:
		return errors.New("only a cell of GERAN or UTRAN has a location area code")
	}
	return nil
}

// parseCSCell reads lower-case text, and returns the zero Cell if that has no CS suffix.
func parseCSCell(text string) (cell Cell, err error) {
	for kind := GERANCell; kind <= UTRANCell; kind++ {
		rest, found := strings.CutSuffix(text, cellSuffixes[kind])
		if !found {
			continue
		}
		if strings.Count(rest, "/") != 2 {
			return Cell{}, errors.New("it needs a PLMN, a location area code and a number")
		}
		last := strings.LastIndexByte(rest, '/')
		var area uint64
		if cell.PLMN, area, err = parseInPLMN(rest[:last], 16); err == nil {
			cell.Kind, cell.LAC = kind, uint16(area)
			cell.ID, err = parseNumber(rest[last+1:], 16)
		}
	}
	return cell, err
}

func parseNumber(digits string, bits int) (uint64, error) {
	base := 10
	if hex, isHex := strings.CutPrefix(digits, "0x"); isHex {
		digits, base = hex, 16
	}
	number, err := strconv.ParseUint(digits, base, bits)
	if err != nil {
		return 0, fmt.Errorf("%q is not a number of at most %d bits", digits, bits)
	}
	return number, nil
}

// CSMethods names the methods that GERAN or UTRAN used, as MAP's members of the same
// names hold them (TS 29.002 17.7.13). Copies of a Fix share it, so it must not be changed.
type CSMethods struct {
	// GERAN and GERANGANSS are coded as in TS 49.031.
	GERAN      []byte `json:",omitzero"`
	GERANGANSS []byte `json:",omitzero"`
	// UTRAN, UTRANGANSS and UTRANAdditional are coded as in TS 25.413.
	UTRAN           []byte `json:",omitzero"`
	UTRANGANSS      []byte `json:",omitzero"`
	UTRANAdditional []byte `json:",omitzero"`
}

// RoutingKeys are the numbers by which a North American emergency call is routed, and
// by which its answering point asks for the caller (TS 23.271 9.1.5.1, step 3).
type RoutingKeys struct {
	// ESRK is the NA-ESRK, which stands for the call.
	ESRK MSISDN `json:",omitzero"`
	// ESRD is the NA-ESRD, which stands for the cell or the zone.
	ESRD MSISDN `json:",omitzero"`
}

// IsZero reports whether there is no key.
func (k RoutingKeys) IsZero() bool { return k == RoutingKeys{} }

// Validate names the first key that is present and malformed.
func (k RoutingKeys) Validate() error {
	switch {
	case k.ESRK != "" && !isDigits(string(k.ESRK), 1, 15):
		return fmt.Errorf("NA-ESRK of %d characters is not 1 to 15 digits", len(k.ESRK))
	case k.ESRD != "" && !isDigits(string(k.ESRD), 1, 15):
		return fmt.Errorf("NA-ESRD of %d characters is not 1 to 15 digits", len(k.ESRD))
	}
	return nil
}

// Routing is what an emergency call that was held goes on with (TS 23.271 9.1.5A, step 8).
type Routing struct {
	// Keys are the host's own, unless the GMLC has Assigned one. Its NA-ESRK then goes with
	// the host's NA-ESRD, and its NA-ESRD goes alone.
	Keys     RoutingKeys `json:",omitzero"`
	Assigned bool        `json:",omitzero"`
	// Fix has no estimate if positioning failed, or had not ended.
	Fix Fix `json:",omitzero"`
	// TimedOut says that the hold's timer let the call go.
	TimedOut bool `json:",omitzero"`
}
