package fsm

import (
	"slices"

	"github.com/mmelcs/mmelcs/location"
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

// reportArrival takes a call over, and may report this node's identity with no
// estimate (9.4.5.4.2, step 10; 9.4.5.4.4).
func (c *emergency) reportArrival(m *Machine, s signal) {
	c.started, c.cameByHandover = m.now, true
	c.proceed(m)
	first := c.report(m, location.EmergencyHandover)
	first.Report.Node = m.config.Self
	c.route(m, &first)
	c.keep(m)
	if m.config.Emergency.reportsHandover(*s.handover) {
		m.emit(first)
	}
}

func (c *emergency) awaitSalvage(m *Machine, s signal) {
	if s.handover == nil {
		return // a stored call, which had been handed over before the restart
	}
	if m.config.Emergency.reportsHandover(*s.handover) {
		c.reportsTarget, c.target = true, s.handover.Peer
	}
	c.proceed(m)
	m.withdrawOrder(c)
	c.keep(m) // or a restart would release a call that goes on elsewhere
}

// reportHandover names the target in the answers to pending requests (step 8a), and
// in a report (step 8b). The clause asks for only one of them, but nobody
// acknowledges an answer, and the GMLC must learn where the call has gone.
func (c *emergency) reportHandover(m *Machine, s signal) {
	c.catchUp(m, s)
	var named Handover
	if m.config.answerCanName(c.target.Kind) {
		named.Peer = c.target
	}
	for _, p := range slices.Clone(m.procedures) {
		if pending, ok := p.(*terminating); ok {
			m.fire(pending, signal{trigger: finished, handover: &named})
		}
	}
	if c.reportsTarget {
		last := c.report(m, location.EmergencyHandover)
		last.Report.Node = c.target
		m.emit(last)
	}
	c.unkeep(m)
	c.finish(m)
}
