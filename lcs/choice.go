package lcs

import (
	"slices"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/internal/front"
	"github.com/mmelcs/mmelcs/internal/link/esmlc"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
	"github.com/mmelcs/mmelcs/sls"
)

const (
	// lossesPerESMLC bounds how often one E-SMLC may lose the same positioning. One
	// that meets each request with a Reset would otherwise be asked without pause. One
	// that turns it away has had all its chances.
	lossesPerESMLC = 4
	// lastResort is the count at which an E-SMLC is asked only if no other can be. One
	// that was silent gets it, as it may only be slow.
	lastResort = lossesPerESMLC - 1
)

// Position implements engine.Network. The built-in server comes after the E-SMLCs that
// may still answer, but before a silent one if it has the cell.
func (s *esmlcSide) Position(ue *engine.UE, start fsm.StartPositioning) (engine.Transaction, fsm.PositioningOutcome) {
	if err := start.UE.Cell.Validate(); err != nil || !start.UE.Cell.IsEUTRA() {
		s.engine.Fault("bad-cell", "").Msg("the host gave no valid E-UTRA cell for a UE, so it cannot be positioned")
		return nil, fsm.NoCell
	}
	fallback, covered := s.builtIn.Serves(&start.Order), s.builtIn.Covers(&start)
	var avoid *esmlc.Link
	var lost *front.Losses[uint8]
	if last, ok := ue.LastTransaction().(*transaction); ok && start.Retry {
		if fallback && last.failed.Load() {
			return s.positionBuiltIn(ue, &start), fsm.ServerAnswered
		}
		avoid, lost = last.link, last.losses.Inherit()
		lost.Add(avoid.ID(), max(1, int(last.blame.Load())))
	}
	var refused []*esmlc.Link // congested, or failed as they were chosen
	choose := func(limit int) *esmlc.Link {
		return s.pool.SelectExcept(start.UE.TAI, start.Order.Client, avoid, func(link *esmlc.Link) bool {
			return lost.Reached(link.ID(), limit) || slices.Contains(refused, link)
		})
	}
	for {
		link := choose(lastResort)
		if link == nil && !covered {
			link = choose(lossesPerESMLC)
		}
		if link == nil && fallback {
			return s.positionBuiltIn(ue, &start), fsm.ServerAnswered
		}
		if link == nil {
			s.engine.Count("no-esmlc", "")
			return nil, fsm.NoServer
		}
		t := &transaction{
			address: s.newAddress(ue, start.ID, link.ID()), link: link, losses: lost,
			urgent: start.Order.Client == location.ClientEmergency, fallback: fallback, covered: covered,
		}
		if t.open(&start) != nil {
			refused = append(refused, link)
			continue
		}
		if covered || t.urgent && len(s.peers.Load().esmlcs) > 1 {
			t.silence = s.engine.WatchSilence(&start.Order, t.leaveIfSilent)
		}
		return t, fsm.ServerAnswered
	}
}

func (s *esmlcSide) positionBuiltIn(ue *engine.UE, start *fsm.StartPositioning) engine.Transaction {
	routingID := s.spareRoutingID()
	to := s.newAddress(ue, start.ID, routingID.Value)
	return s.builtIn.Position(ue, start, &to, routingID.Set)
}

// turnsAway reports whether a cause speaks of the E-SMLC and not of the UE, so
// that another E-SMLC might do better (TS 29.171 7.4.16).
func turnsAway(cause sls.Cause) bool {
	return cause == sls.CauseOverload || cause == sls.CauseHardwareFailure || cause == sls.CauseOAMIntervention
}

// canMoveOn reports whether t is an emergency's, and another E-SMLC is up that has
// fewer losses than limit.
func (t *transaction) canMoveOn(limit int) bool {
	return t.urgent && t.side.pool.AnyUpExcept(func(link *esmlc.Link) bool {
		return link.ID() == t.link.ID() || t.losses.Reached(link.ID(), limit)
	})
}

// leaveIfSilent gives up an E-SMLC that has said nothing, so that the machine asks
// another. It reports false while there is no better one.
func (t *transaction) leaveIfSilent() (settled bool) {
	if !t.covered && !t.canMoveOn(lastResort) {
		return false
	}
	if server := t.side.servers[t.link.ID()]; server.withdraw(t, true) {
		t.blame.Store(lastResort)
		t.count(ops.OutcomeTimeout)
		t.link.TimedOut()
		t.side.engine.Count("server-silent", server.name)
		t.sendAbort()
		t.ue.Deliver(fsm.Positioned{ID: t.id, Outcome: fsm.ServerLost})
	}
	return true
}
