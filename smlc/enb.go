package smlc

import (
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/wire/lppa"
	"github.com/mmelcs/mmelcs/internal/wire/roundtrip"
	"github.com/mmelcs/mmelcs/location"
)

const (
	// An eNB may refuse a whole request for one quantity that it lacks (TS 36.455 8.2.1.3),
	// so a refusal is followed by a request for what needs no antenna array.
	allQuantities   = basicQuantities | lppa.TimingAdvanceType1 | lppa.AngleOfArrival
	basicQuantities = lppa.CellID | lppa.TimingAdvanceType2
)

// enbExchange is the E-CID Measurement Initiation procedure (TS 36.455 8.2.1).
type enbExchange struct {
	waiting  bool
	until    time.Time
	requests uint16
	// namedCell says that the eNB has named the serving cell, and so the UE may not.
	namedCell bool
}

func (s *session) askENB(quantities lppa.Quantities) {
	s.enb.requests++
	s.enb.waiting, s.enb.until, s.known.triedEnhanced = true, time.Now().Add(s.patience), true
	request := lppa.Message{Kind: lppa.Request, Transaction: s.enb.requests, Measurement: int64(s.enb.requests), Quantities: quantities}
	if pdu, err := lppa.Encode(request); err == nil {
		s.link.Send(fsm.LPPa, pdu)
	}
}

// fromENB also takes a response that comes after its wait, while the UE is still at work.
func (s *session) fromENB(pdu []byte) {
	m, err := lppa.Decode(pdu)
	if err != nil {
		s.link.Note(unreadableLPPa)
	}
	switch {
	case m.Kind == lppa.Response:
		s.enb.waiting = false
		s.takeMeasurement(&m)
	case m.Kind == lppa.Failure && s.enb.waiting && s.enb.requests == 1:
		s.askENB(basicQuantities)
	case m.Kind == lppa.Failure, m.Kind == lppa.ErrorIndication:
		s.enb.waiting = false
	}
}

func (s *session) takeMeasurement(m *lppa.Message) {
	if m.Cell.IsZero() {
		return
	}
	s.enb.namedCell = true
	if s.enterCell(m.Cell); !s.known.hasServing() {
		return
	}
	if advance := m.TimingAdvance; advance.Set && advance.Value < lppa.LastTimingAdvance {
		s.known.measured.Distance = location.Some(roundtrip.Metres(advance.Value))
	}
	if m.Angle.Set {
		s.known.measured.Bearing = location.Some(lppa.Bearing(m.Angle.Value))
	}
}
