package fsm

import (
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
	// observed is the time of the snapshot, and cellSeen is when the cell was last known
	// to be right. They are Unix nanoseconds, which keeps a waiting request under 2 KB.
	observed, cellSeen int64
	// cellLookUp is the last look-up that was made only for the cell.
	cellLookUp LookUpID
	serial     uint32

	// lastKnown came with the last look-up or request.
	lastKnown *location.Fix
	// progress outlives its positioning, which may fail before a call is reported.
	progress *Progressed

	procedures  []procedure
	call        *emergency
	reach       *reach
	dialogues   dialogues
	questions   []question
	positioning *positioning
	queue       []*queued
	timers      []timer

	first room
	// watch is nil unless notes are taken.
	watch *watch

	// The rest lives for one event.
	now     time.Time
	effects []Effect
	signals []signal
	// movedTo is the node that has just taken the UE over.
	movedTo *location.Node
}

// New returns an idle machine.
func New(config *Config) *Machine { return &Machine{config: config} }

// Configure changes the configuration between two steps. A timer that runs keeps its
// deadline, and an emergency call keeps the Emergency settings that it began with.
func (m *Machine) Configure(config *Config) {
	if m.config != config && m.call != nil {
		merged := *config
		merged.Emergency = m.config.Emergency
		config = &merged
	}
	m.config = config
}

// Reset makes the machine as New does, for any UE.
func (m *Machine) Reset() { *m = Machine{config: m.config} }

// Step applies an event that happened at now, and appends its effects to dst.
func (m *Machine) Step(dst []Effect, now time.Time, event Event) []Effect {
	m.now, m.effects = now, dst
	defer m.useRoom().giveBack()
	if m.watch != nil {
		m.noteEvent(event)
	}
	event.apply(m)
	m.settle()
	dst, m.effects, m.signals, m.movedTo = m.effects, nil, nil, nil
	return dst
}

// Idle reports whether no procedure is under way and no timer runs.
func (m *Machine) Idle() bool { return len(m.procedures) == 0 && len(m.timers) == 0 }

// An actor is a procedure or a step: something that runs a table.
type actor interface {
	// take reacts to a signal, and reports whether its state expected it.
	take(m *Machine, s signal) bool
}

// A signal is a trigger on its way to an actor, with what the action needs.
type signal struct {
	to      actor
	trigger trigger
	failure failure
	// fix has no shape if the positioning failed, but may name its methods.
	fix *location.Fix
	// own says that fix was made to the receiver's order, not shared with it.
	own bool
	// server and user are how a positioning or a dialogue was answered.
	server   PositioningOutcome
	user     DialogueOutcome
	handover *Handover
	keys     *location.RoutingKeys
}

// estimate returns the fix, if it has one.
func (s signal) estimate() *location.Fix {
	if s.fix == nil || !s.fix.HasEstimate() {
		return nil
	}
	return s.fix
}

// methods returns the Positioning Data of a positioning, also of one that failed.
func (s signal) methods() []byte {
	if s.fix == nil {
		return nil
	}
	return s.fix.PositioningData
}

// send delivers a signal once the present action has ended. A step tells its owner
// so, and no actor is re-entered in the middle of a row.
func (m *Machine) send(s signal) { m.signals = append(m.signals, s) }

// fire delivers a signal now, and reports whether a row took it.
func (m *Machine) fire(to actor, s signal) bool {
	s.to = to
	return to.take(m, s)
}

// raise fires a bare trigger.
func (m *Machine) raise(to actor, t trigger) bool { return m.fire(to, signal{trigger: t}) }

func (m *Machine) emit(effect Effect) {
	if m.watch != nil {
		m.noteEffect(effect)
	}
	m.effects = append(m.effects, effect)
}

// settle delivers signals until there are none. Queued work starts only between
// rounds, so that nothing starts for a procedure that this event has ended.
func (m *Machine) settle() {
	for {
		for i := 0; i < len(m.signals); i++ {
			m.signals[i].to.take(m, m.signals[i])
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
