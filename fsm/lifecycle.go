package fsm

import (
	"cmp"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// What every procedure is told of the UE, besides interrupted.
const (
	awake    trigger = "awake"
	linkLost trigger = "linkLost"
)

var (
	pagingFailed      = failure{location.Unreachable, inPaging, "the UE did not answer paging"}
	answeredElsewhere = failure{location.Unreachable, inPaging, "the UE answered paging from the SGSN"}
	connectionLost    = failure{location.PositioningFailed, inPaging, "the UE's connection was released"}
)

// apply follows the UE's mobility, as TS 23.271 9.4.3a and 9.4.5 ask.
func (e FromHost) apply(m *Machine) {
	switch event := e.Event.(type) {
	case mmeadapter.Connected:
		m.arrivedInCell()
		m.broadcast(signal{trigger: awake})
	case mmeadapter.HandoverDone:
		m.arrivedInCell()
		m.broadcast(signal{trigger: awake})
	case mmeadapter.HandoverStarted:
		m.ue.InHandover = true
		m.nudgeReach(hostSpoke)
	case mmeadapter.HandoverCancelled:
		m.ue.InHandover = false
		m.nudgeReach(hostSpoke)
		m.broadcast(signal{trigger: awake})
	case mmeadapter.Reachable:
		if m.inPowerSaving() {
			m.ue.State = mmeadapter.StateIdle
		}
		m.broadcast(signal{trigger: awake})
	case mmeadapter.PagingFailed:
		if event.AnsweredElsewhere {
			m.failPaging(answeredElsewhere)
		} else {
			m.failPaging(pagingFailed)
		}
	case mmeadapter.Released:
		m.released(event.Cause)
	case mmeadapter.CellReported:
		m.cellReported(event)
	case mmeadapter.Gone:
		m.gone(event)
	case mmeadapter.EmergencyStarted:
		m.emergencyStarted(event, e.LastKnown, e.Setup)
	case mmeadapter.EmergencyArrived:
		m.emergencyArrived(event, e.Setup)
	case mmeadapter.EmergencyEnded:
		m.emergencyEnded(event)
	case mmeadapter.EmergencyHandedOver:
		m.noteCell(&event.UE)
		m.emergencyHandedOver(event)
	default:
		m.emit(Ignored{"unexpected-host-event"})
	}
}

// observe takes a snapshot that is newer than every event so far.
func (m *Machine) observe(ue *mmeadapter.UE) {
	if !sameSubscriber(&m.ue, ue) {
		// The host has given the handle to another UE, which must not be located
		// on the first one's consent.
		m.stopAwaitingAbort()
		m.gone(mmeadapter.Gone{})
		m.settle()
		m.lastKnown, m.progress = nil, nil
	}
	m.ue, m.stale, m.cellLeft, m.observed = *ue, false, false, m.now.UnixNano()
	m.reconsider()
	if m.call != nil && m.call.overdue {
		m.send(signal{to: m.call, trigger: expired})
	}
	if ue.State == mmeadapter.StateDetached && m.call != nil && m.call.state != awaitingAbort {
		// A host may file an emergency attach so. A real detach comes as Gone.
		m.ue.State = mmeadapter.StateConnected
	}
}

// noteCell takes the cell from a last snapshot, which may be bare.
func (m *Machine) noteCell(ue *mmeadapter.UE) {
	m.ue.Cell, m.ue.TAI = cmp.Or(ue.Cell, m.ue.Cell), cmp.Or(ue.TAI, m.ue.TAI)
	m.cellLeft = m.cellLeft && ue.Cell.IsZero()
}

// ServingCell returns the UE's cell, unless the UE may have left it.
func (m *Machine) ServingCell() location.Cell {
	if m.ue.State != mmeadapter.StateConnected || m.cellLeft {
		return location.Cell{}
	}
	return m.ue.Cell
}

func (m *Machine) arrivedInCell() {
	m.nudgeReach(hostSpoke)
	m.ue.State, m.ue.InHandover = mmeadapter.StateConnected, false
	m.stale, m.cellLeft, m.cellSeen = true, true, m.now.UnixNano()
	if (m.positioning != nil || m.call != nil) && m.reach == nil {
		// Nothing waits for this, but an answer or a report should name the new cell.
		m.cellLookUp = LookUpID(m.nextID())
		m.emit(LookUp{ID: m.cellLookUp})
	}
}

func (m *Machine) released(cause mmeadapter.ReleaseCause) {
	if cause == mmeadapter.ReleaseHandover {
		return
	}
	m.nudgeReach(hostSpoke)
	wasConnected := m.ue.State == mmeadapter.StateConnected
	m.disconnected()
	if cause != mmeadapter.ReleaseInactivity {
		m.broadcast(signal{trigger: linkLost, failure: connectionLost})
		m.breakDialogues(failure{location.Unreachable, inPaging, connectionLost.reason})
		m.breakPositioning(connectionLost, wasConnected)
	}
}

func (m *Machine) disconnected() {
	if m.ue.State == mmeadapter.StateConnected {
		m.ue.State = mmeadapter.StateIdle
	}
	m.ue.InHandover = false
}

func (m *Machine) gone(event mmeadapter.Gone) {
	if event.Moved && m.call != nil && m.call.state != awaitingAbort {
		// The call goes on at the UE's new node, which reports its release.
		m.emergencyHandedOver(mmeadapter.EmergencyHandedOver{UE: m.ue, Target: event.Target})
		return
	}
	m.ue.State = mmeadapter.StateDetached
	why := ueDetached
	if event.Moved {
		why, m.movedTo = ueMoved, &event.Target
	}
	if m.call != nil {
		m.send(signal{to: m.call, trigger: hungUp})
	}
	m.interrupt(why)
}

func (m *Machine) interrupt(why failure) {
	m.broadcast(signal{trigger: interrupted, failure: why})
	m.forgetDialogues()
}

func (Closing) apply(m *Machine) {
	m.stopAwaitingAbort()
	m.interrupt(nodeClosing)
}
