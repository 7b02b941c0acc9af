package table

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/mmelcs/mmelcs/internal/base/sheet"
	"github.com/mmelcs/mmelcs/location"
)

// A macro eNB's ID is the top 20 bits of its cells' identities (TS 36.413 9.2.1.37).
const (
	enbBits    = 20
	sectorBits = 8
)

// otherRadio returns the radio that text names, unless that may be LTE. It also says
// whether it knows the text, since a column "radio" may as well hold the hardware's model.
func otherRadio(text string) (other string, known bool) {
	if text == "" || text == "LTE" {
		return "", true
	}
	name := sheet.Name(text)
	for _, lte := range []string{"lte", "4g", "eutra", "nbiot"} {
		if strings.Contains(name, lte) {
			return "", true
		}
	}
	for _, other := range [][]string{
		{radioGSM, "gsm", "2g", "geran", "gprs", "edge", "dcs"},
		{radioUMTS, "umts", "3g", "wcdma", "utra", "hspa", "hsdpa", "tdscdma"},
		{radioNR, "nr", "5g"},
		{"CDMA", "cdma", "evdo", "1xrtt"},
		{"Wi-Fi", "wifi", "wlan"},
	} {
		for _, prefix := range other[1:] {
			if strings.HasPrefix(name, prefix) {
				return other[0], true
			}
		}
	}
	return "", false
}

// identity returns the row's cell, and whether its MNC may have lost a leading zero.
func (r *record) identity() (id location.Cell, shortened bool, err error) {
	if kind := r.csKind(); kind != 0 {
		return r.csIdentity(kind)
	}
	if r.isNR() {
		return r.nrIdentity()
	}
	if !r.has(eci) {
		return r.identityIn(cellID, false)
	}
	id, shortened, err = r.identityIn(eci, false)
	if errors.Is(err, errBareHex) || err == nil && !sheet.IsDigits(r.text(cellID)) {
		return id, shortened, err
	}
	other, otherShortened, otherErr := r.identityIn(cellID, false)
	switch {
	case otherErr != nil || other.ID>>sectorBits == 0: // A small number beside an ECI is only a sector.
	case err != nil:
		return other, otherShortened, nil
	case other.ID != id.ID:
		r.doubt("the ECI %d is used, though the other columns give %d", id.ID, other.ID)
	}
	return id, shortened, err
}

func (r *record) identityIn(source role, nr bool) (id location.Cell, shortened bool, err error) {
	text := r.text(source)
	if nr && strings.Count(text, "/") == 1 && strings.Contains(text, "-") {
		text += "/nr"
	}
	if strings.Contains(text, "/") && id.UnmarshalText([]byte(text)) == nil {
		return id, false, nil
	}
	if parts := strings.SplitN(text, "-", 3); len(parts) == 3 && sheet.IsDigits(parts[0]) {
		id.PLMN, shortened, err = parsePLMN(parts[0], parts[1])
		text = parts[2]
	} else {
		id.PLMN, shortened, err = r.network()
	}
	if err != nil {
		return id, false, err
	}
	if strings.Count(text, "/") == 2 { // the LAC, the number and the kind
		err = id.UnmarshalText([]byte(id.PLMN.String() + "/" + text))
		return id, shortened, err
	}
	if len(text) > len("268435455") && (!nr || len(text) > len("68719476735")) && sheet.IsDigits(text) && strings.HasPrefix(text, id.PLMN.MCC+id.PLMN.MNC) {
		return id, false, fmt.Errorf("cell %.40q seems to start with its PLMN, so write it like 001-01/105217", text)
	}
	if text, id.NR = strings.CutSuffix(strings.ToLower(text), "/nr"); id.NR {
		id.ID, err = parseID("cell", text, r.columns[source].unit.hex, nciBits)
	} else if id.NR = nr; nr {
		id.ID, err = r.nrNumber(source, text)
	} else {
		id.ID, err = r.number(source, text)
	}
	return id, shortened, err
}

func (r *record) network() (location.PLMN, bool, error) {
	text := r.text(plmn)
	switch {
	case r.has(mcc) && r.has(mnc) && (text == "" || r.text(mcc) != ""):
		return parsePLMN(r.text(mcc), r.text(mnc))
	case !r.has(plmn):
		return location.PLMN{}, false, fmt.Errorf("cell %.40q is not like 001-01/0x0019B01, and there are no columns mcc and mnc, or plmn", cmp.Or(r.text(eci), r.text(cellID)))
	}
	if digits, whole := sheet.Digits(text); whole && !strings.Contains(text, " ") && len(digits) >= 3 {
		if len(digits) < len("00101") {
			digits = "00" + digits // Only the test networks' MCCs start with zeros.
		}
		return parsePLMN(digits[:3], digits[3:])
	}
	if i := strings.IndexAny(text, "-/ _:"); i >= 0 {
		return parsePLMN(text[:i], strings.TrimLeft(text[i:], "-/ _:"))
	}
	return location.PLMN{}, false, fmt.Errorf("PLMN %.40q is not like 00101 or 001-01", text)
}

// parsePLMN puts back the zeros that a spreadsheet took from 001 and 01.
func parsePLMN(mccText, mncText string) (network location.PLMN, shortened bool, err error) {
	country, whole := sheet.Digits(mccText)
	if !whole || len(country) > 3 {
		return network, false, fmt.Errorf("MCC %.40q is not 3 digits", mccText)
	}
	operator, whole := sheet.Digits(mncText)
	if !whole || len(operator) > 3 {
		return network, false, fmt.Errorf("MNC %.40q is not 2 or 3 digits", mncText)
	}
	network = location.PLMN{MCC: "000"[len(country):] + country, MNC: "00"[min(len(operator), 2):] + operator}
	return network, len(operator) == 1 || len(operator) == 2 && operator[0] != '0', nil
}

// number returns the 28 bits of an LTE cell. text is from the column source, and is the
// whole identity unless it is small and stands beside an eNB ID.
func (r *record) number(source role, text string) (uint64, error) {
	hex := r.columns[source].unit.hex
	if station, local, found := strings.Cut(text, "-"); found && sheet.IsDigits(station) && sheet.IsDigits(local) {
		return join(station, hex, local, hex)
	}
	station, stationHex := r.text(enb), r.columns[enb].unit.hex
	hasParts := source == cellID && r.has(enb) && r.has(sector)
	if hasParts && text == "" {
		return join(station, stationHex, r.text(sector), r.columns[sector].unit.hex)
	}
	n, err := parseID("cell", text, hex, enbBits+sectorBits)
	switch {
	case err != nil && hasParts: // The column "cell" holds a name.
		return join(station, stationHex, r.text(sector), r.columns[sector].unit.hex)
	case err != nil || !r.has(enb):
	case source == cellID && n>>sectorBits == 0:
		return join(station, stationHex, text, hex)
	default:
		if high, err := parseID("eNB", station, stationHex, enbBits); err == nil && n>>sectorBits != high {
			r.doubt("cell %d is taken as the whole identity, though that is not one of eNB %d", n, high)
		}
	}
	return n, err
}

// join makes an identity of an eNB's ID and the cell's number within it.
func join(station string, stationHex bool, local string, localHex bool) (uint64, error) {
	high, stationErr := parseID("eNB", station, stationHex, enbBits)
	low, localErr := parseID("sector", local, localHex, sectorBits)
	return high<<sectorBits | low, cmp.Or(stationErr, localErr)
}

// errBareHex casts doubt on the whole file, whose other identities may only look decimal.
var errBareHex = errors.New(`it looks like hex, so write 0x before each, or "(hex)" in the column's title`)

func parseID(name, text string, hex bool, bits int) (uint64, error) {
	digits, prefixed := strings.CutPrefix(strings.ToLower(text), "0x")
	base := 16
	if !hex && !prefixed {
		var whole bool
		if digits, whole = sheet.Digits(text); !whole {
			if _, err := strconv.ParseUint(text, 16, bits); err == nil && len(text) >= bits/4-2 && strings.ContainsAny(text, "0123456789") {
				return 0, fmt.Errorf("%s %.40q: %w", name, text, errBareHex)
			}
			digits = ""
		}
		base = 10
	}
	n, err := strconv.ParseUint(digits, base, bits)
	if err != nil {
		return 0, fmt.Errorf("%s %.40q is not plainly a whole number from 0 to %d", name, text, uint64(1)<<bits-1)
	}
	return n, nil
}
