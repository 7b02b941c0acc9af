package engine

import (
	"math"
	"slices"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine/schedule"
)

// alarm holds the timers of one machine. The first of them is in the schedule.
type alarm struct {
	timers []deadline
	slot   schedule.Slot[*UE]
}

type deadline struct {
	id fsm.TimerID
	at time.Duration
}

// start keeps the timers in order of expiry, and equal ones in order of start.
func (a *alarm) start(id fsm.TimerID, now, after time.Duration) {
	at := now + min(after, math.MaxInt64-now)
	place := len(a.timers)
	for place > 0 && a.timers[place-1].at > at {
		place--
	}
	a.timers = slices.Insert(a.timers, place, deadline{id, at})
}

func (a *alarm) stop(id fsm.TimerID) {
	a.timers = slices.DeleteFunc(a.timers, func(d deadline) bool { return d.id == id })
}

// setAlarm follows a change in the first deadline.
func (ue *UE) setAlarm() {
	var due time.Duration
	if len(ue.alarm.timers) > 0 {
		due = ue.alarm.timers[0].at
	}
	ue.engine.schedule.Set(&ue.alarm.slot, ue, due)
}

func (ue *UE) wake() { ue.submit(input{task: (*UE).expireTimers}) }

func (ue *UE) expireTimers() {
	a, now := &ue.alarm, ue.engine.schedule.At(time.Now())
	for len(a.timers) > 0 && a.timers[0].at <= now {
		id := a.timers[0].id
		a.stop(id)
		ue.Step(fsm.TimerExpired{ID: id})
	}
}
