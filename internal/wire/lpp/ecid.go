package lpp

import "github.com/mmelcs/mmelcs/location"

// The IEs of enhanced cell ID (TS 37.355 6.5.3).

// The bits of ecid-MeasSupported and of requestedMeasurements.
const rsrp, rsrq, rxTx = 1 << 0, 1 << 1, 1 << 2

func (r *reader) ecidMeasurements(m *Message) {
	m.WithRxTx = r.wrappedFlags("ECID measurements", 8)&rxTx != 0
}

func (w *writer) ecidMeasurements(m *Message) {
	if m.WithRxTx {
		w.wrappedFlags("ECID measurements", rxTx, 8)
	} else {
		w.wrappedFlags("ECID measurements", rsrp|rsrq, 8)
	}
}

func (r *reader) ecidReport(m *Message) {
	r.sequence("ECID-ProvideLocationInformation", 2, func(has presence) {
		if has[0] {
			r.sequence("ecid-SignalMeasurementInformation", 1, func(has presence) {
				if has[0] {
					r.measuredCell(m, true)
				}
				r.list("measuredResultsList", 32, func() { r.measuredCell(m, false) })
			})
		}
		if has[1] {
			r.methodError("ecid-Error", 1, 3, 3)
			m.Failed = true
		}
	})
}

// measuredCell keeps the first Rx-Tx. A UE measures that only on its primary cell, which
// some put in the list.
func (r *reader) measuredCell(m *Message, primary bool) {
	r.sequence("MeasuredResultsElement", 5, func(has presence) {
		r.Bits("physCellId", 9)
		cell := r.cellIf(has[0])
		r.Bits("arfcnEUTRA", 16)
		r.skipIf(has[1], "systemFrameNumber", 10)
		r.skipIf(has[2], "rsrp-Result", 7)
		r.skipIf(has[3], "rsrq-Result", 6)
		var measured location.Optional[uint16]
		if has[4] {
			measured = location.Some(uint16(r.Int("ue-RxTxTimeDiff", 0, LastRxTx)))
		}
		if r.Err() != nil || m.RxTx.Set || !primary && !measured.Set {
			return
		}
		if m.RxTx = measured; !cell.IsZero() {
			m.Cell = cell
		}
	})
}

func (w *writer) ecidReport(m *Message) {
	w.sequence(true, false)
	w.sequence(true)
	w.measuredCell(m)
	w.Int("measuredResultsList", 1, 1, 32)
	w.measuredCell(m)
}

func (w *writer) measuredCell(m *Message) {
	named := m.Cell.IsEUTRA() && m.Cell.Validate() == nil && !m.Cell.IsZero()
	w.sequence(named, false, false, false, m.RxTx.Set)
	w.Bits(0, 9) // A Message has no physical cell id, and no frequency.
	if named {
		w.sequence()
		w.digits(m.Cell.PLMN.MCC)
		w.Int("mnc", int64(len(m.Cell.PLMN.MNC)), 2, 3)
		w.digits(m.Cell.PLMN.MNC)
		w.Bool(false)
		w.Bits(uint32(m.Cell.ID), 28)
	}
	w.Bits(0, 16)
	if m.RxTx.Set {
		w.Int("ue-RxTxTimeDiff", int64(m.RxTx.Value), 0, LastRxTx)
	}
}

// cellIf reads an OPTIONAL CellGlobalIdEUTRA-AndUTRA, and returns no cell of UTRA.
func (r *reader) cellIf(present bool) (cell location.Cell) {
	if !present {
		return cell
	}
	r.sequence("cellGlobalId", 0, func(presence) {
		plmn := r.plmn()
		if utra := r.Bool("cellIdentity"); utra {
			r.Bits("utra", 32)
		} else {
			cell = location.Cell{PLMN: plmn, ID: uint64(r.Bits("eutra", 28))}
		}
	})
	return cell
}

func (r *reader) plmn() location.PLMN {
	return location.PLMN{MCC: r.digits("mcc", 3), MNC: r.digits("mnc", r.Int("mnc", 2, 3))}
}

func (r *reader) digits(name string, n int64) string {
	digits := make([]byte, n)
	for i := range digits {
		digits[i] = '0' + byte(r.Int(name, 0, 9))
	}
	return string(digits)
}

func (w *writer) digits(digits string) {
	for _, digit := range digits {
		w.Int("plmn-Identity", int64(digit-'0'), 0, 9)
	}
}
