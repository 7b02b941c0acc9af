package fsm

import (
	"slices"

	"github.com/mmelcs/mmelcs/location"
)

var queueTooLong = failure{location.PositioningFailed, inQueue, "other requests kept the UE busy for too long"}

// queued is an order that waits for a fix. A UE has one positioning at a time,
// since uplink LPPa names no transaction. A procedure orders only once its own
// privacy step has passed, so a fix may be shared with any order here
// (TS 23.271 4.5).
type queued struct {
	owner procedure
	order Order
	// timer runs while the positioning is another order's.
	timer TimerID
}

// position signals succeeded to owner, with a fix unless the order is for
// assistance data, or failed.
func (m *Machine) position(owner procedure, order Order) {
	if owner.rank() == rankEmergency {
		m.hurryReach()
	}
	place := slices.IndexFunc(m.queue, func(q *queued) bool { return q.owner.rank() < owner.rank() })
	if place < 0 {
		place = len(m.queue)
	}
	m.queue = slices.Insert(m.queue, place, &queued{owner: owner, order: order})
}

func (m *Machine) withdrawOrder(owner procedure) {
	if i := slices.IndexFunc(m.queue, func(q *queued) bool { return q.owner == owner }); i >= 0 {
		m.dequeue(m.queue[i])
	}
}

// expireOrder lets the location server know of a timeout, if owner's own timer has
// only just beaten T3x01.
func (m *Machine) expireOrder(owner procedure) {
	if p := m.positioning; p != nil && p.placed.owner == owner && p.state == awaitingResponse && !m.now.Before(p.deadline) {
		m.raise(p, expired)
	}
}

func (m *Machine) dequeue(q *queued) {
	m.stopTimer(q.timer)
	m.queue = slices.DeleteFunc(m.queue, func(other *queued) bool { return other == q })
}

func (m *Machine) failOrder(q *queued, why failure, methods *location.Fix) {
	if slices.Contains(m.queue, q) {
		m.dequeue(q)
		m.send(signal{to: q.owner, trigger: failed, failure: why, fix: methods})
	}
}

func (m *Machine) failOrders(why failure) {
	for len(m.queue) > 0 {
		m.notePositioningFor(m.queue[0].owner)
		m.failOrder(m.queue[0], why, nil)
	}
}

func (q *queued) take(m *Machine, _ signal) bool {
	m.failOrder(q, queueTooLong, nil)
	return true
}

// advancePositioning ends a positioning that is of no more use or stands in the
// way of an emergency, and starts the next.
func (m *Machine) advancePositioning() {
	if p := m.positioning; p != nil && p.state != awaitingAbort {
		preempted := len(m.queue) > 0 && m.queue[0].owner.rank() == rankEmergency && p.placed.owner.rank() < rankEmergency
		if preempted || p.withdrawn(m, signal{}) {
			m.raise(p, withdrawn)
		}
	}
	if m.positioning == nil && len(m.queue) > 0 {
		m.startPositioning(m.queue[0])
	}
	for _, q := range m.queue {
		if q.timer == 0 && q != m.positioning.placed {
			q.timer = m.startTimer(q, m.timeouts().Queue)
		}
	}
}

// serves reports whether the positioning asks for all that q does.
func (p *positioning) serves(q *queued) bool {
	made, wanted := &p.placed.order, &q.order
	return q == p.placed || wanted.sharable() && !made.Assistance && made.QoS == wanted.QoS && (made.Velocity || !wanted.Velocity)
}

// withdrawn holds if no order is left that the positioning serves.
func (p *positioning) withdrawn(m *Machine, _ signal) bool {
	return !slices.ContainsFunc(m.queue, p.serves)
}

// takeLiveOrder replaces an order that has been withdrawn with one that shares it,
// so that the location server is never asked in the name of a request that has
// ended, or that the user has denied.
func (p *positioning) takeLiveOrder(m *Machine) {
	if !slices.Contains(m.queue, p.placed) {
		p.placed = m.queue[slices.IndexFunc(m.queue, p.serves)]
		m.stopTimer(p.placed.timer)
		p.placed.timer = 0
	}
}

// sharable is false for an order that the location server must see for itself.
func (o *Order) sharable() bool { return !o.Assistance && len(o.LPP) == 0 }

// share gives a fix to every order that it satisfies. The others get a
// positioning of their own.
func (m *Machine) share(p *positioning, fix *location.Fix) {
	for i := 0; i < len(m.queue); {
		q := m.queue[i]
		own := p.serves(q)
		if !own && (!q.order.sharable() || fix.Shape.IsZero() || !fix.Meets(q.order.QoS) || q.order.Velocity && fix.Velocity.IsZero()) {
			i++
			continue
		}
		m.notePositioningFor(q.owner)
		m.dequeue(q)
		m.send(signal{to: q.owner, trigger: succeeded, fix: fix, own: own})
	}
}
