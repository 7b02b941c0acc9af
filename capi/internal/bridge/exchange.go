//go:build linux && cgo

package bridge

// #include "mmelcs.h"
import "C"

import (
	"errors"
	"math"
	"time"

	"github.com/mmelcs/mmelcs/capi/internal/mailbox"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/mmeadapter/adaptertest"
)

// reply is how the host completed a command.
type reply struct {
	err            error
	ue             mmeadapter.UE
	gmlc           string
	reportHandover bool
}

var outcomes = []error{
	C.MMELCS_DONE: nil, C.MMELCS_FAILED: errors.New("the host completed the command with MMELCS_FAILED"),
	C.MMELCS_UNKNOWN_UE: mmeadapter.ErrUnknownUE, C.MMELCS_NOT_CONNECTED: mmeadapter.ErrNotConnected,
	C.MMELCS_UNKNOWN_ENB: mmeadapter.ErrUnknownENB,
}

func (m *module) take(pointer *C.mmelcs_message) (int, error) {
	memory, err := hostStruct("message", pointer)
	if err != nil {
		return 0, err
	}
	m.lending.Lock()
	defer m.lending.Unlock()
	m.loan.end()
	var out C.mmelcs_message
	taken, ok := m.box.Take()
	if ok {
		next := &taken.Message
		out.kind, out.id, out.handle, out.routing_id = next.kind, C.uint64_t(taken.ID), C.uint64_t(next.handle), C.uint32_t(next.routingID)
		if taken.ID != 0 {
			out.timeout_ms = C.uint32_t(min(max(time.Until(taken.Deadline).Milliseconds(), 1), math.MaxUint32))
		}
		if next.fill != nil {
			next.fill(&m.loan, &out)
		}
	}
	store(memory, &out)
	return int(flag(ok, 1)), nil
}

func (m *module) complete(pointer *C.mmelcs_reply) error {
	var r reader
	in := load(&r, "reply", pointer)
	answer := reply{err: adaptertest.ErrDeclined}
	if m.check == nil || in.outcome != C.MMELCS_DECLINED {
		answer.err = choose(&r, "reply.outcome", outcomes, in.outcome)
	}
	if r.err != nil {
		return r.err
	}
	err := m.box.Complete(uint64(in.id), func(command message) (reply, error) {
		switch {
		case answer.err != nil:
		case command.kind == C.MMELCS_COMMAND_LOOK_UP, command.kind == C.MMELCS_STEP_ATTACH, command.kind == C.MMELCS_STEP_ATTACH_CLAIMANT:
			answer.ue = r.ue(in.ue)
		case command.kind == C.MMELCS_COMMAND_CHOOSE_GMLC:
			answer.gmlc = r.text("reply.gmlc", in.gmlc[:])
		case command.kind == C.MMELCS_COMMAND_DECIDE_HANDOVER:
			answer.reportHandover = choose(&r, "reply.report_handover", []bool{false, true}, in.report_handover)
		}
		return answer, r.err
	})
	if errors.Is(err, mailbox.ErrStale) {
		return failure{C.MMELCS_ERR_STALE, err}
	}
	return err
}
