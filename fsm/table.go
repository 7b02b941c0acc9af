package fsm

import (
	"context"
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"strings"

	looplab "github.com/looplab/fsm"
)

// A state is named for what it waits for. Every table runs from begun to ended.
type state string

const (
	begun state = "begun"
	ended state = "ended"
	// same stays in the state, and leaves its timer running.
	same state = ""
)

// A trigger is what makes a table leave a state.
type trigger string

// The triggers that more than one table knows.
const (
	// succeeded and failed are the word of the step that is waited on.
	succeeded trigger = "succeeded"
	failed    trigger = "failed"
	// interrupted tells a procedure that the UE has gone, or the node is closing.
	interrupted trigger = "interrupted"
	// withdrawn tells a step that nobody waits on it any more.
	withdrawn trigger = "withdrawn"
	expired   trigger = "expired"
	finished  trigger = "finished"
)

type (
	from []state
	on   []trigger
)

// A row says what a P does when an event finds it in a state. The first row whose
// condition holds is taken, and an event with no row is ignored.
type row[P actor] struct {
	from from
	on   on
	// when changes nothing. A trace calls the row by its name. Nil always holds.
	when func(P, *Machine, signal) bool
	// do runs in the next state, once the timer of the last has stopped. It may be nil.
	do func(P, *Machine, signal)
	to state
	// step is the step of the table's clause, or another clause.
	step string
}

// A move is a row for one state and one event.
type move struct {
	on   trigger
	when func(*Machine, signal) bool
	do   func(*Machine, signal)
	to   state
	// name is the trigger as a trace has it.
	name string
}

// table is a transition table, fixed once the package has loaded.
type table struct {
	name, clause string
	moves        map[state][]move
	transitions  []Transition
	// describe draws the table, which only Tables needs.
	describe func() string
}

func newTable[P actor](name, clause string, rows []row[P]) *table {
	t := &table{name: name, clause: clause, moves: map[state][]move{}, describe: func() string { return diagram(rows) }}
	for _, r := range rows {
		mv := move{to: r.to}
		if r.when != nil {
			mv.when = func(m *Machine, s signal) bool { return r.when(s.to.(P), m, s) }
		}
		if r.do != nil {
			mv.do = func(m *Machine, s signal) { r.do(s.to.(P), m, s) }
		}
		for _, source := range r.from {
			for _, mv.on = range r.on {
				if mv.name = string(mv.on); r.when != nil {
					mv.name = nameOf[P](r.when)
				}
				t.add(source, mv)
			}
		}
	}
	t.check()
	return t
}

func (t *table) add(source state, mv move) {
	if slices.ContainsFunc(t.moves[source], func(earlier move) bool { return earlier.on == mv.on && earlier.when == nil }) {
		panic(fmt.Sprintf("fsm: in table %s, an earlier row always takes %s in %s", t.name, mv.on, source))
	}
	t.moves[source] = append(t.moves[source], mv)
	if transition := (Transition{t.name, string(source), mv.name, string(mv.to)}); mv.to != same && !slices.Contains(t.transitions, transition) {
		t.transitions = append(t.transitions, transition)
	}
}

// check runs every transition on looplab/fsm, from the first state on. One of its
// machines is 1.6 KB of maps and locks, so a UE holds only a state.
func (t *table) check() {
	var events looplab.Events
	for _, tr := range t.transitions {
		events = append(events, looplab.EventDesc{Name: tr.Trigger, Src: []string{tr.From}, Dst: tr.To})
	}
	runner, reached, taken := looplab.NewFSM(string(begun), events, nil), []string{string(begun)}, 0
	for i := 0; i < len(reached); i++ {
		for _, tr := range t.transitions {
			if tr.From != reached[i] {
				continue
			}
			if runner.SetState(tr.From); runner.Event(context.Background(), tr.Trigger) != nil || runner.Current() != tr.To {
				panic(fmt.Sprintf("fsm: %+v is ambiguous, or should lead to the state same", tr))
			}
			if taken++; !slices.Contains(reached, tr.To) {
				reached = append(reached, tr.To)
			}
		}
	}
	if taken != len(t.transitions) {
		panic(fmt.Sprintf("fsm: table %s has a state that nothing leads to", t.name))
	}
}

// nameOf returns the name of a method.
func nameOf[P actor, F func(P, *Machine, signal) | func(P, *Machine, signal) bool](method F) string {
	name := runtime.FuncForPC(reflect.ValueOf(method).Pointer()).Name()
	return name[strings.LastIndexByte(name, '.')+1:]
}

// part is an actor's place in its table.
type part struct {
	table *table
	state state
	timer TimerID
}

func (t *table) begin() part { return part{table: t, state: begun} }

// take takes the row for a signal, if there is one.
func (p *part) take(m *Machine, s signal) bool {
	moves := p.table.moves[p.state]
	for i := range moves {
		mv := &moves[i]
		if mv.on != s.trigger || mv.when != nil && !mv.when(m, s) {
			continue
		}
		p.follow(m, mv, s)
		return true
	}
	return false
}

func (p *part) follow(m *Machine, mv *move, s signal) {
	if m.watch != nil {
		defer m.noteRow(p, mv, s)()
	}
	if mv.to != same {
		if m.config.Trace {
			m.emit(Transition{p.table.name, string(p.state), mv.name, string(mv.to)})
		}
		m.stopTimer(p.timer)
		p.state, p.timer = mv.to, 0
	}
	if mv.do != nil {
		mv.do(m, s)
	}
}
