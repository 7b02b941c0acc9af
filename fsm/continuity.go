package fsm

import (
	"slices"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// reportsHandover decides whether this side tells the GMLC of an emergency
// handover (TS 23.271 table 9.2a, note 2).
func (e *Emergency) reportsHandover(h Handover) bool {
	noNodeThere := h.Peer.Kind == location.NodeHRPD || h.Peer.Kind == location.NodeNon3GPP
	h.Default = noNodeThere || h.Arrived == e.TargetReportsHandover
	if e.ReportHandover != nil {
		return e.ReportHandover(h)
	}
	return h.Default
}

// emergencyArrived takes a call over, and may report this node's identity with no
// estimate (9.4.5.4.2, step 10; 9.4.5.4.4).
func (m *Machine) emergencyArrived(event mmeadapter.EmergencyArrived) {
	call := m.callFor(&event.UE)
	if !m.fire(&call.part, arrived) {
		m.emit(Ignored{"repeated-emergency"})
		return
	}
	call.started, call.cameByHandover = m.now, true
	first := call.report(m, location.EmergencyHandover)
	first.Report.Node = m.config.Self
	call.route(m, &first)
	call.keep(m)
	if m.config.Emergency.reportsHandover(Handover{UE: event.UE, Arrived: true, Peer: event.Source}) {
		m.emit(first)
	}
}

// emergencyHandedOver aborts once the handover is complete (9.4.5.4.2, step 7).
// The call and its pending emergency requests wait for what the abort returns;
// everything else ends now.
func (m *Machine) emergencyHandedOver(event mmeadapter.EmergencyHandedOver) {
	if m.call != nil && m.call.state == awaitingAbort {
		m.emit(Ignored{"repeated-emergency"})
		// The call has left already, but a request may have come since.
		m.ue.State = mmeadapter.StateDetached
		m.interrupt(ueMoved)
		return
	}
	m.ue.State, m.movedTo = mmeadapter.StateDetached, &event.Target
	if m.call != nil && m.call.state != awaitingBearer {
		if m.config.Emergency.reportsHandover(Handover{UE: event.UE, Peer: event.Target}) {
			m.call.reportsTarget, m.call.target = true, event.Target
		}
		m.broadcast(signal{trigger: handedOver})
		defer m.salvage()
	}
	m.interrupt(ueMoved)
}

// reportHandover names the target in the answers to pending requests (step 8a), and
// in a report (step 8b). The clause asks for only one of them, but nobody
// acknowledges an answer, and the GMLC must learn where the call has gone.
func (c *emergency) reportHandover(m *Machine) {
	var named location.Node
	if m.config.answerCanName(c.target.Kind) {
		named = c.target
	}
	for _, p := range slices.Clone(m.procedures) {
		if pending, ok := p.(*terminating); ok && pending.state == awaitingAbort {
			pending.answerHandover(m, named)
		}
	}
	if c.reportsTarget {
		last := c.report(m, location.EmergencyHandover)
		last.Report.Node = c.target
		m.emit(last)
	}
}
