package nasloc

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/internal/wire/maptype"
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
	for _, item := range f.List(ber.Sequence, maxAreas) {
		kind := item.Mandatory(0, "areaType").Within(areaTAI, areaECGI)
		id := item.Mandatory(1, "areaIdentification")
		switch b := id.Octets(taiSize, ecgiSize); {
		case kind == areaTAI && len(b) == taiSize:
			tac := uint32(binary.BigEndian.Uint16(b[plmnSize:]))
			areas = append(areas, location.Area{TAI: location.TAI{PLMN: decodePLMN(id, b), TAC: tac}})
		case kind == areaECGI && len(b) == ecgiSize:
			cell := uint64(binary.BigEndian.Uint32(b[plmnSize:]) >> cellShift)
			areas = append(areas, location.Area{Cell: location.Cell{PLMN: decodePLMN(id, b), ID: cell}})
		default:
			id.Unexpected(fmt.Errorf("%d octets do not suit area type %d", len(b), kind))
		}
	}
	return areas
}

// plmn reads the PLMN that starts b, the octets of f.
func decodePLMN(f field, b []byte) location.PLMN {
	if len(b) < plmnSize {
		return location.PLMN{}
	}
	plmn, err := location.PLMNFromOctets([plmnSize]byte(b), location.CoreLayout)
	if err != nil {
		f.Unexpected(err)
	}
	return plmn
}

func (w *writer) plmn(name string, plmn location.PLMN) [plmnSize]byte {
	octets, err := plmn.Octets(location.CoreLayout)
	if err != nil {
		w.Fail(name, err)
	}
	return octets
}

func (w *writer) areas(n ber.Tag, areas []location.Area) {
	if len(areas) == 0 {
		w.Fail("Areas", maptype.ErrMissing)
	}
	list := w.Begin(n)
	for _, area := range areas {
		item := w.BeginSequence()
		w.area(area)
		w.End(item)
	}
	w.End(list)
}

func (w *writer) area(a location.Area) {
	var id [ecgiSize]byte
	switch {
	case a.TAI.IsZero() == a.Cell.IsZero():
		w.Fail("Areas", errors.New("an area needs exactly one of TAI and Cell"))
	case !a.Cell.IsEUTRA() || a.Cell.ID > maxCellID:
		w.Fail("Areas.Cell", errors.New("is not an E-UTRA cell"))
	case a.Cell.IsZero():
		w.CheckRange("Areas.TAI.TAC", a.TAI.TAC, 0, math.MaxUint16)
		*(*[plmnSize]byte)(id[:]) = w.plmn("Areas.TAI", a.TAI.PLMN)
		binary.BigEndian.PutUint16(id[plmnSize:], uint16(a.TAI.TAC))
		w.Number(0, areaTAI)
		w.Octets(1, id[:taiSize]...)
	default:
		*(*[plmnSize]byte)(id[:]) = w.plmn("Areas.Cell", a.Cell.PLMN)
		binary.BigEndian.PutUint32(id[plmnSize:], uint32(a.Cell.ID)<<cellShift)
		w.Number(0, areaECGI)
		w.Octets(1, id[:]...)
	}
}

func decodeNetworks(f field) *location.ReportingNetworks {
	if !f.Present {
		return nil
	}
	list := &location.ReportingNetworks{Prioritized: f.Optional(0, "plmn-ListPrioritized").Flag()}
	for _, item := range f.Mandatory(1, "plmn-List").List(ber.Sequence, maxNetworks) {
		id := item.Mandatory(0, "plmn-Id")
		list.Networks = append(list.Networks, location.ReportingNetwork{
			PLMN:            decodePLMN(id, id.Octets(plmnSize, plmnSize)),
			PeriodicSupport: item.Optional(2, "ran-PeriodicLocationSupport").Flag(),
		})
	}
	return list
}

func (w *writer) networks(n ber.Tag, list *location.ReportingNetworks) {
	if list == nil {
		return
	}
	if count := len(list.Networks); count == 0 || count > maxNetworks {
		w.Fail("Networks", fmt.Errorf("has %d entries, want 1 to %d", count, maxNetworks))
	}
	outer := w.Begin(n)
	w.Flag(0, list.Prioritized)
	inner := w.Begin(1)
	for _, network := range list.Networks {
		item := w.BeginSequence()
		id := w.plmn("Networks", network.PLMN)
		w.Octets(0, id[:]...)
		w.Flag(2, network.PeriodicSupport)
		w.End(item)
	}
	w.End(inner)
	w.End(outer)
}
