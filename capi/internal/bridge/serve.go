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

//export mmelcsGoStartReload
func mmelcsGoStartReload(name C.mmelcs_module) C.int32_t {
	return withLoggedRefusal(name, func(m *module) error {
		// A host reloads on every SIGHUP, so having no table is no mistake.
		if m.cells != nil && !m.reloadWaits.Swap(true) {
			go m.reloadAndLog()
		}
		return nil
	})
}

// reloadAndLog starts to read only after any earlier reload has ended. It therefore serves
// every request that came while it waited.
func (m *module) reloadAndLog() {
	m.reloading.Lock()
	defer m.reloading.Unlock()
	m.reloadWaits.Store(false)
	var reason C.mmelcs_error
	if count := guard(&reason, m.reloadCells); count < 0 {
		m.log.Error().Str("error", C.GoString(&reason.message[0])).Msg("the cell table was not reloaded, and is as it was")
	} else {
		m.log.Info().Int32("cells", int32(count)).Msg("the cell table was reloaded")
	}
}
