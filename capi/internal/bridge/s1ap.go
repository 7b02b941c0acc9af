//go:build linux && cgo

package bridge

// #include "mmelcs.h"
import "C"

import (
	"unsafe"

	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/s1ap"
)

//export mmelcsGoReadS1AP
func mmelcsGoReadS1AP(pdu *C.mmelcs_bytes, ids *C.mmelcs_s1ap_ids, out *C.mmelcs_error) C.int32_t {
	return guard(out, func() (int, error) {
		if ids == nil {
			return 0, badArgument("ids is NULL")
		}
		event, found, err := readS1AP(pdu, 0)
		if _, nonUE := event.(mmeadapter.UplinkNonUELPPa); nonUE || err != nil {
			return 0, err
		}
		*ids = found
		return 1, nil
	})
}

//export mmelcsGoPostS1AP
func mmelcsGoPostS1AP(name C.mmelcs_module, handle C.uint64_t, enb *C.mmelcs_enb, pdu *C.mmelcs_bytes) C.int32_t {
	return withLoggedRefusal(name, func(m *module) error {
		event, _, err := readS1AP(pdu, mmeadapter.Handle(handle))
		if lppa, nonUE := event.(mmeadapter.UplinkNonUELPPa); nonUE {
			if enb == nil {
				return badArgument("enb is NULL, but the PDU is non-UE LPPa")
			}
			var r reader
			lppa.ENB = r.enb(enb)
			event, err = lppa, r.err
		}
		if err != nil {
			return err
		}
		return m.admit(event)
	})
}

func readS1AP(pdu *C.mmelcs_bytes, handle mmeadapter.Handle) (mmeadapter.Event, C.mmelcs_s1ap_ids, error) {
	ids := func(mme, enb uint32) C.mmelcs_s1ap_ids {
		return C.mmelcs_s1ap_ids{mme_ue: C.uint32_t(mme), enb_ue: C.uint32_t(enb)}
	}
	var r reader
	octets := r.bytes("pdu", pdu)
	if r.err != nil {
		return nil, ids(0, 0), r.err
	}
	decoded, err := s1ap.Decode(octets)
	if err != nil {
		return nil, ids(0, 0), badArgument("%w", err)
	}
	switch m := decoded.(type) {
	case *s1ap.UplinkUELPPa:
		return mmeadapter.UplinkLPPa{Handle: handle, RoutingID: m.RoutingID, PDU: m.PDU}, ids(m.MMEUEID, m.ENBUEID), nil
	case *s1ap.UplinkNonUELPPa:
		return mmeadapter.UplinkNonUELPPa{RoutingID: m.RoutingID, PDU: m.PDU}, ids(0, 0), nil
	case *s1ap.LocationReport:
		return mmeadapter.CellReported{Handle: handle, Cell: m.Cell, TAI: m.TAI}, ids(m.MMEUEID, m.ENBUEID), nil
	case *s1ap.LocationReportingFailure:
		return mmeadapter.CellReported{Handle: handle}, ids(m.MMEUEID, m.ENBUEID), nil
	}
	return nil, ids(0, 0), badArgument("the PDU is one that an MME sends, not an eNB")
}

//export mmelcsGoWriteS1AP
func mmelcsGoWriteS1AP(command *C.mmelcs_message, ids C.mmelcs_s1ap_ids, pdu unsafe.Pointer, size C.size_t, out *C.mmelcs_error) C.int32_t {
	return guard(out, func() (int, error) {
		var r reader
		m := r.downlink(load(&r, "command", command), uint32(ids.mme_ue), uint32(ids.enb_ue))
		if r.err != nil {
			return 0, r.err
		}
		octets, err := s1ap.Append(nil, m)
		switch {
		case err != nil:
			return 0, badArgument("%w", err)
		case pdu == nil:
			return 0, badArgument("pdu is NULL")
		case C.size_t(len(octets)) > size:
			return 0, badArgument("the PDU has %d octets, but size is %d", len(octets), size)
		}
		return copy(unsafe.Slice((*byte)(pdu), len(octets)), octets), nil
	})
}

func (r *reader) downlink(command *C.mmelcs_message, mmeUE, enbUE uint32) s1ap.Message {
	routingID, lppa := r.octet("command.routing_id", command.routing_id), r.bytes("command.data", &command.data)
	switch command.kind {
	case C.MMELCS_COMMAND_SEND_LPPA:
		return &s1ap.DownlinkUELPPa{MMEUEID: mmeUE, ENBUEID: enbUE, RoutingID: routingID, PDU: lppa}
	case C.MMELCS_COMMAND_SEND_NON_UE_LPPA:
		return &s1ap.DownlinkNonUELPPa{RoutingID: routingID, PDU: lppa}
	case C.MMELCS_COMMAND_REFRESH_CELL:
		return &s1ap.LocationReportingControl{MMEUEID: mmeUE, ENBUEID: enbUE}
	}
	r.note(badArgument("command.kind is %d, which has no S1AP message", command.kind))
	return nil
}
