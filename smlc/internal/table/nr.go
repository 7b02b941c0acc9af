package table

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/mmelcs/mmelcs/internal/base/sheet"
	"github.com/mmelcs/mmelcs/location"
)

// A gNB's ID is the top 22 to 32 bits of its cells' identities (TS 38.413 9.3.1.6).
const (
	nciBits                 = 36
	shortestGNB, longestGNB = 22, 32
	radioNR                 = "NR"
)

// isNR goes by the row's radio, or where it names none, by the columns that it fills.
func (r *record) isNR() bool {
	if other, known := otherRadio(r.text(radio)); known && r.text(radio) != "" {
		return other == radioNR
	}
	return cmp.Or(r.text(nci), r.text(gnb)) != "" && cmp.Or(r.text(eci), r.text(enb)) == ""
}

// nrIdentity never reads the column eci, which in an NR row may name the LTE anchor.
func (r *record) nrIdentity() (id location.Cell, shortened bool, err error) {
	source := cellID
	if r.text(nci) != "" {
		source = nci
	}
	return r.identityIn(source, true)
}

// nrNumber returns the 36 bits of an NR cell. text is from the column source, and is the
// whole identity unless it is small and stands beside a gNB ID.
func (r *record) nrNumber(source role, text string) (uint64, error) {
	station := gnb
	if r.text(gnb) == "" {
		station = enb // an export of both radios may have one column for either node
	}
	n, err := parseID("cell", text, r.columns[source].unit.hex, nciBits)
	if r.text(station) == "" || err == nil && n>>(nciBits-shortestGNB) != 0 {
		return n, err
	}
	if err != nil && r.has(sector) { // The column "cell" holds a name, or is absent.
		source, text = sector, r.text(sector)
	}
	length, err := r.gnbBits()
	if err != nil {
		return 0, err
	}
	high, stationErr := parseID("gNB", r.text(station), r.columns[station].unit.hex, length)
	low, localErr := parseID("cell", text, r.columns[source].unit.hex, nciBits-length)
	return high<<(nciBits-length) | low, cmp.Or(stationErr, localErr)
}

// gnbBits has no default, as a wrong guess would give the site of another cell.
func (r *record) gnbBits() (int, error) {
	text := r.text(gnbLength)
	if text == "" {
		return 0, errors.New(`a gNB ID gives no NCI without its length in bits, so add the column "gnb id length"`)
	}
	digits, _ := sheet.Digits(text)
	if n, err := parseID("", digits, false, 8); err == nil && n >= shortestGNB && n <= longestGNB {
		return int(n), nil
	}
	return 0, fmt.Errorf("the gNB ID's length %.40q is not from %d to %d", text, shortestGNB, longestGNB)
}
