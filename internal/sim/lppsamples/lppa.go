package lppsamples

import (
	"encoding/binary"

	"github.com/mmelcs/mmelcs/internal/wire/per"
	"github.com/mmelcs/mmelcs/location"
)

// The first octet of an LPPA-PDU, the procedure codes, the IE ids and the criticalities.
const (
	initiating, successful = 0x00, 0x20

	measurementInitiation, otdoaExchange = 2, 6

	ieServerMeasurementID, ieReportCharacteristics, ieQuantities = 2, 3, 5
	ieENBMeasurementID, ieMeasurementResult, ieOTDOACells        = 6, 7, 8
	ieOTDOATypes, ieOTDOAType, ieQuantity                        = 9, 10, 11

	reject, ignore = 0x00, 0x40

	timingAdvance = 48
)

// ie frames a value of fewer than 128 octets.
func ie(id, criticality byte, value ...byte) []byte {
	return append([]byte{0, id, criticality, byte(len(value))}, value...)
}

func lppaPDU(kind, procedure byte, transaction uint16, ies ...[]byte) []byte {
	body := []byte{0, 0, byte(len(ies))}
	for _, field := range ies {
		body = append(body, field...)
	}
	pdu := binary.BigEndian.AppendUint16([]byte{kind, procedure, reject}, transaction&0x7fff)
	return append(append(pdu, byte(len(body))), body...)
}

// listOfOne is a SEQUENCE (SIZE (1..63)) with one item.
func listOfOne(item []byte) []byte { return append([]byte{0}, item...) }

// MeasurementRequest is an E-CID Measurement Initiation Request for the timing advance.
func MeasurementRequest(transaction uint16) []byte {
	const firstID, onDemand, timingAdvanceType2 = 0, 0, 3 << 2
	return lppaPDU(initiating, measurementInitiation, transaction,
		ie(ieServerMeasurementID, reject, firstID),
		ie(ieReportCharacteristics, reject, onDemand),
		ie(ieQuantities, reject, listOfOne(ie(ieQuantity, reject, timingAdvanceType2))...))
}

// OTDOAInformationRequest asks an eNB for the physical ids of its cells.
func OTDOAInformationRequest(transaction uint16) []byte {
	const pci = 0
	return lppaPDU(initiating, otdoaExchange, transaction,
		ie(ieOTDOATypes, reject, listOfOne(ie(ieOTDOAType, reject, pci))...))
}

// AnswerLPPa returns an eNB's answer to an E-CID Measurement Initiation Request or an
// OTDOA Information Request, and nil for anything else.
func AnswerLPPa(request []byte, cell location.Cell, tai location.TAI) []byte {
	if len(request) < 9 || request[0] != initiating {
		return nil
	}
	transaction := binary.BigEndian.Uint16(request[3:])
	switch request[1] {
	case measurementInitiation:
		ies := [][]byte{ie(ieServerMeasurementID, reject, measurementID(request)...), ie(ieENBMeasurementID, reject, 0)}
		if result := measurementResult(cell, tai); result != nil {
			ies = append(ies, ie(ieMeasurementResult, ignore, result...))
		}
		return lppaPDU(successful, measurementInitiation, transaction, ies...)
	case otdoaExchange:
		w := per.NewWriter(nil)
		w.Int("OTDOACells", 1, 1, 256)
		w.Bits(0, 2) // no extensions
		w.Int("OTDOACell-Information", 1, 1, 63)
		w.Index("pCI", 0, 11)
		w.Bool(false)
		w.Int("PCI", physicalCell, 0, 503)
		return lppaPDU(successful, otdoaExchange, transaction, ie(ieOTDOACells, ignore, w.Bytes()...))
	}
	return nil
}

// measurementID returns the encoded id that the response must echo.
func measurementID(request []byte) []byte {
	const field = "protocolIEs"
	outer := per.NewReader(request[5:])
	r := per.NewReader(outer.OctetString(field))
	r.Bool(field)
	for range r.Int(field, 0, 65535) {
		id := r.Int(field, 0, 65535)
		r.Bits(field, 2)
		value := r.OctetString(field)
		if r.Err() != nil {
			break
		}
		if id == ieServerMeasurementID && len(value) <= 4 {
			return value
		}
	}
	return []byte{0}
}

// measurementResult is nil for a cell that LPPa cannot name.
func measurementResult(cell location.Cell, tai location.TAI) []byte {
	plmn, err := cell.PLMN.Octets(location.RadioLayout)
	if err != nil || cell.NR || cell.Validate() != nil {
		return nil
	}
	w := per.NewWriter(nil)
	w.Bits(0b0_01, 3) // measuredResults
	w.Bits(0, 2)      // the ECGI has no extensions
	w.Octets(plmn[:]...)
	w.Bits(uint32(cell.ID), 28)
	w.Bits(tai.TAC&0xffff, 16) // two octets are not aligned (X.691 17.6)
	w.Int("MeasuredResults", 1, 1, 63)
	w.Index("valueTimingAdvanceType2", 2, 5)
	w.Int("valueTimingAdvanceType2", timingAdvance, 0, 7690)
	return w.Bytes()
}

// LPPaLabel names an LPPa message for people.
func LPPaLabel(pdu []byte) string {
	if len(pdu) < 2 {
		return "LPPa"
	}
	switch [2]byte(pdu) {
	case [2]byte{initiating, measurementInitiation}:
		return "LPPa E-CID Request"
	case [2]byte{successful, measurementInitiation}:
		return "LPPa E-CID Response"
	case [2]byte{initiating, otdoaExchange}:
		return "LPPa OTDOA Information Request"
	case [2]byte{successful, otdoaExchange}:
		return "LPPa OTDOA Information Response"
	}
	return "LPPa"
}
