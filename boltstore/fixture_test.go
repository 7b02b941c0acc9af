//go:build unix

package boltstore_test

import (
	"encoding/binary"
	"net/netip"
	"os"
	"reflect"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/internal/report/journal"
	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/location"
)

// testdata/version1 is never rewritten: every later release must read it as this.
func version1(t *testing.T) journal.Contents {
	shape, err := location.ParseShape([]byte{0x10, 0x49, 0x36, 0x88, 0xff, 0xff, 0xba, 0x12})
	check(t, err)
	velocity, err := location.ParseVelocity([]byte{0x01, 0x2d, 0x07, 0x58})
	check(t, err)
	at := time.Date(2026, time.March, 4, 5, 6, 7, 890, time.UTC)
	plmn := location.PLMN{MCC: "310", MNC: "410"}
	cell, area := location.Cell{PLMN: plmn, ID: 0x1234567}, location.TAI{PLMN: plmn, TAC: 7}
	ue := location.Identity{IMSI: "001010000000001", MSISDN: "12025550101", IMEI: "35209900000001"}
	fix := location.Fix{
		Shape: shape, Velocity: velocity, Accuracy: location.Fulfilled, PositioningData: []byte{1, 2},
		Cell: location.Cell{PLMN: plmn, ID: 0x123456789, NR: true}, CellPortion: location.Some[uint16](0),
		CivicAddress: "<civicAddress>Köln</civicAddress>", Pressure: 101325, Time: at.Add(-time.Second),
	}
	mme := location.Node{Kind: location.NodeMME, Name: "mme2.lab.example", Realm: "lab.example"}
	client := location.Client{
		Type: location.ClientValueAdded, Name: location.Name{Text: "Fleet", Format: location.FormatLogicalName},
		Requestor: location.Name{Text: "desk@lab.example", Format: location.FormatEmail},
		Number:    "12025550199", Codeword: "word", ServiceType: location.Some[uint32](5), APN: "fleet",
	}
	contents := journal.Contents{LastKey: 23, Calls: []journal.Call{
		{Key: 20, CallState: journal.CallState{Caller: location.Identity{IMEI: "49015420323751"}, Cell: cell, TAI: area, Started: at}},
		{Key: 21, CallState: journal.CallState{Caller: ue, Cell: cell, TAI: area, Started: at, Reported: true, GMLC: "gmlc.lab.example", Initial: &fix}},
		{Key: 22, CallState: journal.CallState{Caller: ue, Started: at, HandedOver: true, Target: &mme}},
		{Key: 23, CallState: journal.CallState{Caller: ue, Started: at, HandedOver: true}},
	}}
	for i, report := range []location.Report{
		{Event: location.EmergencyOrigination, Fix: fix},
		{Event: location.EmergencyRelease},
		{Event: location.EmergencyHandover, Node: mme},
		{Event: location.EmergencyHandover, Node: location.Node{Kind: location.NodeSGSN, Number: "12025550191"}},
		{Event: location.EmergencyHandover, Node: location.Node{Kind: location.NodeMSC, Number: "12025550190"}},
		{Event: location.EmergencyHandover, Node: location.Node{Kind: location.Node1xRTT, ReferenceCell: []byte{0, 0x12, 0xab}}},
		{Event: location.EmergencyHandover, Node: location.Node{Kind: location.NodeHRPD}},
		{Event: location.EmergencyHandover, Node: location.Node{Kind: location.NodeNon3GPP}},
		{Event: location.EmergencyHandover, Node: location.Node{Kind: location.NodeAMF, Name: "4947a69a-f61b-4bc1-b9da-47c9c5d14b64"}},
		{Event: location.MobileOriginated, Fix: fix, Client: client, Pseudonym: true},
		{
			Event: location.DeferredResponse, Reference: location.Some[uint8](0), HomeGMLC: netip.MustParseAddr("2001:db8::1"),
			Events: location.PeriodicEvent | location.Activated, Termination: location.TerminatedForRestart,
		},
		{Event: location.DelayedResponse, Fix: fix},
	} {
		report.UE, report.Cell, report.TAI = ue, cell, area
		contents.Reports = append(contents.Reports, &outbox.Entry{
			Sequence: uint64(i + 1), GMLC: "gmlc.lab.example", Report: report, Queued: at.Add(time.Duration(i) * time.Second),
			SessionID: "mme.lab.example;1;" + string(rune('a'+i)), EndToEnd: 0xfff00000 + uint32(i), MaybeSent: true,
		})
	}
	return contents
}

func TestVersion1IsRead(t *testing.T) {
	if binary.NativeEndian.Uint16([]byte{1, 0}) != 1 {
		t.Skip("a bbolt file has the byte order of its machine, and the fixture is little-endian")
	}
	dir := t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS("testdata/version1")))
	j, got := journal.Open(open(t, dir), func(err error) { t.Error(err) })
	check(t, j.Close(t.Context()))
	want := version1(t)
	if len(got.Reports) != len(want.Reports) || got.LastKey != want.LastKey || !reflect.DeepEqual(got.Calls, want.Calls) {
		t.Fatalf("read %+v\nwant %+v", got, want)
	}
	for i := range want.Reports {
		if !reflect.DeepEqual(got.Reports[i], want.Reports[i]) {
			t.Errorf("read %+v\nwant %+v", got.Reports[i], want.Reports[i])
		}
	}
}
