package fsm

import (
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// callFor returns the UE's call, which is new unless the event is a repeat.
func (m *Machine) callFor(ue *mmeadapter.UE) *emergency {
	m.stopAwaitingAbort()
	m.observe(ue)
	if m.ue.State != mmeadapter.StateIdle {
		// A caller is present, however the host files an emergency attach.
		m.ue.State, m.cellSeen = mmeadapter.StateConnected, m.now.UnixNano()
	}
	if ue.Identity.IsZero() {
		m.stale = true // the host gave only a handle, so the positioning looks it up
	}
	if m.call == nil {
		m.call = &emergency{part: emergencyTable.begin()}
		m.enlist(m.call)
	}
	if !m.call.reported {
		m.call.caller = m.config.Emergency.CallerIdentity(ue)
	}
	return m.call
}

func (m *Machine) emergencyStarted(event mmeadapter.EmergencyStarted, lastKnown *location.Fix, setup *Setup) {
	start := signal{trigger: triggered, fix: lastKnown}
	if m.config.Emergency.OnBearer && !event.Bearer {
		start.trigger = sessionUp
	}
	call := m.callFor(&event.UE)
	call.takeSetup(m, setup, true)
	// A resumed call's event follows Resumed, which has done the work.
	if !m.fire(call, start) && !event.Resumed {
		m.emit(Ignored{"repeated-emergency"})
	}
}

func (m *Machine) emergencyEnded(event mmeadapter.EmergencyEnded) {
	if m.call == nil || event.Bearer && !m.config.Emergency.OnBearer {
		m.emit(Ignored{"no-call-to-end"})
		return
	}
	if m.noteCell(&event.UE); m.call.caller.IsZero() && !m.call.reported {
		m.call.caller = m.config.Emergency.CallerIdentity(&event.UE)
	}
	m.send(signal{to: m.call, trigger: hungUp})
}

func (m *Machine) emergencyArrived(event mmeadapter.EmergencyArrived, setup *Setup) {
	call := m.callFor(&event.UE)
	call.takeSetup(m, setup, false)
	if !m.fire(call, signal{trigger: arrived, handover: &Handover{UE: event.UE, Arrived: true, Peer: event.Source}}) {
		m.emit(Ignored{"repeated-emergency"})
	}
}

// emergencyHandedOver aborts once the handover is complete (TS 23.271 9.4.5.4.2,
// step 7). The call and its pending emergency requests wait for what the abort
// returns; everything else ends now.
func (m *Machine) emergencyHandedOver(event mmeadapter.EmergencyHandedOver) {
	m.ue.State = mmeadapter.StateDetached
	if m.call != nil && m.call.state == awaitingAbort {
		m.emit(Ignored{"repeated-emergency"})
		m.interrupt(ueMoved) // the call has left already, but a request may have come since
		return
	}
	m.movedTo = &event.Target
	if m.call != nil && m.call.state != awaitingBearer {
		for _, p := range m.procedures {
			if p.rank() == rankEmergency {
				m.send(signal{to: p, trigger: handedOver, handover: &Handover{UE: event.UE, Peer: event.Target}})
			}
		}
		defer m.salvage()
	}
	m.interrupt(ueMoved)
}
