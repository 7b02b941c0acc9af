package amf_test

import (
	"testing"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/location"
)

func TestCapabilityBits(t *testing.T) {
	for value, want := range map[string][2]bool{"": {}, "\x04": {true, false}, "\xfb\x20": {false, true}, "\xfb\xdf\xff": {}} {
		if got := [2]bool{amf.SupportsLPP([]byte(value)), amf.SupportsNotification([]byte(value))}; got != want {
			t.Errorf("%x: got %v, want %v", value, got, want)
		}
	}
}

func TestIdentityStrings(t *testing.T) {
	given := [3]string{"imsi-001010000000001", "msisdn-33612345678", "imeisv-4901542032375101"}
	id, err := amf.ParseIdentity(given[0], given[1], given[2])
	if supi, gpsi, pei := amf.FormatIdentity(id); err != nil || id.IMSI != "001010000000001" || [3]string{supi, gpsi, pei} != given {
		t.Errorf("%+v, %v came back as %s, %s, %s", id, err, supi, gpsi, pei)
	}
	if id, err := amf.ParseIdentity(given[0], "", "imei-1"); err == nil || id != (location.Identity{IMSI: "001010000000001"}) {
		t.Errorf("with a malformed PEI: %+v, %v", id, err)
	}
}

func TestCellAndTAIStrings(t *testing.T) {
	for id, want := range map[string]location.Cell{
		"f00000010": {PLMN: commPLMN, ID: 0xF00000010, NR: true}, "0019B01": {PLMN: commPLMN, ID: 0x19B01}, "": {}, "00000010": {}, "00000001g": {},
	} {
		if got, err := amf.ParseCell("001", "01", id); got != want || (err != nil) != want.IsZero() {
			t.Errorf("cell %q: %v, %v", id, got, err)
		}
	}
	for tac, want := range map[string]location.TAI{"10000a": {PLMN: commPLMN, TAC: 0x10000A}, "0007": {PLMN: commPLMN, TAC: 7}, "7": {}} {
		if got, err := amf.ParseTAI("001", "01", tac); got != want || (err != nil) != want.IsZero() {
			t.Errorf("TAC %q: %v, %v", tac, got, err)
		}
	}
}
