package fsm

import (
	"cmp"
	"slices"

	"github.com/mmelcs/mmelcs/location"
)

// A procedure is an actor that serves a requester, by way of the shared steps.
type procedure interface {
	actor
	rank() rank
	pool() pool
}

// rank orders the procedures that want the same step (TS 23.271 4.5).
type rank uint8

const (
	rankNormal rank = iota
	rankHighPriority
	rankLawfulIntercept
	rankEmergency
)

func rankOf(request *location.Request) rank {
	switch {
	case request.Client.Type == location.ClientEmergency:
		return rankEmergency
	case request.Client.Type == location.ClientLawfulIntercept:
		return rankLawfulIntercept
	case request.HighPriority:
		return rankHighPriority
	default:
		return rankNormal
	}
}

var (
	ueDetached  = failure{location.Detached, inLookUp, "the UE is detached"}
	ueSuspended = failure{location.Suspended, inLookUp, "the UE is suspended"}
	ueMoved     = failure{location.PositioningFailed, inLookUp, "the UE has moved to another node"}
	nodeClosing = failure{location.PositioningFailed, inNode, "the location service is closing"}
	tooBusy     = failure{location.Overloaded, inRequest, "too many requests are under way for the UE"}
)

func (m *Machine) enlist(p procedure) { m.procedures = append(m.procedures, p) }

// pool is the bound that a procedure counts against. Each has its own, so that
// commercial requests cannot use up the room of those that the law requires.
type pool uint8

const (
	noPool pool = iota
	commercialPool
	lawfulInterceptPool
	emergencyPool
	originatingPool
	deferredPool
	cancellationPool
)

func (m *Machine) inPool(which pool) (count int) {
	for _, p := range m.procedures {
		if p.pool() == which {
			count++
		}
	}
	return count
}

func (m *Machine) hasRoomIn(which pool) bool {
	return m.inPool(which) < cmp.Or(m.config.RequestsPerUE, defaultRequestsPerUE)
}

// leaveSteps is the clean-up that every way out of a procedure shares: it stops
// paging, closes the dialogue and aborts at the location server, as far as
// nobody else needs them.
func (m *Machine) leaveSteps(p procedure) {
	m.withdrawOrder(p)
	m.withdrawDialogues(p)
	m.stopReaching(p)
}

// retire ends a procedure with its record.
func (m *Machine) retire(p procedure, record location.Record) {
	m.dismiss(p)
	record.Ended = m.now
	if record.Settled.IsZero() {
		record.Settled = m.now
	}
	m.emit(Finished{record})
}

func (m *Machine) dismiss(p procedure) {
	m.forgetQuestions(p)
	m.leaveSteps(p)
	m.procedures = slices.DeleteFunc(m.procedures, func(other procedure) bool { return other == p })
}

func (m *Machine) broadcast(s signal) {
	for _, s.to = range m.procedures {
		m.send(s)
	}
}
