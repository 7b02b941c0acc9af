package s1ap_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/s1ap"
)

// The IEs of a Location Report, and what they decode to.
const (
	mmeIE     = "0000 00 02 0001"
	enbIE     = "0008 00 02 0002"
	cellIE    = "0064 40 08 00 134001 12345670"
	taiIE     = "0043 40 06 00 134001 abcd"
	requestIE = "0062 40 01 08"
)

func report() *s1ap.LocationReport {
	plmn := location.PLMN{MCC: "310", MNC: "410"}
	return &s1ap.LocationReport{
		MMEUEID: 1, ENBUEID: 2, Request: s1ap.RequestType{Event: s1ap.EventCellChange},
		Cell: location.Cell{PLMN: plmn, ID: 0x1234567}, TAI: location.TAI{PLMN: plmn, TAC: 0xabcd},
	}
}

// pdu frames IEs, given in hex, as a short initiating message.
func pdu(t testing.TB, procedure byte, ies ...string) []byte {
	body := append([]byte{0, 0, byte(len(ies))}, unhex(t, strings.Join(ies, ""))...)
	return append([]byte{0, procedure, 0x40, byte(len(body))}, body...)
}

func TestThreeDigitMNC(t *testing.T) {
	want := pdu(t, 33, mmeIE, enbIE, cellIE, taiIE, requestIE)
	if got := encode(t, report()); !bytes.Equal(got, want) {
		t.Errorf("encoded %x, want %x", got, want)
	}
	checkDecodes(t, want, report())
}

// extendedReports all mean report(), and each carries something that a decoder must pass over.
func extendedReports(t testing.TB) map[string][]byte {
	const (
		extension = "0000 012a 40 01 00" // A list of one: IE 298, ignore.
		addition  = "01 02 beef"         // One addition, present, of two octets.
	)
	added := pdu(t, 33, mmeIE, enbIE, cellIE, taiIE, requestIE+addition)
	added[4] = 0x80
	return map[string][]byte{
		"IEs out of order":    pdu(t, 33, requestIE, taiIE, cellIE, enbIE, mmeIE),
		"unknown IE, ignore":  pdu(t, 33, mmeIE, "03e7 40 02 ffff", enbIE, cellIE, taiIE, requestIE),
		"unknown IE, notify":  pdu(t, 33, mmeIE, "03e7 80 02 ffff", enbIE, cellIE, taiIE, requestIE),
		"identity in full":    pdu(t, 33, "0000 00 05 c0 00000001", enbIE, cellIE, taiIE, requestIE),
		"cell extension":      pdu(t, 33, mmeIE, enbIE, "0064 40 0f 40 134001 12345670"+extension, taiIE, requestIE),
		"cell addition":       pdu(t, 33, mmeIE, enbIE, "0064 40 0c 80 134001 12345670 10 02 beef", taiIE, requestIE),
		"TAI with both":       pdu(t, 33, mmeIE, enbIE, cellIE, "0043 40 11 c0 134001 abcd"+extension+addition, requestIE),
		"request with PSCell": pdu(t, 33, mmeIE, enbIE, cellIE, taiIE, "0062 40 08 48"+extension),
		"message addition":    added,
	}
}

func TestExtensionsAreSkipped(t *testing.T) {
	for name, b := range extendedReports(t) {
		t.Run(name, func(t *testing.T) { checkDecodes(t, b, report()) })
	}
}

func TestValuesFromLaterReleases(t *testing.T) {
	checkDecodes(t, pdu(t, 31, mmeIE, enbIE, "0062 40 03 20 60 80"),
		&s1ap.LocationReportingControl{MMEUEID: 1, ENBUEID: 2, Request: s1ap.RequestType{Event: 4, Area: 3}})
	checkDecodes(t, pdu(t, 32, mmeIE, enbIE, "0002 40 03 81 01 00"),
		&s1ap.LocationReportingFailure{MMEUEID: 1, ENBUEID: 2, Cause: s1ap.Cause{Group: 6}})
}

func TestOtherProcedures(t *testing.T) {
	for name, text := range map[string]string{
		"uplink NAS transport": "000d4003000000",
		"S1 setup response":    "20110003000000",
		"cut short":            "0011",
		"added kind of PDU":    "802c00",
	} {
		if m, err := s1ap.Decode(unhex(t, text)); m != nil || !errors.Is(err, s1ap.ErrOtherProcedure) {
			t.Errorf("%s: got %v, %v", name, m, err)
		}
	}
}

func TestDecodeErrorsNameTheField(t *testing.T) {
	const routingIE = "0094 00 01 07"
	for _, c := range []struct {
		want string
		in   []byte
	}{
		{"S1AP-PDU: truncated", nil},
		{"procedureCode: truncated", unhex(t, "00")},
		{"an outcome of a procedure that has none", unhex(t, "20214003000000")},
		{"criticality", unhex(t, "0021c003000000")},
		{"LocationReport: value: truncated", unhex(t, "0021400900")},
		{"protocolIEs: id: truncated", unhex(t, "0021400300ffff")},
		{"S1AP-PDU: 1 octets left over", append(pdu(t, 31, mmeIE, enbIE, requestIE), 0)},
		{"protocolIEs: 1 octets left over", pdu(t, 31, mmeIE, enbIE, requestIE+"00")},
		{"unknown IE 999 has criticality reject", pdu(t, 31, mmeIE, enbIE, requestIE, "03e7 00 01 00")},
		{"IE 999: value: truncated", pdu(t, 31, mmeIE, enbIE, requestIE, "03e7 40 05 00")},
		{"MME-UE-S1AP-ID: repeated", pdu(t, 31, mmeIE, mmeIE, enbIE, requestIE)},
		{"MME-UE-S1AP-ID: truncated", pdu(t, 31, "0000 00 02 c001", enbIE, requestIE)},
		{"MME-UE-S1AP-ID: truncated", pdu(t, 31, "0000 00 00", enbIE, requestIE)},
		{"MME-UE-S1AP-ID: 3 octets", pdu(t, 31, "0000 00 03 000102", enbIE, requestIE)},
		{"eNB-UE-S1AP-ID: 16777216 does not fit", pdu(t, 31, mmeIE, "0008 00 05 c0 01000000", requestIE)},
		{"RequestType: eventType: 3 is out of range", pdu(t, 31, mmeIE, enbIE, "0062 40 01 18")},
		{"EUTRAN-CGI: missing", pdu(t, 33, mmeIE, enbIE, taiIE, requestIE)},
		{"EUTRAN-CGI: PLMN", pdu(t, 33, mmeIE, enbIE, "0064 40 08 00 ab4001 12345670", taiIE, requestIE)},
		{"EUTRAN-CGI: truncated", pdu(t, 33, mmeIE, enbIE, "0064 40 05 00 134001 12", taiIE, requestIE)},
		{"TAI: iE-Extensions: unknown IE 1 has", pdu(t, 33, "0043 40 0d 40 134001 abcd 0000 0001 00 01 00")},
		{"Cause: group: 7 is out of range", pdu(t, 32, mmeIE, enbIE, "0002 40 01 70")},
		{"Cause: radioNetwork: 36 is out of range", pdu(t, 32, mmeIE, enbIE, "0002 40 02 0480")},
		{"Routing-ID: 2 octets", pdu(t, 47, "0094 00 02 0107")},
		{"LPPa-PDU: missing", pdu(t, 47, routingIE)},
		{"LPPa-PDU: contents: truncated", pdu(t, 47, routingIE, "0093 00 02 c4 00")},
		{"LPPa-PDU: contents: 1 octets left over", pdu(t, 47, routingIE, "0093 00 03 01 aa bb")},
	} {
		if m, err := s1ap.Decode(c.in); m != nil || err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("Decode(%x) = %v, %v; want an error with %q", c.in, m, err, c.want)
		}
	}
}

func TestAppendErrorsNameTheField(t *testing.T) {
	changed := func(change func(*s1ap.LocationReport)) s1ap.Message {
		m := report()
		change(m)
		return m
	}
	for want, m := range map[string]s1ap.Message{
		"s1ap: message is nil":    nil,
		"message is nil":          (*s1ap.UplinkUELPPa)(nil),
		"eNB-UE-S1AP-ID":          &s1ap.DownlinkUELPPa{ENBUEID: 1 << 24},
		"Cause: group":            &s1ap.LocationReportingFailure{Cause: s1ap.Cause{Group: 5}},
		"Cause: radioNetwork":     &s1ap.LocationReportingFailure{Cause: s1ap.Cause{Value: 100}},
		"RequestType: eventType":  changed(func(m *s1ap.LocationReport) { m.Request.Event = 67 }),
		"RequestType: reportArea": changed(func(m *s1ap.LocationReport) { m.Request.Area = 65 }),
		"EUTRAN-CGI: an NR cell":  changed(func(m *s1ap.LocationReport) { m.Cell.NR = true }),
		"GERAN or UTRAN":          changed(func(m *s1ap.LocationReport) { m.Cell.Kind = location.UTRANCell }),
		"EUTRAN-CGI: cell-ID":     changed(func(m *s1ap.LocationReport) { m.Cell.ID = 1 << 28 }),
		"EUTRAN-CGI: MCC":         changed(func(m *s1ap.LocationReport) { m.Cell = location.Cell{} }),
		"TAI: tAC":                changed(func(m *s1ap.LocationReport) { m.TAI.TAC = 1 << 16 }),
		"TAI: MNC":                changed(func(m *s1ap.LocationReport) { m.TAI.PLMN.MNC = "1" }),
	} {
		got, err := s1ap.Append([]byte("kept"), m)
		if string(got) != "kept" || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Append = %q, %v; want an error with %q", got, err, want)
		}
	}
}

// fragmented is X.691 11.9.3 written out: b behind its length, in pieces of up to 64K.
func fragmented(b []byte) (out []byte) {
	const unit = 16384
	for len(b) >= unit {
		units := min(len(b)/unit, 4)
		out = append(append(out, 0xc0|byte(units)), b[:units*unit]...)
		b = b[units*unit:]
	}
	if len(b) >= 128 {
		out = append(out, 0x80|byte(len(b)>>8))
	}
	return append(append(out, byte(len(b))), b...)
}

// The PDU sits inside three lengths, so each of them crosses every boundary in these ranges.
func TestLPPaOfBoundaryLengths(t *testing.T) {
	payload := make([]byte, 8*16384+2)
	for i := range payload {
		payload[i] = byte(i % 251)
	}
	for _, boundary := range []int{25, 128, 16384, 2 * 16384, 3 * 16384, 4 * 16384, 5 * 16384, 8 * 16384} {
		for size := boundary - 24; size <= boundary+2; size++ {
			m := &s1ap.UplinkNonUELPPa{RoutingID: 7, PDU: payload[:size]}
			body := append(unhex(t, "000002 0094000107 009300"), fragmented(fragmented(m.PDU))...)
			want := append(unhex(t, "002f40"), fragmented(body)...)
			if !bytes.Equal(encode(t, m), want) {
				t.Fatalf("wrong encoding of %d octets", size)
			}
			checkDecodes(t, want, m)
		}
	}
}

func TestJSON(t *testing.T) {
	for want, m := range map[string]s1ap.Message{
		`{"MMEUEID":1,"ENBUEID":2,"Cell":"310-410/0x1234567","TAI":"310-410/43981",` +
			`"Request":{"Event":"change-of-serve-cell","Area":"ecgi"}}`: report(),
		`{"RoutingID":7,"PDU":"00ff"}`: &s1ap.DownlinkNonUELPPa{RoutingID: 7, PDU: []byte{0, 0xff}},
		`{"MMEUEID":0,"ENBUEID":0,"Cause":"radioNetwork/x2-handover-triggered"}`: &s1ap.LocationReportingFailure{
			Cause: s1ap.Cause{Value: s1ap.X2HandoverTriggered},
		},
		`{"MMEUEID":0,"ENBUEID":0,"Cause":"misc/9"}`: &s1ap.LocationReportingFailure{
			Cause: s1ap.Cause{Group: s1ap.CauseMisc, Value: 9},
		},
	} {
		if got, err := json.Marshal(m); err != nil || string(got) != want {
			t.Errorf("got %s, %v\nwant %s", got, err, want)
		}
	}
}

func ExampleDecode() {
	fromENB := []byte{0, 47, 0x40, 15, 0, 0, 2, 0, 148, 0, 1, 7, 0, 147, 0, 3, 2, 0xca, 0xfe}

	m, err := s1ap.Decode(fromENB)
	switch {
	case errors.Is(err, s1ap.ErrOtherProcedure):
		fmt.Println("one for the host's own codec")
	case err != nil:
		fmt.Println(err)
	}
	if up, ok := m.(*s1ap.UplinkNonUELPPa); ok {
		fmt.Printf("LPPa %x for E-SMLC %d\n", up.PDU, up.RoutingID)
	}
	// Output: LPPa cafe for E-SMLC 7
}
