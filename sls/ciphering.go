package sls

import (
	"errors"

	"github.com/mmelcs/mmelcs/internal/wire/per"
	"github.com/mmelcs/mmelcs/location"
)

const (
	maxCipheringSets           = 16
	maxC0Bits                  = 128
	minTAIOctets, maxTAIOctets = 7, 97
)

func (d *decoder) cipheringKeyData() *CipheringKeyData {
	m, r := new(CipheringKeyData), &d.value
	d.begin(1<<ieCipheringData, 0)
	for d.next() {
		sets := make([]location.CipheringSet, readSetCount(r))
		for i := range sets {
			sets[i] = readCipheringSet(r)
		}
		store(d, &m.Sets, sets)
	}
	return m
}

func (e *encoder) cipheringKeyData(m *CipheringKeyData) {
	e.begin(ProcedureCipheringKeys, initiating)
	w := e.ie(ieCipheringData)
	writeSetCount(w, len(m.Sets))
	for i := range m.Sets {
		writeCipheringSet(w, &m.Sets[i])
	}
}

func (d *decoder) cipheringKeyResult() *CipheringKeyResult {
	m, r := new(CipheringKeyResult), &d.value
	d.begin(0, 1<<ieCipheringAck|1<<ieCipheringErrorReport)
	for d.next() {
		switch d.id {
		case ieCipheringAck:
			ids := make([]uint16, readSetCount(r))
			for i := range ids {
				ids[i] = readSetID(r)
			}
			store(d, &m.Acknowledged, ids)
		case ieCipheringErrorReport:
			report := make([]StorageOutcome, readSetCount(r))
			for i := range report {
				report[i] = readStorageOutcome(r)
			}
			store(d, &m.ErrorReport, report)
		}
	}
	if m.Acknowledged == nil && m.ErrorReport == nil {
		d.fail(ieCipheringAck, errors.New("missing, and so is the error report"))
	}
	return m
}

func (e *encoder) cipheringKeyResult(m *CipheringKeyResult) {
	failed := len(m.ErrorReport) > 0
	e.begin(ProcedureCipheringKeys, outcome(failed))
	if len(m.Acknowledged) > 0 || !failed {
		w := e.ie(ieCipheringAck)
		writeSetCount(w, len(m.Acknowledged))
		for _, id := range m.Acknowledged {
			writeSetID(w, id)
		}
	}
	if failed {
		w := e.ie(ieCipheringErrorReport)
		writeSetCount(w, len(m.ErrorReport))
		for _, set := range m.ErrorReport {
			w.Bool(false) // no additions
			writeSetID(w, set.SetID)
			w.Bool(!set.Stored)
		}
	}
}

func readSetCount(r *per.Reader) int64   { return r.Int("count", 1, maxCipheringSets) }
func writeSetCount(w *per.Writer, n int) { w.Int("count", int64(n), 1, maxCipheringSets) }

func readSetID(r *per.Reader) uint16      { return uint16(r.Int("ciphering-Set-ID", 0, 65535)) }
func writeSetID(w *per.Writer, id uint16) { w.Int("ciphering-Set-ID", int64(id), 0, 65535) }

func readStorageOutcome(r *per.Reader) StorageOutcome {
	additions := r.Bool("preamble")
	set := StorageOutcome{SetID: readSetID(r), Stored: !r.Bool("storage-Outcome")}
	if additions {
		r.SkipAdditions("extension additions")
	}
	return set
}

func readCipheringSet(r *per.Reader) (set location.CipheringSet) {
	additions := r.Bool("preamble")
	set.ID = readSetID(r)
	copy(set.Key[:], r.Octets("ciphering-Key", len(set.Key)))
	set.C0Bits = uint8(r.Int("c0", 1, maxC0Bits))
	r.Align()
	for i := 0; 8*i < int(set.C0Bits); i++ {
		n := min(8, int(set.C0Bits)-8*i)
		set.C0[i] = byte(r.Bits("c0", n) << (8 - n))
	}
	copy(set.SIBTypes[:], r.Octets("sib-Types", len(set.SIBTypes)))
	copy(set.ValidityStart[:], r.Octets("validity-Start-Time", len(set.ValidityStart)))
	set.ValidityMinutes = uint16(r.Int("validity-Duration", 0, 65535))
	set.TAIs = r.Octets("tais-List", int(r.Int("tais-List", minTAIOctets, maxTAIOctets)))
	if additions {
		r.SkipAdditions("extension additions")
	}
	return set
}

func writeCipheringSet(w *per.Writer, set *location.CipheringSet) {
	w.Bool(false) // no additions
	writeSetID(w, set.ID)
	w.Octets(set.Key[:]...)
	w.Int("c0", int64(set.C0Bits), 1, maxC0Bits)
	w.Align()
	for i := 0; 8*i < min(int(set.C0Bits), maxC0Bits); i++ {
		n := min(8, int(set.C0Bits)-8*i)
		w.Bits(uint32(set.C0[i]>>(8-n)), n)
	}
	w.Octets(set.SIBTypes[:]...)
	w.Octets(set.ValidityStart[:]...)
	w.Int("validity-Duration", int64(set.ValidityMinutes), 0, 65535)
	w.Int("tais-List", int64(len(set.TAIs)), minTAIOctets, maxTAIOctets)
	w.Octets(set.TAIs...)
}
