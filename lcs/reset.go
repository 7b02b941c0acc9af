package lcs

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/esmlc"
	"github.com/mmelcs/mmelcs/sls"
)

var errAssociationDown = errors.New("the association is down")

// ResetESMLC ends every transaction with one E-SMLC, and has it do the same
// (TS 29.171 6.3.2). It returns once the E-SMLC has acknowledged, on each
// association that is up. Emergency positionings start again; others fail.
func (m *Module) ResetESMLC(ctx context.Context, id uint8) error {
	if !m.peers.Load().hasESMLC(id) {
		return fmt.Errorf("lcs: E-SMLC %d is not configured", id)
	}
	s, target := m.esmlcs, m.esmlcs.servers[id]
	attempts, acknowledged := m.config.Links.ResetAttempts, map[*esmlc.Link]bool{}
	for range attempts {
		links := s.pool.Links(id)
		if len(links) == 0 {
			return fmt.Errorf("lcs: resetting E-SMLC %d: %w", id, errAssociationDown)
		}
		links = slices.DeleteFunc(links, func(link *esmlc.Link) bool { return acknowledged[link] })
		replies, err := s.sendResets(target, links)
		if err == nil {
			err = s.awaitResets(ctx, replies)
		}
		if err != nil {
			return fmt.Errorf("lcs: resetting E-SMLC %d: %w", id, err)
		}
		all := true
		for link, reply := range replies {
			select {
			case <-reply:
				acknowledged[link] = true
			default:
				all = false
			}
		}
		if all {
			return nil
		}
	}
	s.engine.Count("reset-unacknowledged", target.name)
	return fmt.Errorf("lcs: E-SMLC %d acknowledged none of %d resets", id, attempts)
}

// resetReplies holds, for each association, a channel that its Reset Acknowledge closes.
type resetReplies map[*esmlc.Link]<-chan struct{}

// sendResets resets the associations together, so that an emergency does not start
// again on one whose Reset is still to come.
func (s *esmlcSide) sendResets(target *server, links []*esmlc.Link) (replies resetReplies, err error) {
	replies = resetReplies{}
	target.release(func() {
		for _, link := range links {
			a := target.on(link)
			if a.resetDone == nil {
				a.resetDone = make(chan struct{})
			}
			replies[link] = a.resetDone
			err = errors.Join(err, s.send(link, &sls.Reset{Cause: sls.CauseOAMIntervention}, true))
		}
	}, links...)
	return replies, err
}

// awaitResets waits for every reply, or for T3x02.
func (s *esmlcSide) awaitResets(ctx context.Context, replies resetReplies) error {
	t3x02 := time.After(s.config.Links.Reset)
	for _, reply := range replies {
		select {
		case <-reply:
		case <-t3x02:
			return nil
		case <-s.engine.Closed():
			return ErrClosed
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

func (s *server) resetAcknowledged(link *esmlc.Link) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if a := s.on(link); a.resetDone != nil {
		close(a.resetDone)
		a.resetDone = nil
	}
}

// receiveReset clears only this association's transactions (TS 29.171 6.3.2.2).
func (s *esmlcSide) receiveReset(link *esmlc.Link) {
	from := s.servers[link.ID()]
	s.engine.Count("reset-received", from.name)
	// If this is lost, the E-SMLC sends its Reset again.
	from.release(func() { _ = s.send(link, &sls.ResetAck{}, true) }, link)
}
