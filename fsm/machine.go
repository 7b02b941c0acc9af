package fsm

import (
	"slices"
	"time"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Machine holds the location procedures of one UE. It is not safe for
// concurrent use. Once it is Idle it holds nothing, and can be thrown away.
type Machine struct {
	config *Config
	ue     mmeadapter.UE
	// stale says that the cell may have changed since the snapshot.
	stale bool
	// cellLeft says that it has.
	cellLeft bool
	// observed is the time of the snapshot, in Unix nanoseconds to keep a machine small.
	observed int64
	// cellSeen is when the cell was last known to be right.
	cellSeen time.Time
	// cellLookUp is the last look-up that was made only for the cell.
	cellLookUp LookUpID
	serial     uint32

	// lastKnown came with the last look-up or request.
	lastKnown *location.Fix

	procedures  []procedure
	call        *emergency
	reach       *reach
	dialogues   dialogues
	questions   []question
	positioning *positioning
	queue       []*queued
	timers      []timer

	// step is set while an event is applied.
	*step

	spares spares
	// first is room for one request, so that the usual machine is one allocation.
	first struct {
		procedure [1]procedure
		order     [1]*queued
		timer     [1]timer
	}
}

// step is what lives for one event, and so costs a waiting machine nothing.
type step struct {
	now     time.Time
	effects []Effect
	signals []signal
	first   [2]signal
	// movedTo is the node that has just taken the UE over.
	movedTo *location.Node
}

// New returns an idle machine.
func New(config *Config) *Machine {
	m := &Machine{config: config}
	m.Reset()
	return m
}

// Step applies an event that happened at now, and appends its effects to dst.
func (m *Machine) Step(dst []Effect, now time.Time, event Event) []Effect {
	m.step = steps.Get().(*step)
	m.now, m.effects, m.signals = now, dst, m.step.first[:0]
	event.apply(m)
	m.settle()
	dst, *m.step = m.effects, step{}
	steps.Put(m.step)
	m.step = nil
	return dst
}

// Idle reports whether no procedure is under way and no timer runs.
func (m *Machine) Idle() bool { return len(m.procedures) == 0 && len(m.timers) == 0 }

// An actor is a procedure or a step: something that runs a table.
type actor interface {
	// on reacts to a signal, or does nothing if its state does not expect it.
	on(m *Machine, s signal)
}

// A signal is a trigger on its way to an actor. Actors signal one another in
// place of calling, so none is re-entered in the middle of a transition.
type signal struct {
	to      actor
	trigger trigger
	failure failure
	fix     *location.Fix
	// own says that fix was made to the receiver's order, not shared with it.
	own bool
	// methods is the Positioning Data of a positioning that failed.
	methods []byte
}

// failure is why a step or a procedure failed, as the requester is told.
type failure struct {
	result location.Result
	reason string
}

func (m *Machine) send(s signal) { m.signals = append(m.signals, s) }

func (m *Machine) emit(effect Effect) { m.effects = append(m.effects, effect) }

// settle delivers signals until there are none. Queued work starts only between
// rounds, so that nothing starts for a procedure that this event has ended.
func (m *Machine) settle() {
	for {
		for i := 0; i < len(m.signals); i++ {
			m.signals[i].to.on(m, m.signals[i])
		}
		m.signals = m.signals[:0]
		m.advanceDialogues()
		m.advancePositioning()
		m.advanceReach()
		if len(m.signals) == 0 {
			return
		}
	}
}

func (m *Machine) nextID() uint32 {
	m.serial = max(m.serial+1, 1)
	return m.serial
}

// part is an actor's place in its table.
type part struct {
	table *table
	state state
	timer TimerID
}

func (t *table) begin() part { return part{table: t, state: begun} }

// fire takes the row for a trigger, if there is one. Leaving a state stops its
// timer.
func (m *Machine) fire(p *part, on trigger) bool {
	to, expected := p.table.next(p.state, on)
	if !expected {
		return false
	}
	if m.config.Trace {
		m.emit(Transition{p.table.name, string(p.state), string(on), string(to)})
	}
	m.stopTimer(p.timer)
	p.state, p.timer = to, 0
	return true
}

type timer struct {
	id    TimerID
	owner actor
}

// timeouts returns the timers for this UE.
func (m *Machine) timeouts() Timers {
	t := m.config.Timers.WithDefaults()
	slowRadio := m.ue.RAT == mmeadapter.RATNBIoT || m.ue.ExtendedCoverage
	if slowRadio && m.call == nil && m.inPool(emergencyPool) == 0 {
		t.Paging += t.Narrowband
		t.Notification += t.Narrowband
		t.DelayTolerant += t.Narrowband
		t.Queue += 2 * t.Narrowband
	}
	// A longer sleep is not waited out: a deferred request goes on at Connected.
	if m.ue.PagingDelay <= t.Queue {
		t.Paging += max(m.ue.PagingDelay, 0)
	}
	return t
}

func (m *Machine) startTimer(owner actor, after time.Duration) TimerID {
	id := TimerID(m.nextID())
	m.timers = append(m.timers, timer{id, owner})
	m.emit(StartTimer{ID: id, After: after})
	return id
}

func (m *Machine) stopTimer(id TimerID) {
	if m.takeTimer(id) != nil {
		m.emit(StopTimer{ID: id})
	}
}

func (m *Machine) takeTimer(id TimerID) actor {
	for i, t := range m.timers {
		if t.id == id {
			m.timers = slices.Delete(m.timers, i, i+1)
			return t.owner
		}
	}
	return nil
}

func (e TimerExpired) apply(m *Machine) {
	if owner := m.takeTimer(e.ID); owner != nil {
		m.send(signal{to: owner, trigger: expired})
	} else {
		m.emit(Ignored{"late-timer"})
	}
}
