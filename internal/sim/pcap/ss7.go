package pcap

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
)

// An MSC's host has the SS7 stack, so the SCCP (Q.713) and M3UA (RFC 4666) around its
// messages are made up here for the capture.

const (
	sccpDT1  = 0x06
	sccpUDT  = 0x09
	sccpLUDT = 0x13

	// The subsystem numbers of TS 23.003 8.
	ssnMSC  = 8
	ssnGMLC = 145

	routeOnSSN = 0x42 // an address that is only a subsystem number
	maxHops    = 15
	moreData   = 1

	mscPointCode = 1
	bscPointCode = 2
	stpPointCode = 3
)

// TCAP records a TCAP message to or from the named GMLC. Each name gets its own address.
func (w *Writer) TCAP(peer string, fromMSC bool, msg []byte) {
	called, calling := byte(ssnMSC), byte(ssnGMLC)
	if fromMSC {
		called, calling = calling, called
	}
	addresses := []byte{2, routeOnSSN, called, 2, routeOnSSN, calling}
	sccp := slices.Concat([]byte{sccpUDT, 0, 3, 5, 7}, addresses, []byte{byte(len(msg))}, msg)
	if len(msg) > math.MaxUint8 {
		size := binary.LittleEndian.AppendUint16(nil, uint16(len(msg)))
		sccp = slices.Concat([]byte{sccpLUDT, 0, maxHops, 7, 0, 8, 0, 9, 0, 0, 0}, addresses, size, msg)
	}
	if w.fits("TCAP", msg, maxLongData) {
		w.record(endpoint{lg, peer}, fromMSC, m3ua(stpPointCode, fromMSC, sccp))
	}
}

// maxLongData is what a LUDT carries (Q.713 3.20).
const maxLongData = 3952

// BSSMAP records a BSSMAP message, from its type on, on the connection with a UE's number.
// The capture shows a single BSC.
func (w *Writer) BSSMAP(fromMSC bool, ue uint32, msg []byte) { w.bssap(fromMSC, ue, []byte{0}, msg) }

// DTAP records a message to or from a UE, from its protocol discriminator on.
func (w *Writer) DTAP(fromMSC bool, ue uint32, msg []byte) { w.bssap(fromMSC, ue, []byte{1, 0}, msg) }

// bssap puts the header of TS 48.006 9.3 before msg.
func (w *Writer) bssap(fromMSC bool, ue uint32, header, msg []byte) {
	if !w.fits("BSSAP", msg, math.MaxUint8) {
		return
	}
	for rest := slices.Concat(header, []byte{byte(len(msg))}, msg); len(rest) > 0; {
		n, more := min(len(rest), math.MaxUint8), byte(0)
		if n < len(rest) {
			more = moreData
		}
		sccp := append([]byte{sccpDT1, byte(ue), byte(ue >> 8), byte(ue >> 16), more, 1, byte(n)}, rest[:n]...)
		w.record(endpoint{kind: aInterface}, fromMSC, m3ua(bscPointCode, fromMSC, sccp))
		rest = rest[n:]
	}
}

// fits reports whether msg is to be recorded, and keeps an error if it cannot be.
func (w *Writer) fits(protocol string, msg []byte, most int) bool {
	if w == nil {
		return false
	}
	if len(msg) > 0 && len(msg) <= most {
		return true
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.keep(fmt.Errorf("%s message has %d octets, want 1 to %d", protocol, len(msg), most))
	return false
}

// m3ua returns a DATA message between the MSC and the peer with a point code.
func m3ua(peer uint32, fromMSC bool, sccp []byte) []byte {
	const protocolData, serviceSCCP, national = 0x0210, 3, 2
	from, to := peer, uint32(mscPointCode)
	if fromMSC {
		from, to = to, from
	}
	size := 16 + len(sccp)
	padding := -size & 3
	order := binary.BigEndian
	b := order.AppendUint32([]byte{1, 0, 1, 1}, uint32(8+size+padding))
	b = order.AppendUint16(order.AppendUint16(b, protocolData), uint16(size))
	b = order.AppendUint32(order.AppendUint32(b, from), to)
	return slices.Concat(b, []byte{serviceSCCP, national, 0, 0}, sccp, make([]byte, padding))
}
