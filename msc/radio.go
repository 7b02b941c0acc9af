package msc

import (
	"bytes"
	"context"
	"errors"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/internal/front/builtin"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/ops"
)

const (
	// maxRestarts bounds how often handovers may restart one positioning.
	maxRestarts = 3
	// abortReply is how long after an abort a BSC's failure is taken as the reply to it.
	abortReply = 2 * time.Second
)

// radio is the way to one kind of radio network. Its calls are calls to the host.
type radio interface {
	name() string
	start(ctx context.Context, ue mmeadapter.Handle, start *fsm.StartPositioning) error
	stop(ctx context.Context, ue mmeadapter.Handle) error
}

// transaction is one positioning at a BSC or an RNC (TS 23.271 9.1.2). It is
// used only in the UE's turn.
type transaction struct {
	*Module
	radio
	noRelay
	ue      *engine.UE
	id      fsm.PositioningID
	started time.Time
	// covered says that the cell table has the cell.
	covered  bool
	restarts int
	outcome  ops.Outcome
	// ended says that the radio network has replied, and failed that asking it again is no use.
	ended, failed bool
	// aborted is when this one was aborted, and owedSince when an earlier one was, whose reply
	// has yet to come. Nothing in a reply says which request it belongs to.
	aborted, owedSince time.Time
}

// noRelay is the part of a transaction that an MSC has no use for: the radio network speaks
// to the UE itself.
type noRelay struct{}

func (noRelay) Downlink(context.Context, *fsm.Payload) error { return errors.ErrUnsupported }
func (noRelay) Uplink(*fsm.Payload)                          {}

// Position implements engine.Network. The cell table comes after the radio network.
func (n network) Position(ue *engine.UE, start fsm.StartPositioning) (engine.Transaction, fsm.PositioningOutcome) {
	if cell := start.UE.Cell; cell.Validate() != nil || !cell.IsCS() {
		n.engine.Fault("bad-cell", "").Msg("the host gave no valid GERAN or UTRAN cell for a UE, so it cannot be positioned")
		return nil, fsm.NoCell
	}
	t := &transaction{
		Module: n.Module, radio: n.radioOf(start.UE.Cell), ue: ue, id: start.ID, started: time.Now(),
		covered: n.builtIn.Covers(&start), outcome: ops.OutcomeAborted,
	}
	if last, ok := ue.LastTransaction().(*transaction); ok {
		if _, replies := last.radio.(bsc); replies && !last.ended {
			t.owedSince = last.aborted
		}
		if start.Retry {
			if t.restarts = last.restarts + 1; last.failed {
				t.radio = nil
			}
		}
	}
	switch {
	case t.radio != nil:
		ue.Send(func(ctx context.Context) error { return t.ask(ctx, &start) })
		return t, fsm.ServerAnswered
	case t.covered:
		start.UE.SupportsLPP = false
		return n.builtIn.Position(ue, &start, noRelay{}, false), fsm.ServerAnswered
	default:
		return nil, fsm.NoServer
	}
}

func (m *Module) radioOf(cell location.Cell) radio {
	if cell.Kind == location.GERANCell {
		return bsc{m.host}
	}
	if host, ok := m.host.(UTRANHost); ok {
		return rnc{host}
	}
	return nil
}

// ask ends the positioning at once if the request did not go, even by a panic.
func (t *transaction) ask(ctx context.Context, start *fsm.StartPositioning) (err error) {
	sent := false
	defer func() {
		if !sent {
			t.expectNoReply()
		}
	}()
	err = t.start(ctx, t.ue.Handle(), start)
	sent = err == nil
	return err
}

// expectNoReply ends the positioning from outside the UE's turn.
func (t *transaction) expectNoReply() {
	t.ue.Do(func(ue *engine.UE) {
		if ue.Transaction() == t && !t.ended {
			t.end(fsm.ServerFailed, location.Fix{})
		}
	})
}

// replied takes the radio network's reply. ServerLost stands for a handover, after which
// the new cell is asked (TS 23.271 9.4.1).
func (m *Module) replied(ue *engine.UE, outcome fsm.PositioningOutcome, fix location.Fix) {
	t, ok := ue.Transaction().(*transaction)
	switch {
	case !ok || t.ended:
		m.engine.Count("late-response", "")
	case !fix.HasEstimate() && time.Since(t.owedSince) < abortReply:
		t.owedSince = time.Time{}
	case outcome == fsm.ServerLost && t.restarts == maxRestarts:
		t.end(fsm.ServerFailed, fix)
	default:
		t.end(outcome, fix)
	}
}

func (t *transaction) end(outcome fsm.PositioningOutcome, fix location.Fix) {
	t.ended, t.failed = true, outcome != fsm.ServerLost
	if t.aborted.IsZero() {
		if t.outcome = ops.OutcomeAnswered; !fix.HasEstimate() {
			t.outcome = ops.OutcomeFailed
		}
	}
	if !fix.HasEstimate() && t.covered {
		outcome = fsm.ServerLost // the machine then asks again
	}
	t.ue.Step(fsm.Positioned{ID: t.id, Outcome: outcome, Fix: fix})
}

// Abort implements engine.Transaction.
func (t *transaction) Abort(timedOut bool) {
	if t.aborted = time.Now(); timedOut {
		t.outcome = ops.OutcomeTimeout
		t.engine.Count("positioning-timeout", t.name())
	}
	t.ue.SendThen(func(ctx context.Context) error { return t.stop(ctx, t.ue.Handle()) }, func(err error) {
		// Only a BSC replies to an abort, and a handover's report must not wait in vain.
		if _, replies := t.radio.(bsc); err != nil || !replies {
			t.expectNoReply()
		}
	})
}

// Peer implements engine.Transaction.
func (t *transaction) Peer() string { return t.name() }

// Close implements engine.Transaction.
func (t *transaction) Close() {
	t.engine.Counters.Positioning(t.name(), t.outcome, time.Since(t.started))
}

// rnc is the radio of UTRAN.
type rnc struct{ host UTRANHost }

func (rnc) name() string { return "rnc" }

func (r rnc) start(ctx context.Context, ue mmeadapter.Handle, start *fsm.StartPositioning) error {
	order := &start.Order
	return r.host.ControlLocation(ctx, ue, LocationControl{Client: order.Client, HighPriority: order.HighPriority, QoS: order.QoS, Velocity: order.Velocity})
}

func (r rnc) stop(ctx context.Context, ue mmeadapter.Handle) error {
	return r.host.ControlLocation(ctx, ue, LocationControl{Stop: true})
}

// ReceiveUTRAN takes the RNC's answer to UTRANHost.ControlLocation.
func (m *Module) ReceiveUTRAN(ue mmeadapter.Handle, report LocationReport) {
	fix := report.Fix
	fix.PositioningData, fix.Exact = nil, nil // those of other generations
	if cs := fix.CS; cs != nil {
		fix.CS = &location.CSMethods{UTRAN: bytes.Clone(cs.UTRAN), UTRANGANSS: bytes.Clone(cs.UTRANGANSS), UTRANAdditional: bytes.Clone(cs.UTRANAdditional)}
	}
	m.engine.Uplink(ue, false, func(ue *engine.UE) {
		outcome := fsm.ServerAnswered
		if !fix.HasEstimate() {
			outcome = fsm.ServerFailed
		}
		m.replied(ue, outcome, fix)
	})
}

// cellFix names the method of the cell table's estimate in GERAN: cell id, used for the
// result (TS 49.031 10.20).
func cellFix(result builtin.Result) location.Fix {
	const discriminator, cellID, used = 0, 0b01100 << 3, 3
	fix := result.Fix
	if fix.HasEstimate() && fix.Cell.Kind == location.GERANCell {
		fix.CS = &location.CSMethods{GERAN: []byte{discriminator, cellID | used}}
	}
	return fix
}
