// Package lppsamples builds the few LPP (TS 36.355) and LPPa (TS 36.455) messages
// that the simulators exchange, and answers them. The messages are real; the
// measurements in them are fixed.
package lppsamples

import (
	"github.com/mmelcs/mmelcs/internal/wire/lpp"
	"github.com/mmelcs/mmelcs/internal/wire/per"
)

// The alternatives of LPP-MessageBody.
const (
	requestCapabilities = iota
	provideCapabilities
	requestAssistanceData
	provideAssistanceData
	requestLocationInformation
	provideLocationInformation
)

const (
	physicalCell = 101
	earfcn       = 1575
	rsrp, rsrq   = 55, 22
	// onlyECID is the extension bit and the presence bits of an r9 body that has
	// the fourth of its five members.
	onlyECID = 0b0_00010
)

type lppHeader struct {
	byDevice    bool
	transaction uint8
	end         bool
	body        uint32
}

// start writes up to the r9 body. LPP is unaligned PER, so only Bits and Bool serve.
func (h lppHeader) start() per.Writer {
	w := per.NewWriter(nil)
	w.Bits(0b1001, 4) // transactionID and lpp-MessageBody
	w.Bits(0, 2)      // no extensions
	w.Bool(h.byDevice)
	w.Bits(uint32(h.transaction), 8)
	w.Bool(h.end)
	w.Bits(h.body, 5) // c1
	w.Bits(0, 3)      // criticalExtensions, c1, r9
	return w
}

func readLPP(message []byte) (h lppHeader, ok bool) {
	m, _ := lpp.Decode(message) // The header is enough.
	t := m.Transaction.Value
	return lppHeader{t.ByDevice, t.Number, m.End, uint32(m.Kind - lpp.RequestCapabilities)}, m.Transaction.Set && m.Kind != lpp.NoBody
}

// LPPLabel names an LPP message for people.
func LPPLabel(message []byte) string {
	if m, err := lpp.Decode(message); m.Kind != lpp.NoBody || err == nil && m.Acknowledges.Set {
		return "LPP " + m.Kind.String()
	}
	return "LPP"
}

// RequestCapabilities asks a UE for its E-CID capabilities.
func RequestCapabilities(transaction uint8) []byte {
	w := lppHeader{transaction: transaction, body: requestCapabilities}.start()
	w.Bits(onlyECID, 6)
	w.Bool(false) // ECID-RequestCapabilities is only an extension bit
	return w.Bytes()
}

// RequestLocationInformation asks a UE for RSRP and RSRQ.
func RequestLocationInformation(transaction uint8) []byte {
	w := lppHeader{transaction: transaction, body: requestLocationInformation}.start()
	w.Bits(0b0_10010, 6) // the common and the E-CID members
	w.Bits(0, 8)         // no extension, no optional common member
	w.Bits(1, 3)         // locationMeasurementsRequired
	writeMeasurementSet(&w)
	return w.Bytes()
}

func writeMeasurementSet(w *per.Writer) {
	w.Bool(false)
	w.Bits(2-1, 3)  // the length of the BIT STRING
	w.Bits(0b11, 2) // RSRP and RSRQ
}

// RequestAssistanceData is a UE's request for OTDOA assistance data.
func RequestAssistanceData(transaction uint8) []byte {
	w := lppHeader{byDevice: true, transaction: transaction, body: requestAssistanceData}.start()
	w.Bits(0b0_0010, 5) // the OTDOA member
	w.Bool(false)
	w.Bits(physicalCell, 9)
	return w.Bytes()
}

// ProvideAssistanceData gives an OTDOA reference cell. It continues the transaction
// of request if that is a RequestAssistanceData, and is unsolicited otherwise.
func ProvideAssistanceData(request []byte) []byte {
	h, ok := readLPP(request)
	if !ok || h.body != requestAssistanceData {
		h = lppHeader{}
	}
	h.end, h.body = true, provideAssistanceData
	w := h.start()
	w.Bits(0b0_0010, 5) // the OTDOA member
	w.Bits(0b0_100, 4)  // otdoa-ReferenceCellInfo
	w.Bits(0, 5)        // no extension, no optional member
	w.Bits(physicalCell, 9)
	w.Bits(0, 2) // normal cyclic prefix
	return w.Bytes()
}

// AnswerLPP returns a UE's answer to a request for capabilities or for location
// information, and nil for anything else.
func AnswerLPP(request []byte) []byte {
	h, ok := readLPP(request)
	if !ok || h.body != requestCapabilities && h.body != requestLocationInformation {
		return nil
	}
	h.end = true
	h.body++ // each Provide follows its Request
	w := h.start()
	w.Bits(onlyECID, 6)
	if h.body == provideCapabilities {
		writeMeasurementSet(&w)
		return w.Bytes()
	}
	w.Bits(0b0_10, 3)    // ecid-SignalMeasurementInformation
	w.Bits(0, 2)         // no extension, no primary cell
	w.Bits(0, 5)         // one MeasuredResultsElement
	w.Bits(0b0_00110, 6) // with rsrp-Result and rsrq-Result
	w.Bits(physicalCell, 9)
	w.Bits(earfcn, 16)
	w.Bits(rsrp, 7)
	w.Bits(rsrq, 6)
	return w.Bytes()
}
