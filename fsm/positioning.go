package fsm

import (
	"cmp"
	"time"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// One transaction with a location server, whose messages are those of TS 29.171 6.2.1
// and 6.3.1. queue.go says whose order it serves, and relay.go passes its payloads on.
var positioningTable = newTable("positioning", "TS 23.271 9.1.15", []row[ps]{
	// state, event, condition, action, next state, step
	{from{begun}, on{turnCame}, nil, ps.reachUE, awaitingUE, "3"},
	{from{awaitingUE}, on{reached}, ps.cellUnsure, ps.refreshCell, awaitingCell, "6, note 3"},
	{from{awaitingUE}, on{reached}, ps.withdrawn, ps.end, ended, "4.5"},
	{from{awaitingUE}, on{reached}, nil, ps.askServer, awaitingResponse, "6"},
	{from{awaitingCell}, on{cellKnown, expired}, ps.withdrawn, ps.end, ended, "4.5"},
	{from{awaitingCell}, on{cellKnown, expired}, nil, ps.askServer, awaitingResponse, "6"},
	{from{awaitingResponse}, on{reached}, nil, ps.sendHeld, same, "7"},
	{from{awaitingResponse}, on{answered}, ps.serverLost, ps.startAgain, awaitingUE, "6"},
	{from{awaitingResponse}, on{answered}, ps.dataHeld, nil, awaitingDelivery, "9.2.6 step 4"},
	{from{awaitingResponse}, on{answered}, nil, ps.passResponseOn, ended, "8"},
	{from{awaitingDelivery}, on{reached}, nil, ps.deliverHeld, ended, "9.2.6 step 4"},
	{from{awaitingResponse}, on{expired}, ps.cellWillDo, ps.settleForCell, ended, "TS 29.171 8.2"},
	{from{awaitingResponse}, on{expired}, nil, ps.timeOut, ended, "TS 29.171 8.2"},
	{from{awaitingUE, awaitingCell, awaitingResponse, awaitingDelivery}, on{unreached}, nil, ps.giveUp, same, "3"},
	{from{awaitingResponse}, on{failed}, nil, ps.abortAndFail, ended, "9.4.3a"},
	{from{awaitingUE, awaitingCell, awaitingDelivery}, on{failed}, nil, ps.fail, ended, "9.4.3a"},
	{from{awaitingResponse}, on{withdrawn}, nil, ps.abort, ended, "4.5"},
	{from{awaitingUE, awaitingCell, awaitingDelivery}, on{withdrawn}, nil, ps.end, ended, "4.5"},
	{from{awaitingResponse}, on{handedOver}, nil, ps.abortAndWait, awaitingAbort, "9.4.5.4.2 step 7"},
	{from{awaitingAbort}, on{answered}, nil, ps.passSalvageOn, ended, "9.4.5.4.2 step 7"},
	{from{awaitingAbort}, on{expired, withdrawn}, nil, ps.stopWaiting, ended, "9.4.5.4.2 step 7"},
})

type ps = *positioning

const (
	awaitingCell     state = "awaitingCell"
	awaitingResponse state = "awaitingResponse"
	awaitingAbort    state = "awaitingAbort"
	// awaitingDelivery follows a response that has overtaken its assistance data.
	awaitingDelivery state = "awaitingDelivery"

	cellKnown trigger = "cellKnown"
	// salvaged ends the wait for an abort, with any fix that it returned.
	salvaged trigger = "salvaged"
)

// cellTrust is how long a cell is taken as right without asking the eNB.
const cellTrust = time.Second

var (
	positioningTimedOut = failure{location.PositioningFailed, inServer, "the location server did not answer in time"}
	serverFailures      = [...]failure{
		ServerAnswered: {location.PositioningFailed, inServer, "the location server gave no estimate"},
		ServerFailed:   {location.PositioningFailed, inServer, "the location server could not locate the UE"},
		ServerLost:     {location.PositioningFailed, inServer, "the location server was lost"},
		NoServer:       {location.PositioningFailed, inServer, "no location server is available"},
		NoCell:         {location.PositioningFailed, inCell, "the host gave no valid cell for the UE"},
		ServerDenied:   {location.Denied, inServer, "the location server says that positioning is denied"},
		ServerMissedUE: {location.Unreachable, inServer, "the location server could not reach the UE"},
	}
)

type positioning struct {
	part
	relay
	id     PositioningID
	placed *queued
	// deadline is the expiry of T3x01, which a new server does not put off.
	deadline time.Time
}

func (m *Machine) startPositioning(q *queued) {
	m.stopTimer(q.timer)
	q.timer = 0
	for _, waiting := range m.queue {
		if r := requesterOf(waiting.owner); r != nil {
			m.doubtSession(r)
		}
	}
	m.noteNewPositioning(q.owner)
	m.positioning = &positioning{part: positioningTable.begin(), placed: q}
	m.raise(m.positioning, turnCame)
}

func (p *positioning) reachUE(m *Machine, _ signal) { m.reachUE(p) }

func (p *positioning) cellUnsure(m *Machine, _ signal) bool {
	fresh := m.cellSeen != 0 && m.now.Sub(time.Unix(0, m.cellSeen)) <= cellTrust
	return m.config.RefreshCell && p.deadline.IsZero() && !fresh
}

func (p *positioning) refreshCell(m *Machine, _ signal) {
	m.emit(RefreshCell{})
	p.timer = m.startTimer(p, m.timeouts().CellRefresh)
}

func (p *positioning) askServer(m *Machine, _ signal) {
	p.takeLiveOrder(m)
	retry := !p.deadline.IsZero()
	if !retry {
		t3x01 := m.timeouts().DelayTolerant
		if p.placed.order.QoS.ResponseTime == location.LowDelay {
			t3x01 = m.timeouts().LowDelay
		}
		p.deadline = m.now.Add(t3x01)
	}
	p.id = PositioningID(m.nextID())
	left := max(p.deadline.Sub(m.now), 0)
	p.timer = m.startTimer(p, left)
	m.emit(StartPositioning{ID: p.id, Order: p.placed.order, UE: m.ue, Retry: retry, Within: left})
}

// serverLost holds if there is still time for another server. An emergency may ask one,
// and so may any order that the built-in server takes.
func (p *positioning) serverLost(m *Machine, s signal) bool {
	mayMoveOn := p.placed.owner.rank() == rankEmergency || m.config.CellEstimate != nil && !p.placed.order.Assistance
	return s.estimate() == nil && s.server == ServerLost && mayMoveOn && m.now.Before(p.deadline)
}

func (p *positioning) startAgain(m *Machine, _ signal) {
	p.relay = relay{}
	m.reachUE(p)
}

func (p *positioning) dataHeld(_ *Machine, s signal) bool {
	return s.server == ServerAnswered && p.placed.order.Assistance && len(p.held) > 0
}

func (p *positioning) passResponseOn(m *Machine, s signal) {
	switch p.end(m, s); {
	case s.estimate() != nil:
		if !m.config.Privacy.NoLastKnown {
			m.emit(Remember{UE: m.ue.Identity, Fix: s.fix})
		}
		m.broadcast(signal{trigger: fixMade, fix: s.fix})
		m.share(p, s.fix)
	case s.server == ServerAnswered && p.placed.order.Assistance:
		p.finishAssistance(m)
	default:
		m.failOrder(p.placed, serverFailures[min(s.server, ServerMissedUE)], s.fix)
	}
}

func (p *positioning) deliverHeld(m *Machine, s signal) {
	p.sendHeld(m, s)
	p.end(m, s)
	p.finishAssistance(m)
}

// finishAssistance succeeds only if none of the data was lost.
func (p *positioning) finishAssistance(m *Machine) {
	if p.lostPayload {
		m.failOrder(p.placed, hostFailed, nil)
		return
	}
	m.dequeue(p.placed)
	m.send(signal{to: p.placed.owner, trigger: succeeded, own: true})
}

func (p *positioning) cellWillDo(m *Machine, _ signal) bool {
	return m.cellEstimateFor(&p.placed.order) != nil
}

// settleForCell ends the wait for a server that began its work and never finished.
func (p *positioning) settleForCell(m *Machine, _ signal) {
	m.emit(AbortPositioning{ID: p.id, TimedOut: true})
	p.passResponseOn(m, signal{fix: m.cellEstimateFor(&p.placed.order)})
}

func (p *positioning) timeOut(m *Machine, s signal) {
	m.emit(AbortPositioning{ID: p.id, TimedOut: true})
	p.end(m, s)
	m.failOrder(p.placed, positioningTimedOut, nil)
}

// giveUp fails every order, as none can be served without the UE.
func (p *positioning) giveUp(m *Machine, s signal) {
	m.fire(p, signal{trigger: failed, failure: s.failure})
}

func (p *positioning) abortAndFail(m *Machine, s signal) {
	m.emit(AbortPositioning{ID: p.id})
	p.fail(m, s)
}

func (p *positioning) fail(m *Machine, s signal) {
	p.end(m, s)
	m.failOrders(s.failure)
}

func (p *positioning) abort(m *Machine, s signal) {
	m.emit(AbortPositioning{ID: p.id})
	p.end(m, s)
}

func (p *positioning) abortAndWait(m *Machine, _ signal) {
	m.stopReaching(p)
	m.emit(AbortPositioning{ID: p.id, Wait: true})
	p.timer = m.startTimer(p, m.timeouts().Abort)
}

func (p *positioning) stopWaiting(m *Machine, s signal) {
	m.emit(ForgetPositioning{ID: p.id})
	p.passSalvageOn(m, s)
}

func (p *positioning) passSalvageOn(m *Machine, s signal) {
	p.end(m, s)
	m.broadcast(signal{trigger: salvaged, fix: s.estimate()})
}

func (p *positioning) end(m *Machine, _ signal) {
	m.stopReaching(p)
	m.positioning = nil
}

func (e Positioned) apply(m *Machine) {
	p, fix := m.positioning, &e.Fix
	if p != nil && p.placed.order.Assistance {
		fix.Shape = location.Shape{}
	}
	if p != nil && m.outdated(fix, e.ByCell) {
		fix = cmp.Or(m.cellEstimateFor(&p.placed.order), fix)
	}
	// An LMF may answer from what it has stored, and then gives the age in minutes.
	if fix.Time.IsZero() || m.now.Sub(fix.Time) < time.Minute {
		fix.Time = m.now
	}
	if p == nil || p.id != e.ID || !m.fire(p, signal{trigger: answered, server: e.Outcome, fix: fix}) {
		m.emit(Ignored{"late-response"})
	}
}

func (m *Machine) cellReported(event mmeadapter.CellReported) {
	if !event.Cell.IsZero() {
		m.ue.Cell, m.cellLeft, m.cellSeen = event.Cell, false, m.now.UnixNano()
	}
	if !event.TAI.IsZero() {
		m.ue.TAI = event.TAI
	}
	if p := m.positioning; p != nil {
		m.raise(p, cellKnown)
	}
}

// breakPositioning fails every order, as the radio link has gone
// (TS 23.271 9.4.3a). A release that paging has already outdated does not.
func (m *Machine) breakPositioning(why failure, wasConnected bool) {
	if p := m.positioning; p != nil && wasConnected && (p.state == awaitingCell || p.state == awaitingResponse) {
		m.fire(p, signal{trigger: failed, failure: why})
	}
}

// salvage aborts for a completed handover, and broadcasts salvaged with whatever
// estimate the location server had by then (TS 23.271 9.4.5.4.2, step 7).
func (m *Machine) salvage() {
	if p := m.positioning; p == nil || p.placed.owner.rank() != rankEmergency || !m.raise(p, handedOver) {
		m.broadcast(signal{trigger: salvaged})
	}
}

// stopAwaitingAbort ends a salvage now, with nothing.
func (m *Machine) stopAwaitingAbort() {
	if p := m.positioning; p != nil && p.state == awaitingAbort {
		m.raise(p, withdrawn)
		m.settle()
	}
}
