package gsmmap

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/internal/wire/maptype"
	"github.com/mmelcs/mmelcs/location"
)

// fixTags are the tags of the members that a result and a report number differently.
type fixTags struct {
	geran, utran, accuracy, velocity, geranGANSS, utranGANSS, target, additional, pressure, civic ber.Tag
}

var (
	resultTags = fixTags{4, 5, 8, 9, 11, 12, 13, 14, 15, 16}
	reportTags = fixTags{11, 12, 19, 20, 24, 25, 26, 27, 28, 29}
)

// size bounds an OCTET STRING.
type size struct{ least, most int }

var (
	geranSize      = size{2, 10}
	utranSize      = size{3, 11}
	utranGANSSSize = size{1, 9}
	additionalSize = size{1, 8}
	// MAP does not bound a civic address, but the message must fit SCCP's 16 segments.
	civicSize = size{1, 2048}
)

const (
	maxAge                   = 32767
	minPressure, maxPressure = 30000, 115000
	maxBasicShape            = 20
	cellOctets               = 7
)

// fulfilments is indexed by AccuracyFulfilmentIndicator.
var fulfilments = []location.Fulfilment{location.Fulfilled, location.NotFulfilled}

// decodeFix reads all of a fix but its shape. A detail that is at fault is left out,
// because the position is of use without it.
func decodeFix(f field, tags fixTags) location.Fix {
	octets := func(n ber.Tag, name string, s size) []byte {
		return maptype.Advisory(f.Optional(n, name), func(f field) []byte { return bytes.Clone(f.Octets(s.least, s.most)) })
	}
	fix := location.Fix{
		Velocity: maptype.Advisory(f.Optional(tags.velocity, "velocityEstimate"), field.Velocity),
		Accuracy: chooseOr(f.Optional(tags.accuracy, "accuracyFulfilmentIndicator"), fulfilments, location.FulfilmentUnknown),
		Pressure: maptype.Advisory(f.Optional(tags.pressure, "utranBaroPressureMeas"),
			func(f field) uint32 { return f.Within(minPressure, maxPressure) }),
		CivicAddress: string(octets(tags.civic, "utranCivicAddress", civicSize)),
	}
	m := location.CSMethods{
		GERAN:           octets(tags.geran, "geranPositioningData", geranSize),
		GERANGANSS:      octets(tags.geranGANSS, "geranGANSSpositioningData", geranSize),
		UTRAN:           octets(tags.utran, "utranPositioningData", utranSize),
		UTRANGANSS:      octets(tags.utranGANSS, "utranGANSSpositioningData", utranGANSSSize),
		UTRANAdditional: octets(tags.additional, "utranAdditionalPositioningData", additionalSize),
	}
	if len(m.GERAN)+len(m.GERANGANSS)+len(m.UTRAN)+len(m.UTRANGANSS)+len(m.UTRANAdditional) > 0 {
		fix.CS = &m
	}
	return fix
}

// sized writes an OCTET STRING if it fits. Positioning data that is too short names no
// method, and is to be left out (TS 29.002 13A.2.3).
func (w *writer) sized(n ber.Tag, b []byte, s size) {
	if len(b) >= s.least && len(b) <= s.most {
		w.Octets(n, b...)
	}
}

func (w *writer) methods(tags fixTags, m *location.CSMethods) {
	if m != nil {
		w.sized(tags.geran, m.GERAN, geranSize)
		w.sized(tags.utran, m.UTRAN, utranSize)
	}
}

func (w *writer) quality(tags fixTags, fix location.Fix) {
	if n := slices.Index(fulfilments, fix.Accuracy); n >= 0 {
		w.Number(tags.accuracy, n)
	}
	w.Velocity(tags.velocity, fix.Velocity)
}

// laterDetails writes the members with which both a result and a report end.
func (w *writer) laterDetails(tags fixTags, fix location.Fix, target location.Node) {
	m := cmp.Or(fix.CS, new(location.CSMethods))
	w.sized(tags.geranGANSS, m.GERANGANSS, geranSize)
	w.sized(tags.utranGANSS, m.UTRANGANSS, utranGANSSSize)
	w.node(tags.target, target)
	w.sized(tags.additional, m.UTRANAdditional, additionalSize)
	if fix.Pressure >= minPressure && fix.Pressure <= maxPressure {
		w.Number(tags.pressure, int(fix.Pressure))
	}
	w.sized(tags.civic, []byte(fix.CivicAddress), civicSize)
}

// decodeEstimate discards an additional estimate that comes with a valid one, and a
// one-octet estimate that comes with an additional one. If neither is longer than an
// octet, there is no estimate: that is how a result confirms a notification.
func decodeEstimate(estimate, additional field) location.Shape {
	switch {
	case len(estimate.Octets(1, maxBasicShape)) > 1:
		return estimate.BasicShape()
	case len(additional.Content) > 1:
		return additional.Shape()
	}
	return location.Shape{}
}

// estimate writes an Ext-GeographicalInformation, which is one octet if it cannot hold the shape.
func (w *writer) estimate(tag ber.Tag, shape location.Shape) {
	octets := []byte{0}
	if !shape.IsZero() && maptype.BasicShapes.Has(shape.Kind()) {
		octets = shape.AppendOctets(nil)
	}
	w.B = ber.AppendOctets(w.B, tag, octets)
}

func (w *writer) additionalEstimate(n ber.Tag, shape location.Shape) {
	if !maptype.BasicShapes.Has(shape.Kind()) {
		w.Shape(n, shape)
	}
}

func decodeAge(f field) location.Optional[uint32] {
	return location.Optional[uint32]{Value: f.Within(0, maxAge), Set: f.Present}
}

func (w *writer) age(n ber.Tag, minutes location.Optional[uint32]) {
	if minutes.Set {
		w.Number(n, int(min(minutes.Value, maxAge)))
	}
}

// decodeCell reads a CellGlobalIdOrServiceAreaIdOrLAI. A location area alone is no cell.
func decodeCell(choice, serviceArea field) location.Cell {
	kind := location.GERANCell
	if serviceArea.Flag() {
		kind = location.UTRANCell
	}
	return maptype.Advisory(choice, func(f field) location.Cell {
		b := f.Optional(0, "cellGlobalIdOrServiceAreaIdFixedLength").Octets(cellOctets, cellOctets)
		if b == nil {
			return location.Cell{}
		}
		plmn, err := location.PLMNFromOctets([3]byte(b), location.CoreLayout)
		if err != nil {
			f.Unexpected(err)
		}
		return location.Cell{PLMN: plmn, Kind: kind, LAC: binary.BigEndian.Uint16(b[3:]), ID: uint64(binary.BigEndian.Uint16(b[5:]))}
	})
}

// servingCell returns the first of cells that MAP can carry, if any.
func servingCell(cells ...location.Cell) location.Cell {
	for _, cell := range cells {
		if cell.IsCS() && cell.Validate() == nil {
			return cell
		}
	}
	return location.Cell{}
}

func (w *writer) cell(n ber.Tag, cell location.Cell) {
	if plmn, err := cell.PLMN.Octets(location.CoreLayout); cell.IsCS() && err == nil {
		start := w.Begin(n)
		w.Octets(0, binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16(plmn[:], cell.LAC), uint16(cell.ID))...)
		w.End(start)
	}
}
