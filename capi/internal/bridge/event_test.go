//go:build linux && cgo && (amd64 || arm64)

package bridge

import (
	"reflect"
	"testing"

	"github.com/mmelcs/mmelcs/mmeadapter"
)

func TestUndeliveredNASIsRead(t *testing.T) {
	const kind, handle, pointer, length = 17, 7, 1, 3
	memory := newHostMemory(t)
	memory.contents = map[string][]byte{"": sized(112, kind, handle, 0, 0, 0, 0, 0, pointer, 0, length), "data": {7, 0x68, 1}}
	var r reader
	got := r.event(argumentFor(memory, r.event))
	if want := (mmeadapter.NASNotDelivered{Handle: handle, Message: []byte{7, 0x68, 1}}); r.err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v and the error %v, want %+v", got, r.err, want)
	}
}
