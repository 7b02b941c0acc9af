package lcs

import (
	"crypto/tls"
	"slices"
	"strings"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/diameter"
)

// removalPoll is how often the module looks whether a removed GMLC is still owed anything.
const removalPoll = time.Second

// peers are the nodes in force. A reload replaces them whole.
type peers struct {
	gmlcs  []GMLC
	relays []Relay
	esmlcs []ESMLC
	tls    *tls.Config
	// removed GMLCs may ask nothing, but get the reports that they are owed, if need be
	// through relays that were removed too.
	removed       []GMLC
	removedRelays []Relay
}

func findGMLC(list []GMLC, host string) *GMLC {
	for i := range list {
		if strings.EqualFold(list[i].Host, host) {
			return &list[i]
		}
	}
	return nil
}

func (p *peers) all() []GMLC { return slices.Concat(p.gmlcs, p.removed) }

func (p *peers) hasESMLC(id uint8) bool {
	return slices.ContainsFunc(p.esmlcs, func(e ESMLC) bool { return e.ID == id })
}

// replacedBy returns the peers of a configuration, and as removed those that it drops.
func (p *peers) replacedBy(c *Config) *peers {
	next := &peers{gmlcs: c.GMLCs, relays: c.Relays, esmlcs: c.ESMLCs, tls: c.TLS}
	next.removed = slices.DeleteFunc(p.all(), func(g GMLC) bool { return findGMLC(c.GMLCs, g.Host) != nil })
	next.removedRelays = slices.Concat(p.relays, p.removedRelays)
	next.dropIdleRelays()
	return next
}

// dropIdleRelays keeps as removed only the relays that a removed GMLC needs.
func (p *peers) dropIdleRelays() {
	p.removedRelays = slices.DeleteFunc(slices.Clone(p.removedRelays), func(r Relay) bool {
		listed := slices.ContainsFunc(p.relays, func(other Relay) bool { return strings.EqualFold(other.Host, r.Host) })
		return listed || !slices.ContainsFunc(p.removed, func(g GMLC) bool { return g.reachedBy(r.Host) })
	})
}

// forDiameter returns the configured peers, and after them the removed ones.
func (p *peers) forDiameter(c *Config) (configured, removed []diameter.Peer) {
	convert := func(gmlcs []GMLC, relays []Relay) (list []diameter.Peer) {
		for _, gmlc := range gmlcs {
			if gmlc.direct() {
				list = append(list, diameter.Peer{Host: gmlc.Host, Realm: c.realmOr(gmlc.Realm), URLs: gmlc.URLs})
			}
		}
		for _, relay := range relays {
			list = append(list, diameter.Peer{Host: relay.Host, Realm: c.realmOr(relay.Realm), URLs: relay.URLs})
		}
		return list
	}
	configured = convert(p.gmlcs, p.relays)
	for _, peer := range convert(p.removed, p.removedRelays) {
		if !hasPeer(configured, peer.Host) && !hasPeer(removed, peer.Host) {
			removed = append(removed, peer)
		}
	}
	return configured, removed
}

func hasPeer(list []diameter.Peer, host string) bool {
	return slices.ContainsFunc(list, func(p diameter.Peer) bool { return strings.EqualFold(p.Host, host) })
}

// prepare checks the Diameter side of next. Both it and commit need Engine.Reloading.
func (s *gmlcSide) prepare(next *peers) (commit func(), err error) {
	if s.node == nil {
		return func() {}, nil // with no identity, next has no GMLC either
	}
	configured, removed := next.forDiameter(&s.config)
	commitLinks, err := s.node.Prepare(append(configured, removed...), next.tls)
	if err != nil {
		return nil, err
	}
	return func() {
		s.health.Add(next.routes())
		commitLinks()
		for _, gmlc := range next.all() {
			s.engine.Reports.Wake(gmlc.Host) // it may have a new route, over a link that is up
		}
		s.watchRemoved()
	}, nil
}

// watchRemoved starts its wait afresh, which lets a step that began under the old list
// note what it owes. It needs Engine.Reloading.
func (s *gmlcSide) watchRemoved() {
	if s.removal != nil {
		s.removal.Stop()
	}
	if p := s.peers.Load(); len(p.removed) > 0 && !s.engine.Closing() {
		s.removal = time.AfterFunc(removalPoll, func() { s.forgetRemoved(p) })
	}
}

// forgetRemoved lets go of each removed GMLC that is owed nothing more.
func (s *gmlcSide) forgetRemoved(p *peers) {
	s.engine.Reloading.Lock()
	defer s.engine.Reloading.Unlock()
	if s.peers.Load() != p {
		return
	}
	next := *p
	next.removed = slices.DeleteFunc(slices.Clone(p.removed), func(g GMLC) bool { return !s.engine.Owes(g.Host) })
	if len(next.removed) < len(p.removed) {
		next.dropIdleRelays()
		if commit, err := s.prepare(&next); err == nil {
			s.peers.Store(&next)
			commit()
			return
		}
	}
	s.watchRemoved()
}
