package main

import (
	"encoding/hex"
	"encoding/json"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/nasloc"
	"github.com/mmelcs/mmelcs/s1ap"
	"github.com/mmelcs/mmelcs/slg"
	"github.com/mmelcs/mmelcs/sls"
)

// circle is 45 N, 90 W with uncertainty code 1, which is 1 m (TS 23.032 7.3.2).
const (
	circle     = "10400000c0000001"
	circleJSON = `"Octets":"10400000c0000001","Kind":"circle","Latitude":45,"Longitude":-90,"Uncertainty":1}`
)

func TestDecodeTakesPastedHex(t *testing.T) {
	for _, input := range []string{
		circle, "0X10400000C0000001\r\n", "10 40 00 00\tc0 00 00 01\n", "10:40:00:00:C0:00:00:01",
		"0x10, 0x40, 0x0, 0x0, 0xc0, 0x00, 0x00, 0x1", "10400000 c0000001", "\ufeff# a comment\n\n \r\n" + circle,
	} {
		stdout, stderr, status := lcslab(t, input, "decode", "GAD")
		if want := `{"message":"Shape",` + circleJSON + "\n"; stdout != want || status != 0 {
			t.Errorf("%q: exit %d, %s%swant %s", input, status, stdout, stderr, want)
		}
	}
}

func TestDecodeGoesOnAfterABadInput(t *testing.T) {
	inputs := []string{"104", "1g 40 00", "short 1040", "home " + circle}
	want := []string{
		`{"error":"an odd number of hex digits (3)"}`, `{"error":"'g' is not a hex digit"}`,
		`","name":"short"}`, `{"name":"home","message":"Shape",` + circleJSON,
	}
	fromArgs, _, argsStatus := lcslab(t, "", append([]string{"decode", "gad"}, inputs...)...)
	stdout, stderr, status := lcslab(t, strings.Join(inputs, "\n"), "decode", "gad")
	lines := strings.Split(strings.TrimSpace(stdout), "\n")
	if status != 1 || argsStatus != 1 || stdout != fromArgs || len(lines) != len(want) || !strings.Contains(stderr, "3 of 4") {
		t.Fatalf("exit %d and %d: %s%s%s", status, argsStatus, stdout, fromArgs, stderr)
	}
	for i, line := range lines {
		if !strings.HasSuffix(line, want[i]) {
			t.Errorf("%q gives %s, want %s", inputs[i], line, want[i])
		}
	}
}

func TestDecodeShowsMessagesForPeople(t *testing.T) {
	encoded := func(octets []byte, err error) string {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return hex.EncodeToString(octets)
	}
	var fix location.Fix
	if fix.Shape.UnmarshalText([]byte(circle)) != nil || fix.Velocity.UnmarshalText([]byte("005a0005")) != nil {
		t.Fatal("the test's fix does not parse")
	}
	fix.PositioningData = []byte{0x40, 0x13}
	header := slg.Header{SessionID: "s", OriginHost: "a", OriginRealm: "r", DestinationHost: "b", DestinationRealm: "r"}
	secret := location.CipheringKey([]byte(strings.Repeat("\x5e", 16)))

	for _, c := range []struct {
		format, input string
		want          []string
	}{
		{"lpp", "f18f014a10421027c4829868c27e9988", []string{`"message":"ProvideLocationInformation"`, `"ack_requested":true,"gad":"301027c4029868611fa631"`}},
		{"lpp", "f031244a1e1214094299d95ffff2540fb0500e01db0053b2bfffe4a81f60a01c03b600d51a1856c18d794c712068", []string{`"rx_tx":251,"metres":2454`}},
		{"lppa", "20020075fa2900000300020001680006000118000740182000f1100019b01000708c00011f0013694b10042c000008",
			[]string{`"timing_advance":1068`, `"angle_of_arrival":8,"bearing":355.75`}},
		{"bssmap", "000e2d4508 10457cbc01a1b312 470105", []string{`"message":"Response"`, `"Octets":"10457cbc01a1b312"`, `"Cause":"position-method-failure"`}},
		{"map", "62314801076c2ca12a02010102015630220a01003003800100300704059151551088810800010100000000f184059151551022",
			[]string{`"message":"begin"`, `"SubscriberLocationReport":{"Report":{"Event":"emergency-origination"`, `"ESRK":"15550122"`}},
		{"map", "64124901076c0da30b02010102011b3003800100", []string{`"Error":"absentSubscriber (imsiDetach)"`}},
		{"map", "62104801076c0ba1090201010201020401ab", []string{`"Code":2,"Parameter":"0401ab"`}},
		{"velocity", "005a0005", []string{`{"message":"Velocity","Octets":"005a0005","Bearing":90,"Speed":5}`}},
		{"lcsap", encoded(sls.Append(nil, &sls.LocationResponse{CorrelationID: 7, Fix: fix})),
			[]string{`"message":"LocationResponse"`, circleJSON, `"Bearing":90,"Speed":5}`, `"PositioningData":"4013"`}},
		{"lcsap", encoded(sls.Append(nil, &sls.CipheringKeyData{Sets: []location.CipheringSet{
			{ID: 1, Key: secret, C0: secret, C0Bits: 128, SIBTypes: [4]byte{0xf0}, TAIs: make([]byte, 7)},
		}})), []string{`"Key":"redacted","C0":"redacted"`, `"SIBTypes":"f0000000"`}},
		{"nas", encoded(nasloc.Append(nil, &nasloc.Dialogue{Type: nasloc.Facility, Components: []nasloc.Component{
			&nasloc.Result{InvokeID: 1, Operation: nasloc.OpMOLR, Estimate: fix.Shape},
		}})), []string{`"message":"Dialogue"`, `[{"component":"Result","InvokeID":1,`, circleJSON}},
		{"s1ap", encoded(s1ap.Append(nil, &s1ap.UplinkUELPPa{MMEUEID: 1, PDU: []byte(strings.Repeat("\xab", 100_000))})),
			[]string{`"message":"UplinkUELPPa"`, `"PDU":"` + strings.Repeat("ab", 100_000) + `"`}},
		{"slg", encoded(slg.Append(nil, &slg.ProvideLocationAnswer{
			Header: header, Code: slg.UnreachableUser, Answer: location.Answer{Reason: "\x1b[2J\u009b\u202e\"é"},
		})), []string{`"message":"ProvideLocationAnswer"`, `"Code":"4221 unreachable user"`, `"\u001b[2J\u009b\u202e\"é"`}},
		{"slg", encoded(slg.Append(nil, &slg.LocationReportRequest{Header: header, AgeMinutes: location.Some[uint32](0),
			Report: location.Report{Event: location.EmergencyOrigination, UE: location.Identity{IMEI: "49015420323751"}, Fix: fix},
		})), []string{`"UE":{"IMEI":"49015420323751"}`, circleJSON, `"AgeMinutes":0`}},
	} {
		stdout, stderr, status := lcslab(t, c.input, "decode", c.format)
		if status != 0 || strings.Count(stdout, "\n") != 1 || !json.Valid([]byte(stdout)) {
			t.Errorf("%s: exit %d, %s%.500s", c.format, status, stderr, stdout)
		}
		for _, want := range c.want {
			if !strings.Contains(stdout, want) {
				t.Errorf("%s: %.500s\nlacks %.200s", c.format, stdout, want)
			}
		}
	}
}
