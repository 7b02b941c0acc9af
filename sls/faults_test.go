package sls_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/sls"
)

const (
	reject, ignore, notify = "00", "40", "80"

	request, response, failure = "0000", "2000", "4000"
	id                         = "0002 00 04 c0ffee01"
	estimate                   = "000c 00 0a 10c04de95880b3c6ccfc"
	geographic                 = "000d 00 01 00"
	servingCell                = "0004 40 08 0000f1100019b010"
)

var (
	circle = must(location.ParseShape(unhex("10cde95833c6cc7e")))
	cell   = location.Cell{PLMN: location.PLMN{MCC: "001", MNC: "01"}, ID: 0x19b01}
)

// field spells out an IE in hex.
func field(id int, criticality, value string) string {
	return fmt.Sprintf("%04x%s%02x%s", id, criticality, len(unhex(value)), value)
}

// frame builds a short PDU from its first two octets and its IEs.
func frame(header string, ies ...string) []byte {
	body := unhex(fmt.Sprintf("00%04x%s", len(ies), strings.Join(ies, "")))
	return append(unhex(fmt.Sprintf("%s00%02x", header, len(body))), body...)
}

func TestDecodeTolerates(t *testing.T) {
	located := &sls.LocationResponse{CorrelationID: 0xc0ffee01, Fix: location.Fix{Shape: circle}}
	failed := func(cause sls.Cause) sls.Message {
		return &sls.LocationResponse{CorrelationID: 0xc0ffee01, Failed: true, Cause: cause}
	}
	asking := func(ie string) []byte { return frame(request, id, geographic, servingCell, ie) }
	asked := func(m sls.LocationRequest) sls.Message {
		m.CorrelationID, m.Cell = 0xc0ffee01, cell
		return &m
	}
	for name, c := range map[string]struct {
		pdu  []byte
		want sls.Message
	}{
		"unknown notify IE":          {frame(response, id, field(99, notify, "00"), estimate), located},
		"ignore IE of a request":     {frame(response, id, estimate, field(7, ignore, "00")), located},
		"IEs out of order":           {frame(response, estimate, id), located},
		"empty cause":                {frame(response, id, estimate, field(11, ignore, "")), located},
		"cell with a bad PLMN":       {frame(response, id, estimate, field(4, ignore, "00aaf1100019b010")), located},
		"short cell marked reject":   {frame(response, id, estimate, field(4, reject, "0000f1")), located},
		"cell portion of 4096":       {frame(response, id, estimate, field(23, ignore, "80021000")), located},
		"civic address cut short":    {frame(response, id, estimate, field(24, ignore, "053c")), located},
		"pressure out of range":      {frame(response, id, estimate, field(25, ignore, "80ffffff")), located},
		"area cut short":             {frame(response, id, estimate, field(33, ignore, "024445")), located},
		"bad velocity marked ignore": {frame(response, id, estimate, field(21, ignore, "00ffff")), located},
		"extension among the IEs": {
			frame(response, id, estimate, servingCell),
			&sls.LocationResponse{CorrelationID: 0xc0ffee01, Fix: location.Fix{Shape: circle, Cell: cell}},
		},
		"altitude above 32767": {
			frame(response, id, field(12, reject, "4040493688807fffba00ffff")),
			&sls.LocationResponse{CorrelationID: 0xc0ffee01, Fix: location.Fix{Shape: must(location.ParseShape(unhex("80493688ffffba7fff")))}},
		},
		"failure with no cause":      {frame(failure, id), failed(sls.CauseNone)},
		"success with only a cause":  {frame(response, id, field(11, ignore, "c0")), failed(sls.CauseOverload)},
		"cause of a later release":   {frame(failure, id, field(11, ignore, "a000")), failed(sls.CauseProtocolUnspecified)},
		"reset with a later cause":   {frame("0004", field(11, ignore, "e080")), &sls.Reset{Cause: sls.CauseUnspecified}},
		"IMEI with MAP's filler":     {asking(field(6, ignore, "94104502237315f0")), asked(sls.LocationRequest{IMEI: "49015420323751"})},
		"IMEI with a zero filler":    {asking(field(6, ignore, "9410450223731500")), asked(sls.LocationRequest{IMEI: "49015420323751"})},
		"IMSI that is not digits":    {asking(field(7, ignore, "00abcdef")), asked(sls.LocationRequest{})},
		"priority above 1":           {asking(field(9, reject, "ff")), asked(sls.LocationRequest{Priority: sls.PriorityNormal})},
		"velocity not requested":     {asking(field(5, reject, "40")), asked(sls.LocationRequest{})},
		"country not required":       {asking(field(32, ignore, "40")), asked(sls.LocationRequest{})},
		"vertical accuracy unwanted": {asking(field(10, reject, "3018")), asked(sls.LocationRequest{})},
		"no error return wanted": {
			frame("0002", field(19, reject, "8001"), field(3, reject, "8002"), field(1, reject, "0155"), field(17, reject, "80")),
			&sls.Connectionless{Source: sls.NetworkElement{ESMLC: 1}, Destination: sls.NetworkElement{ESMLC: 2}, APDU: sls.APDU{0x55}},
		},
	} {
		if got, err := sls.Decode(c.pdu); err != nil || !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %+v, %v\nwant %+v", name, got, err, c.want)
		}
	}
}

func TestDecodeErrorNamesTheFieldAndTheTransaction(t *testing.T) {
	long := must(sls.Append(nil, &sls.ConnectionOriented{CorrelationID: 0xc0ffee01, APDU: make([]byte, 20000)}))
	medium := must(sls.Append(nil, &sls.ConnectionOriented{CorrelationID: 0xc0ffee01, APDU: make([]byte, 200)}))
	for _, c := range []struct {
		pdu        []byte
		want       string
		correlated bool
	}{
		{frame(response, id, field(99, reject, "00")), "IE 99: unknown", true},
		{frame(response, field(99, reject, "00"), id), "IE 99: unknown", true},
		{frame(response, id, field(99, "c0", "00")), "IE 99: criticality", true},
		{frame(response, id, geographic), "Location-Type: unknown here", true},
		{frame(response, id, estimate, estimate), "Location-Estimate: repeated", true},
		{frame(response, estimate), "Correlation-ID: mandatory", false},
		{frame(response, field(2, reject, "c0ffee")), "Correlation-ID: value: truncated", false},
		{frame(response, field(2, ignore, "c0ffee0102")), "Correlation-ID: value: 1 octets after", false},
		{frame(response, id, field(12, reject, "10c04de95880b3")), "Location-Estimate: degreesLongitude: truncated", true},
		{frame(response, id, field(12, reject, "2040493688807fffbac27ea7f0")), "confidence: 127 is outside", true},
		{frame(response, id, field(12, reject, "30000080800000")), "polygon has 1 points", true},
		{frame(response, id, field(12, reject, "800100")), "high-Accuracy-DegreesLatitude: truncated", true},
		{frame(response, id, field(12, reject, "0440493688807fffba 0000 0063000100")), "Location-Estimate: IE 99: unknown", true},
		{frame(response, id, field(16, reject, "4113")), "positioning-Data-Set: truncated", true},
		{frame(response, id, field(21, reject, "0001680000")), "bearing: 360 is outside", true},
		{frame(request, id, geographic), "E-UTRAN-Cell-Identifier: mandatory", true},
		{frame(request, id, geographic, field(4, ignore, "00")), "E-UTRAN-Cell-Identifier: PLMN-ID", true},
		{frame(request, id, field(13, reject, "81"), servingCell), "Location-Type: value: unknown", true},
		{frame("0001", id, field(15, reject, "00")), "APDU: mandatory", true},
		{frame("0001", id, field(15, reject, "00"), field(1, reject, "00")), "APDU: value: empty", true},
		{frame("0001", id, field(15, reject, "80"), field(1, reject, "0155")), "Payload-Type: value: unknown", true},
		{frame("0002", field(19, reject, "0000f110820100")), "Source-Identity: eNB-ID: unknown", false},
		{frame("0003", id), "LCS-Cause: mandatory", true},
		{frame("2004", field(99, reject, "00")), "IE 99: unknown", false},
		{frame("2005"), "Ciphering-Data-Ack: missing", false},
		{append(frame(response, id), 0), "1 octets after the end", true},
		{frame(response, id, estimate)[:20], "value: truncated", true},
		{medium[:100], "value: truncated", true},
		{long[:100], "value: truncated", true},
	} {
		m, err := sls.Decode(c.pdu)
		var got *sls.DecodeError
		if m != nil || !errors.As(err, &got) || !strings.Contains(err.Error(), c.want) || errors.Is(err, sls.ErrUnknownProcedure) {
			t.Errorf("%x: got %+v, %v; want %q", c.pdu, m, err, c.want)
			continue
		}
		want := sls.DecodeError{Procedure: location.Some(sls.Procedure(c.pdu[1])), Outcome: c.pdu[0] != 0, Err: got.Err}
		if c.correlated {
			want.CorrelationID = location.Some[sls.CorrelationID](0xc0ffee01)
		}
		if *got != want {
			t.Errorf("%s: got %+v, want %+v", c.want, *got, want)
		}
	}
}

func TestUnknownProcedure(t *testing.T) {
	for _, header := range []string{"0006", "20ff", "2001", "2002", "4003", "4004", "8000"} {
		_, err := sls.Decode(frame(header, id))
		var got *sls.DecodeError
		if !errors.Is(err, sls.ErrUnknownProcedure) || !errors.As(err, &got) || got.CorrelationID.Set {
			t.Errorf("%s: %v", header, err)
		}
	}
}

func TestAppendImplies(t *testing.T) {
	for _, c := range []struct {
		m    sls.Message
		want []byte
	}{
		{&sls.LocationResponse{CorrelationID: 0xc0ffee01, Cause: sls.CauseRadioUnspecified}, vectorNamed(t, "response failure")},
		{&sls.LocationResponse{CorrelationID: 0xc0ffee01, Failed: true}, frame(failure, id)},
		{
			&sls.LocationRequest{CorrelationID: 0xc0ffee01, Cell: cell, IMEI: "49015420323751"},
			frame(request, id, geographic, servingCell, field(6, ignore, "9410450223731500")),
		},
		{
			&sls.LocationRequest{CorrelationID: 0xc0ffee01, Cell: cell, QoS: location.QoS{Class: location.Assured}},
			vectorNamed(t, "request minimal"),
		},
		{
			&sls.Connectionless{APDU: sls.APDU{0x55}, ReturnCause: sls.ReturnSystemFailure},
			frame("4002", field(19, reject, "8000"), field(3, reject, "8000"), field(1, reject, "0155"), field(18, ignore, "00")),
		},
	} {
		if got, err := sls.Append(nil, c.m); err != nil || !bytes.Equal(got, c.want) {
			t.Errorf("%+v: got %x, %v; want %x", c.m, got, err, c.want)
		}
	}
}

func TestAppendErrorNamesTheField(t *testing.T) {
	fix := func(f location.Fix) sls.Message { return &sls.LocationResponse{Fix: f} }
	to := func(id uint32, bits uint8) sls.Message {
		return &sls.Connectionless{APDU: sls.APDU{1}, Destination: sls.NetworkElement{ENB: location.ENB{PLMN: cell.PLMN, ID: id, Bits: bits}}}
	}
	for _, c := range []struct {
		m    sls.Message
		want string
	}{
		{nil, "nil"},
		{(*sls.LocationResponse)(nil), "nil"},
		{&sls.LocationRequest{}, "E-UTRAN-Cell-Identifier: PLMN-ID"},
		{&sls.LocationRequest{Cell: location.Cell{PLMN: cell.PLMN, ID: 1 << 28}}, "cell-ID"},
		{&sls.LocationRequest{Cell: location.Cell{PLMN: cell.PLMN, NR: true}}, "NR cell"},
		{&sls.LocationRequest{Cell: location.Cell{PLMN: cell.PLMN, Kind: location.GERANCell}}, "GERAN or UTRAN"},
		{&sls.LocationRequest{Cell: cell, Type: 3}, "Location-Type"},
		{&sls.LocationRequest{Cell: cell, Client: 9}, "LCS-Client-Type"},
		{&sls.LocationRequest{Cell: cell, Priority: 3}, "LCS-Priority"},
		{&sls.LocationRequest{Cell: cell, QoS: location.QoS{Horizontal: location.Some[location.HorizontalAccuracy](128)}}, "horizontal-Accuracy"},
		{&sls.LocationRequest{Cell: cell, IMSI: "00101"}, "IMSI"},
		{&sls.LocationRequest{Cell: cell, IMEI: "4901542032375x"}, "IMEI"},
		{&sls.LocationRequest{Cell: cell, APDUs: []sls.APDU{{1}, {2}, {3}, {4}}}, "MultipleAPDUs"},
		{&sls.LocationRequest{Cell: cell, ServiceType: location.Some[uint32](128)}, "LCS-Service-Type-ID"},
		{fix(location.Fix{Shape: must(location.ParseShape(unhex("30493688ffffba611fb431")))}), "orientation-Major-Axis"},
		{fix(location.Fix{Velocity: must(location.ParseVelocity(unhex("00000800")))}), "horizontal-Speed"},
		{fix(location.Fix{PositioningData: []byte{0x40}}), "Positioning-Data"},
		{fix(location.Fix{CellPortion: location.Some[uint16](4096)}), "Cell-Portion-ID"},
		{fix(location.Fix{Pressure: 29999}), "Barometric-Pressure"},
		{&sls.LocationAbort{}, "LCS-Cause"},
		{&sls.Reset{Cause: 200}, "LCS-Cause"},
		{&sls.ConnectionOriented{}, "APDU"},
		{to(1, 19), "Destination-ID: eNB-ID"},
		{to(1<<18, 18), "Destination-ID: eNB-ID"},
		{&sls.CipheringKeyData{}, "Ciphering-Data: count"},
		{&sls.CipheringKeyData{Sets: []location.CipheringSet{{C0Bits: 255}}}, "c0"},
		{&sls.CipheringKeyData{Sets: []location.CipheringSet{{C0Bits: 1}}}, "tais-List"},
		{&sls.CipheringKeyResult{}, "Ciphering-Data-Ack"},
	} {
		if got, err := sls.Append([]byte{7}, c.m); err == nil || !strings.Contains(err.Error(), c.want) || !bytes.Equal(got, []byte{7}) {
			t.Errorf("%+v: got %x, %v; want %q", c.m, got, err, c.want)
		}
	}
}

func TestJSON(t *testing.T) {
	for name, want := range map[string]string{
		"request minimal":          `{"CorrelationID":"c0ffee01","Type":"geographic","Cell":"001-01/0x0019B01"}`,
		"response failure":         `{"CorrelationID":"c0ffee01","Failed":true,"Cause":"radio-unspecified"}`,
		"connection-oriented LPPa": `{"CorrelationID":"c0ffee01","Payload":"lppa","APDU":"57cd20f3ba185e0e7b"}`,
	} {
		if got := must(json.Marshal(must(sls.Decode(vectorNamed(t, name))))); string(got) != want {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

// Text that is the same whatever the keys are cannot give them away.
func TestKeysAreRedacted(t *testing.T) {
	m := must(sls.Decode(vectorNamed(t, "ciphering key data"))).(*sls.CipheringKeyData)
	show := func() string { return fmt.Sprintf("%v %+[1]v %#[1]v %[1]x %[1]d %s", m, must(json.Marshal(m))) }
	before := show()
	for i := range m.Sets {
		m.Sets[i].Key, m.Sets[i].C0 = location.CipheringKey{}, location.CipheringKey{}
	}
	if before != show() {
		t.Errorf("keys show in %s", before)
	}
}

func TestReturnedMessageAsksForNoReturn(t *testing.T) {
	m := sls.Connectionless{APDU: sls.APDU{1}, ReturnCause: sls.ReturnCongestion}
	want := must(sls.Append(nil, &m))
	m.ReturnOnError = true
	if got := must(sls.Append(nil, &m)); !bytes.Equal(got, want) {
		t.Errorf("got %x, want %x", got, want)
	}
}
