package location_test

import (
	"encoding"
	"encoding/json"
	"fmt"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/internal/testkit/allocation"
	"github.com/mmelcs/mmelcs/location"
)

func TestPLMNLayouts(t *testing.T) {
	for plmn, layouts := range map[location.PLMN][2][3]byte{
		{MCC: "001", MNC: "01"}:  {{0x00, 0xf1, 0x10}, {0x00, 0xf1, 0x10}},
		{MCC: "001", MNC: "001"}: {{0x00, 0x11, 0x00}, {0x00, 0x01, 0x10}},
		{MCC: "310", MNC: "410"}: {{0x13, 0x00, 0x14}, {0x13, 0x40, 0x01}},
		{MCC: "123", MNC: "456"}: {{0x21, 0x63, 0x54}, {0x21, 0x43, 0x65}},
	} {
		for i, layout := range []location.PLMNLayout{location.CoreLayout, location.RadioLayout} {
			if got, err := plmn.Octets(layout); err != nil || got != layouts[i] {
				t.Errorf("%v in layout %d is %x, %v", plmn, layout, got, err)
			}
			if got, err := location.PLMNFromOctets(layouts[i], layout); err != nil || got != plmn {
				t.Errorf("%x in layout %d is %v, %v", layouts[i], layout, got, err)
			}
		}
	}
	for _, octets := range [][3]byte{{0x0a, 0xf1, 0x10}, {0, 0xe1, 0x10}, {0, 0xf1, 0xf0}} {
		if got, err := location.PLMNFromOctets(octets, location.CoreLayout); err == nil {
			t.Errorf("%x is %v", octets, got)
		}
	}
	if _, err := (location.PLMN{}).Octets(location.CoreLayout); err == nil {
		t.Error("an absent PLMN has octets")
	}
}

type textual interface {
	encoding.TextMarshaler
	encoding.TextUnmarshaler
}

func TestTextForms(t *testing.T) {
	for _, test := range []struct {
		value             textual
		text, want, fault string
	}{
		{new(location.PLMN), "310410", "310-410", ""},
		{new(location.PLMN), "001-1", "", "MNC"},
		{new(location.PLMN), "0a1-01", "", "MCC"},
		{new(location.Cell), "", "", ""},
		{new(location.Cell), "00101/0X19b01", "001-01/0x0019B01", ""},
		{new(location.Cell), "001-01/010", "001-01/0x000000A", ""},
		{new(location.Cell), "001-01/0xFFFFFFFFF/NR", "001-01/0xFFFFFFFFF/nr", ""},
		{new(location.Cell), "001-01/0x10000000", "", "28 bits"},
		{new(location.Cell), "/1", "", "no PLMN"},
		{new(location.TAI), "001-01/0x10", "001-01/16", ""},
		{new(location.TAI), "001-01/16777216", "", "24 bits"},
		{new(location.Shape), "0g", "", "invalid byte"},
		{new(location.Velocity), "012D0758", "012d0758", ""},
		{new(location.ClientType), "LAWFUL_INTERCEPT", "lawful-intercept", ""},
		{new(location.Result), "fine", "unspecified", "not one of"},
	} {
		err := test.value.UnmarshalText([]byte(test.text))
		got, _ := test.value.MarshalText()
		if string(got) != test.want || (err != nil) != (test.fault != "") || !strings.Contains(fmt.Sprint(err), test.fault) {
			t.Errorf("%T %q is %q, %v", test.value, test.text, got, err)
		}
	}
}

// A name that is missing from a list shifts the name of the last constant.
func TestLastNameOfEachEnumeration(t *testing.T) {
	for want, value := range map[string]encoding.TextMarshaler{
		"scalable-ellipsoid": location.ScalableEllipsoid, "not-fulfilled": location.NotFulfilled,
		"delay-tolerant": location.DelayTolerant, "assured": location.Assured, "sip-url": location.FormatSIPURL,
		"operator-ue-service": location.ClientOperatorUEService, "not-allowed": location.PrivacyNotAllowed,
		"notification-only": location.NotificationOnly, "unsupported": location.Unsupported, "amf": location.NodeAMF,
		"delayed-response": location.DelayedResponse, "network": location.TerminatedByNetwork,
		"cancel-deferred": location.MOCancelDeferred, "deferred-cancellation": location.DeferredCancellation,
	} {
		text, _ := value.MarshalText()
		parsed := reflect.New(reflect.TypeOf(value))
		err := parsed.Interface().(textual).UnmarshalText(text)
		if err != nil || string(text) != want || fmt.Sprint(parsed.Elem()) != want {
			t.Errorf("%T is %q, then %v, %v; want %q", value, text, parsed.Elem(), err, want)
		}
	}
}

func TestValidate(t *testing.T) {
	plmn := location.PLMN{MCC: "001", MNC: "01"}
	for want, value := range map[string]interface{ Validate() error }{
		"<nil>":   location.Identity{IMSI: "001011", MSISDN: "1", IMEI: "4901542032375101"},
		"IMSI":    location.Identity{IMSI: "00101"},
		"MSISDN":  location.Identity{MSISDN: "+1"},
		"IMEI":    location.Identity{IMEI: "4901542032375"},
		"28 bits": location.Cell{PLMN: plmn, ID: 1 << 28},
		"24 bits": location.TAI{PLMN: plmn, TAC: 1 << 24},
	} {
		if err := value.Validate(); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%v: got %v, want %s", value, err, want)
		}
	}
}

func TestAgeMinutes(t *testing.T) {
	fix := location.Fix{Shape: shape(t, thinEllipse), Time: time.Unix(1e9, 0)}
	for age, want := range map[time.Duration]uint32{-time.Hour: 0, time.Minute - 1: 0, time.Minute: 1, 1e5 * time.Hour: 32767} {
		if got := fix.AgeMinutes(fix.Time.Add(age)); got != location.Some(want) {
			t.Errorf("%v is %v", age, got)
		}
	}
	if got := (location.Fix{Time: fix.Time}).AgeMinutes(fix.Time); got.Set {
		t.Errorf("age without an estimate: %v", got)
	}
}

func TestKeysAreRedacted(t *testing.T) {
	set := location.CipheringSet{Key: location.CipheringKey{0xab}, C0: location.CipheringKey{0xab}}
	data, err := json.Marshal(set)
	if err != nil {
		t.Fatal(err)
	}
	texts := []string{string(data)}
	for _, verb := range []string{"%v", "%+v", "%#v", "%x", "%d", "%s"} {
		texts = append(texts, fmt.Sprintf(verb, &set))
	}
	for _, text := range texts {
		if strings.Count(text, "redacted") != 2 || strings.Contains(text, "ab") || strings.Contains(text, "171") {
			t.Errorf("key shows in %s", text)
		}
	}
}

func TestReportSurvivesJSON(t *testing.T) {
	plmn := location.PLMN{MCC: "310", MNC: "010"}
	velocity, _ := location.NewVelocity(location.Motion{})
	for _, want := range []location.Report{{}, {
		Event: location.EmergencyHandover, UE: location.Identity{IMSI: "001011", MSISDN: "1", IMEI: "49015420323751"},
		Cell: location.Cell{PLMN: plmn}, TAI: location.TAI{PLMN: plmn, TAC: 7},
		Fix: location.Fix{
			Shape: shape(t, fineEllipsoid), Velocity: velocity, Accuracy: location.Fulfilled, PositioningData: []byte{1},
			Cell: location.Cell{PLMN: plmn, ID: 1 << 35, NR: true}, CellPortion: location.Some[uint16](0),
			CivicAddress: "<a>é</a>", Pressure: 101325, Time: time.Unix(1e9, 1).UTC(),
		},
		Node:      location.Node{Kind: location.NodeMSC, Number: "12", ReferenceCell: []byte{0}},
		Client:    location.Client{Name: location.Name{Text: "x", Format: location.FormatURL}, ServiceType: location.Some[uint32](0)},
		Reference: location.Some[uint8](0), HomeGMLC: netip.MustParseAddr("2001:db8::1"), Pseudonym: true,
		Events: location.MotionEvent, Termination: location.TerminatedByUE,
	}} {
		var got location.Report
		data, err := json.Marshal(want)
		if err == nil {
			err = json.Unmarshal(data, &got)
		}
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s reads as %+v, %v", data, got, err)
		}
	}
	var reference location.Optional[uint8]
	if err := json.Unmarshal([]byte("256"), &reference); err == nil || reference.Set {
		t.Errorf("256 reads as %v, %v", reference, err)
	}
}

func FuzzText(f *testing.F) {
	for _, text := range []string{"00101", "001-01/7", "310-410/0x1/nr", "012d0758", "00493688ffffba", "Value added"} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		for _, value := range []textual{
			new(location.PLMN), new(location.Cell), new(location.TAI), new(location.Shape), new(location.Velocity), new(location.ClientType),
		} {
			allocation.Within(t, 4<<10+64*len(text), func() { _ = value.UnmarshalText(text) })
			if value.UnmarshalText(text) != nil {
				continue
			}
			canonical, _ := value.MarshalText()
			again := reflect.New(reflect.TypeOf(value).Elem()).Interface().(textual)
			if err := again.UnmarshalText(canonical); err != nil || !reflect.DeepEqual(again, value) {
				t.Fatalf("%q became %q, then %v, %v", text, canonical, again, err)
			}
		}
	})
}
