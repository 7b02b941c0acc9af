package slg_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
)

func TestDecodeTolerates(t *testing.T) {
	least := request(func(*location.Request) {})
	features := mv(628, m(266, u32(10415)), mv(629, u32(1)), mv(630, u32(0)))
	common := slices.Concat(m(301, u32(16)), m(260, m(266, u32(10415)), m(258, u32(16777255))), m(278, u32(1)),
		features, features, m(282, s("one.example")), m(282, s("two.example")), v(9999, s("x")), attr(1, 0x80, 9, s("x")))
	lgd := slices.Concat(mv(2524, v(2525, x("00"))), mv(1604, x("00f11000010001")), mv(2527, v(2528, x("00"))),
		mv(1607, x("00f11000010001")), mv(2523, u32(1)), mv(2530, u32(1)), mv(2541, u32(1)), mv(2540, v(2541, u32(1)), v(2542, u32(1))))
	badPosition := slices.Concat(mv(1242, x("ff")), mv(1242, x("ff")), mv(2513, u32(9)), mv(2514, x("01")), mv(2515, x("ff")), mv(2516),
		mv(2517, x("ffffff")), v(2552, v(2553, u32(4096)), mv(9999), x("000009d5 c00000ff")), v(2556, s("a\xffb")), v(2557, x("01")))
	salvaged := location.Fix{CivicAddress: "a\uFFFDb"}
	nested := mv(2504)
	for range 1000 {
		nested = mv(2504, nested)
	}
	long := strings.Repeat("名", 5000)

	for _, c := range []vector{
		{"every AVP that a PLR may have", least, plr(common, leastPLR)},
		{"every AVP that an LRR may have", report(location.Report{Event: location.EmergencyOrigination, QoSClass: location.BestEffort}),
			lrr(common, lgd, origination, imeiAVP)},
		{"any order", least, message(0xc0, provideLocation, valueAdded, mv(2501), userName, current, destination, origin, noState, session)},
		{"deep nesting", least, plr(leastPLR, nested)},
		{"spare bits and values", request(func(q *location.Request) {
			q.QoS.Horizontal, q.Shapes = location.Some[location.HorizontalAccuracy](0x12), location.Shapes(location.Point)
		}), plr(leastPLR, mv(2503, u32(7)), mv(2504, mv(2505, u32(0xff92))), mv(2510, u32(0xfffff801)), v(2545, u32(3)))},
		{"bad and long names", request(func(q *location.Request) {
			q.Client.Name.Text, q.Client.Requestor.Text, q.Client.Codeword = "Caf\uFFFD", long, "\uFFFD"
		}), plr(current, userName, mv(2501, mv(1238, s("Caf\xe9")), mv(1237, u32(99))), valueAdded, mv(2502, mv(1240, s(long))), mv(2511, x("ff")))},
		{"IMEI of 15 digits", request(func(q *location.Request) { q.Target.IMEI = handset + "1" }), plr(leastPLR, mv(1402, s(handset+"1")))},
		{"IMEI of 16 digits", request(func(q *location.Request) { q.Target.IMEI = handset + "12" }), plr(leastPLR, mv(1402, s(handset+"12")))},
		{"a bad position in a report", report(location.Report{Event: location.EmergencyOrigination, Fix: salvaged}), lrr(origination, imeiAVP, badPosition)},
		{"a bad position in an answer", answer(slg.Success, location.Answer{Result: location.Success, Fix: salvaged}), pla(success, badPosition, mv(9999))},
		{"the spare nibble of an ECGI", report(location.Report{Event: location.EmergencyOrigination, Cell: cell}),
			lrr(origination, imeiAVP, mv(2517, x("130014 f1234567")))},
		{"a bad node", handover(location.Node{}), lrr(mv(2518, u32(3)), imeiAVP, mv(2401, mv(2403, x("aa")), mv(9999)))},
		{"an estimate in a deferred answer", answer(slg.Success, location.Answer{Result: location.Success, Deferred: true}),
			pla(success, mv(1242, x("00 400000 400000")), v(2546, u32(1)))},
		{"empty delayed data", report(location.Report{Event: location.DelayedResponse}), lrr(mv(2518, u32(6)), imeiAVP, v(2555))},
		{"an unknown termination cause", report(location.Report{Event: location.DelayedResponse, Termination: location.TerminatedByError}),
			lrr(mv(2518, u32(6)), imeiAVP, v(2555, v(2548, u32(77))))},
		{"an LRA with only a result and rubbish", &slg.LocationReportAnswer{Header: slg.Header{HopByHop: 0x11, EndToEnd: 0x22}, Code: slg.Success},
			message(0x40, locationReport, mv(9999), success, x("ffffffff"))},
	} {
		t.Run(c.name, func(t *testing.T) { wantDecoding(t, c.wire, c.msg) })
	}
}

func TestAppendLeavesOutWhatItCannotCarry(t *testing.T) {
	badFix := location.Fix{
		Accuracy: 99, PositioningData: make([]byte, 5000), CivicAddress: "a\xffb",
		Cell: location.Cell{PLMN: shortPLMN, ID: 1, NR: true}, CellPortion: location.Some[uint16](4096),
	}
	badCell := location.Cell{PLMN: shortPLMN, ID: 1 << 28}
	salvaged := v(2556, s("a\uFFFDb"))
	for _, c := range []vector{
		{"a bad position in a report", report(location.Report{Event: location.EmergencyOrigination, Fix: badFix, Cell: badCell}), lrr(origination, imeiAVP, salvaged)},
		{"a bad position in an answer", answer(0, location.Answer{Result: location.Success, Fix: badFix, Cell: location.Cell{ID: 1}}), pla(success, salvaged)},
		{"a huge civic address", report(location.Report{Event: location.EmergencyOrigination, Fix: location.Fix{CivicAddress: strings.Repeat("x", 40000)}}),
			lrr(origination, imeiAVP)},
		{"an emergency caller's bad identities", report(location.Report{
			Event: location.EmergencyOrigination, UE: location.Identity{IMSI: "1", MSISDN: "+1555", IMEI: handset},
		}), lrr(origination, imeiAVP)},
		{"the software version", report(location.Report{Event: location.EmergencyOrigination, UE: location.Identity{IMEI: handset + "12"}}), lrr(origination, imeiAVP)},
		{"a bad MSC number", handover(location.Node{Kind: location.NodeMSC, Number: "+1"}), lrr(mv(2518, u32(3)), imeiAVP)},
		{"HRPD", handover(location.Node{Kind: location.NodeHRPD}), lrr(mv(2518, u32(3)), imeiAVP)},
		{"an AMF with no id", handover(location.Node{Kind: location.NodeAMF}), lrr(mv(2518, u32(7)), imeiAVP)},
		{"an AMF in an answer", answer(0, location.Answer{Result: location.Success, Target: location.Node{Kind: location.NodeAMF, Name: amfID}}), pla(success)},
		{"an estimate in a delayed answer", answer(0, location.Answer{Result: location.Success, Delayed: true, Fix: location.Fix{Shape: fix.Shape}}),
			pla(success, v(2546, u32(8)))},
		{"a position in a protocol error", answer(0, location.Answer{Result: location.Overloaded, Fix: fix, Cell: cell}),
			message(0x60, provideLocation, session, m(268, u32(3004)), origin)},
		{"a node without a restart", report(location.Report{Event: location.DelayedResponse, Node: targetMME}),
			lrr(mv(2518, u32(6)), imeiAVP, v(2555, v(2548, u32(0))))},
		{"a GERAN cell", report(location.Report{Event: location.EmergencyOrigination, Cell: location.Cell{PLMN: shortPLMN, Kind: location.GERANCell, ID: 1}}),
			lrr(origination, imeiAVP)},
	} {
		t.Run(c.name, func(t *testing.T) { wantEncoding(t, c.msg, c.wire) })
	}
}
