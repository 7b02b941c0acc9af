// Package fsmtest drives the machines of package fsm with no sockets and no
// sleeps: from Go with a [Harness], or from readable scripts with [Parse] and
// [Script.Run]. [Coverage] lists the transitions that a run did not reach.
// The script language is described in docs/reference/testing.md.
package fsmtest

import (
	"slices"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
)

// Harness feeds events to one machine on a fake clock, and keeps its timers.
type Harness struct {
	machine  *fsm.Machine
	coverage *Coverage
	now      time.Time
	timers   []timer // in the order that they were started
}

type timer struct {
	id  fsm.TimerID
	due time.Time
}

// New returns a harness around an idle machine with a copy of config. Unless
// coverage is nil, it counts the transitions that the machine takes.
func New(config fsm.Config, coverage *Coverage) *Harness {
	config.Trace = true
	return &Harness{machine: fsm.New(&config), coverage: coverage, now: time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)}
}

// Now returns the time on the fake clock.
func (h *Harness) Now() time.Time { return h.now }

// Idle reports whether the machine is idle and has left no timer running.
func (h *Harness) Idle() bool { return h.machine.Idle() && len(h.timers) == 0 }

// Step applies an event, and returns all its effects, transitions included.
func (h *Harness) Step(event fsm.Event) []fsm.Effect {
	if expired, ok := event.(fsm.TimerExpired); ok {
		h.forget(expired.ID)
	}
	effects := h.machine.Step(nil, h.now, event)
	for _, effect := range effects {
		switch effect := effect.(type) {
		case fsm.StartTimer:
			h.timers = append(h.timers, timer{effect.ID, h.now.Add(effect.After)})
		case fsm.StopTimer:
			h.forget(effect.ID)
		case fsm.Transition:
			h.coverage.add(effect)
		}
	}
	return effects
}

// Advance moves the clock forward, and returns the effects of the timers that
// expire on the way. Each expires at its own time, and of two that are due
// together the older goes first.
func (h *Harness) Advance(d time.Duration) []fsm.Effect {
	var effects []fsm.Effect
	end := h.now.Add(max(d, 0))
	for len(h.timers) > 0 {
		next := slices.MinFunc(h.timers, func(a, b timer) int { return a.due.Compare(b.due) })
		if next.due.After(end) {
			break
		}
		h.now = next.due
		effects = append(effects, h.Step(fsm.TimerExpired{ID: next.id})...)
	}
	h.now = end
	return effects
}

func (h *Harness) forget(id fsm.TimerID) {
	h.timers = slices.DeleteFunc(h.timers, func(t timer) bool { return t.id == id })
}
