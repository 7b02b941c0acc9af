package sbi

import (
	"fmt"
	"strconv"

	"github.com/mmelcs/mmelcs/location"
)

// PLMNID is a PlmnId.
type PLMNID struct {
	MCC string `json:"mcc"`
	MNC string `json:"mnc"`
}

// ECGI is an Ecgi.
type ECGI struct {
	PLMN PLMNID `json:"plmnId"`
	Cell string `json:"eutraCellId"`
	NID  string `json:"nid,omitzero"`
}

// NCGI is an Ncgi.
type NCGI struct {
	PLMN PLMNID `json:"plmnId"`
	Cell string `json:"nrCellId"`
	NID  string `json:"nid,omitzero"`
}

// TAI is a Tai.
type TAI struct {
	PLMN PLMNID `json:"plmnId"`
	TAC  string `json:"tac"`
}

// Cells are the two members that can name a cell.
type Cells struct {
	ECGI *ECGI `json:"ecgi,omitzero"`
	NCGI *NCGI `json:"ncgi,omitzero"`
}

// NewCells sets one member, or none for a cell that is unknown, malformed or circuit-switched.
func NewCells(cell location.Cell) Cells {
	switch {
	case cell.IsZero() || cell.IsCS() || cell.Validate() != nil:
		return Cells{}
	case cell.NR:
		return Cells{NCGI: &NCGI{PLMN: PLMNID(cell.PLMN), Cell: fmt.Sprintf("%09X", cell.ID)}}
	}
	return Cells{ECGI: &ECGI{PLMN: PLMNID(cell.PLMN), Cell: fmt.Sprintf("%07X", cell.ID)}}
}

// Cell returns the NR cell if both are named.
func (cells Cells) Cell() (location.Cell, error) {
	var c checker
	var cell location.Cell
	switch {
	case cells.NCGI != nil:
		cell = location.Cell{PLMN: cells.NCGI.PLMN.read(&c, "/ncgi"), ID: readHex(&c, "/ncgi/nrCellId", cells.NCGI.Cell, 9), NR: true}
	case cells.ECGI != nil:
		cell = location.Cell{PLMN: cells.ECGI.PLMN.read(&c, "/ecgi"), ID: readHex(&c, "/ecgi/eutraCellId", cells.ECGI.Cell, 7)}
	}
	if c.err != nil {
		return location.Cell{}, c.err
	}
	return cell, nil
}

// soundCells returns the members that are well formed, and notes the first that is not.
func (cells Cells) soundCells(c *checker) Cells {
	check := func(c *checker, param string, alone Cells, nid string) {
		_, err := alone.Cell()
		if c.note(err); nid != "" {
			readHex(c, param+"/nid", nid, 11)
		}
	}
	return Cells{
		ECGI: sound(c, cells.ECGI, func(c *checker) { check(c, "/ecgi", Cells{ECGI: cells.ECGI}, cells.ECGI.NID) }),
		NCGI: sound(c, cells.NCGI, func(c *checker) { check(c, "/ncgi", Cells{NCGI: cells.NCGI}, cells.NCGI.NID) }),
	}
}

func (p PLMNID) read(c *checker, parent string) location.PLMN {
	switch {
	case p == PLMNID{}:
		c.note(missing(parent + "/plmnId"))
	case !isDigits(p.MCC, 3, 3):
		c.note(invalid(parent+"/plmnId/mcc", "is not 3 digits"))
	case !isDigits(p.MNC, 2, 3):
		c.note(invalid(parent+"/plmnId/mnc", "is not 2 or 3 digits"))
	}
	return location.PLMN(p)
}

func readHex(c *checker, param, text string, digits int) uint64 {
	value, err := strconv.ParseUint(text, 16, 64)
	if text == "" {
		c.note(missing(param))
	} else if err != nil || len(text) != digits {
		c.note(invalid(param, "is not %d hexadecimal digits", digits))
	}
	return value
}
