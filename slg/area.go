package slg

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/mmelcs/mmelcs/location"
)

const (
	// An Area-Definition holds this many of Area, then of Additional-Area (TS 29.172 7.4.39).
	maxAreas           = 10
	maxAdditionalAreas = 240

	// The two values of Area-Type that apply to EPC (7.4.42).
	trackingAreaType = 6
	cellAreaType     = 7

	plmnLength = 3
	taiLength  = plmnLength + 2
	cellLength = plmnLength + 4
)

// cellLayout is how far left the 28 bits of a cell identity sit in their four octets.
type cellLayout uint8

const (
	ecgiLayout cellLayout = 0 // the spare nibble comes first (TS 29.274 8.21.5)
	areaLayout cellLayout = 4 // the spare nibble comes last (TS 24.080 4.4.2)
)

func packCell(cell location.Cell, layout cellLayout) ([]byte, error) {
	if cell.NR {
		return nil, errors.New("SLg cannot carry an NR cell")
	}
	if cell.IsCS() {
		return nil, errors.New("a cell of GERAN or UTRAN has no ECGI")
	}
	if err := cell.Validate(); err != nil {
		return nil, err
	}
	b, err := packPLMN(cell.PLMN)
	return binary.BigEndian.AppendUint32(b, uint32(cell.ID)<<layout), err
}

func unpackCell(b []byte, layout cellLayout) (location.Cell, error) {
	plmn, err := unpackPLMN(b, cellLength)
	if err != nil {
		return location.Cell{}, err
	}
	id := binary.BigEndian.Uint32(b[plmnLength:]) >> layout & (1<<28 - 1)
	return location.Cell{PLMN: plmn, ID: uint64(id)}, nil
}

func packTAI(tai location.TAI) ([]byte, error) {
	if tai.TAC > math.MaxUint16 {
		return nil, fmt.Errorf("tracking area code %#x is wider than 16 bits", tai.TAC)
	}
	b, err := packPLMN(tai.PLMN)
	return binary.BigEndian.AppendUint16(b, uint16(tai.TAC)), err
}

func unpackTAI(b []byte) (location.TAI, error) {
	plmn, err := unpackPLMN(b, taiLength)
	if err != nil {
		return location.TAI{}, err
	}
	return location.TAI{PLMN: plmn, TAC: uint32(binary.BigEndian.Uint16(b[plmnLength:]))}, nil
}

// packPLMN leaves room for the cell or the tracking area code that may follow.
func packPLMN(plmn location.PLMN) ([]byte, error) {
	packed, err := plmn.Octets(location.CoreLayout)
	return append(make([]byte, 0, cellLength), packed[:]...), err
}

// unpackPLMN reads the PLMN at the start of a value that must be length octets long.
func unpackPLMN(b []byte, length int) (location.PLMN, error) {
	if len(b) != length {
		return location.PLMN{}, fmt.Errorf("has %d octets, not %d", len(b), length)
	}
	return location.PLMNFromOctets([plmnLength]byte(b), location.CoreLayout)
}

func (r *reader) areaTrigger() *location.AreaTrigger {
	t := new(location.AreaTrigger)
	members := r.enter()
	for members.next() {
		if members.id == areaDefinition {
			t.Areas = members.areas()
		} else {
			members.scheduleMember(&t.Schedule)
		}
	}
	members.require(areaDefinition)
	return t
}

func (r *reader) areas() []location.Area {
	var first, additional []location.Area
	members := r.enter()
	for members.next() {
		switch members.id {
		case area:
			first = append(first, members.area())
			members.atMost(len(first), maxAreas)
		case additionalArea:
			additional = append(additional, members.area())
			members.atMost(len(additional), maxAdditionalAreas)
		default:
			members.ignore()
		}
	}
	members.require(area)
	return append(first, additional...)
}

// atMost faults the current AVP if it is one too many.
func (r *reader) atMost(count, most int) {
	if count > most {
		r.refuse(AVPOccursTooManyTimes, fmt.Sprintf("occurs more than %d times", most))
	}
}

func (r *reader) area() (a location.Area) {
	var kind uint32
	var identification reader // kept at that AVP, since the type may come after it
	members := r.enter()
	for members.next() {
		switch members.id {
		case areaType:
			kind = members.bounded(trackingAreaType, cellAreaType)
		case areaIdentification:
			identification = members
		default:
			members.ignore()
		}
	}
	members.require(areaType, areaIdentification)
	var err error
	if kind == trackingAreaType {
		a.TAI, err = unpackTAI(identification.data())
	} else {
		a.Cell, err = unpackCell(identification.data(), areaLayout)
	}
	if err != nil {
		identification.refuse(InvalidAVPValue, err.Error())
	}
	return a
}

func (w *writer) areaTrigger(t *location.AreaTrigger) {
	if t == nil {
		return
	}
	if n, most := len(t.Areas), maxAreas+maxAdditionalAreas; n == 0 || n > most {
		w.fail(areaDefinition, fmt.Sprintf("holds 1 to %d areas, not %d", most, n))
		return
	}
	info := w.open(areaEventInfo)
	list := w.open(areaDefinition)
	for i, a := range t.Areas {
		if i < maxAreas {
			w.area(area, a)
		} else {
			w.area(additionalArea, a)
		}
	}
	w.close(list)
	w.schedule(t.Schedule)
	w.close(info)
}

func (w *writer) area(id attribute, a location.Area) {
	var identification []byte
	var err error
	g := w.open(id)
	switch {
	case a.TAI.IsZero() == a.Cell.IsZero():
		err = errors.New("an area is either a tracking area or a cell")
	case a.Cell.IsZero():
		w.number(areaType, trackingAreaType)
		identification, err = packTAI(a.TAI)
	default:
		w.number(areaType, cellAreaType)
		identification, err = packCell(a.Cell, areaLayout)
	}
	if err != nil {
		w.fail(areaIdentification, err.Error())
	}
	w.octets(areaIdentification, identification)
	w.close(g)
}
