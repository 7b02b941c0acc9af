// Package table holds the sites of cells, and reads them from files as people bring them.
package table

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/mmelcs/mmelcs/location"
)

// MaxRange is the longest range in metres. LTE's timing advance ends at 100 km, and
// some vendors double that for cells at sea.
const MaxRange = 200_000

// Cell has the fields of smlc.Cell, which describes them.
type Cell struct {
	ID        location.Cell
	Site      location.Coordinates
	Azimuth   location.Optional[float64]
	Beamwidth float64
	Range     float64
}

func (c *Cell) validate() error {
	return errors.Join(
		c.ID.Validate(),
		within("latitude", c.Site.Latitude, -90, 90),
		within("longitude", c.Site.Longitude, -180, 180),
		within("azimuth", c.Azimuth.Or(0), -360, 360),
		within("beamwidth", c.Beamwidth, 0, 360),
		within("range", c.Range, 0, MaxRange),
	)
}

func within(name string, value, lowest, highest float64) error {
	if value >= lowest && value <= highest {
		return nil
	}
	return fmt.Errorf("%s %g is outside %g to %g", name, value, lowest, highest)
}

// A key packs the identity of a cell. From the top it has the radio, the MCC, the MNC,
// whether the MNC has three digits, and the 36 bits that an NR cell needs. A cell of
// GERAN or UTRAN has its LAC above its number in those.
type key uint64

const (
	longMNCShift = 36
	mncShift     = longMNCShift + 1
	mccShift     = mncShift + 10
	radioShift   = mccShift + 10

	longMNC key = 1 << longMNCShift
)

// keyOf packs a valid identity.
func keyOf(id location.Cell) key {
	k := decimal(id.PLMN.MCC)<<mccShift | decimal(id.PLMN.MNC)<<mncShift | key(id.ID)
	if len(id.PLMN.MNC) == 3 {
		k |= longMNC
	}
	if id.NR {
		k |= 1 << radioShift
	} else if id.IsCS() {
		k |= key(1+id.Kind)<<radioShift | key(id.LAC)<<csBits
	}
	return k
}

func decimal(digits string) (n key) {
	for _, digit := range digits {
		n = 10*n + key(digit-'0')
	}
	return n
}

func (k key) id() location.Cell {
	mncDigits := 2
	if k&longMNC != 0 {
		mncDigits = 3
	}
	id := location.Cell{
		PLMN: location.PLMN{MCC: lastDigits(k>>mccShift&1023, 3), MNC: lastDigits(k>>mncShift&1023, mncDigits)},
		ID:   uint64(k & (longMNC - 1)),
		NR:   k>>radioShift == 1,
	}
	if radio := k >> radioShift; radio > 1 {
		id.Kind, id.LAC, id.ID = location.CellKind(radio-1), uint16(k>>csBits), uint64(uint16(k))
	}
	return id
}

func lastDigits(n key, count int) string { return strconv.Itoa(1000 + int(n))[4-count:] }

// An entry is a Cell in 40 bytes and with no pointer, so that a million of them cost the
// host's garbage collector nothing.
type entry struct {
	key  key
	site location.Coordinates
	// line is where the cell stands in its file or slice, counted from 1.
	line               uint32
	decimetres         uint32
	azimuth, beamwidth uint16 // in hundredths of a degree
	// weight decides between rows that name one cell.
	weight     uint16
	hasAzimuth bool
	// shortened says that the MNC may have lost a leading zero.
	shortened bool
}

// pack takes a valid cell.
func pack(c *Cell, line int) entry {
	return entry{
		key:        keyOf(c.ID),
		site:       c.Site,
		line:       uint32(line),
		decimetres: uint32(math.Round(c.Range * 10)),
		azimuth:    uint16(int(math.Round((c.Azimuth.Or(0)+360)*100)) % 36000),
		beamwidth:  uint16(math.Round(c.Beamwidth * 100)),
		hasAzimuth: c.Azimuth.Set,
	}
}

func (e *entry) unpack(id location.Cell) Cell {
	return Cell{
		ID:        id,
		Site:      e.site,
		Azimuth:   location.Optional[float64]{Value: float64(e.azimuth) / 100, Set: e.hasAzimuth},
		Beamwidth: float64(e.beamwidth) / 100,
		Range:     float64(e.decimetres) / 10,
	}
}
