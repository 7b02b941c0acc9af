//go:build linux && cgo

package bridge

// #include "mmelcs.h"
import "C"

// withLoggedRefusal runs a call that has no mmelcs_error to explain itself in.
func withLoggedRefusal(name C.mmelcs_module, do func(*module) error) C.int32_t {
	var reason C.mmelcs_error
	result := withModuleOrCheck(name, &reason, func(m *module) (int, error) { return 0, do(m) })
	if result < 0 && result != C.MMELCS_ERR_CLOSED {
		mmelcsGoLogRefusal(name, &reason)
	}
	return result
}

//export mmelcsGoLogRefusal
func mmelcsGoLogRefusal(name C.mmelcs_module, reason *C.mmelcs_error) {
	if m := find(name); m != nil {
		m.log.Error().Str("error", C.GoString(&reason.message[0])).Msg("a call from the host was refused")
	}
}

// mmelcsGoIsDown returns 1 once the module has queued its last message, or is gone.
//
//export mmelcsGoIsDown
func mmelcsGoIsDown(name C.mmelcs_module) C.int {
	if m := find(name); m != nil {
		select {
		case <-m.down:
		default:
			return 0
		}
	}
	return 1
}
