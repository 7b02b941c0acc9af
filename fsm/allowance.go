package fsm

import (
	"cmp"
	"time"
)

// allowance counts a UE's own requests for a minute from the first, so that one
// handset cannot flood the location server or the GMLC.
type allowance struct {
	spent int
	timer TimerID
}

// defaultOriginatingPerMinute is twice what periodic reports can come to.
const defaultOriginatingPerMinute = 120

func (*allowance) rank() rank { return rankNormal }
func (*allowance) pool() pool { return noPool }

// spendAllowance reports whether the UE may make one more request.
func (m *Machine) spendAllowance() bool {
	var current *allowance
	for _, p := range m.procedures {
		if a, ok := p.(*allowance); ok {
			current = a
		}
	}
	if current == nil {
		current = new(allowance)
		m.enlist(current)
		current.timer = m.startTimer(current, time.Minute)
	}
	if current.spent >= cmp.Or(m.config.OriginatingPerMinute, defaultOriginatingPerMinute) || !m.hasRoomIn(originatingPool) {
		return false
	}
	current.spent++
	return true
}

func (a *allowance) take(m *Machine, s signal) bool {
	ends := s.trigger == expired || s.trigger == interrupted
	if ends {
		m.stopTimer(a.timer)
		m.dismiss(a)
	}
	return ends
}
