//go:build linux && cgo

package bridge

// #include "mmelcs.h"
import "C"

import (
	"context"
	"errors"
	"time"

	"github.com/mmelcs/mmelcs/capi/internal/mailbox"
	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// message is a command or a notice. It takes no C memory until the host takes it.
type message struct {
	kind      C.uint32_t
	handle    mmeadapter.Handle
	routingID uint8
	// fill, if set, writes the remaining fields.
	fill func(*loan, *C.mmelcs_message)
}

func withData(data []byte) func(*loan, *C.mmelcs_message) {
	return func(l *loan, out *C.mmelcs_message) { out.data = l.bytes(data) }
}

// host turns each call from the module into a command, and waits for its reply.
type host struct {
	box *mailbox.Mailbox[message, reply]
	// patience bounds the questions that come with no context.
	patience time.Duration
}

// adapter returns the host with the optional interfaces that it wants. RefreshCell is
// always there, since the configuration decides whether it is called.
func (h *host) adapter(wants C.uint32_t) mmeadapter.Host {
	const lppa, keys = C.MMELCS_WANT_NON_UE_LPPA, C.MMELCS_WANT_CIPHERING_KEYS
	switch wants & (lppa | keys) {
	case lppa:
		return struct {
			*host
			nonUESender
		}{h, nonUESender{h}}
	case keys:
		return struct {
			*host
			keyReceiver
		}{h, keyReceiver{h}}
	case lppa | keys:
		return struct {
			*host
			nonUESender
			keyReceiver
		}{h, nonUESender{h}, keyReceiver{h}}
	}
	return h
}

func (h *host) ask(ctx context.Context, command message) reply {
	answer, err := h.box.Call(ctx, command)
	if err != nil {
		answer.err = err
	}
	return answer
}

func (h *host) consult(command message) reply {
	ctx, cancel := context.WithTimeout(context.Background(), h.patience)
	defer cancel()
	return h.ask(ctx, command)
}

func (h *host) LookUp(ctx context.Context, query mmeadapter.Query) (mmeadapter.UE, error) {
	answer := h.ask(ctx, message{kind: C.MMELCS_COMMAND_LOOK_UP, handle: query.Handle, fill: func(_ *loan, out *C.mmelcs_message) {
		out.identity = identityToC(query.Identity)
	}})
	return answer.ue, answer.err
}

func (h *host) Page(ctx context.Context, ue mmeadapter.Handle) error {
	return h.ask(ctx, message{kind: C.MMELCS_COMMAND_PAGE, handle: ue}).err
}

func (h *host) SendNAS(ctx context.Context, ue mmeadapter.Handle, plain []byte) error {
	return h.ask(ctx, message{kind: C.MMELCS_COMMAND_SEND_NAS, handle: ue, fill: withData(plain)}).err
}

func (h *host) SendLPPa(ctx context.Context, ue mmeadapter.Handle, routingID uint8, pdu []byte) error {
	return h.ask(ctx, message{kind: C.MMELCS_COMMAND_SEND_LPPA, handle: ue, routingID: routingID, fill: withData(pdu)}).err
}

func (h *host) RefreshCell(ctx context.Context, ue mmeadapter.Handle) error {
	return h.ask(ctx, message{kind: C.MMELCS_COMMAND_REFRESH_CELL, handle: ue}).err
}

type nonUESender struct{ via *host }

func (s nonUESender) SendNonUELPPa(ctx context.Context, enb location.ENB, routingID uint8, pdu []byte) error {
	return s.via.ask(ctx, message{kind: C.MMELCS_COMMAND_SEND_NON_UE_LPPA, routingID: routingID, fill: func(l *loan, out *C.mmelcs_message) {
		out.enb = C.mmelcs_enb{plmn: plmnToC(enb.PLMN), id: C.uint32_t(enb.ID), bits: C.uint32_t(enb.Bits)}
		out.data = l.bytes(pdu)
	}}).err
}

type keyReceiver struct{ via *host }

func (k keyReceiver) StoreCipheringKeys(ctx context.Context, esmlc uint8, sets []location.CipheringSet) error {
	return k.via.ask(ctx, message{kind: C.MMELCS_COMMAND_STORE_CIPHERING_KEYS, routingID: esmlc, fill: func(l *loan, out *C.mmelcs_message) {
		out.sets, out.set_count = l.cipheringSets(sets), C.uint64_t(len(sets))
	}}).err
}

func (h *host) chooseGMLC(report location.Report) string {
	return h.consult(message{kind: C.MMELCS_COMMAND_CHOOSE_GMLC, fill: func(l *loan, out *C.mmelcs_message) {
		out.report = l.report(&report)
	}}).gmlc
}

func (h *host) emergencyReport(ctx context.Context, report location.Report) error {
	err := h.ask(ctx, message{kind: C.MMELCS_COMMAND_EMERGENCY_REPORT, fill: func(l *loan, out *C.mmelcs_message) {
		l.reportWithNode(&report, out)
	}}).err
	if errors.Is(err, mailbox.ErrClosed) {
		return outbox.ErrUnreachable // so that mmelcs_close does not wait for its own caller
	}
	return err
}

func (h *host) decideHandover(handover lcs.Handover) bool {
	answer := h.consult(message{kind: C.MMELCS_COMMAND_DECIDE_HANDOVER, handle: handover.UE.Handle, fill: func(l *loan, out *C.mmelcs_message) {
		out.ue, out.node = l.ue(&handover.UE), l.node(&handover.Peer)
		out.flags = flag(handover.Arrived, C.MMELCS_HANDOVER_ARRIVED) | flag(handover.Default, C.MMELCS_HANDOVER_REPORTED_BY_DEFAULT)
	}})
	if answer.err != nil {
		return handover.Default
	}
	return answer.reportHandover
}
