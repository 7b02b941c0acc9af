package fsm

import (
	"slices"
	"time"

	"github.com/mmelcs/mmelcs/mmeadapter"
)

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
	m.emitTimer(owner, StartTimer{ID: id, After: after})
	return id
}

func (m *Machine) stopTimer(id TimerID) {
	if owner := m.takeTimer(id); owner != nil {
		m.emitTimer(owner, StopTimer{ID: id})
	}
}

func (m *Machine) emitTimer(owner actor, effect Effect) {
	if m.emit(effect); m.watch != nil {
		m.noteTimer(owner, Note{Effect: effect})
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
