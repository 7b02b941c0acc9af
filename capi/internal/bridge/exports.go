//go:build linux && cgo

// Package bridge implements mmelcs.h. Go's build cache does not watch that file, which
// lies outside this folder: after changing it alone, build with -a.
package bridge

// #cgo CFLAGS: -I${SRCDIR}/../..
// #include "mmelcs.h"
import "C"

import (
	"runtime/cgo"
	"time"

	"github.com/mmelcs/mmelcs/nasloc"
)

// A call from C waits until every package is initialised.
//
//export mmelcsGoStarted
func mmelcsGoStarted() {}

//export mmelcsGoOpen
func mmelcsGoOpen(options *C.mmelcs_options, name *C.mmelcs_module, out *C.mmelcs_error) C.int32_t {
	return guard(out, func() (int, error) {
		if name == nil {
			return 0, badArgument("module is NULL")
		}
		m, err := open(options)
		if err == nil {
			*name = C.mmelcs_module(cgo.NewHandle(m))
		}
		return 0, err
	})
}

//export mmelcsGoFD
func mmelcsGoFD(name C.mmelcs_module, out *C.mmelcs_error) C.int32_t {
	return withModuleOrCheck(name, out, func(m *module) (int, error) { return int(m.bell), nil })
}

//export mmelcsGoPost
func mmelcsGoPost(name C.mmelcs_module, event *C.mmelcs_event, out *C.mmelcs_error) C.int32_t {
	return withModuleOrCheck(name, out, func(m *module) (int, error) { return 0, m.post(event) })
}

//export mmelcsGoTake
func mmelcsGoTake(name C.mmelcs_module, message *C.mmelcs_message, out *C.mmelcs_error) C.int32_t {
	return withModuleOrCheck(name, out, func(m *module) (int, error) { return m.take(message) })
}

//export mmelcsGoComplete
func mmelcsGoComplete(name C.mmelcs_module, reply *C.mmelcs_reply, out *C.mmelcs_error) C.int32_t {
	return withModuleOrCheck(name, out, func(m *module) (int, error) { return 0, m.complete(reply) })
}

//export mmelcsGoLocate
func mmelcsGoLocate(name C.mmelcs_module, request *C.mmelcs_request, out *C.mmelcs_error) C.int32_t {
	return withModule(name, out, func(m *module) (int, error) { return 0, m.locate(request) })
}

//export mmelcsGoReloadCells
func mmelcsGoReloadCells(name C.mmelcs_module, out *C.mmelcs_error) C.int32_t {
	return withModule(name, out, (*module).reloadCells)
}

//export mmelcsGoSetCells
func mmelcsGoSetCells(name C.mmelcs_module, sites *C.mmelcs_site, count C.uint64_t, out *C.mmelcs_error) C.int32_t {
	return withModule(name, out, func(m *module) (int, error) { return 0, m.setCells(sites, count) })
}

//export mmelcsGoStatus
func mmelcsGoStatus(name C.mmelcs_module, status *C.mmelcs_status, out *C.mmelcs_error) C.int32_t {
	return withModule(name, out, func(m *module) (int, error) { return 0, m.status(status) })
}

//export mmelcsGoLink
func mmelcsGoLink(name C.mmelcs_module, index C.uint32_t, link *C.mmelcs_link, out *C.mmelcs_error) C.int32_t {
	return withModule(name, out, func(m *module) (int, error) { return m.link(index, link) })
}

//export mmelcsGoStatusJSON
func mmelcsGoStatusJSON(name C.mmelcs_module, text *C.char, size C.size_t, out *C.mmelcs_error) C.int32_t {
	return withModule(name, out, func(m *module) (int, error) { return giveText(text, size, m.statusJSON) })
}

//export mmelcsGoMetrics
func mmelcsGoMetrics(name C.mmelcs_module, text *C.char, size C.size_t, out *C.mmelcs_error) C.int32_t {
	return withModule(name, out, func(m *module) (int, error) { return giveText(text, size, m.metrics) })
}

//export mmelcsGoResetESMLC
func mmelcsGoResetESMLC(name C.mmelcs_module, id, timeoutMS C.uint32_t, out *C.mmelcs_error) C.int32_t {
	return withModule(name, out, func(m *module) (int, error) {
		return 0, m.resetESMLC(id, time.Duration(timeoutMS)*time.Millisecond)
	})
}

//export mmelcsGoShutdown
func mmelcsGoShutdown(name C.mmelcs_module, timeoutMS C.uint32_t, out *C.mmelcs_error) C.int32_t {
	return withModuleOrCheck(name, out, func(m *module) (int, error) {
		m.shutDown(time.Duration(timeoutMS) * time.Millisecond)
		return 0, nil
	})
}

//export mmelcsGoClose
func mmelcsGoClose(name C.mmelcs_module, timeoutMS C.uint32_t, out *C.mmelcs_error) C.int32_t {
	return withModuleOrCheck(name, out, func(m *module) (int, error) {
		if m.closed.Swap(true) {
			return 0, errClosed
		}
		cgo.Handle(name).Delete()
		return 0, m.close(time.Duration(timeoutMS) * time.Millisecond)
	})
}

//export mmelcsGoCapabilityFlags
func mmelcsGoCapabilityFlags(value *C.mmelcs_bytes) C.int32_t {
	return guard(nil, func() (int, error) {
		var r reader
		octets := r.bytes("value", value)
		return int(flag(nasloc.SupportsLPP(octets), C.MMELCS_UE_SUPPORTS_LPP) |
			flag(nasloc.SupportsNotification(octets), C.MMELCS_UE_SUPPORTS_NOTIFICATION)), r.err
	})
}

//export mmelcsGoWithEPCLCS
func mmelcsGoWithEPCLCS(octet C.uint8_t) C.int32_t {
	return guard(nil, func() (int, error) { return int(nasloc.WithEPCLCS([]byte{byte(octet)})[0]), nil })
}

//export mmelcsGoSubscribedRights
func mmelcsGoSubscribedRights(code, status C.uint8_t) C.int32_t {
	return guard(nil, func() (int, error) {
		return int(rightsToC(nasloc.SubscribedRights([]byte{byte(code)}, []byte{byte(status)}))), nil
	})
}

func withModule(name C.mmelcs_module, out *C.mmelcs_error, do func(*module) (int, error)) C.int32_t {
	return withModuleOrCheck(name, out, func(m *module) (int, error) {
		if m.check != nil {
			return 0, badArgument("module is an adapter check, which does not take this call")
		}
		return do(m)
	})
}

func withModuleOrCheck(name C.mmelcs_module, out *C.mmelcs_error, do func(*module) (int, error)) C.int32_t {
	return guard(out, func() (int, error) {
		if m := find(name); m != nil {
			return do(m)
		}
		return 0, errClosed
	})
}

// find returns nil for a name that is not in use. A cgo.Handle is a serial number, and
// panics once it is deleted.
func find(name C.mmelcs_module) (m *module) {
	defer func() { _ = recover() }()
	m, _ = cgo.Handle(name).Value().(*module)
	return m
}
