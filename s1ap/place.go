package s1ap

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/free5gc/aper"

	"github.com/mmelcs/mmelcs/internal/wire/per"
	"github.com/mmelcs/mmelcs/location"
)

// cell is an EUTRAN-CGI (TS 36.413 9.2.1.38).
type cell location.Cell

type cellWire struct {
	Preamble preamble
	PLMN     aper.OctetString `aper:"sizeLB:3,sizeUB:3"`
	ID       aper.BitString   `aper:"sizeLB:28,sizeUB:28"`
}

const (
	cellIDBits = 28
	// plmnEnd is the bit at which the PLMN of a cell or a TAI ends: it is aligned after the preamble.
	plmnEnd = 8 + 24
)

func (c *cell) encode(w *per.Writer) error {
	if c.NR {
		return errors.New("an NR cell has no E-UTRAN identity")
	}
	if c.Kind != 0 {
		return errors.New("a cell of GERAN or UTRAN has no E-UTRAN identity")
	}
	if c.ID>>cellIDBits != 0 {
		return fmt.Errorf("cell-ID: %#x does not fit in 28 bits", c.ID)
	}
	plmn, err := c.PLMN.Octets(location.RadioLayout)
	if err != nil {
		return err
	}
	id := binary.BigEndian.AppendUint32(nil, uint32(c.ID)<<(32-cellIDBits))
	return marshal(w, cellWire{PLMN: plmn[:], ID: aper.BitString{Bytes: id, BitLength: cellIDBits}})
}

func (c *cell) decode(b []byte) error {
	wire, err := unmarshal[cellWire](b)
	if err != nil {
		return err
	}
	if c.PLMN, err = location.PLMNFromOctets([3]byte(wire.PLMN), location.RadioLayout); err != nil {
		return err
	}
	c.ID = uint64(binary.BigEndian.Uint32(wire.ID.Bytes) >> (32 - cellIDBits))
	return wire.Preamble.skipExtensions(b, plmnEnd+cellIDBits)
}

// tai is a TAI (TS 36.413 9.2.3.16).
type tai location.TAI

type taiWire struct {
	Preamble preamble
	PLMN     aper.OctetString `aper:"sizeLB:3,sizeUB:3"`
	TAC      aper.OctetString `aper:"sizeLB:2,sizeUB:2"`
}

const tacBits = 16

func (t *tai) encode(w *per.Writer) error {
	if t.TAC > math.MaxUint16 {
		return fmt.Errorf("tAC: %#x does not fit in 16 bits", t.TAC)
	}
	plmn, err := t.PLMN.Octets(location.RadioLayout)
	if err != nil {
		return err
	}
	return marshal(w, taiWire{PLMN: plmn[:], TAC: binary.BigEndian.AppendUint16(nil, uint16(t.TAC))})
}

func (t *tai) decode(b []byte) error {
	wire, err := unmarshal[taiWire](b)
	if err != nil {
		return err
	}
	if t.PLMN, err = location.PLMNFromOctets([3]byte(wire.PLMN), location.RadioLayout); err != nil {
		return err
	}
	t.TAC = uint32(binary.BigEndian.Uint16(wire.TAC))
	return wire.Preamble.skipExtensions(b, plmnEnd+tacBits)
}
