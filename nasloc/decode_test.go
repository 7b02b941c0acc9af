package nasloc_test

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/internal/testkit/allocation"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/nasloc"
)

// tlv puts a one-octet length between a prefix and a value, both in hex.
func tlv(prefix, value string) string {
	return fmt.Sprintf("%s%02x%s", prefix, len(unhex(value)), value)
}

func uplink(container string) []byte { return unhex(tlv("07690200", container)) }

func molrWith(members string) string { return tlv("a1", "020105 020173"+tlv("30", members)) }

func notifyResultWith(members string) string {
	return tlv("a2", "020105"+tlv("30", "020174"+tlv("30", members)))
}

func decodeFacility(facility string) *nasloc.Dialogue {
	return must(nasloc.Decode(uplink(tlv("3b3a", facility)))).(*nasloc.Dialogue)
}

func TestBadComponentsCarryTheirReply(t *testing.T) {
	const mistyped, missing, unexpected = "a406 020105 810102", "a306 020105 020123", "a306 020105 020124"
	for _, c := range []struct{ component, reason, reply string }{
		{"a503020105", "tag [5]", "a405 0500 800100"},
		{"a1", "cut short", "a405 0500 800102"},
		{"a120020105", "cut short", "a406 020105 800102"},
		{"a180020105" + strings.Repeat("3080", 40), "deeper", "a406 020105 800102"},
		{"a100", "invokeID", "a405 0500 800101"},
		{"a10702020100020173", "invokeID", "a405 0500 800101"},
		{"a103020105", "operationCode", "a406 020105 800101"},
		{"a106020105 02013b", "59", "a406 020105 810101"},
		{"a107020105 02020173", "371", "a406 020105 810101"},
		{"a110020105 020174 3008800100a103800100", "116", "a406 020105 810101"},
		{"a109020105 800101 020173", "linkedID", "a406 020105 810105"},
		{"a106020105 020173", "argument", mistyped},
		{"a109020105 020173 040100", "argument", mistyped},
		{molrWith(""), "molr-Type", mistyped},
		{molrWith("800100 8205"), "cut short", mistyped},
		{molrWith("800100 a204 80021313"), "lcs-QoS.horizontal-accuracy", mistyped},
		{molrWith("800101 b50c 040101 040101 040101 040101"), "4 items", mistyped},
		{molrWith("800163"), "molr-Type", unexpected},
		{molrWith("800102"), "molr-Type", unexpected},
		{molrWith("800100 a305 8003a12143"), "externalAddress", unexpected},
		{molrWith("800100 87020080"), "lcsServiceTypeID", unexpected},
		{molrWith("800107 8b05ff00000000 8e0107"), "h-gmlc-address", unexpected},
		{molrWith("800107 8c021000 8e0107"), "locationEstimate", unexpected},
		{molrWith("800107"), "referenceNumber", missing},
		{molrWith("800100 a300"), "externalAddress", missing},
		{"a20b020105 3006 020174 040101", "result", "a406 020105 820102"},
		{"a208020105 3003 02013b", "59", "a406 020105 820101"},
		{"a307020105 02020100", "errorCode", "a406 020105 830102"},
		{"a309020105 020115 040100", "parameter", "a406 020105 830104"},
		{"a403020105", "reject", ""},
		{"a406020105 840100", "reject", ""},
	} {
		d := decodeFacility(c.component)
		invalid, ok := d.Components[0].(*nasloc.Invalid)
		if !ok || !strings.Contains(invalid.Reason, c.reason) || (invalid.Reply == nil) != (c.reply == "") {
			t.Errorf("%s: got %s, want a reason with %q", c.component, show(d), c.reason)
			continue
		}
		if c.reply == "" {
			continue
		}
		got := must(nasloc.Append(nil, d.Reply(nasloc.ReleaseComplete, invalid.Reply)))
		if want := unhex(tlv("07680200", tlv("bb2a1c", c.reply))); !bytes.Equal(got, want) {
			t.Errorf("%s: replied %x, want %x", c.component, got, want)
		}
	}
}

func TestOptionalMembersOfARequest(t *testing.T) {
	for _, c := range []struct {
		members   string
		want      location.MORequest
		canonical bool
	}{
		{"8403 912143", location.MORequest{GMLC: "1234"}, true},
		{"8403 a12143", location.MORequest{}, false}, // a national number
		{"a203 860100", location.MORequest{QoS: location.QoS{Class: location.BestEffort}}, true},
		{"a203 860101", location.MORequest{QoS: location.QoS{Class: location.Assured}}, true},
		{"a203 860102", location.MORequest{QoS: location.QoS{Class: location.BestEffort}}, false},
	} {
		component := molrWith("800100" + c.members)
		d := decodeFacility(component)
		if want := (&nasloc.MOLR{InvokeID: 5, Request: c.want}); !reflect.DeepEqual(d.Components[0], want) {
			t.Errorf("%s: got %s, want %+v", c.members, show(d), want)
		} else if got := must(nasloc.Append(nil, d)); c.canonical && !bytes.HasSuffix(got, unhex(component)) {
			t.Errorf("%s: encoded as %x", c.members, got)
		}
	}
}

func TestOnlyAGrantIsConsent(t *testing.T) {
	for members, want := range map[string]nasloc.Verification{
		"800101": nasloc.Granted, "80810101": nasloc.Granted, "800101 810100 bf6300": nasloc.Granted,
		"800102": nasloc.Denied, "8001ff": nasloc.Denied, "80020101": nasloc.Denied, "8000": nasloc.Denied,
		"a003020101": nasloc.Denied, "800100 8105": nasloc.Denied, "810101": nasloc.NoVerification,
	} {
		d := decodeFacility(notifyResultWith(members))
		if r, ok := d.Components[0].(*nasloc.Result); !ok || r.Verification != want {
			t.Errorf("%s: got %s, want %v", members, show(d), want)
		}
	}
}

func TestComponentsAreIndependent(t *testing.T) {
	d := decodeFacility("a500" + molrWith("800101 810103 bf2080 0400 0000") + "a4050500800102")
	want := []nasloc.Component{
		&nasloc.MOLR{InvokeID: 5, Request: location.MORequest{Type: location.MOAssistanceData}},
		&nasloc.Reject{Problem: nasloc.BadlyStructuredComponent},
	}
	if _, ok := d.Components[0].(*nasloc.Invalid); !ok || !reflect.DeepEqual(d.Components[1:], want) {
		t.Errorf("got %s", show(d))
	}
}

func TestFraming(t *testing.T) {
	release := func(id uint8, responder bool, cause []byte) nasloc.Message {
		return &nasloc.Dialogue{Uplink: true, Type: nasloc.ReleaseComplete, Transaction: nasloc.Transaction{ID: id, Responder: responder}, Cause: cause}
	}
	for _, c := range []struct {
		wire      []byte
		want      nasloc.Message
		canonical bool
	}{
		{uplink("6b2a"), release(6, false, nil), true},
		{uplink("fb872a"), release(7, true, nil), true},
		{uplink("7bff2a"), release(127, false, nil), true},
		{uplink("8b2a 0802e09d"), release(0, true, unhex("e09d")), true},
		{uplink("8bea a1 7f0101"), release(0, true, nil), false},
		{unhex("0769010001aa"), &nasloc.LPP{Uplink: true, Payload: []byte{0xaa}}, true},
		{unhex("0768010001aa 91 7b00026501 200165 650107"), &nasloc.LPP{Payload: []byte{0xaa}, RoutingID: []byte{7}}, false},
	} {
		if got, err := nasloc.Decode(c.wire); err != nil || !reflect.DeepEqual(got, c.want) {
			t.Errorf("%x: got %s, %v", c.wire, show(got), err)
		}
		if got := must(nasloc.Append(nil, c.want)); c.canonical && !bytes.Equal(got, c.wire) {
			t.Errorf("%x: encoded as %x", c.wire, got)
		}
	}
}

func TestBadFramingIsNamed(t *testing.T) {
	for wire, want := range map[string]string{
		"2768010001aa": "security header", "0768010000": "empty", "0768010001aa6504c0": "routing identifier",
		"0769020002052a": "protocol discriminator", "07690200010b": "message type", "07690200020b01": "message type",
		"07690200037b012a": "transaction identifier", "07690200020b3b": "facility", "07690200040b3a05a1": "facility",
		"07690200058b2a1c05a2": "facility",
	} {
		if m, err := nasloc.Decode(unhex(wire)); m != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", wire, err, want)
		}
	}
	for _, wire := range []string{"0741", "5201c1", "0769030001aa"} {
		if _, err := nasloc.Decode(unhex(wire)); !errors.Is(err, nasloc.ErrOtherProcedure) {
			t.Errorf("%s: got %v", wire, err)
		}
	}
}

func TestTruncationAtEveryOctet(t *testing.T) {
	for _, v := range vectors() {
		wire := unhex(v.Hex)
		containerEnd := 5 + int(wire[3])<<8 + int(wire[4])
		for n := range wire {
			// Only the optional routing identifier can go unnoticed.
			if _, err := nasloc.Decode(wire[:n:n]); (err == nil) != (n == containerEnd) {
				t.Errorf("%s cut to %d octets: %v", v.Name, n, err)
			}
		}
		if wire[2] != 2 || len(wire) < 9 {
			continue
		}
		lengthAt := 8
		if wire[6] == byte(nasloc.Facility) {
			lengthAt = 7
		}
		// Cut the component too, with the lengths around it made to agree.
		for n := 1; n < int(wire[lengthAt]); n++ {
			cut := bytes.Clone(wire[:lengthAt+1+n])
			cut[3], cut[4], cut[lengthAt] = byte((len(cut)-5)>>8), byte(len(cut)-5), byte(n)
			d := must(nasloc.Decode(cut)).(*nasloc.Dialogue)
			if _, ok := d.Components[0].(*nasloc.Invalid); !ok {
				t.Errorf("%s with %d octets of facility: %s", v.Name, n, show(d))
			}
		}
	}
}

// FuzzDecode checks that whatever decodes can be printed, answered and sent on,
// and that its encoding is stable.
func FuzzDecode(f *testing.F) {
	for _, v := range vectors() {
		f.Add(unhex(v.Hex))
	}
	f.Fuzz(func(t *testing.T, wire []byte) {
		allocation.Bound(t, wire, func() { _, _ = nasloc.Decode(wire) })
		m, err := nasloc.Decode(wire)
		if err != nil {
			return
		}
		text := show(m)
		if d, ok := m.(*nasloc.Dialogue); ok {
			for i, c := range d.Components {
				if invalid, ok := c.(*nasloc.Invalid); ok {
					if d.Components[i] = invalid.Reply; invalid.Reply == nil {
						d.Components[i] = &nasloc.Reject{}
					}
				}
			}
		}
		first, err := nasloc.Append(nil, m)
		if errors.Is(err, nasloc.ErrTooLong) {
			return
		} else if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		if second := must(nasloc.Append(nil, must(nasloc.Decode(first)))); !bytes.Equal(first, second) {
			t.Fatalf("%s: encoded as %x, then as %x", text, first, second)
		}
	})
}
