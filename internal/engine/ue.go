package engine

import (
	"sync/atomic"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine/callers"
	"github.com/mmelcs/mmelcs/internal/engine/hostcall"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/ops"
)

// input is one entry of a UE's inbox: an event, or a task that makes some.
type input struct {
	event fsm.Event
	task  func(*UE)
	// search is what brought event, if that is a request.
	search *search
	// relayed marks what counts against Limits.RelayedPerUE.
	relayed bool
}

// UE runs one machine. It exists only while there is something to do or to wait
// for, and holds a goroutine only while its inbox is not empty: that is its turn.
type UE struct {
	engine   *Engine
	handle   mmeadapter.Handle
	departed atomic.Bool

	// Guarded by Engine.mu.
	inbox            []input
	relayed          int32
	running, removed bool
	// originating marks what counts against Limits.OriginatingUEs.
	originating bool

	// Used only in the UE's turn.
	settled bool
	// overriding says that the last positioning was for a client that needs no consent.
	overriding bool
	// unserved says that the last positioning found no server.
	unserved    bool
	positioning fsm.PositioningID
	deferred    int32
	lane        *hostcall.Lane
	tickets     []ticket
	transaction Transaction
	last        Transaction
	alarm       alarm
	// callKey is where the store has the emergency call.
	callKey uint64
	endings []*callers.Ending
	// nameless holds the trace of a UE that the host is yet to name.
	nameless *[]ops.TraceEntry
	// room holds the machine, and is nil once the UE is removed.
	*room
}

// Handle returns the host's name for the UE.
func (ue *UE) Handle() mmeadapter.Handle { return ue.handle }

// ServingCell returns the UE's cell, or zero if it may have left it. Call it in the UE's turn.
func (ue *UE) ServingCell() location.Cell { return ue.machine.ServingCell() }

// Transaction returns the open positioning, or nil. Call it in the UE's turn.
func (ue *UE) Transaction() Transaction { return ue.transaction }

// LastTransaction returns the one before, or nil. Call it in the UE's turn.
func (ue *UE) LastTransaction() Transaction { return ue.last }

// Deliver queues an event. Any goroutine may call it, and it does not block.
func (ue *UE) Deliver(event fsm.Event) { ue.submit(input{event: event}) }

// Do queues a task for the UE's turn, as Deliver does an event.
func (ue *UE) Do(task func(*UE)) { ue.submit(input{task: task}) }

// Relay is Deliver for a payload, which is dropped if too many wait.
func (ue *UE) Relay(event fsm.Event) { ue.submit(input{event: event, relayed: true}) }

func (ue *UE) submit(in input) {
	ue.engine.mu.Lock()
	ue.enqueueAndRun(in)
	ue.engine.mu.Unlock()
	ue.engine.goroutines.Pace()
}

// enqueueAndRun needs Engine.mu.
func (ue *UE) enqueueAndRun(in input) {
	if ue.enqueue(in) {
		ue.engine.goroutines.Go(func() { ue.run(in) })
	}
}

// enqueue needs Engine.mu. If it returns true, the caller must run the UE with in.
func (ue *UE) enqueue(in input) bool {
	if ue.removed {
		return false
	}
	if !ue.running {
		ue.running = true
		return true
	}
	if in.relayed {
		if int(ue.relayed) == ue.engine.limits.RelayedPerUE {
			ue.engine.Count("relay-overflow", "")
			return false
		}
		ue.relayed++
	}
	ue.inbox = append(ue.inbox, in)
	return false
}

// run takes the UE's turn.
func (ue *UE) run(first input) {
	for in, more := first, true; more; in, more = ue.next() {
		if s := in.search; s != nil {
			ue.tickets = append(ue.tickets, ticket{s.event.ID, s.responder, s.place.Class})
			ue.engine.admitted.EndSearch(s.place)
			ue.owe(s.event.GMLC)
			ue.engine.debts.Add(s.event.GMLC, -1)
		}
		if in.task != nil {
			in.task(ue)
		}
		if in.event != nil {
			ue.Step(in.event)
		}
	}
}

// next returns the next input, or ends the turn.
func (ue *UE) next() (input, bool) {
	ue.engine.mu.Lock()
	defer ue.engine.mu.Unlock()
	ue.setAlarm()
	if len(ue.inbox) > 0 {
		in := ue.inbox[0]
		ue.inbox[0], ue.inbox = input{}, ue.inbox[1:]
		if in.relayed {
			ue.relayed--
		}
		return in, true
	}
	ue.inbox, ue.running = nil, false
	// The UE stays while a call is out, or the next would run beside it.
	if ue.lane != nil && !ue.lane.Busy() {
		ue.lane = nil
	}
	if ue.machine.Idle() && ue.lane == nil {
		ue.engine.remove(ue)
		ue.settle()
	}
	return input{}, false
}

func (ue *UE) close() {
	ue.Step(fsm.Closing{})
	ue.settle()
}

func (ue *UE) settle() {
	if !ue.settled {
		ue.settled = true
		ue.engine.unsettled.Add(-1)
	}
}
