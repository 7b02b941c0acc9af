package slg_test

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
)

type badRequest struct {
	name   string
	wire   []byte
	code   uint32
	avp    string
	failed []byte
}

// with is a request that is sound but for one AVP, which Failed-AVP must echo.
func with(name string, code uint32, path string, bad []byte) badRequest {
	return badRequest{name, plr(leastPLR, proxies, bad), code, path, bad}
}

func badRequests() []badRequest {
	const areaPath = "Area-Event-Info/Area-Definition/"
	inAreas := func(avps ...[]byte) []byte { return v(2533, v(2534, avps...)) }
	network := v(2544, mv(1407, x("00f110")))
	periodic, motion := v(2540, v(2541, u32(1)), v(2542, u32(1))), v(2559, v(2560, u32(1)))
	identity := func(name, path string, bad []byte) badRequest {
		return badRequest{name, plr(current, bad, unnamed, valueAdded, proxies), 5004, path, bad}
	}
	return []badRequest{
		{"no location type", plr(userName, unnamed, valueAdded, proxies), 5005, "SLg-Location-Type", mv(2500, u32(0))},
		{"no client type", plr(current, userName, unnamed, proxies), 5005, "LCS-Client-Type", mv(1241, u32(0))},
		{"no client name", plr(current, userName, valueAdded, proxies), 5005, "LCS-EPS-Client-Name", mv(2501)},
		{"no identity", plr(current, unnamed, valueAdded, proxies), 5005, "User-Name", m(1)},
		{"report with no destination", message(0xc0, locationReport, session, noState, origin, origination, imeiAVP, proxies), 5005, "Destination-Host", m(293)},
		{"client type of another vendor", plr(current, userName, unnamed, attr(1241, 0x80, 9, u32(0)), proxies), 5005, "LCS-Client-Type", mv(1241, u32(0))},
		{"empty privacy group", plr(leastPLR, mv(2521), proxies), 5005, "LCS-Privacy-Check-Non-Session/LCS-Privacy-Check", mv(2521, mv(2512, u32(0)))},
		{"no area", plr(leastPLR, inAreas(cellAreas(2565, 1)), proxies), 5005, areaPath + "Area", inAreas(v(2535))},
		{"no distance", plr(leastPLR, v(2559), proxies), 5005, "Motion-Event-Info/Linear-Distance", v(2559, v(2560, u32(0)))},
		{"report with no event", lrr(imeiAVP, proxies), 5005, "Location-Event", mv(2518, u32(0))},
		{"report with no identity", lrr(origination, proxies), 5005, "User-Name", m(1)},

		with("unknown AVP", 5001, "AVP 9999 of vendor 10415", mv(9999, s("x"))),
		with("known code of another vendor", 5001, "AVP 2521 of vendor 9", attr(2521, 0xc0, 9, s("x"))),
		with("base code under a vendor", 5001, "AVP 1 of vendor 10415", mv(1, s(imsi))),
		with("unknown member", 5001, "LCS-QoS/AVP 9999 of vendor 0", mv(2504, m(9999, s("x")))),
		{"huge unknown AVP", plr(leastPLR, m(9999, make([]byte, 5000)), proxies), 5001, "AVP 9999 of vendor 0", m(9999)},

		{"location type 6", plr(mv(2500, u32(6)), userName, unnamed, valueAdded, proxies), 5004, "SLg-Location-Type", mv(2500, u32(6))},
		{"client type 256", plr(current, userName, unnamed, mv(1241, u32(256)), proxies), 5004, "LCS-Client-Type", mv(1241, u32(256))},
		with("privacy 5", 5004, "LCS-Privacy-Check-Session/LCS-Privacy-Check", mv(2522, mv(2512, u32(5)))),
		with("privacy -1", 5004, "LCS-Privacy-Check-Non-Session/LCS-Privacy-Check", mv(2521, mv(2512, x("ffffffff")))),
		identity("IMSI with a letter", "User-Name", m(1, s("31041012345678a"))),
		identity("IMSI of 16 digits", "User-Name", m(1, s(imsi+"0"))),
		identity("IMEI of 13 digits", "IMEI", mv(1402, s(handset[:13]))),
		identity("MSISDN with filler inside", "MSISDN", mv(701, x("f155"))),
		identity("MSISDN of 16 digits", "MSISDN", mv(701, x("1111111111111111"))),
		identity("empty IMEI", "IMEI", mv(1402)),
		identity("IMSI of only zero octets", "User-Name", m(1, x("0000"))),
		identity("IMSI with a zero octet inside", "User-Name", m(1, s("310410\x00123456"))),
		with("a bad IMEI beside a good IMSI", 5004, "IMEI", mv(1402, s("1"))),
		with("reference of 5 octets", 5004, "LCS-Reference-Number", v(2531, x("0102030405"))),
		with("address of the wrong family", 5004, "GMLC-Address", mv(2405, x("0002 c0000201"))),
		with("interval 0", 5004, "Motion-Event-Info/Interval-Time", v(2559, v(2539, u32(0)))),
		with("period too long", 5004, "Periodic-LDR-Information", v(2540, v(2541, u32(65536)), v(2542, u32(65536)))),
		with("routing area", 5004, areaPath+"Area/Area-Type", inAreas(v(2535, v(2536, u32(3))))),
		{"TAI as a cell", plr(leastPLR, inAreas(v(2535, v(2537, x("00f1101234")), v(2536, u32(7)))), proxies), 5004,
			areaPath + "Area/Area-Identification", inAreas(v(2535, v(2537, x("00f1101234"))))},
		with("PLMN with a letter", 5004, "Reporting-PLMN-List/PLMN-ID-List/Visited-PLMN-Id", v(2543, v(2544, mv(1407, x("0af110"))))),
		{"event 5", lrr(mv(2518, u32(5)), imeiAVP, proxies), 5004, "Location-Event", mv(2518, u32(5))},
		{"event 8", lrr(mv(2518, u32(8)), imeiAVP, proxies), 5004, "Location-Event", mv(2518, u32(8))},

		with("short number", 5014, "LCS-Priority", mv(2503, x("00"))),
		with("empty privacy value", 5014, "LCS-Privacy-Check-Session/LCS-Privacy-Check", mv(2522, mv(2512))),
		{"length past the message", plr(leastPLR, proxies, x("000009c7 c00000ff 000028af 00000000")), 5014, "LCS-Priority", mv(2503, u32(0))},
		{"length past the group", plr(leastPLR, mv(2521, x("000009d0 c0000014 000028af 00000004")), proxies), 5014,
			"LCS-Privacy-Check-Non-Session/LCS-Privacy-Check", mv(2521, mv(2512, u32(0)))},
		{"broken Proxy-Info", plr(leastPLR, m(284, x("00000118 40000004")), proxies), 5014, "Proxy-Info/AVP 280 of vendor 0", m(284, m(280))},

		with("second client type", 5009, "LCS-Client-Type", mv(1241, u32(0))),
		with("second client type, of no vendor", 5009, "LCS-Client-Type", m(1241, u32(0))),
		with("second IMSI", 5009, "User-Name", m(1, s("001010000000001"))),
		{"second privacy value", plr(leastPLR, mv(2521, mv(2512, u32(4)), mv(2512, u32(0))), proxies), 5009,
			"LCS-Privacy-Check-Non-Session/LCS-Privacy-Check", mv(2521, mv(2512, u32(0)))},
		{"11 areas", plr(leastPLR, inAreas(cellAreas(2535, 11)), proxies), 5009, areaPath + "Area", inAreas(cellAreas(2535, 1))},
		{"241 additional areas", plr(leastPLR, inAreas(cellAreas(2535, 1), cellAreas(2565, 241)), proxies), 5009,
			areaPath + "Additional-Area", inAreas(cellAreas(2565, 1))},
		{"21 networks", plr(leastPLR, v(2543, slices.Repeat(network, 21)), proxies), 5009, "Reporting-PLMN-List/PLMN-ID-List", v(2543, network)},

		with("privacy value outside its group", 5008, "LCS-Privacy-Check", mv(2512, u32(4))),
		with("privacy value of no vendor outside its group", 5008, "LCS-Privacy-Check", attr(2512, 0, 0, u32(4))),
		with("privacy group inside another", 5008, "LCS-QoS/LCS-Privacy-Check-Non-Session", mv(2504, mv(2521, mv(2512, u32(4))))),
		with("two triggers", 5007, "Motion-Event-Info", slices.Concat(periodic, motion)),

		{"unknown command", message(0xc0, 316, session, proxies), 3001, "", nil},
		{"another application", patched(plr(leastPLR, proxies), 11, 0x23), 3007, "", nil},
		{"E bit", patched(plr(leastPLR, proxies), 4, 0xe0), 3008, "", nil},
		{"version 2", patched(plr(leastPLR, proxies), 0, 2), 5011, "", nil},
		{"message length", patched(plr(leastPLR, proxies), 1, 1), 5015, "", nil},
	}
}

func patched(b []byte, at int, value byte) []byte {
	b[at] = value
	return b
}

func refusal(t *testing.T, wire []byte) (*slg.RequestError, []byte) {
	t.Helper()
	msg, err := slg.Decode(wire)
	bad, ok := errors.AsType[*slg.RequestError](err)
	if !ok || msg != nil {
		t.Fatalf("got %+v, %v; want a RequestError", msg, err)
	}
	return bad, must(bad.AppendAnswer(nil, "b.example.net", "example.net"))
}

func TestBadRequestGetsItsAnswer(t *testing.T) {
	for _, c := range badRequests() {
		t.Run(c.name, func(t *testing.T) {
			bad, got := refusal(t, c.wire)
			if bad.Code != slg.ResultCode(c.code) || bad.AVP != c.avp {
				t.Fatalf("got %v; want %d for %q", bad, c.code, c.avp)
			}
			if text := bad.Error(); !strings.Contains(text, c.avp) || strings.Contains(text, imsi[:10]) || strings.Contains(text, handset[:10]) {
				t.Errorf("%q must name the AVP and no identity", text)
			}
			reason := strings.TrimSuffix(strings.TrimPrefix(bad.Error(), "slg: "), " ("+bad.Code.String()+")")
			flags, state, failed := byte(0x40), noState, []byte(nil)
			if c.code/1000 == 3 {
				flags, state = 0x60, nil
			}
			if c.failed != nil {
				failed = m(279, c.failed)
			}
			want := message(flags, 0, session, m(268, u32(c.code)), state, m(264, s("b.example.net")), m(296, s("example.net")),
				attr(281, 0, 0, s(reason)), failed, proxies)
			copy(want[5:12], c.wire[5:12]) // the request's command and application
			if !bytes.Equal(got, want) {
				t.Errorf("\n got %x\nwant %x", got, want)
			}
		})
	}
}

func TestAnswerCopiesThePBitButNotTheTBit(t *testing.T) {
	bad, got := refusal(t, message(0x90, provideLocation, noState, origin, destination, leastPLR))
	if bad.AVP != "Session-Id" || got[4] != 0 || !bytes.HasPrefix(got[20:], m(268, u32(5005))) {
		t.Errorf("got %v, answered with %x", bad, got)
	}
}

func TestBadAnswer(t *testing.T) {
	for want, wire := range map[string][]byte{
		"shorter than 20":     x("01000014 c0"),
		"neither Result-Code": message(0x40, locationReport, session, origin),
		"Experimental-Result": pla(m(268, x("07d1"))),
		"Location-Estimate":   pla(success, x("000004da c00000ff 000028af")),
		"command 316":         message(0x40, 316, success),
		"application":         patched(pla(success), 11, 0x23),
	} {
		msg, err := slg.Decode(wire)
		_, answerable := errors.AsType[*slg.RequestError](err)
		if msg != nil || err == nil || answerable || !strings.Contains(err.Error(), want) {
			t.Errorf("got %+v, %v; want a plain error with %q", msg, err, want)
		}
	}
}

func TestAppendNamesWhatItCannotWrite(t *testing.T) {
	areas := func(list ...location.Area) slg.Message {
		return deferred(location.Deferred{Area: &location.AreaTrigger{Areas: list}})
	}
	for _, c := range []struct {
		want string
		msg  slg.Message
	}{
		{"nil", nil},
		{"nil", (*slg.ProvideLocationAnswer)(nil)},
		{"Session-Id", &slg.LocationReportRequest{}},
		{"Result-Code", answer(0, location.Answer{})},
		{"Result-Code", &slg.LocationReportAnswer{Header: answerHeader}},
		{"too long", answer(slg.Success, location.Answer{Reason: strings.Repeat("x", 1<<24)})},
		{"Location-Event", report(location.Report{})},
		{"IMEI", report(location.Report{Event: location.EmergencyRelease, UE: location.Identity{IMEI: "1"}})},
		{"MSISDN", report(location.Report{Event: location.MobileOriginated, UE: location.Identity{IMSI: imsi, MSISDN: "+1"}})},
		{"User-Name", request(func(q *location.Request) { q.Target = location.Identity{} })},
		{"LCS-Client-Type", request(func(q *location.Request) { q.Client.Type = location.ClientUnspecified })},
		{"LCS-Client-Type", request(func(q *location.Request) { q.Client.Type = location.ClientOperatorOAM })},
		{"LCS-Privacy-Check", request(func(q *location.Request) { q.Privacy.Session = 99 })},
		{"Horizontal-Accuracy", request(func(q *location.Request) { q.QoS.Horizontal = location.Some[location.HorizontalAccuracy](128) })},
		{"LCS-Reference-Number", &slg.LocationReportRequest{
			Header: requestHeader, Report: report(location.Report{Event: location.DelayedResponse}).Report, LongReference: make([]byte, 5),
		}},
		{"Area-Definition", areas()},
		{"Area-Definition", areas(make([]location.Area, 251)...)},
		{"Area-Identification", areas(location.Area{})},
		{"Area-Identification", areas(location.Area{TAI: location.TAI{PLMN: shortPLMN, TAC: 1 << 16}})},
		{"Periodic-LDR-Information", deferred(location.Deferred{Periodic: &location.PeriodicTrigger{Amount: 100, IntervalSeconds: 86400}})},
		{"Linear-Distance", deferred(location.Deferred{Motion: &location.MotionTrigger{}})},
		{"Reporting-PLMN-List", deferred(location.Deferred{Networks: &location.ReportingNetworks{}})},
	} {
		got, err := slg.Append(s("kept"), c.msg)
		if err == nil || !strings.Contains(err.Error(), c.want) || string(got) != "kept" {
			t.Errorf("got %d octets, %v; want dst and an error with %q", len(got), err, c.want)
		}
	}
}
