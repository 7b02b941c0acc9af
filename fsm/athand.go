package fsm

import (
	"cmp"
	"time"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

const (
	// stillNear is how long a fix from before a call is worth more to a rescuer than
	// none. It goes with its age.
	stillNear = 10 * time.Minute
	// progressLasts is how long an unfinished estimate is better than the cell's.
	progressLasts = time.Minute
)

// atHand returns the best estimate for an emergency that cannot wait for a new one. The
// call's own fix comes first, unless it is old or the caller has changed cell since.
func (m *Machine) atHand(stored *location.Fix) *location.Fix {
	var own *location.Fix
	if c := m.call; c != nil && c.latest != nil {
		if own = c.latest; c.latestIn == m.cellNumber() && m.now.Sub(own.Time) <= stillNear {
			return own
		}
	}
	switch present := m.presentEstimate(); {
	case present != nil:
		return present
	case own != nil:
		return own
	case stored != nil && m.now.Sub(stored.Time) <= stillNear:
		return stored
	}
	return nil
}

// cellNumber tells the UE's cell from the others of its network. A CI is unique only
// within its location area.
func (m *Machine) cellNumber() uint64 {
	cell := &m.ue.Cell
	return uint64(cell.Kind)<<56 | uint64(cell.LAC)<<40 | cell.ID
}

// presentEstimate returns what the built-in server can say without waiting, or nil.
func (m *Machine) presentEstimate() *location.Fix {
	switch p := m.progress; {
	case p == nil || m.now.Sub(p.Fix.Time) > progressLasts:
		return m.cellEstimate()
	case m.outdated(&p.Fix, p.ByCell):
		return cmp.Or(m.cellEstimate(), &p.Fix) // the table may lack the new cell
	default:
		return &p.Fix
	}
}

// cellEstimate returns the estimate of the UE's cell, or nil. Unless the UE is connected
// or was reached for this positioning, it is as old as the last sight of the UE there.
func (m *Machine) cellEstimate() *location.Fix {
	if m.config.CellEstimate == nil {
		return nil
	}
	seen := m.now
	if p := m.positioning; m.ue.State != mmeadapter.StateConnected && (p == nil || p.deadline.IsZero()) {
		if seen = time.Unix(0, m.cellSeen); m.call != nil && m.call.started.After(seen) {
			seen = m.call.started // the host may file a caller as idle
		}
	}
	fix := m.config.CellEstimate(m.ue.Cell)
	if fix.Shape.IsZero() || m.now.Sub(seen) > stillNear {
		return nil
	}
	fix.Time = seen
	return &fix
}

// cellEstimateFor is cellEstimate as a server's answer to an order.
func (m *Machine) cellEstimateFor(order *Order) *location.Fix {
	fix := m.cellEstimate()
	if fix == nil || order.Assistance {
		return nil
	}
	fix.Accuracy = fulfilment(fix, order.QoS)
	return fix
}

// onEarth gives a fix that has only local coordinates the cell's shape too, if there is
// one. They mean nothing to a reader who does not know their origin.
func (m *Machine) onEarth(fix *location.Fix) *location.Fix {
	if !fix.Shape.IsZero() || fix.Exact == nil {
		return fix
	}
	cell := m.cellEstimate()
	if cell == nil {
		return fix
	}
	both := *fix
	both.Shape, both.Accuracy, both.Exact = cell.Shape, location.FulfilmentUnknown, new(*fix.Exact)
	both.Exact.Achieved = ""
	if cell.Time.Before(both.Time) {
		both.Time = cell.Time
	}
	return &both
}

// outdated holds for an estimate that rests on a cell which the UE has left.
func (m *Machine) outdated(fix *location.Fix, byCell bool) bool {
	return byCell && fix.Cell != m.ue.Cell
}

func (e Progressed) apply(m *Machine) {
	if p := m.positioning; p != nil && p.id == e.ID && !e.Fix.Shape.IsZero() {
		e.Fix.Time = m.now
		m.progress = &e
	}
}
