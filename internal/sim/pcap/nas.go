package pcap

import (
	"fmt"
	"math"

	"github.com/mmelcs/mmelcs/internal/wire/per"
	"github.com/mmelcs/mmelcs/location"
)

// The host sends NAS and paging itself, so the S1AP around them is made up here for the capture.

// Procedure codes and IE identifiers (TS 36.413 9.3.6), and criticalities.
const (
	procPaging      = 10
	procDownlinkNAS = 11
	procUplinkNAS   = 13

	idMMEUEID         = 0
	idENBUEID         = 8
	idNASPDU          = 26
	idUEPagingID      = 43
	idTAIList         = 46
	idTAIItem         = 47
	idTAI             = 67
	idUEIdentityIndex = 80
	idCell            = 100
	idCNDomain        = 109

	reject = 0
	ignore = 1
)

// NAS records a plain NAS message inside S1AP DOWNLINK or UPLINK NAS TRANSPORT. Only an uplink
// shows the cell and the tracking area, and it leaves out one that is unknown or not valid in EPS.
func (w *Writer) NAS(fromMME bool, mmeUEID, enbUEID uint32, cell location.Cell, tai location.TAI, plain []byte) {
	if w == nil {
		return
	}
	ies := []ie{
		{idMMEUEID, reject, func(p *per.Writer) { p.Int("MME-UE-S1AP-ID", int64(mmeUEID), 0, math.MaxUint32) }},
		{idENBUEID, reject, func(p *per.Writer) { p.Int("eNB-UE-S1AP-ID", int64(enbUEID), 0, 1<<24-1) }},
		{idNASPDU, reject, func(p *per.Writer) { p.OctetString(plain) }},
	}
	if fromMME {
		w.initiate(true, procDownlinkNAS, ies)
		return
	}
	if cell.IsEUTRA() && cell.Validate() == nil {
		ies = append(ies, ie{idCell, ignore, func(p *per.Writer) {
			startWithPLMN(p, cell.PLMN)
			p.Bits(uint32(cell.ID), 28)
		}})
	}
	if inEPS(tai) {
		ies = append(ies, ie{idTAI, ignore, func(p *per.Writer) { writeTAI(p, tai) }})
	}
	w.initiate(false, procUplinkNAS, ies)
}

// Paging records S1AP PAGING for the UE with this M-TMSI, under MME code 1. It leaves out a
// tracking area that is unknown or not valid in EPS.
func (w *Writer) Paging(mTMSI uint32, tai location.TAI) {
	if w == nil {
		return
	}
	ies := []ie{
		// A real MME takes the index from the IMSI (TS 36.304 7.1).
		{idUEIdentityIndex, ignore, func(p *per.Writer) { p.Bits(mTMSI%1024, 10) }},
		{idUEPagingID, ignore, func(p *per.Writer) {
			p.Index("UEPagingID", 0, 2) // s-TMSI
			startSequence(p)
			p.Bits(1, 8) // mMEC
			p.Align()
			p.Bits(mTMSI, 32)
		}},
		{idCNDomain, ignore, func(p *per.Writer) { p.Bits(0, 1) }}, // ps
	}
	if inEPS(tai) {
		item := ie{idTAIItem, ignore, func(p *per.Writer) {
			startSequence(p)
			writeTAI(p, tai)
		}}
		ies = append(ies, ie{idTAIList, ignore, func(p *per.Writer) {
			p.Int("TAIList", 1, 1, 256)
			item.write(p)
		}})
	}
	w.initiate(true, procPaging, ies)
}

// initiate records an S1AP initiating message.
func (w *Writer) initiate(fromMME bool, procedure int64, ies []ie) {
	p := per.NewWriter(nil)
	p.Index("S1AP-PDU", 0, 3)
	p.Int("procedureCode", procedure, 0, math.MaxUint8)
	p.Bits(ignore, 2)
	body := p.Open()
	p.Bool(false) // No extension additions.
	p.Int("protocolIEs", int64(len(ies)), 0, math.MaxUint16)
	for _, e := range ies {
		e.write(&p)
	}
	p.Close(body)
	if err := p.Err(); err != nil {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.keep(fmt.Errorf("S1AP: %w", err))
		return
	}
	w.S1AP(fromMME, p.Bytes())
}

type ie struct {
	id          int64
	criticality uint32
	value       func(*per.Writer)
}

func (e ie) write(p *per.Writer) {
	p.Int("id", e.id, 0, math.MaxUint16)
	p.Bits(e.criticality, 2)
	start := p.Open()
	e.value(p)
	p.Close(start)
}

// startSequence opens a SEQUENCE that has neither additions nor iE-Extensions.
func startSequence(p *per.Writer) { p.Bits(0, 2) }

func startWithPLMN(p *per.Writer, plmn location.PLMN) {
	octets, err := plmn.Octets(location.RadioLayout)
	if err != nil {
		p.Fail("pLMNidentity", err)
	}
	startSequence(p)
	p.Octets(octets[:]...)
}

func inEPS(tai location.TAI) bool { return tai.TAC <= math.MaxUint16 && tai.Validate() == nil }

func writeTAI(p *per.Writer, tai location.TAI) {
	startWithPLMN(p, tai.PLMN)
	p.Bits(tai.TAC, 16)
}
