package slg_test

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fiorix/go-diameter/v4/diam"
	"github.com/fiorix/go-diameter/v4/diam/dict"

	"github.com/mmelcs/mmelcs/internal/sim/pcap"
	"github.com/mmelcs/mmelcs/internal/testkit/outside"
	"github.com/mmelcs/mmelcs/slg"
)

func TestGoDiameterReadsWhatWeWrite(t *testing.T) {
	dictionary := must(dict.NewParser("testdata/dictionary.xml"))
	var checkFlags func(t *testing.T, avps []*diam.AVP)
	checkFlags = func(t *testing.T, avps []*diam.AVP) {
		for _, a := range avps {
			known, err := dictionary.FindAVPByCode(slg.ApplicationID, a.Code, a.VendorID)
			if err != nil {
				t.Fatal(err)
			}
			if want := map[string]uint8{"M": 0x40, "V": 0x80, "M,V": 0xc0}[known.Must]; a.Flags != want {
				t.Errorf("%s has flags %#x, want %#x", known.Name, a.Flags, want)
			}
			if group, ok := a.Data.(*diam.GroupedAVP); ok {
				checkFlags(t, group.AVP)
			}
		}
	}
	for _, c := range vectors() {
		t.Run(c.name, func(t *testing.T) {
			wire := must(slg.Append(nil, c.msg))
			parsed, err := diam.ReadMessage(bytes.NewReader(wire), dictionary)
			if err != nil {
				t.Fatal(err)
			}
			checkFlags(t, parsed.AVP)
			if again := must(parsed.Serialize()); !bytes.Equal(again, wire) {
				t.Errorf("go-diameter read %x\nas %x", wire, again)
			}
		})
	}
}

// shown is what tshark must make of some vectors. A field is under "diameter." unless it has a dot,
// and "|" separates the ways in which versions print one value.
var shown = map[string][]string{
	fullRequest.name: {
		"diameter.cmd.code=8388620", "applicationId=16777255", "flags=0xc0", "Auth-Session-State=1", "Slg-Location-Type=1",
		"User-Name=" + imsi, "e164.msisdn=15551234567", "IMEI=" + handset, "LCS-Name-String=Café", "LCS-Client-Type=3",
		"LCS-Requestor-ID-String=sip:a@example", "LCS-Priority=0", "LCS-QoS-Class=0", "Horizontal-Accuracy=18", "Response-Time=1",
		"Velocity-Requested=1", "Supported-GAD-Shapes=1034", "LCS-Codeword=word", "LCS-Privacy-Check=3,0", "Service-Selection=internet",
		"PLR-Flags=4",
	},
	areaRequest.name: {
		"Deferred-Location-Type=4", "Area-Type=6,7", "Area-Identification=00f1101234,13001412345670", "Occurrence-Info=1",
		"Interval-Time=32767", "Maximum-Interval=86400", "Sampling-Interval=3600", "Reporting-Duration=8640000",
		"diameter.GMLC-Address.IPv6=2001:db8::1",
	},
	"PLR periodic": {"Reporting-Amount=10", "Reporting-Interval=60", "diameter.GMLC-Address.IPv4=192.0.2.1", "e212.mcc=310,1", "e212.mnc=410,1"},
	"PLR motion":   {"Linear-Distance=10000"},
	fullAnswer.name: {
		"flags=0x40", "Result-Code=2001", "gsm_a.gad.deg_of_latitude=4194304", "gsm_a.gad.deg_of_longitude=4194304",
		"Accuracy-Fulfilment-Indicator=0", "Age-Of-Location-Estimate=3", "ECGI=13001401234567,00f11000019b01",
		"Cell-Portion-ID=0000012c|300", // tshark 4.0 takes this Unsigned32 for an OctetString.
		"Civic-Address=" + civic, "Barometric-Pressure=101325",
	},
	"PLA delayed":              {"PLA-Flags=8"},
	"PLA failed by a handover": {"Experimental-Result-Code=4225", "Result-Code=", "MME-Name=mme2.example", "Error-Message=moved"},
	"PLA too busy":             {"flags=0x60", "Result-Code=3004"},
	fullReport.name:            {"diameter.cmd.code=8388621", "flags=0xc0", "Location-Event=0", "gsm_a.gad.deg_of_latitude=4194304"},
	"LRR release, retransmitted": {
		"flags=0xd0", "Location-Event=1", "Proxy-Host=one.example,two.example",
		"diameter.avp.flags=0x40,0x40,0x40,0x40,0x40,0x40,0xc0,0xc0,0x40,0x40,0x40,0x40,0x40,0x40",
	},
	"LRR handover to 1xRTT":  {"Location-Event=3", "OnexRTT-RCID=020123", "diameter.avp.flags=0x40,0x40,0x40,0x40,0x40,0x40,0xc0,0xc0,0x80"},
	"LRR handover to an AMF": {"Location-Event=7"},
	"LRR deferred, restart":  {"Location-Event=4", "Termination-Cause-3GPP=4", "MME-Realm=example"},
	"LRA unknown client":     {"diameter.cmd.code=8388621", "flags=0x40", "Experimental-Result-Code=4226"},
	"privacy 5":              {"flags=0x40", "Result-Code=5004", "LCS-Privacy-Check=5", "Proxy-Host=one.example,two.example"},
	"no client type":         {"Result-Code=5005", "LCS-Client-Type=0"},
	"length past the group":  {"Result-Code=5014"},
	"second client type":     {"Result-Code=5009"},
	"unknown command":        {"flags=0x60", "Result-Code=3001"},
}

func splitExpectation(e string) (field, value string) {
	field, value, _ = strings.Cut(e, "=")
	if !strings.Contains(field, ".") {
		field = "diameter." + field
	}
	return field, value
}

func TestTsharkDissectsWhatWeWrite(t *testing.T) {
	path := filepath.Join(t.TempDir(), "slg.pcap")
	capture := must(pcap.Create(path))
	var names []string
	for _, c := range vectors() {
		names = append(names, c.name)
		capture.SLg("gmlc", true, must(slg.Append(nil, c.msg)))
	}
	for _, c := range badRequests() {
		if shown[c.name] != nil { // The others echo an AVP that is itself unknown, empty or broken.
			_, wire := refusal(t, c.wire)
			names = append(names, c.name)
			capture.SLg("gmlc", true, wire)
		}
	}
	if err := capture.Close(); err != nil {
		t.Fatal(err)
	}

	fields := []string{"_ws.expert.message", "_ws.malformed"}
	for _, expectations := range shown {
		for _, e := range expectations {
			if field, _ := splitExpectation(e); !slices.Contains(fields, field) {
				fields = append(fields, field)
			}
		}
	}
	rows := outside.TsharkFields(t, path, "diameter", fields...)
	if len(rows) != len(names) {
		t.Fatalf("tshark found %d Diameter messages, want %d", len(rows), len(names))
	}
	for name, expectations := range shown {
		row := rows[slices.Index(names, name)]
		for _, e := range expectations {
			if field, want := splitExpectation(e); !slices.Contains(strings.Split(want, "|"), row[slices.Index(fields, field)]) {
				t.Errorf("%s: %s is %q, want %q", name, field, row[slices.Index(fields, field)], want)
			}
		}
	}
	for i, row := range rows {
		// The dictionary of tshark 4.0 ends at AVP 2565, just before AMF-Instance-Id.
		const lacksAMF = "Unknown AVP 2566 (vendor=3GPP), if you know what this is you can add it to dictionary.xml"
		if row[0] != "" && row[0] != lacksAMF || row[1] != "" {
			t.Errorf("%s: tshark says %q", names[i], row[:2])
		}
	}
}
