package esmlc

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/transport"
)

const (
	// drainPoll is how often a link that is no longer wanted is looked at.
	drainPoll = 100 * time.Millisecond
	// drainFlush bounds the writing of its last PDUs.
	drainFlush = time.Second
)

var errDrained = errors.New("the link has left the configuration")

// keeper is the goroutine that keeps one slot's link up. Pool.mu guards it.
type keeper struct {
	stop context.CancelFunc
	// url is what it is dialling or connected to.
	url string
	// leaving ends it with its link, which meanwhile drains.
	leaving bool
}

// Prepare checks a new list of servers, and changes nothing. commit puts it in force: a
// link stays up if its server and its URL are still listed, and otherwise drains.
func (p *Pool) Prepare(servers []Server) (commit func(), err error) {
	next, err := newServers(Config{Servers: servers, Transport: p.config.Transport})
	if err != nil {
		return nil, err
	}
	return func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		if p.open.Err() != nil {
			return
		}
		// A removed server stays behind the others, so that its slots keep their numbers.
		for _, old := range p.servers {
			i := slices.IndexFunc(next, func(s *server) bool { return s.id == old.id })
			if i < 0 {
				i, next = len(next), append(next, &server{settings: settings{weight: old.weight, areas: old.areas, clients: old.clients}})
			}
			p.change(old, next[i].settings)
			next[i] = old
		}
		p.servers = next
		for _, s := range next {
			p.fillSlots(s)
		}
	}, nil
}

// change keeps the links that suit a server's new settings. It needs Pool.mu.
func (p *Pool) change(s *server, next settings) {
	moved := s.associations != next.associations ||
		!slices.EqualFunc(s.urls, next.urls, func(a, b transport.URL) bool { return a.String() == b.String() })
	if s.settings = next; !moved {
		return
	}
	kept := 0
	for slot, k := range s.keepers {
		switch link := s.links[slot]; {
		case k == nil:
		case link == nil || link.drained.Load():
			k.leaving, k.url = true, ""
			k.stop()
		case kept < s.associations && s.listed(link.url) > 0:
			k.leaving = false
			kept++
		case !k.leaving:
			k.leaving = true
			p.running.Go(func() { p.drain(link, k) })
		}
	}
}

// listed counts how often a URL stands in the server's list.
func (s *server) listed(url string) (count int) {
	for _, u := range s.urls {
		if u.String() == url {
			count++
		}
	}
	return count
}

// fillSlots starts the keepers that a server lacks. It needs Pool.mu.
func (p *Pool) fillSlots(s *server) {
	lacking := s.associations
	for _, k := range s.keepers {
		if k != nil && !k.leaving {
			lacking--
		}
	}
	for ; p.started && lacking > 0; lacking-- {
		slot := slices.Index(s.keepers, nil)
		if slot < 0 {
			slot, s.keepers, s.links = len(s.keepers), append(s.keepers, nil), append(s.links, nil)
		}
		ctx, stop := context.WithCancel(p.open)
		k := &keeper{stop: stop}
		s.keepers[slot] = k
		p.firstDials++
		p.running.Go(func() { p.maintain(ctx, s, slot, k) })
	}
}

// drain closes a link once nothing is under way on it, unless it is wanted again.
func (p *Pool) drain(link *Link, k *keeper) {
	poll := time.NewTicker(drainPoll)
	defer poll.Stop()
	for sealed := false; !sealed; {
		select {
		case <-p.open.Done():
			return
		case <-poll.C:
		}
		p.mu.Lock()
		over := !k.leaving || link.conn.Err() != nil || link.drained.Load()
		p.mu.Unlock()
		if over {
			return
		}
		p.config.IfIdle(link, func() {
			p.mu.Lock()
			defer p.mu.Unlock()
			if sealed = k.leaving && p.firstDials == 0 && !link.drained.Swap(true); sealed {
				k.url = ""
			}
		})
	}
	ctx, cancel := context.WithTimeout(p.open, drainFlush)
	defer cancel()
	_ = link.conn.Shutdown(ctx) // nothing waits for what is unwritten
}

// draining needs Pool.mu, and a link that is in its slot.
func (l *Link) draining() bool { return l.server.keepers[l.slot].leaving }
