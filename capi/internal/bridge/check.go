//go:build linux && cgo

package bridge

// #include "mmelcs.h"
import "C"

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/cgo"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/capi/internal/mailbox"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/mmeadapter/adaptertest"
)

const defaultPatienceMS = 2000

var errCheckStopped = errors.New("the adapter check was stopped before its end")

// adapterCheck runs the rules of adaptertest on a fixture whose every part is a command.
type adapterCheck struct {
	host     *host
	patience time.Duration
	probe    atomic.Pointer[adaptertest.Probe] // that of the rule under way
	tried    chan struct{}                     // closed once no rule is left

	mu                sync.Mutex
	stopped, reported bool
}

//export mmelcsGoOpenCheck
func mmelcsGoOpenCheck(patienceMS C.uint32_t, name *C.mmelcs_module, out *C.mmelcs_error) C.int32_t {
	return guard(out, func() (int, error) {
		if name == nil {
			return 0, badArgument("module is NULL")
		}
		bell, err := newBell()
		if err != nil {
			return 0, failure{C.MMELCS_ERR_SYSTEM, err}
		}
		m := &module{bell: bell, box: mailbox.New[message, reply](maxCommands, bell.set), down: make(chan struct{})}
		patience := time.Duration(cmp.Or(patienceMS, defaultPatienceMS)) * time.Millisecond
		// A step's deadline comes after the rules have given up, so that they name it as hung.
		m.check = &adapterCheck{host: &host{box: m.box, patience: 2 * patience}, patience: patience, tried: make(chan struct{})}
		m.log = zerolog.New(m.notices(maxLogLines)) // for the refusals that have no other way out
		m.check.probe.Store(new(adaptertest.Probe))
		*name = C.mmelcs_module(cgo.NewHandle(m))
		go m.check.run(m.notices(maxAnswers))
		return 0, nil
	})
}

func (c *adapterCheck) run(out notices) {
	defer close(c.tried)
	report := adaptertest.Check(c.setup)
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.stopped {
		out.verdicts(report)
		c.reported = true
	}
}

// halt lets no other rule start and no verdict out. It says whether they are out already.
func (c *adapterCheck) halt() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.stopped = true
	return c.reported
}

// stop halts, and lets the rule under way end for as long as ctx allows.
func (c *adapterCheck) stop(ctx context.Context) error {
	if c.halt() {
		return nil
	}
	select {
	case <-c.tried:
	case <-ctx.Done():
	}
	return errCheckStopped
}

func (c *adapterCheck) isStopped() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.stopped
}

func (c *adapterCheck) post(pointer *C.mmelcs_event) error {
	var r reader
	var deliver func()
	e, probe := load(&r, "event", pointer), c.probe.Load()
	switch e.kind {
	case C.MMELCS_EVENT_SENT_PAGE:
		deliver = probe.Paged
	case C.MMELCS_EVENT_SENT_NAS:
		count, plain := r.octet("event.routing_id", e.routing_id), r.bytes("event.data", &e.data)
		deliver = func() { probe.SentNAS(uint32(count), plain) }
	case C.MMELCS_EVENT_SENT_LPPA:
		routingID, pdu := r.octet("event.routing_id", e.routing_id), r.bytes("event.data", &e.data)
		deliver = func() { probe.SentLPPa(routingID, pdu) }
	default:
		event := r.event(e)
		deliver = func() { probe.Post(event) }
	}
	if r.err == nil {
		deliver()
	}
	return r.err
}

// step asks the host to act for a UE. fill may be nil.
func (c *adapterCheck) step(kind C.uint32_t, ue mmeadapter.UE, fill func(*loan, *C.mmelcs_message)) reply {
	return c.host.consult(message{kind: kind, fill: func(l *loan, out *C.mmelcs_message) {
		if out.ue = l.ue(&ue); fill != nil {
			fill(l, out)
		}
	}})
}

type subscriber = adaptertest.Subscriber

func asUE(s subscriber) mmeadapter.UE {
	return mmeadapter.UE{Identity: s.Identity, Cell: s.Cell, TAI: s.TAI, Unauthenticated: s.Unauthenticated}
}

func (c *adapterCheck) setup(probe *adaptertest.Probe) (adaptertest.Fixture, error) {
	if c.isStopped() {
		return adaptertest.Fixture{}, errCheckStopped
	}
	if err := c.host.consult(message{kind: C.MMELCS_STEP_RESET}).err; err != nil {
		return adaptertest.Fixture{}, fmt.Errorf("MMELCS_STEP_RESET: %w", err)
	}
	c.probe.Store(probe) // only now, since a reset may post the end of each UE
	err := c.host.consult(message{kind: C.MMELCS_STEP_REPORT_SENT}).err
	if err != nil && !errors.Is(err, adaptertest.ErrDeclined) {
		return adaptertest.Fixture{}, fmt.Errorf("MMELCS_STEP_REPORT_SENT: %w", err)
	}
	return c.fixture(err == nil), nil
}

func (c *adapterCheck) fixture(reportsSent bool) adaptertest.Fixture {
	plain := func(kind C.uint32_t) func(subscriber) error {
		return func(s subscriber) error { return c.step(kind, asUE(s), nil).err }
	}
	attach := func(kind C.uint32_t) func(subscriber) (mmeadapter.Handle, error) {
		return func(s subscriber) (mmeadapter.Handle, error) {
			answer := c.step(kind, asUE(s), nil)
			return answer.ue.Handle, answer.err
		}
	}
	move := func(kind C.uint32_t) func(subscriber, location.Cell) error {
		return func(s subscriber, cell location.Cell) error {
			s.Cell = cell
			return plain(kind)(s)
		}
	}
	return adaptertest.Fixture{
		Host: c.host, Patience: c.patience, ReportsSent: reportsSent,
		Attach: attach(C.MMELCS_STEP_ATTACH), AttachClaimant: attach(C.MMELCS_STEP_ATTACH_CLAIMANT),
		AnswerPage: move(C.MMELCS_STEP_ANSWER_PAGE), HandOver: move(C.MMELCS_STEP_HAND_OVER),
		Detach: plain(C.MMELCS_STEP_DETACH), ExtendCoverage: plain(C.MMELCS_STEP_EXTEND_COVERAGE),
		ReturnNextNAS: plain(C.MMELCS_STEP_RETURN_NEXT_NAS), SendOwnNAS: plain(C.MMELCS_STEP_SEND_OWN_NAS),
		StartEmergency: plain(C.MMELCS_STEP_START_EMERGENCY), EndEmergency: plain(C.MMELCS_STEP_END_EMERGENCY),
		Release: func(s subscriber, cause mmeadapter.ReleaseCause) error {
			return c.step(C.MMELCS_STEP_RELEASE, asUE(s), func(_ *loan, out *C.mmelcs_message) { out.flags = numberOf(releaseCauses, cause) }).err
		},
		UseEDRX: func(s subscriber, cycle time.Duration) error {
			ue := asUE(s)
			ue.PagingDelay = cycle
			return c.step(C.MMELCS_STEP_USE_EDRX, ue, nil).err
		},
		UplinkNAS: func(s subscriber, nas []byte) error {
			return c.step(C.MMELCS_STEP_UPLINK_NAS, asUE(s), withData(nas)).err
		},
		UplinkLPPa: func(s subscriber, routingID uint8, pdu []byte) error {
			return c.step(C.MMELCS_STEP_UPLINK_LPPA, asUE(s), func(l *loan, out *C.mmelcs_message) {
				out.routing_id, out.data = C.uint32_t(routingID), l.bytes(pdu)
			}).err
		},
		HandOverEmergency: func(s subscriber, target location.Node) error {
			return c.step(C.MMELCS_STEP_HAND_OVER_EMERGENCY, asUE(s), func(l *loan, out *C.mmelcs_message) { out.node = l.node(&target) }).err
		},
	}
}
