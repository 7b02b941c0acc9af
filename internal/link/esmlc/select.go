package esmlc

import (
	"slices"

	"github.com/mmelcs/mmelcs/location"
)

// rank is how well a link fits a request. Each bit outweighs all below it, and 0
// rules the link out.
type rank uint8

const (
	rankUp rank = 1 << iota
	rankOtherSlot
	rankListsArea
	rankHealthy
	rankNotAvoided
	rankStays
	rankServes
)

// AnyUpExcept reports whether a link is up that is not ruled out.
func (p *Pool) AnyUpExcept(ruledOut func(*Link) bool) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, s := range p.servers {
		if slices.ContainsFunc(s.links, func(l *Link) bool { return l.usable() && !ruledOut(l) }) {
			return true
		}
	}
	return false
}

// SelectExcept returns the link for a new positioning, or nil if there is none. Of the
// servers that are up and serve both tai and client it prefers, in this order: any
// but avoid's (which may be nil or down), a healthy one, and one that lists the area
// over one that lists none. Equals take turns by weight, and a server's links in
// order. When no such server is up, an emergency gets any that is. It never returns a
// link that is ruled out; ruledOut runs under the pool's lock. It does not allocate.
func (p *Pool) SelectExcept(tai location.TAI, client location.ClientType, avoid *Link, ruledOut func(*Link) bool) *Link {
	p.mu.Lock()
	defer p.mu.Unlock()
	var best rank
	for _, s := range p.servers {
		s.offer, s.rank = nil, 0
		for i := range s.links {
			if l := s.links[(s.turn+1+i)%len(s.links)]; l.usable() && !ruledOut(l) {
				if r := l.fit(tai, client, avoid); r > s.rank {
					s.offer, s.rank = l, r
				}
			}
		}
		best = max(best, s.rank)
	}
	if best == 0 || p.open.Err() != nil {
		return nil
	}

	// Smooth weighted round robin: all earn their weight, and the richest pays for all.
	var chosen *server
	total := 0
	for _, s := range p.servers {
		if s.rank != best {
			continue
		}
		s.credit += s.weight
		total += s.weight
		if chosen == nil || s.credit > chosen.credit {
			chosen = s
		}
	}
	chosen.credit -= total
	chosen.turn = chosen.offer.slot
	return chosen.offer
}

// usable rules out a link that its writer found broken, before its reader notices. One
// that drains stands in only while its successor may be about to come up.
func (l *Link) usable() bool {
	return l != nil && l.conn.Err() == nil && !l.drained.Load() && (!l.draining() || l.pool.firstDials > 0)
}

func (l *Link) fit(tai location.TAI, client location.ClientType, avoid *Link) rank {
	s, r := l.server, rankUp
	listsArea := s.areas[tai]
	if (listsArea || len(s.areas) == 0) && (len(s.clients) == 0 || slices.Contains(s.clients, client)) {
		r |= rankServes
	} else if client != location.ClientEmergency {
		return 0
	}
	if avoid == nil || avoid.server != s {
		r |= rankNotAvoided
	} else if avoid.slot != l.slot {
		r |= rankOtherSlot
	}
	if !l.draining() {
		r |= rankStays
	}
	if l.healthy() {
		r |= rankHealthy
	}
	if listsArea {
		r |= rankListsArea
	}
	return r
}
