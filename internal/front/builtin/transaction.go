package builtin

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

// maxMargin bounds how long before T3x01 a session must finish, so that its result
// does not race the machine's timer.
const maxMargin = 500 * time.Millisecond

// Route is a front end's way to one UE and its base station.
type Route interface {
	// Downlink is as in engine.Transaction.
	Downlink(ctx context.Context, payload *fsm.Payload) error
}

// Transaction is an engine.Transaction at the built-in server. What its session says
// is acted on in the UE's turn, as the machine's events.
type Transaction struct {
	Route
	runner  *Runner
	ue      *engine.UE
	session Session
	id      fsm.PositioningID
	client  location.ClientType
	cells   atomic.Pointer[[]location.Cell] // those that the host has named, in order
	started time.Time
	aborted atomic.Bool

	// Used only in the UE's turn.
	outcome ops.Outcome
	closed  bool
}

// Position begins a positioning, as engine.Network does. lppa says that route reaches
// the base station.
func (r *Runner) Position(ue *engine.UE, start *fsm.StartPositioning, route Route, lppa bool) *Transaction {
	t := &Transaction{
		Route: route, runner: r, ue: ue, id: start.ID, client: start.Order.Client,
		started: time.Now(), outcome: ops.OutcomeAborted,
	}
	t.cells.Store(&[]location.Cell{start.UE.Cell})
	within := start.Within - min(start.Within/10, maxMargin)
	t.session = r.locator().Begin(Request{Order: start.Order, UE: start.UE, LPPa: lppa, Within: within}, link{t})
	return t
}

// ID is the machine's name for the positioning.
func (t *Transaction) ID() fsm.PositioningID { return t.id }

// Uplink implements engine.Transaction.
func (t *Transaction) Uplink(payload *fsm.Payload) {
	// After a handover, a UE's fix must be judged by its new cell.
	cells := *t.cells.Load()
	if cell := t.ue.ServingCell(); !cell.IsZero() && cell != cells[len(cells)-1] {
		t.cells.Store(new(append(slices.Clip(cells), cell)))
		t.session.Move(cell)
	}
	t.session.Receive(payload.Protocol, payload.PDU)
}

// Abort implements engine.Transaction.
func (t *Transaction) Abort(timedOut bool) {
	if timedOut {
		t.outcome = ops.OutcomeTimeout
	}
	t.aborted.Store(true)
	t.session.Abort()
}

// Close implements engine.Transaction.
func (t *Transaction) Close() {
	t.closed = true
	t.session.Close()
	t.runner.engine.Counters.Positioning(Peer, t.outcome, time.Since(t.started))
}

// estimate codes a result, and says whether it rests on a cell that the host named.
// A base station may have named a newer one.
func (t *Transaction) estimate(result Result) (fix location.Fix, byCell bool) {
	fix = t.runner.code(result)
	fromHandset := slices.ContainsFunc(result.Attempts, func(a Attempt) bool { return a.Method == GNSS && a.Usage == Used })
	return fix, !fromHandset && slices.Contains(*t.cells.Load(), fix.Cell)
}

// link is the Transaction as its Session sees it.
type link struct{ *Transaction }

func (l link) Send(protocol fsm.Protocol, pdu []byte) {
	payload := fsm.Payload{Positioning: l.id, Protocol: protocol, PDU: pdu}
	if l.aborted.Load() {
		// The machine relays no more, but the UE should stop its receiver. It is not
		// paged for that.
		l.ue.Do(func(ue *engine.UE) {
			ue.Send(func(ctx context.Context) error { return l.Downlink(ctx, &payload) })
		})
		return
	}
	l.ue.Do(func(ue *engine.UE) {
		if !l.closed && !l.aborted.Load() {
			ue.Step(fsm.Downlink{Payload: payload})
		}
	})
}

func (l link) Progress(result Result) {
	if l.client == location.ClientEmergency { // nobody else is answered early
		fix, byCell := l.estimate(result)
		l.ue.Deliver(fsm.Progressed{ID: l.id, Fix: fix, ByCell: byCell})
	}
}

func (l link) Finish(result Result) {
	event, outcome := fsm.Positioned{ID: l.id}, ops.OutcomeAnswered
	if event.Fix, event.ByCell = l.estimate(result); event.Fix.Shape.IsZero() {
		event.Outcome, outcome = fsm.ServerFailed, ops.OutcomeFailed
	}
	l.ue.Do(func(ue *engine.UE) {
		if l.closed {
			return
		}
		if !l.aborted.Load() {
			l.outcome = outcome
		}
		ue.Step(event)
	})
}

func (l link) Note(incident Incident) {
	if incident.Name != UnknownCell || incident.Cell != (*l.cells.Load())[0] { // or Covers has noted it
		l.runner.note(l.client, incident)
	}
}

// Peer implements engine.Transaction.
func (*Transaction) Peer() string { return Peer }
