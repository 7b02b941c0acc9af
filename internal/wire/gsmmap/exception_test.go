package gsmmap_test

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/internal/wire/gsmmap"
	"github.com/mmelcs/mmelcs/location"
)

func sequence(members string) []byte {
	return unhex(fmt.Sprintf("30%02x%s", len(unhex(members)), members))
}

// Members from which the cases are built.
const (
	current  = "3003800100 04029121"
	imsi     = "8203000101"
	reporter = "3003800100 300404029121 8103000101"
	polygon  = "53 400000c00000 400001c00000 400000c00001"
)

func TestFaultsNameTheirMemberAndTheirAnswer(t *testing.T) {
	const mistyped, missing, unexpected = 0, gsmmap.DataMissing, gsmmap.UnexpectedDataValue
	for _, c := range []struct {
		decode        decoder
		members, name string
		code          gsmmap.ErrorCode
	}{
		{provideArg, "3003800100" + imsi, "mlc-Number", mistyped},
		{provideArg, current, "no IMSI", missing},
		{provideArg, "3003800106 04029121" + imsi, "locationEstimateType", unexpected},
		{provideArg, "3003800103 04029121" + imsi, "lcs-ReferenceNumber", missing},
		{provideArg, "300780010381020204 04029121" + imsi + "8a0101", "deferredLocationEventType", unexpected},
		{provideArg, current + "a003800109" + imsi, "lcsClientType", unexpected},
		{provideArg, current + "a00b800101a4068001f4820141" + imsi, "lcsClientName", unexpected},
		{provideArg, current + "82030001a1", "imsi", unexpected},
		{provideArg, current + "8302a121", "msisdn", unexpected},
		{provideArg, current + imsi + "ad03800105", "callSessionUnrelated", unexpected},
		{provideArg, current + imsi + "ad068001008101ff", "callSessionRelated", unexpected},
		{provideArg, current + imsi + "ad03810100", "callSessionUnrelated", mistyped},
		{provideArg, current + "810100" + imsi, "privacyOverride", mistyped},
		{provideRes, "800100", "locationEstimate", mistyped},
		{provideRes, "0413" + polygon, "locationEstimate", unexpected},
		{provideRes, "040100 82021040", "add-LocationEstimate", unexpected},
		{reportArg, "0a0106" + reporter, "lcs-Event", unexpected},
		{reportArg, "0a0100 3003800100 8103000101", "lcsLocationInfo", mistyped},
		{reportRes, "80029121 81029143", "both", unexpected},
	} {
		_, err := c.decode(sequence(c.members))
		if fault, ok := errors.AsType[*gsmmap.Fault](err); !ok || fault.Code != c.code || !strings.Contains(err.Error(), c.name) {
			t.Errorf("%s: got %#v (%v), want %v about %s", c.members, fault, err, c.code, c.name)
		}
	}
}

func TestWhatIsIgnoredOrTakenForAnotherValue(t *testing.T) {
	const basicShapes = "890201e6"
	for name, c := range map[string]struct {
		decode        decoder
		members, same string
	}{
		"a client type, with an override": {provideArg, current + "a003800109 8100" + imsi, current + "8100" + imsi},
		"an emergency client's name":      {provideArg, current + "a00b800100a4068001f4820141" + imsi, current + "a003800100" + imsi},
		"a national MSISDN with an IMSI":  {provideArg, current + imsi + "8302a121", current + imsi},
		"a priority":                      {provideArg, current + imsi + "860109", current + imsi},
		"a response time":                 {provideArg, current + imsi + "a705a3030a0107", current + imsi + "a705a3030a0101"},
		"the spare shapes":                {provideArg, current + imsi + "89030041ff", current + imsi + "89020140"},
		"no list of shapes":               {provideArg, current + imsi, current + imsi + basicShapes},
		"a second estimate":               {provideRes, "040700400000c00000 8202ffff", "040700400000c00000"},
		"a deferred result's estimate":    {provideRes, "0402ffff 8300", "040100 8300"},
		"a location area":                 {provideRes, "040100 a607810500f1100001", "040100"},
		"a report's bad details":          {reportArg, "0a0100" + reporter + "8b0100 ad03800100 930109 9401ff", "0a0100" + reporter},
		"an estimate of one octet":        {reportArg, "0a0100" + reporter + "850110", "0a0100" + reporter},
		"a termination cause":             {reportArg, "0a0103" + reporter + "a90703020780800163", "0a0103" + reporter + "a90703020780800101"},
		"a national key":                  {reportRes, "8002a121", "80029121"},
	} {
		got, err := c.decode(sequence(c.members))
		if want := must(c.decode(sequence(c.same))); err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s: got %+v, %v; want %+v", name, got, err, want)
		}
	}
	if keys, err := gsmmap.DecodeReportRes(nil); err != nil || keys != (gsmmap.ReportRes{}) {
		t.Errorf("a result with no parameter gives %v, %v", keys, err)
	}
}

func TestErrorParameters(t *testing.T) {
	for _, c := range []struct {
		code             int64
		parameter, want  string
		fault, transient bool
	}{
		{code: 34, parameter: "0a0105", want: "systemFailure (vmsc)", transient: true},
		{code: 51, parameter: "3000", want: "resourceLimitation", transient: true},
		{code: 54, parameter: "3003800163", want: "positionMethodFailure"},
		{code: 58, parameter: "0500", want: "unknownOrUnreachableLCSClient", fault: true, transient: true},
		{code: 256 + 34, want: "error 0", fault: true},
	} {
		e, err := gsmmap.DecodeError(c.code, unhex(c.parameter))
		if e.String() != c.want || (err != nil) != c.fault || e.IsTransient() != c.transient {
			t.Errorf("%+v: got %v, %v", c, e, err)
		}
	}
}

func TestAReportIsNotLostForADetail(t *testing.T) {
	plain := gsmmap.ReportArg{MSC: "1", AgeMinutes: location.Some[uint32](32767), Report: location.Report{
		Event: location.EmergencyHandover, UE: caller,
	}}
	odd := plain
	odd.AgeMinutes.Value = 1 << 20
	odd.Report.UE.IMEI += "8" // the check digit
	odd.Report.Cell = location.Cell{PLMN: location.PLMN{MCC: "001", MNC: "01"}, ID: 1}
	odd.Report.Node = location.Node{Kind: location.NodeMSC, Number: "x"}
	odd.Report.Fix = location.Fix{
		Pressure: 1, CivicAddress: strings.Repeat("x", 5000), Cell: location.Cell{Kind: location.GERANCell},
		CS: &location.CSMethods{GERAN: []byte{0}, UTRAN: make([]byte, 12)},
	}
	if got, err := odd.Encode(); err != nil || !bytes.Equal(got, must(plain.Encode())) {
		t.Errorf("got %x, %v; want %x", got, err, must(plain.Encode()))
	}
}

func TestWhatCannotBeSent(t *testing.T) {
	for name, p := range map[string]parameter{
		"GMLC":   gsmmap.ProvideArg{},
		"IMSI":   gsmmap.ProvideArg{GMLC: "1", Request: location.Request{Target: location.Identity{IMSI: "1"}}},
		"Result": gsmmap.ProvideRes{Answer: location.Answer{Result: location.Denied}},
		"Event":  gsmmap.ReportArg{MSC: "1", Report: location.Report{Event: location.DelayedResponse}},
		"both":   gsmmap.ReportRes{ESRK: "1", ESRD: "2"},
	} {
		if _, err := p.Encode(); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%+v gives %v, want an error about %s", p, err, name)
		}
	}
}
