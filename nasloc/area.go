package nasloc

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/location"
)

// Area (TS 24.080 4.4.2) and ReportingPLMNList (TS 29.002 17.7.13).
const (
	areaTAI, areaECGI = 0, 1
	plmnSize          = 3
	taiSize, ecgiSize = 5, 7
	// Unlike in Diameter and GTP, the spare bits follow the cell identity.
	cellShift   = 4
	maxCellID   = 1<<28 - 1
	maxAreas    = 250
	maxNetworks = 20
)

func decodeAreas(f field) []location.Area {
	var areas []location.Area
	for _, item := range f.list(ber.Sequence, maxAreas) {
		kind := item.mandatory(0, "areaType").within(areaTAI, areaECGI)
		id := item.mandatory(1, "areaIdentification")
		switch b := id.octets(taiSize, ecgiSize); {
		case kind == areaTAI && len(b) == taiSize:
			tac := uint32(binary.BigEndian.Uint16(b[plmnSize:]))
			areas = append(areas, location.Area{TAI: location.TAI{PLMN: id.plmn(b), TAC: tac}})
		case kind == areaECGI && len(b) == ecgiSize:
			cell := uint64(binary.BigEndian.Uint32(b[plmnSize:]) >> cellShift)
			areas = append(areas, location.Area{Cell: location.Cell{PLMN: id.plmn(b), ID: cell}})
		default:
			id.unexpected(fmt.Errorf("%d octets do not suit area type %d", len(b), kind))
		}
	}
	return areas
}

// plmn reads the PLMN that starts b, the octets of f.
func (f field) plmn(b []byte) location.PLMN {
	if len(b) < plmnSize {
		return location.PLMN{}
	}
	plmn, err := location.PLMNFromOctets([plmnSize]byte(b), location.CoreLayout)
	if err != nil {
		f.unexpected(err)
	}
	return plmn
}

func (w *writer) plmn(name string, plmn location.PLMN) [plmnSize]byte {
	octets, err := plmn.Octets(location.CoreLayout)
	if err != nil {
		w.fail(name, err)
	}
	return octets
}

func (w *writer) areas(n ber.Tag, areas []location.Area) {
	if len(areas) == 0 {
		w.fail("Areas", errMissing)
	}
	list := w.begin(n)
	for _, area := range areas {
		item := w.beginSequence()
		w.area(area)
		w.end(item)
	}
	w.end(list)
}

func (w *writer) area(a location.Area) {
	var id [ecgiSize]byte
	switch {
	case a.TAI.IsZero() == a.Cell.IsZero():
		w.fail("Areas", errors.New("an area needs exactly one of TAI and Cell"))
	case !a.Cell.IsEUTRA() || a.Cell.ID > maxCellID:
		w.fail("Areas.Cell", errors.New("is not an E-UTRA cell"))
	case a.Cell.IsZero():
		w.checkRange("Areas.TAI.TAC", a.TAI.TAC, 0, math.MaxUint16)
		*(*[plmnSize]byte)(id[:]) = w.plmn("Areas.TAI", a.TAI.PLMN)
		binary.BigEndian.PutUint16(id[plmnSize:], uint16(a.TAI.TAC))
		w.number(0, areaTAI)
		w.octets(1, id[:taiSize]...)
	default:
		*(*[plmnSize]byte)(id[:]) = w.plmn("Areas.Cell", a.Cell.PLMN)
		binary.BigEndian.PutUint32(id[plmnSize:], uint32(a.Cell.ID)<<cellShift)
		w.number(0, areaECGI)
		w.octets(1, id[:]...)
	}
}

func decodeNetworks(f field) *location.ReportingNetworks {
	if !f.present {
		return nil
	}
	list := &location.ReportingNetworks{Prioritized: f.optional(0, "plmn-ListPrioritized").flag()}
	for _, item := range f.mandatory(1, "plmn-List").list(ber.Sequence, maxNetworks) {
		id := item.mandatory(0, "plmn-Id")
		list.Networks = append(list.Networks, location.ReportingNetwork{
			PLMN:            id.plmn(id.octets(plmnSize, plmnSize)),
			PeriodicSupport: item.optional(2, "ran-PeriodicLocationSupport").flag(),
		})
	}
	return list
}

func (w *writer) networks(n ber.Tag, list *location.ReportingNetworks) {
	if list == nil {
		return
	}
	if count := len(list.Networks); count == 0 || count > maxNetworks {
		w.fail("Networks", fmt.Errorf("has %d entries, want 1 to %d", count, maxNetworks))
	}
	outer := w.begin(n)
	w.flag(0, list.Prioritized)
	inner := w.begin(1)
	for _, network := range list.Networks {
		item := w.beginSequence()
		id := w.plmn("Networks", network.PLMN)
		w.octets(0, id[:]...)
		w.flag(2, network.PeriodicSupport)
		w.end(item)
	}
	w.end(inner)
	w.end(outer)
}
