package slg_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"testing"

	"github.com/mmelcs/mmelcs/internal/testkit/allocation"
	"github.com/mmelcs/mmelcs/internal/wire/avp"
	"github.com/mmelcs/mmelcs/slg"
)

// FuzzDecode holds that every bad request can be answered, and that every good one can be printed
// and sent on.
func FuzzDecode(f *testing.F) {
	for _, c := range vectors() {
		f.Add(c.wire)
	}
	for _, c := range departures() {
		f.Add(c.wire)
	}
	for _, c := range badRequests() {
		f.Add(c.wire)
	}
	f.Fuzz(func(t *testing.T, wire []byte) {
		checkDecode(t, wire)
		if len(wire) >= avp.HeaderLength { // Most mutations would stop at the message length.
			whole := bytes.Clone(wire[:len(wire)&^3])
			copy(whole, u32(1<<24|uint32(len(whole))))
			checkDecode(t, whole)
		}
	})
}

func checkDecode(t *testing.T, wire []byte) {
	allocation.Bound(t, wire, func() { _, _ = slg.Decode(wire) })
	isRequest := len(wire) >= avp.HeaderLength && wire[4]&0x80 != 0
	msg, err := slg.Decode(wire)
	if err != nil {
		bad, answerable := errors.AsType[*slg.RequestError](err)
		if answerable != isRequest {
			t.Fatalf("request: %t, but the error is %#v", isRequest, err)
		}
		if answerable {
			_, body, err := avp.Split(must(bad.AppendAnswer(nil, "host", "realm")))
			if _, found := avp.Find(body, 268, 0); err != nil || !found {
				t.Fatalf("the answer to %v is broken: %v", bad, err)
			}
		}
		return
	}
	if _, err := json.Marshal(msg); err != nil {
		t.Fatal(err)
	}
	if plr, ok := msg.(*slg.ProvideLocationRequest); ok { // It may have come with no destination.
		plr.DestinationHost, plr.DestinationRealm = cmp.Or(plr.DestinationHost, "host"), cmp.Or(plr.DestinationRealm, "realm")
	}
	if isRequest {
		once := must(slg.Append(nil, msg))
		if twice := must(slg.Append(nil, must(slg.Decode(once)))); !bytes.Equal(once, twice) {
			t.Fatalf("encoded as %x\nand then as %x", once, twice)
		}
	}
}
