package lcstest

import (
	"fmt"

	"github.com/mmelcs/mmelcs/internal/sim/lppsamples"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// The lab's Diameter identities.
const (
	LabMME   = "mme.lab.example"
	LabGMLC  = "gmlc.lab.example"
	LabRealm = "lab.example"
)

const labTAC = 7

// LabCell returns the cell with this id in the lab's network, 001-01.
func LabCell(id uint64) location.Cell {
	return location.Cell{PLMN: location.PLMN{MCC: "001", MNC: "01"}, ID: id}
}

// LabENB returns the eNB of the cells 0x0019B01 and 0x0019B02.
func LabENB() location.ENB { return location.ENB{PLMN: LabCell(0).PLMN, ID: 0x19B, Bits: 20} }

func foreignCell() location.Cell {
	return location.Cell{PLMN: location.PLMN{MCC: "310", MNC: "410"}, ID: 0x1234567}
}

// LabPositions returns where the lab's three cells are.
func LabPositions() map[location.Cell]location.Coordinates {
	return map[location.Cell]location.Coordinates{
		LabCell(0x0019B01): {Latitude: 48.8584, Longitude: 2.2945},
		LabCell(0x0019B02): {Latitude: 48.8606, Longitude: 2.3376},
		foreignCell():      {Latitude: 37.8199, Longitude: -122.4783},
	}
}

// NewSubscriber returns subscriber n, from 1: connected in cell 0x0019B01, with every
// capability and right. Its Handle is n, its IMSI 001010000000000 + n, its MSISDN
// 12025550100 + n and its IMEI 35209900000000 + n.
func NewSubscriber(n int) Subscriber {
	cell, number := LabCell(0x0019B01), int64(n)
	return Subscriber{UE: mmeadapter.UE{
		Handle: mmeadapter.Handle(n),
		Identity: location.Identity{
			IMSI:   location.IMSI(fmt.Sprintf("00101%010d", number)),
			MSISDN: location.MSISDN(fmt.Sprint(12025550100 + number)),
			IMEI:   location.IMEI(fmt.Sprint(35209900000000 + number)),
		},
		State: mmeadapter.StateConnected, RAT: mmeadapter.RATWideband,
		Cell: cell, TAI: location.TAI{PLMN: cell.PLMN, TAC: labTAC},
		SupportsLPP: true, SupportsNotification: true,
		MORights: location.MayLocateSelf | location.MayGetAssistance | location.MayTransfer,
	}}
}

// LabSubscribers returns subscribers 1 to 9 of NewSubscriber, changed as follows:
//
//  1. Not at all.
//  2. Idle; answers paging from cell 0x0019B02.
//  3. Idle; never answers paging.
//  4. Denies consent.
//  5. Never answers a notification.
//  6. Supports neither notification nor LPP.
//  7. Detached.
//  8. In power saving.
//  9. In cell 0x1234567 of PLMN 310-410.
func LabSubscribers() []Subscriber {
	s := make([]Subscriber, 10)
	for n := range s {
		s[n] = NewSubscriber(n)
	}
	s[2].State, s[2].ActualCell = mmeadapter.StateIdle, LabCell(0x0019B02)
	s[3].State, s[3].Paging = mmeadapter.StateIdle, PagingSilent
	s[4].Consent = ConsentDeny
	s[5].Consent = ConsentSilent
	s[6].SupportsLPP, s[6].SupportsNotification = false, false
	s[7].State = mmeadapter.StateDetached
	s[8].State = mmeadapter.StatePowerSaving
	s[9].Cell, s[9].TAI.PLMN = foreignCell(), foreignCell().PLMN
	return s[1:]
}

// HandsetWithoutSIM returns the handset with IMEI 49015420323751, which the host knows
// only during its emergency call. It has no Handle, so Host.Add gives it one.
func HandsetWithoutSIM() Subscriber {
	s := NewSubscriber(0)
	s.Identity = location.Identity{IMEI: "49015420323751"}
	s.Unauthenticated, s.CallOnly, s.MORights = true, true, 0
	return s
}

// LPPAssistanceRequest returns an LPP RequestAssistanceData, for an MO-LR.
func LPPAssistanceRequest() []byte { return lppsamples.RequestAssistanceData(1) }

// LPPaInformationRequest returns an OTDOA Information Request, which concerns no UE
// and which the host's eNBs answer.
func LPPaInformationRequest() []byte { return lppsamples.OTDOAInformationRequest(1) }

// AnswerLPP returns what the simulated UE answers to the simulated E-SMLC's LPP, or
// nil. It is for a scripted UE behind a real host.
func AnswerLPP(request []byte) []byte { return lppsamples.AnswerLPP(request) }

// AnswerLPPa is AnswerLPP for the eNB that serves a cell.
func AnswerLPPa(request []byte, cell location.Cell, tai location.TAI) []byte {
	return lppsamples.AnswerLPPa(request, cell, tai)
}
