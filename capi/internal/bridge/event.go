//go:build linux && cgo

package bridge

// #include "mmelcs.h"
import "C"

import "github.com/mmelcs/mmelcs/mmeadapter"

var releaseCauses = []mmeadapter.ReleaseCause{
	C.MMELCS_RELEASE_OTHER: mmeadapter.ReleaseOther, C.MMELCS_RELEASE_INACTIVITY: mmeadapter.ReleaseInactivity,
	C.MMELCS_RELEASE_HANDOVER: mmeadapter.ReleaseHandover,
}

func (m *module) post(pointer *C.mmelcs_event) error {
	if m.check != nil {
		return m.check.post(pointer)
	}
	var r reader
	event := r.event(load(&r, "event", pointer))
	if r.err != nil {
		return r.err
	}
	return m.admit(event)
}

// admit passes an event on, unless the module is shutting down.
func (m *module) admit(event mmeadapter.Event) error {
	if m.check != nil {
		m.check.probe.Load().Post(event)
		return nil
	}
	m.intake.RLock()
	defer m.intake.RUnlock()
	if m.shuttingDown {
		return errShuttingDown
	}
	m.lcs.Post(event)
	return nil
}

func (r *reader) event(e *C.mmelcs_event) mmeadapter.Event {
	handle := mmeadapter.Handle(e.handle)
	has := func(flag C.uint32_t) bool { return e.flags&flag != 0 }
	switch e.kind {
	case C.MMELCS_EVENT_UPLINK_NAS:
		return mmeadapter.UplinkNAS{Handle: handle, Message: r.bytes("event.data", &e.data)}
	case C.MMELCS_EVENT_NAS_NOT_DELIVERED:
		return mmeadapter.NASNotDelivered{Handle: handle, Message: r.bytes("event.data", &e.data)}
	case C.MMELCS_EVENT_UPLINK_LPPA:
		return mmeadapter.UplinkLPPa{Handle: handle, RoutingID: r.octet("event.routing_id", e.routing_id), PDU: r.bytes("event.data", &e.data)}
	case C.MMELCS_EVENT_UPLINK_NON_UE_LPPA:
		return mmeadapter.UplinkNonUELPPa{ENB: r.enb(&e.enb), RoutingID: r.octet("event.routing_id", e.routing_id), PDU: r.bytes("event.data", &e.data)}
	case C.MMELCS_EVENT_CONNECTED:
		return mmeadapter.Connected{Handle: handle}
	case C.MMELCS_EVENT_PAGING_FAILED:
		return mmeadapter.PagingFailed{Handle: handle, AnsweredElsewhere: has(C.MMELCS_FLAG_ANSWERED_ELSEWHERE)}
	case C.MMELCS_EVENT_RELEASED:
		return mmeadapter.Released{Handle: handle, Cause: choose(r, "event.cause", releaseCauses, e.cause)}
	case C.MMELCS_EVENT_REACHABLE:
		return mmeadapter.Reachable{Handle: handle}
	case C.MMELCS_EVENT_HANDOVER_STARTED:
		return mmeadapter.HandoverStarted{Handle: handle}
	case C.MMELCS_EVENT_HANDOVER_DONE:
		return mmeadapter.HandoverDone{Handle: handle}
	case C.MMELCS_EVENT_HANDOVER_CANCELLED:
		return mmeadapter.HandoverCancelled{Handle: handle}
	case C.MMELCS_EVENT_CELL_REPORTED:
		return mmeadapter.CellReported{Handle: handle, Cell: r.cell(&e.cell), TAI: r.tai(&e.tai)}
	case C.MMELCS_EVENT_GONE:
		return mmeadapter.Gone{Handle: handle, Moved: has(C.MMELCS_FLAG_MOVED), Target: r.node(e.node)}
	case C.MMELCS_EVENT_EMERGENCY_STARTED:
		return mmeadapter.EmergencyStarted{UE: r.ue(e.ue), Bearer: has(C.MMELCS_FLAG_BEARER), Resumed: has(C.MMELCS_FLAG_RESUMED)}
	case C.MMELCS_EVENT_EMERGENCY_ENDED:
		return mmeadapter.EmergencyEnded{UE: r.ue(e.ue), Bearer: has(C.MMELCS_FLAG_BEARER)}
	case C.MMELCS_EVENT_EMERGENCY_ARRIVED:
		return mmeadapter.EmergencyArrived{UE: r.ue(e.ue), Source: r.node(e.node)}
	case C.MMELCS_EVENT_EMERGENCY_HANDED_OVER:
		return mmeadapter.EmergencyHandedOver{UE: r.ue(e.ue), Target: r.node(e.node)}
	}
	r.note(badArgument("event.kind is %d, which is not one of its values", e.kind))
	return nil
}
