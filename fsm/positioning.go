package fsm

import (
	"time"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// One transaction with a location server (TS 23.271 9.1.15, steps 6 to 8;
// TS 29.171 6.2.1, 6.3.1).
var positioningTable = newTable("positioning", []row{
	{from{begun}, turnCame, awaitingUE},
	{from{awaitingUE}, cellUnsure, awaitingCell},
	{from{awaitingUE}, reached, awaitingResponse},
	{from{awaitingCell}, cellKnown, awaitingResponse},
	{from{awaitingCell}, expired, awaitingResponse},
	{from{awaitingResponse}, serverLost, awaitingUE},
	{from{awaitingResponse}, handedOver, awaitingAbort},
	{from{awaitingResponse, awaitingAbort}, answered, ended},
	{from{awaitingResponse, awaitingAbort}, expired, ended},
	{from{awaitingResponse}, dataHeld, awaitingDelivery},
	{from{awaitingDelivery}, reached, ended},
	{from{awaitingUE, awaitingCell, awaitingResponse, awaitingDelivery}, failed, ended},
	{from{awaitingUE, awaitingCell, awaitingResponse, awaitingAbort, awaitingDelivery}, withdrawn, ended},
})

const (
	awaitingCell     state = "awaitingCell"
	awaitingResponse state = "awaitingResponse"
	awaitingAbort    state = "awaitingAbort"
	// awaitingDelivery follows a response that has overtaken its assistance data.
	awaitingDelivery state = "awaitingDelivery"

	cellUnsure trigger = "cellUnsure"
	cellKnown  trigger = "cellKnown"
	dataHeld   trigger = "dataHeld"
	serverLost trigger = "serverLost"
	// salvaged ends the wait for an abort, with any fix that it returned.
	salvaged trigger = "salvaged"
)

// cellTrust is how long a cell is taken as right without asking the eNB.
const cellTrust = time.Second

var (
	positioningTimedOut = failure{location.PositioningFailed, "the location server did not answer in time"}
	serverFailures      = [...]failure{
		ServerAnswered: {location.PositioningFailed, "the location server gave no estimate"},
		ServerFailed:   {location.PositioningFailed, "the location server could not locate the UE"},
		ServerLost:     {location.PositioningFailed, "the location server was lost"},
		NoServer:       {location.PositioningFailed, "no location server is available"},
		NoCell:         {location.PositioningFailed, "the host gave no valid cell for the UE"},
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
	m.positioning = m.spares.positioning.take(positioning{part: positioningTable.begin(), placed: q})
	m.fire(&m.positioning.part, turnCame)
	m.reachUE(m.positioning)
}

func (p *positioning) on(m *Machine, s signal) {
	switch {
	case p.state == ended:
	case s.trigger == reached && p.state == awaitingUE:
		p.ueReached(m)
	case s.trigger == reached:
		if p.flush(m); p.state == awaitingDelivery {
			p.delivered(m, reached)
		}
	case s.trigger == unreached && p.state != awaitingAbort:
		p.abort(m, failed)
		m.failOrders(s.failure)
	case s.trigger != expired:
	case p.state == awaitingCell:
		p.ask(m, expired)
	case p.state == awaitingAbort:
		m.emit(ForgetPositioning{ID: p.id})
		p.end(m, expired)
		m.broadcast(signal{trigger: salvaged})
	default:
		p.abort(m, expired)
		m.failOrder(p.placed, positioningTimedOut, nil)
	}
}

func (p *positioning) ueReached(m *Machine) {
	if !m.config.RefreshCell || !p.deadline.IsZero() || m.now.Sub(m.cellSeen) <= cellTrust {
		p.ask(m, reached)
		return
	}
	m.fire(&p.part, cellUnsure)
	m.emit(RefreshCell{})
	p.timer = m.startTimer(p, m.timeouts().CellRefresh)
}

func (m *Machine) cellReported(event mmeadapter.CellReported) {
	if !event.Cell.IsZero() {
		m.ue.Cell, m.cellLeft, m.cellSeen = event.Cell, false, m.now
	}
	if !event.TAI.IsZero() {
		m.ue.TAI = event.TAI
	}
	if p := m.positioning; p != nil && p.state == awaitingCell {
		p.ask(m, cellKnown)
	}
}

func (p *positioning) ask(m *Machine, on trigger) {
	if !p.takeLiveOrder(m) {
		p.end(m, withdrawn)
		return
	}
	m.fire(&p.part, on)
	retry := !p.deadline.IsZero()
	if !retry {
		t3x01 := m.timeouts().DelayTolerant
		if p.placed.order.QoS.ResponseTime == location.LowDelay {
			t3x01 = m.timeouts().LowDelay
		}
		p.deadline = m.now.Add(t3x01)
	}
	p.id = PositioningID(m.nextID())
	p.timer = m.startTimer(p, max(p.deadline.Sub(m.now), 0))
	m.emit(StartPositioning{ID: p.id, Order: p.placed.order, UE: m.ue, Retry: retry})
}

func (e Positioned) apply(m *Machine) {
	p := m.positioning
	if p == nil || p.id != e.ID || p.state != awaitingResponse && p.state != awaitingAbort {
		m.emit(Ignored{"late-response"})
		return
	}
	var fix *location.Fix
	if !e.Fix.Shape.IsZero() && !p.placed.order.Assistance {
		fix = new(e.Fix)
		// An LMF may answer from what it has stored, and then gives the age in minutes.
		if fix.Time.IsZero() || m.now.Sub(fix.Time) < time.Minute {
			fix.Time = m.now
		}
	}
	switch {
	case p.state == awaitingAbort:
		p.end(m, answered)
		m.broadcast(signal{trigger: salvaged, fix: fix})
	case fix != nil:
		p.end(m, answered)
		if !m.config.Privacy.NoLastKnown {
			m.emit(Remember{UE: m.ue.Identity, Fix: fix})
		}
		m.broadcast(signal{trigger: fixMade, fix: fix})
		m.share(p, fix)
	case e.Outcome == ServerLost && p.placed.owner.rank() == rankEmergency && m.now.Before(p.deadline):
		m.fire(&p.part, serverLost)
		p.relay = relay{}
		m.reachUE(p)
	case e.Outcome == ServerAnswered && p.placed.order.Assistance && len(p.held) > 0:
		m.fire(&p.part, dataHeld)
	case e.Outcome == ServerAnswered && p.placed.order.Assistance:
		p.delivered(m, answered)
	default:
		p.end(m, answered)
		m.failOrder(p.placed, serverFailures[min(e.Outcome, NoCell)], e.Fix.PositioningData)
	}
}

// delivered ends an order for assistance data, which succeeds only if none was lost.
func (p *positioning) delivered(m *Machine, on trigger) {
	p.end(m, on)
	if p.lostPayload {
		m.failOrder(p.placed, hostFailed, nil)
		return
	}
	m.dequeue(p.placed)
	m.send(signal{to: p.placed.owner, trigger: succeeded, own: true})
}

// abort ends the positioning before the location server has.
func (p *positioning) abort(m *Machine, on trigger) {
	if p.state == awaitingResponse {
		m.emit(AbortPositioning{ID: p.id, TimedOut: on == expired})
	}
	p.end(m, on)
}

func (p *positioning) end(m *Machine, on trigger) {
	m.fire(&p.part, on)
	m.stopReaching(p)
	m.positioning = nil
}

// breakPositioning fails every order, as the radio link has gone
// (TS 23.271 9.4.3a). A release that paging has already outdated does not.
func (m *Machine) breakPositioning(why failure, wasConnected bool) {
	if p := m.positioning; p != nil && wasConnected && (p.state == awaitingCell || p.state == awaitingResponse) {
		p.abort(m, failed)
		m.failOrders(why)
	}
}

// salvage aborts for a completed handover, and broadcasts salvaged with whatever
// estimate the location server had by then (TS 23.271 9.4.5.4.2, step 7).
func (m *Machine) salvage() {
	p := m.positioning
	if p == nil || p.placed.owner.rank() != rankEmergency || !m.fire(&p.part, handedOver) {
		m.broadcast(signal{trigger: salvaged})
		return
	}
	m.stopReaching(p)
	m.emit(AbortPositioning{ID: p.id, Wait: true})
	p.timer = m.startTimer(p, m.timeouts().Abort)
}

// stopAwaitingAbort ends a salvage now, with nothing.
func (m *Machine) stopAwaitingAbort() {
	if p := m.positioning; p != nil && p.state == awaitingAbort {
		m.emit(ForgetPositioning{ID: p.id})
		p.end(m, withdrawn)
		m.broadcast(signal{trigger: salvaged})
		m.settle()
	}
}
