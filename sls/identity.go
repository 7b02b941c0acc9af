package sls

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/mmelcs/mmelcs/internal/wire/per"
	"github.com/mmelcs/mmelcs/internal/wire/tbcd"
	"github.com/mmelcs/mmelcs/location"
)

func readCorrelationID(r *per.Reader) CorrelationID {
	if octets := r.Octets("value", 4); octets != nil {
		return CorrelationID(binary.BigEndian.Uint32(octets))
	}
	return 0
}

func writeCorrelationID(w *per.Writer, id CorrelationID) {
	w.Octets(byte(id>>24), byte(id>>16), byte(id>>8), byte(id))
}

func readIMSI(r *per.Reader) location.IMSI {
	digits, err := tbcd.Decode(r.Octets("digits", int(r.Int("length", 3, 8))))
	if err == nil && (len(digits) < 6 || len(digits) > 15) {
		err = fmt.Errorf("%d are not 6 to 15", len(digits))
	}
	if err != nil {
		r.Fail("digits", err)
	}
	return location.IMSI(digits)
}

func writeIMSI(w *per.Writer, imsi location.IMSI) {
	octets, err := packDigits(make([]byte, 0, 8), string(imsi), 6, 15)
	if err != nil {
		w.Fail("digits", err)
	}
	w.Int("length", int64(len(octets)), 3, 8)
	w.Octets(octets...)
}

const imeiOctets = 8

func readIMEI(r *per.Reader) location.IMEI {
	octets := r.Octets("digits", imeiOctets)
	// With no software version the last octet is 00 (TS 29.171 7.4.11), or F0
	// from a peer that follows MAP.
	if len(octets) == imeiOctets && (octets[imeiOctets-1] == 0x00 || octets[imeiOctets-1] == 0xf0) {
		octets = octets[:imeiOctets-1]
	}
	digits, err := tbcd.Decode(octets)
	if err == nil && len(digits) < 14 {
		err = fmt.Errorf("%d are not 14 to 16", len(digits))
	}
	if err != nil {
		r.Fail("digits", err)
	}
	return location.IMEI(digits)
}

func writeIMEI(w *per.Writer, imei location.IMEI) {
	var octets [imeiOctets]byte // 14 digits leave the last one zero
	if _, err := packDigits(octets[:0], string(imei), 14, 16); err != nil {
		w.Fail("digits", err)
	}
	w.Octets(octets[:]...)
}

func packDigits(dst []byte, digits string, fewest, most int) ([]byte, error) {
	if len(digits) < fewest || len(digits) > most {
		return dst, fmt.Errorf("%d are not %d to %d", len(digits), fewest, most)
	}
	return tbcd.Append(dst, digits)
}

func readPLMN(r *per.Reader) location.PLMN {
	var octets [3]byte
	copy(octets[:], r.Octets("PLMN-ID", len(octets)))
	plmn, err := location.PLMNFromOctets(octets, location.RadioLayout)
	if err != nil {
		r.Fail("PLMN-ID", err)
	}
	return plmn
}

func writePLMN(w *per.Writer, plmn location.PLMN) {
	octets, err := plmn.Octets(location.RadioLayout)
	if err != nil {
		w.Fail("PLMN-ID", err)
	}
	w.Octets(octets[:]...)
}

// readBitString reads a BIT STRING of a fixed size from 17 to 32 bits.
func readBitString(r *per.Reader, field string, size uint8) uint32 {
	r.Align()
	return r.Bits(field, int(size))
}

func writeBitString(w *per.Writer, field string, v uint64, size uint8) {
	if v>>size != 0 {
		w.Fail(field, fmt.Errorf("%#x is wider than %d bits", v, size))
		return
	}
	w.Align()
	w.Bits(uint32(v), int(size))
}

const cellBits = 28

func readCell(r *per.Reader) location.Cell {
	rest := readPreamble(r, "E-CGI")
	cell := location.Cell{PLMN: readPLMN(r), ID: uint64(readBitString(r, "cell-ID", cellBits))}
	rest.skipRest(r)
	return cell
}

func writeCell(w *per.Writer, cell location.Cell) {
	if cell.NR {
		w.Fail("cell-ID", errors.New("an NR cell has no E-CGI"))
	}
	if cell.IsCS() {
		w.Fail("cell-ID", errors.New("a cell of GERAN or UTRAN has no E-CGI"))
	}
	writePreamble(w)
	writePLMN(w, cell.PLMN)
	writeBitString(w, "cell-ID", cell.ID, cellBits)
}

// enbBits gives the width of each alternative of ENB-ID: macro and home, then
// the additions, short and long macro.
var enbBits = [...]uint8{20, 28, 18, 21}

const rootENBKinds = 2

func readNetworkElement(r *per.Reader) NetworkElement {
	if r.Bool("choice") {
		return NetworkElement{ESMLC: uint8(r.Int("e-SMLC-ID", 0, 255))}
	}
	enb := location.ENB{PLMN: readPLMN(r)}
	switch kind := r.Index("eNB-ID", rootENBKinds); {
	case kind < rootENBKinds:
		enb.Bits = enbBits[kind]
		enb.ID = readBitString(r, "eNB-ID", enb.Bits)
	case kind < len(enbBits):
		addition := per.NewReader(r.OctetString("eNB-ID"))
		enb.Bits = enbBits[kind]
		enb.ID = readBitString(&addition, "bits", enb.Bits)
		endAddition(r, &addition, "eNB-ID")
	default:
		r.Fail("eNB-ID", errUnknownValue) // there is nowhere to deliver to
	}
	return NetworkElement{ENB: enb}
}

func writeNetworkElement(w *per.Writer, element NetworkElement) {
	w.Bool(!element.IsENB())
	if !element.IsENB() {
		w.Octets(element.ESMLC)
		return
	}
	enb := element.ENB
	kind := slices.Index(enbBits[:], enb.Bits)
	if kind < 0 {
		w.Fail("eNB-ID", fmt.Errorf("width %d is not 18, 20, 21 or 28 bits", enb.Bits))
		return
	}
	writePLMN(w, enb.PLMN)
	w.Index("eNB-ID", kind, rootENBKinds)
	if kind < rootENBKinds {
		writeBitString(w, "eNB-ID", uint64(enb.ID), enb.Bits)
		return
	}
	addition := w.Open()
	writeBitString(w, "eNB-ID", uint64(enb.ID), enb.Bits)
	w.Close(addition)
}
