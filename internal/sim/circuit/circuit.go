// Package circuit simulates the peers of an MSC: a GMLC that speaks MAP, and a radio
// network that locates UEs as a BSC or an RNC does. Messages pass by function call, so
// both run in fake time.
package circuit

import (
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// The international numbers of the lab's MSC and GMLC.
const (
	LabMSC  location.MSISDN = "12025550190"
	LabGMLC location.MSISDN = "12025550191"
)

// LabCell returns a cell of the lab's network, 001-01, in location area 7.
func LabCell(kind location.CellKind, id uint64) location.Cell {
	return location.Cell{PLMN: location.PLMN{MCC: "001", MNC: "01"}, Kind: kind, LAC: 7, ID: id}
}

// LabPositions returns where the lab's cells 1 and 2 are, of either kind.
func LabPositions() map[location.Cell]location.Coordinates {
	positions := map[location.Cell]location.Coordinates{}
	for _, kind := range []location.CellKind{location.GERANCell, location.UTRANCell} {
		positions[LabCell(kind, 1)] = location.Coordinates{Latitude: 48.8738, Longitude: 2.2950}
		positions[LabCell(kind, 2)] = location.Coordinates{Latitude: 48.8867, Longitude: 2.3431}
	}
	return positions
}

// Trace is one message between the MSC and a simulator.
type Trace struct {
	FromMSC bool
	// UE is zero in MAP.
	UE    mmeadapter.Handle
	Bytes []byte
	// Label names the message in a few words.
	Label string
}

// Hook sees each message before its receiver does. It may be nil.
type Hook func(Trace)

func (h Hook) see(trace Trace) {
	if h != nil {
		h(trace)
	}
}
