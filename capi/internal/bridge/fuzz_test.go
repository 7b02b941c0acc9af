//go:build linux && cgo && (amd64 || arm64)

package bridge

import (
	"context"
	"encoding/binary"
	"errors"
	"reflect"
	"runtime/debug"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/capi/internal/mailbox"
	"github.com/mmelcs/mmelcs/internal/testkit/allocation"
)

// A test file cannot import "C", so these repeat numbers that mmelcs.h has frozen.
const (
	errArgument, errConfig, errStale = -1, -2, -5
	lastEvent                        = 17
)

// FuzzStructs reads outer as each struct that a host passes in, with ue, node and data
// behind its pointers. No access may pass the end of any of them.
func FuzzStructs(f *testing.F) {
	ue, node := sized(136, 1, 7, 0), sized(552, 1)
	copy(ue[16:], "001010000000001")
	copy(ue[72:], "001\x0001\x00\x00\x01\x9b\x01")
	ue[116], ue[120] = 2, 1 // two APNs
	copy(node[8:], "next.lab.example")
	for kind := range uint32(lastEvent + 2) {
		f.Add(sized(112, kind, 7, 0, 0, 0, 0, 0, 1, 0, 3, 0, 1, 0, 1), ue, node, []byte("ims\x00"))
	}
	f.Add(sized(288, 0, 1, 0, 1), ue, []byte{}, []byte{})       // a reply
	f.Add(sized(32, 0xff, 0, 0, 1, 0, 1), ue, node, []byte{7})  // options
	f.Add(sized(16, 4, 7), sized(2048), sized(2049), []byte{7}) // other versions
	memory := newHostMemory(f)
	f.Fuzz(func(t *testing.T, outer, ue, node, data []byte) {
		defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
		memory.contents = map[string][]byte{"": outer, "ue": ue, "node": node, "data": data}
		// The constant pays for the most APNs that a UE may have, read and written.
		allocation.Within(t, 256<<10+4*len(data), func() {
			checkEvent(t, memory)
			checkOptions(t, memory)
			synctest.Test(t, func(t *testing.T) { checkExchange(t, memory) })
		})
	})
}

// sized returns a struct that starts with its size and then these 32-bit words.
func sized(size uint32, words ...uint32) []byte {
	octets := make([]byte, size)
	for i, word := range append([]uint32{size}, words...) {
		binary.NativeEndian.PutUint32(octets[4*i:], word)
	}
	return octets
}

func codeOf(t *testing.T, err error) int {
	if err == nil {
		return 0
	}
	known, ok := errors.AsType[failure](err)
	if !ok || err.Error() == "" {
		t.Fatalf("the error %q has no code or no message", err)
	}
	return int(known.code)
}

// checkEvent also holds that a UE and a node go back to the host as they came.
func checkEvent(t *testing.T, memory *hostMemory) {
	var r reader
	if event := r.event(load(&r, "event", argumentFor(memory, r.event))); codeOf(t, r.err) != errArgument && (r.err != nil || event == nil) {
		t.Fatalf("the event is %+v, and the error %v", event, r.err)
	}
	var lent loan
	defer lent.end()
	checkReturn(t, memory, "ue", (*reader).ue, lent.ue)
	checkReturn(t, memory, "node", (*reader).node, lent.node)
}

func checkReturn[Struct, Value any](t *testing.T, memory *hostMemory, name string, read func(*reader, *Struct) Value, write func(*Value) *Struct) {
	var r reader
	value := read(&r, (*Struct)(memory.place(name, reflect.TypeFor[Struct]())))
	if codeOf(t, r.err) == errArgument {
		return
	}
	if again := read(&r, write(&value)); r.err != nil || !reflect.DeepEqual(again, value) {
		t.Fatalf("%+v came back as %+v, %v", value, again, r.err)
	}
}

// checkOptions gives an empty path and broken YAML, so that no module starts.
func checkOptions(t *testing.T, memory *hostMemory) {
	data := memory.contents["data"]
	defer func() { memory.contents["data"] = data }()
	memory.contents["data"] = []byte("[")
	_, err := callWith(memory, open)
	if code := codeOf(t, err); code != errArgument && code != errConfig {
		t.Fatalf("opening gave %v", err)
	}
}

// checkExchange takes and completes each kind of command that reads its reply.
func checkExchange(t *testing.T, memory *hostMemory) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	for _, command := range []message{{kind: 1}, {kind: 8}, {kind: 9}} {
		m := &module{box: mailbox.New[message, reply](1, func(bool) {})}
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		go func() { _, _ = m.box.Call(ctx, command) }()
		synctest.Wait()
		taken, takeErr := callWith(memory, m.take)
		if code := codeOf(t, takeErr); (code == 0) != (taken == 1) || code != 0 && code != errArgument {
			t.Fatalf("took %d, with the error %v", taken, takeErr)
		}
		err := m.complete(argumentFor(memory, m.complete))
		code, open := codeOf(t, err), m.box.Counts().Commands
		if (code == 0) != (open == 0) || code != 0 && code != errArgument && code != errStale {
			t.Fatalf("completing gave %v, and left %d commands open", err, open)
		}
		cancel()
	}
}
