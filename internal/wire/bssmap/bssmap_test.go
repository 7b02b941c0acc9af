package bssmap_test

import (
	"encoding/hex"
	"errors"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/internal/sim/pcap"
	"github.com/mmelcs/mmelcs/internal/testkit/outside"
	"github.com/mmelcs/mmelcs/internal/wire/bssmap"
	"github.com/mmelcs/mmelcs/location"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func octets(text string) []byte { return must(hex.DecodeString(strings.ReplaceAll(text, " ", ""))) }

const circle = "10457cbc01a1b312"

var shape = must(location.ParseShape(octets(circle)))

// sent has each message, and what tshark must show of it.
var sent = []struct {
	message bssmap.Message
	shown   []string
}{
	{&bssmap.Request{
		Cell:   location.Cell{PLMN: location.PLMN{MCC: "310", MNC: "410"}, Kind: location.GERANCell, LAC: 7, ID: 4660},
		Client: location.ClientEmergency, HighPriority: true, Velocity: true, IMSI: "001010123456789", IMEI: "352099001761480",
		QoS: location.QoS{
			Horizontal: location.Some[location.HorizontalAccuracy](19), Vertical: location.Some[location.VerticalAccuracy](33),
			VerticalRequested: true, ResponseTime: location.LowDelay,
		},
	}, []string{
		"Perform Location Request", "current geographic location", "(310)", "(410)", "LAC: 0x0007", "CI: 0x1234", "Emergency Services",
		"highest", "report velocity if available", "vertical coordinate is requested", "Horizontal Accuracy: 0x13",
		"Vertical Accuracy: 0x21", "Low Delay", "001010123456789", "352099001761480",
	}},
	{
		&bssmap.Request{Client: location.ClientValueAdded, IMSI: "00101012345678", QoS: location.QoS{ResponseTime: location.DelayTolerant}},
		[]string{"Value Added Client", "normal", "Delay Tolerant", "do not report velocity", "horizontal accuracy is not specified", "00101012345678"},
	},
	{&bssmap.Request{Client: location.ClientOperatorOAM}, []string{"PLMN Operator", "O&M"}},
	{&bssmap.Request{Client: location.ClientLawfulIntercept}, []string{"Lawful Intercept"}},
	{&bssmap.Response{Fix: location.Fix{
		Shape: shape, Velocity: must(location.NewVelocity(location.Motion{Bearing: 270, Speed: 88})),
		CS: &location.CSMethods{GERAN: []byte{0, 0x2b}, GERANGANSS: []byte{0x43}},
	}}, []string{"Perform Location Response", "4553916", "Mobile Assisted GPS", "Bearing: 270", "88km/h", "GANSS Positioning Data"}},
	{
		&bssmap.Response{Cause: location.Some(bssmap.PositionMethodFailure), Diagnostic: location.Some[uint8](1)},
		[]string{"Position method failure"},
	},
	{&bssmap.Response{Cause: location.Some(bssmap.Congestion)}, []string{"Congestion"}},
	{&bssmap.Abort{Cause: bssmap.RequestAborted}, []string{"Perform Location Abort", "Location request aborted"}},
}

func TestTsharkReadsAllThatIsSent(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.pcap")
	capture := must(pcap.Create(path))
	for _, c := range sent {
		_, fromBSC := c.message.(*bssmap.Response)
		capture.BSSMAP(!fromBSC, 1, must(bssmap.Append(nil, c.message)))
	}
	if err := capture.Close(); err != nil {
		t.Fatal(err)
	}
	outside.TsharkClean(t, path)
	frames := strings.Split(outside.Tshark(t, path, "-O", "gsm_a.bssmap"), "\nFrame ")
	if len(frames) != len(sent) {
		t.Fatalf("tshark shows %d frames of %d", len(frames), len(sent))
	}
	for i, c := range sent {
		if strings.Contains(frames[i], "Expert Info") { // An element that it does not know is only a note.
			t.Errorf("tshark remarks on frame %s", frames[i])
		}
		for _, want := range c.shown {
			if !strings.Contains(strings.ToLower(frames[i]), strings.ToLower(want)) {
				t.Errorf("tshark does not show %q in frame %s", want, frames[i])
			}
		}
	}
}

func TestWhatIsSentReadsBack(t *testing.T) {
	for _, c := range sent {
		if got, err := bssmap.Decode(must(bssmap.Append(nil, c.message))); !reflect.DeepEqual(got, c.message) {
			t.Errorf("%+v reads back as %+v, %v", c.message, got, err)
		}
	}
}

func TestFormsThatOnlyOthersSend(t *testing.T) {
	located := location.Fix{Shape: shape}
	for text, want := range map[string]bssmap.Message{
		"0004 2e 470109": &bssmap.Abort{Cause: bssmap.InterBSCHandover},
		"2b 44020103 0503021234 2108 49000201ff 480131": &bssmap.Request{Assistance: true, Client: location.ClientEmergency},
		"2d 4500 470106":                     &bssmap.Response{Cause: location.Some(bssmap.TargetUnreachable)},
		"2d f00100 4508" + circle + "450100": &bssmap.Response{Fix: located},
		"2d 4508" + circle + "5501f0 4605": &bssmap.Response{
			Fix: located, Dropped: []string{"element 0x55: velocity type 15 is unknown", "element 0x46 is cut short"},
		},
	} {
		if got, err := bssmap.Decode(octets(text)); !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives %+v, %v", text, got, err)
		}
	}
}

func TestFaultsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"": "0 octets", "0005 2e": "announces 5", "2b": "0x44 is missing", "2e": "0x47 is missing", "2d 4508 10": "cut short",
		"2d 450110": "0x45", "2b 440100 3e0100": "QoS has 1", "2b 440100 050100": "CGI", "2b 440100 4900": "cut short",
	} {
		if m, err := bssmap.Decode(octets(text)); m != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", text, err, want)
		}
	}
	if _, err := bssmap.Decode([]byte{0x30}); !errors.Is(err, bssmap.ErrOtherMessage) {
		t.Errorf("a reset gives %v", err)
	}
	for want, m := range map[string]bssmap.Message{
		"not all digits": &bssmap.Request{IMSI: "nai-x"},
		"above 127":      &bssmap.Request{QoS: location.QoS{Horizontal: location.Some[location.HorizontalAccuracy](128)}},
		"carries 255":    &bssmap.Response{Fix: location.Fix{CS: &location.CSMethods{GERAN: make([]byte, 256)}}},
	} {
		if out, err := bssmap.Append(nil, m); out != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gives %v, want %q", m, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, c := range sent {
		f.Add(must(bssmap.Append(nil, c.message)))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		m, err := bssmap.Decode(b)
		if (m == nil) == (err == nil) {
			t.Fatalf("gives %v and %v", m, err)
		}
		if response, ok := m.(*bssmap.Response); ok {
			response.Dropped = nil
			if again, err := bssmap.Decode(must(bssmap.Append(nil, m))); !reflect.DeepEqual(again, m) {
				t.Fatalf("%+v reads back as %+v, %v", m, again, err)
			}
		}
	})
}
