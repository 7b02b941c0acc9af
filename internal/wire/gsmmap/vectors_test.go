package gsmmap_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/internal/wire/gsmmap"
	"github.com/mmelcs/mmelcs/location"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func unhex(text string) []byte { return must(hex.DecodeString(strings.ReplaceAll(text, " ", ""))) }

type parameter interface{ Encode() ([]byte, error) }

type decoder func([]byte) (parameter, error)

func decoderOf[T parameter](decode func([]byte) (T, error)) decoder {
	return func(b []byte) (parameter, error) { return decode(b) }
}

var (
	provideArg = decoderOf(gsmmap.DecodeProvideArg)
	provideRes = decoderOf(gsmmap.DecodeProvideRes)
	reportArg  = decoderOf(gsmmap.DecodeReportArg)
	reportRes  = decoderOf(gsmmap.DecodeReportRes)

	caller    = location.Identity{IMSI: "001010000000001", MSISDN: "15550100001", IMEI: "49015420323751"}
	emergency = location.Client{Type: location.ClientEmergency}
)

func cell(kind location.CellKind) location.Cell {
	return location.Cell{PLMN: location.PLMN{MCC: "310", MNC: "410"}, Kind: kind, LAC: 7, ID: 0x1234}
}

func fullFix(shape string) location.Fix {
	return location.Fix{
		Shape: must(location.ParseShape(unhex(shape))), Velocity: must(location.ParseVelocity(unhex("005a0005"))),
		Accuracy: location.NotFulfilled, Pressure: 101325, CivicAddress: "<a/>",
		CS: &location.CSMethods{
			GERAN: unhex("0003"), GERANGANSS: unhex("0063"),
			UTRAN: unhex("00002b"), UTRANGANSS: unhex("43"), UTRANAdditional: unhex("57"),
		},
	}
}

// Erlang/OTP 25 asn1 encoded these from the modules of TS 29.002 v16.3.0. In the first, a
// needless zero octet at the end of supportedGADShapes was taken out.
var vectors = []struct {
	decode decoder
	hex    string
	value  parameter
}{
	{provideArg, "308183300380010104059151551099a02b800101a1078005915155103282039114f1a40c80010f8204d4303e0d830100a60a8001488102042f8201038100820800010100000000f18307915155100000f1850894104502237315f0860100a70f8001138100820107a3030a01008500890201528b0109ac0680010f810178ad06800103810101",
		gsmmap.ProvideArg{GMLC: "15550199", PrivacyOverride: true, Dialled: "411", Request: location.Request{
			Target: caller, Type: location.CurrentOrLastKnown, HighPriority: true, Velocity: true,
			Client: location.Client{
				Type: location.ClientValueAdded, Number: "15550123", Codeword: "x", ServiceType: location.Some[uint32](9),
				Name:      location.Name{Text: "Taxi", Format: location.FormatLogicalName},
				Requestor: location.Name{Text: "Я", Format: location.FormatURL},
			},
			QoS: location.QoS{
				Horizontal: location.Some[location.HorizontalAccuracy](19), ResponseTime: location.LowDelay,
				Vertical: location.Some[location.VerticalAccuracy](7), VerticalRequested: true,
			},
			Shapes:  location.Shapes(location.Circle, location.Polygon, location.Arc),
			Privacy: location.Privacy{NonSession: location.PrivacyVerifyRefuseOnSilence, Session: location.PrivacyNotify},
		}}},
	{provideRes, "3049040810400000c00000018002012c84020003850300002ba6098007130014000712348801018904005a00058b0200638c0143ad07800591515510778e01578f03018bcd90043c612f3e",
		gsmmap.ProvideRes{AgeMinutes: location.Some[uint32](300), Answer: location.Answer{
			Result: location.Success, Fix: fullFix("10400000c0000001"), Cell: cell(location.GERANCell),
			Target: location.Node{Kind: location.NodeMSC, Number: "15550177"},
		}}},
	{reportArg, "3081880a010030038001003007040591515510888007915155100000f1810800010100000000f1820894104502237315f083059151551011840591515510228501008602012ca704a1028000880980400000c0000000648b0200038c0300002bad0980071300140007123491009301019404005a0005980200639901439b01579c03018bcd9d043c612f3e",
		gsmmap.ReportArg{MSC: "15550188", AgeMinutes: location.Some[uint32](300), Report: location.Report{
			Event: location.EmergencyOrigination, UE: caller, Client: emergency, Cell: cell(location.UTRANCell),
			Fix: fullFix("80400000c000000064"), Keys: location.RoutingKeys{ESRD: "15550111", ESRK: "15550122"}, KeysWanted: true,
		}}},
	{reportArg, "302a0a0105300380010030070405915155108882089410450223731570ba0d820b6d6d652e6578616d706c65",
		gsmmap.ReportArg{MSC: "15550188", Report: location.Report{
			Event: location.EmergencyHandover, UE: location.Identity{IMEI: "4901542032375107"}, Client: emergency,
			Node: location.Node{Kind: location.NodeMME, Name: "mme.example"},
		}}},
	{reportRes, "300780059151551022", gsmmap.ReportRes{ESRK: "15550122"}},
	{reportRes, "300781059151551011", gsmmap.ReportRes{ESRD: "15550111"}},
}

// indefinite gives each constructed element an indefinite length and an unknown last member.
func indefinite(b []byte) (out []byte) {
	for len(b) > 0 {
		e, rest, err := ber.Next(b)
		if err != nil {
			panic(err)
		}
		if e.Constructed {
			out = append(append(append(out, b[0], 0x80), indefinite(e.Content)...), unhex("bf63 80 0500 0000 0000")...)
		} else {
			out = append(out, b[:len(b)-len(rest)]...)
		}
		b = rest
	}
	return out
}

func TestVectors(t *testing.T) {
	for i, v := range vectors {
		octets := unhex(v.hex)
		if got, err := v.value.Encode(); err != nil || !bytes.Equal(got, octets) {
			t.Errorf("%d encodes to %x, %v; want %x", i, got, err, octets)
		}
		for _, input := range [][]byte{bytes.Clone(octets), indefinite(octets)} {
			got, err := v.decode(input)
			if clear(input); err != nil || !reflect.DeepEqual(got, v.value) {
				t.Errorf("%d decodes to %+v, %v; want %+v", i, got, err, v.value)
			}
		}
		for size := 1; size < len(octets); size++ {
			if _, err := v.decode(octets[:size]); err == nil {
				t.Errorf("%d decodes when cut to %d octets", i, size)
			}
		}
	}
}

func TestEachFailureHasItsError(t *testing.T) {
	for _, c := range []struct {
		answer    location.Answer
		code      int64
		parameter string // as Erlang encoded it
		back      location.Result
	}{
		{location.Answer{Result: location.UnknownUE}, 5, "", location.UnknownUE},
		{location.Answer{Result: location.UnauthorizedNetwork}, 52, "", location.UnauthorizedNetwork},
		{location.Answer{Result: location.Detached}, 27, "3003800100", location.Detached},
		{location.Answer{Result: location.Suspended}, 27, "", location.Unreachable},
		{location.Answer{Result: location.Unreachable}, 27, "3003800102", location.Unreachable},
		{location.Answer{Result: location.Denied}, 53, "3003800100", location.Denied},
		{location.Answer{Result: location.PositioningFailed}, 54, "3003800104", location.PositioningFailed},
		{location.Answer{Result: location.PositioningFailed, Inaccurate: true}, 54, "3003800106", location.PositioningFailed},
		{location.Answer{Result: location.Overloaded}, 54, "3003800100", location.Overloaded},
		{location.Answer{Result: location.PositioningFailed, UnfitShape: true}, 21, "30028000", location.PositioningFailed},
		{location.Answer{Result: location.Unsupported}, 21, "", location.Unsupported},
		{location.Answer{Result: location.Cancelled}, 34, "", location.ResultUnspecified},
	} {
		e := gsmmap.ErrorOf(c.answer)
		if int64(e.Code) != c.code || hex.EncodeToString(e.Parameter()) != c.parameter {
			t.Errorf("%v is sent as %d %x, want %d %s", c.answer.Result, e.Code, e.Parameter(), c.code, c.parameter)
		}
		if got, err := gsmmap.DecodeError(c.code, indefinite(unhex(c.parameter))); err != nil || got != e || got.Result() != c.back {
			t.Errorf("%v is read as %v, which means %v: %v", e, got, got.Result(), err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, v := range vectors {
		f.Add(unhex(v.hex), int64(54))
		f.Add(indefinite(unhex(v.hex)), int64(34))
	}
	f.Fuzz(func(t *testing.T, input []byte, code int64) {
		for _, decode := range []decoder{provideArg, provideRes, reportArg, reportRes} {
			value, err := decode(input)
			if fault, ok := errors.AsType[*gsmmap.Fault](err); err != nil && (!ok || fault.Error() == "") {
				t.Fatalf("the error is a %T", err)
			} else if err != nil {
				continue
			}
			// The first encoding may drop or shorten something. The second may not.
			first, err := value.Encode()
			if err != nil {
				t.Fatalf("%+v does not encode: %v", value, err)
			}
			again := must(decode(first))
			if last := must(decode(must(again.Encode()))); !reflect.DeepEqual(last, again) {
				t.Fatalf("%+v becomes %+v", again, last)
			}
		}
		if e, err := gsmmap.DecodeError(code, input); err == nil && must(gsmmap.DecodeError(code, e.Parameter())) != e {
			t.Fatalf("%v changes", e)
		}
	})
}
