package avp_test

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/internal/testkit/allocation"
	"github.com/mmelcs/mmelcs/internal/wire/avp"
)

func octets(t testing.TB, s string) []byte {
	t.Helper()
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func TestSplit(t *testing.T) {
	const tail = " d080000c 01000027 00000001 00000002"
	h, body, err := avp.Split(octets(t, "0100001c"+tail+"00000001 00000008"))
	want := avp.Header{Length: 28, Flags: 0xd0, Command: 8388620, Application: 16777255, HopByHop: 1, EndToEnd: 2}
	if err != nil || h != want || len(body) != 8 {
		t.Fatalf("got %+v, %x, %v", h, body, err)
	}
	if !h.Request() || !h.Proxiable() || h.IsError() || !h.Retransmitted() {
		t.Errorf("flags %#x are misread", h.Flags)
	}
	for in, want := range map[string]error{
		"01000014":               avp.ErrShortHeader,
		"02000014" + tail:        avp.ErrVersion,
		"01000010" + tail:        avp.ErrMessageLength,
		"01000015" + tail + "00": avp.ErrMessageLength,
		"01000018" + tail:        avp.ErrMessageLength,
	} {
		if _, _, err := avp.Split(octets(t, in)); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", in, err, want)
		}
	}
}

func TestWalk(t *testing.T) {
	b := octets(t, "00000001 40000009 61000000  00000001 80000010 000028af 00000007  00000002 00000009 62")
	var got []string
	w := avp.Walk(b)
	for w.Next() {
		got = append(got, fmt.Sprintf("%d/%d %t %x %d", w.AVP.Code, w.AVP.Vendor, w.AVP.Mandatory(), w.AVP.Data, len(w.AVP.Raw)))
	}
	const want = "[1/0 true 61 9 1/10415 false 00000007 16 2/0 false 62 9]"
	if fmt.Sprint(got) != want || w.Err() != nil {
		t.Errorf("got %v, %v; want %s", got, w.Err(), want)
	}
	a, _ := avp.Find(b, 1, 10415)
	if v, ok := a.Uint32(); v != 7 || !ok {
		t.Errorf("vendor AVP 1 = %d, %t; want 7", v, ok)
	}
	if _, ok := avp.Find(b, 2, 10415); ok {
		t.Error("found an AVP under the wrong vendor")
	}
}

func TestBadLengthNamesTheAVP(t *testing.T) {
	for _, c := range []struct{ name, in, failed string }{
		{"past the end", "000009c4 c0000020 000028af 00000000", "000009c4 c0000010 000028af 00000000"},
		{"under the vendor header", "000009c4 c0000008 000028af", "000009c4 c0000010 000028af 00000000"},
		{"zero", "00000107 40000000", "00000107 4000000c 00000000"},
		{"header cut short", "00000107", "00000107 0000000c 00000000"},
	} {
		w := avp.Walk(octets(t, "00000001 00000008"+c.in))
		var e *avp.LengthError
		if !w.Next() || w.Next() || !errors.As(w.Err(), &e) {
			t.Fatalf("%s: got %v, want one AVP and then a LengthError", c.name, w.Err())
		}
		if got := e.AppendFailed(nil, 4); string(got) != string(octets(t, c.failed)) {
			t.Errorf("%s: Failed-AVP holds %x, want %s", c.name, got, c.failed)
		}
	}
}

func FuzzWalk(f *testing.F) {
	f.Add(octets(f, "00000001 40000009 61000000 00000001 80000010 000028af 00000007"))
	f.Fuzz(func(t *testing.T, b []byte) {
		allocation.Within(t, 256, func() {
			_, _ = avp.ParseHeader(b)
			for w := avp.Walk(b); w.Next(); {
				_, _ = avp.Find(w.AVP.Data, 1, 0)
			}
		})
		seen := 0
		w := avp.Walk(b)
		for w.Next() {
			seen += avp.Padded(len(w.AVP.Raw))
		}
		if w.Err() == nil && seen != avp.Padded(len(b)) {
			t.Errorf("walked %d of %d octets without an error", seen, len(b))
		}
	})
}
