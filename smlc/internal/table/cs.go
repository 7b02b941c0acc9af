package table

import (
	"cmp"
	"errors"
	"strings"

	"github.com/mmelcs/mmelcs/location"
)

const (
	radioGSM, radioUMTS = "GSM", "UMTS"
	// A LAC, a CI and a SAC have 16 bits each. A UTRAN cell identity has its RNC's 12 above those.
	csBits, rncBits = 16, 12
)

// csKind goes by the row's radio, or where it names none, by the columns that it fills.
// It is zero for a row of LTE or NR.
func (r *record) csKind() location.CellKind {
	other, known := otherRadio(r.text(radio))
	switch {
	case other == radioGSM:
		return location.GERANCell
	case other == radioUMTS:
		return location.UTRANCell
	case known && r.text(radio) != "", r.text(lac) == "", cmp.Or(r.text(eci), r.text(enb), r.text(nci), r.text(gnb)) != "":
		return 0
	case r.text(sac) != "":
		return location.UTRANCell
	}
	return location.GERANCell
}

// guessesSAC reports whether a UMTS row has only its cell's number to stand for its SAC.
func (r *record) guessesSAC() bool {
	return r.csKind() == location.UTRANCell && r.text(sac) == "" && !strings.Contains(r.text(cellID), "/")
}

func (r *record) csIdentity(kind location.CellKind) (id location.Cell, shortened bool, err error) {
	if strings.Contains(r.text(cellID), "/") && r.text(sac) == "" {
		if id, shortened, err = r.identityIn(cellID, false); err == nil && id.Kind != kind {
			err = errors.New("the cell is not of the row's radio")
		}
		return id, shortened, err
	}
	if id.PLMN, shortened, err = r.network(); err != nil {
		return id, false, err
	}
	code := lac
	if r.text(lac) == "" {
		code = area
	}
	name, source, bits := "cell", cellID, csBits
	if r.guessesSAC() {
		bits += rncBits
	} else if kind == location.UTRANCell {
		name, source = "SAC", sac
	}
	areaCode, areaErr := parseID("LAC", r.text(code), r.columns[code].unit.hex, csBits)
	number, numberErr := parseID(name, r.text(source), r.columns[source].unit.hex, bits)
	id.Kind, id.LAC, id.ID = kind, uint16(areaCode), uint64(uint16(number))
	return id, shortened, cmp.Or(areaErr, numberErr)
}
