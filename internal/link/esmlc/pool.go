// Package esmlc keeps SLs associations up with each E-SMLC (TS 29.171 5.3) and
// chooses among them. It deals in bytes, and knows nothing of LCS-AP.
package esmlc

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/internal/base/backoff"
	"github.com/mmelcs/mmelcs/internal/link/transport"
)

const (
	// dialTimeout outlasts SCTP's first retransmissions of INIT, with which it turns
	// to the other addresses of a multi-homed peer.
	dialTimeout = 5 * time.Second
	// settled is how long a link must last to reset the backoff, so that a peer which
	// accepts and hangs up is not redialled ten times a second for ever.
	settled = time.Second
)

// Pool is the set of E-SMLCs. Its methods are safe for concurrent use.
type Pool struct {
	config Config

	open       context.Context // ends on Close, under mu
	markClosed context.CancelFunc
	running    sync.WaitGroup

	mu      sync.Mutex // no callback or I/O runs under it
	started bool
	servers []*server
	// firstDials counts the keepers that have yet to end their first round.
	firstDials int
}

// New checks config, including that the kernel has SCTP if a URL needs it. It dials
// nothing. A pool with no servers is valid, and never offers a link.
func New(config Config) (*Pool, error) {
	config.Transport.Protocol = transport.LCSAP
	servers, err := newServers(config)
	if err != nil {
		return nil, err
	}
	if config.IfIdle == nil {
		config.IfIdle = func(_ *Link, then func()) { then() }
	}
	p := &Pool{config: config, servers: servers}
	p.open, p.markClosed = context.WithCancel(context.Background())
	return p, nil
}

// Start dials every server in the background, and keeps doing so until Close.
// It does nothing a second time, or after Close.
func (p *Pool) Start() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.started || p.open.Err() != nil {
		return
	}
	p.started = true
	for _, s := range p.servers {
		p.fillSlots(s)
	}
}

func (p *Pool) maintain(ctx context.Context, s *server, slot int, k *keeper) {
	defer k.stop()
	var pause backoff.Backoff
	for first := true; ; first = false {
		link := p.connect(ctx, s, slot, k, first)
		if first {
			p.mu.Lock()
			p.firstDials--
			p.mu.Unlock()
		}
		if link != nil {
			p.serve(link)
			if time.Since(link.since) >= settled {
				pause.Reset()
			}
		}
		if p.release(k) || pause.Wait(ctx) != nil {
			break
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	s.keepers[slot] = nil
}

// connect tries once each URL that no other slot has, and the link's stays claimed. Only
// the first round of all is worth a warning: any later outage began with one, when its
// link went down.
func (p *Pool) connect(wanted context.Context, s *server, slot int, k *keeper, first bool) *Link {
	p.mu.Lock()
	urls := s.urls
	p.mu.Unlock()
	var failures error
	for _, u := range urls {
		if !p.claim(s, k, u.String()) {
			continue
		}
		ctx, cancel := context.WithTimeout(wanted, dialTimeout)
		conn, err := transport.Dial(ctx, u, p.config.Transport)
		cancel()
		if err == nil {
			return p.publish(wanted, &Link{pool: p, server: s, slot: slot, conn: conn, url: u.String(), since: time.Now()})
		}
		p.release(k)
		failures = errors.Join(failures, err)
		if wanted.Err() != nil {
			return nil
		}
	}
	if failures == nil { // the other slots were trying them
		return nil
	}
	p.mu.Lock()
	s.lastError = failures
	p.mu.Unlock()
	level := p.config.Logger.Debug
	if first {
		level = p.config.Logger.Warn
	}
	level().Uint8("esmlc", s.id).Err(failures).Msg("E-SMLC unreachable, retrying")
	return nil
}

// claim reserves one of a server's URLs, and reports whether it was free.
func (p *Pool) claim(s *server, k *keeper, url string) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	free := s.listed(url)
	for _, other := range s.keepers {
		if other != nil && other.url == url {
			free--
		}
	}
	if free <= 0 || k.leaving {
		return false
	}
	k.url = url
	return true
}

// release frees the keeper's URL, and reports whether the keeper is to end.
func (p *Pool) release(k *keeper) (leaving bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	k.url = ""
	return k.leaving
}

// publish offers link to SelectExcept, or closes it and returns nil if it is no longer wanted.
func (p *Pool) publish(wanted context.Context, link *Link) *Link {
	p.mu.Lock()
	closed := wanted.Err() != nil
	if !closed {
		link.server.links[link.slot], link.server.credit = link, 0
		link.server.connects++
	}
	p.mu.Unlock()
	if closed {
		_ = link.conn.Close()
		return nil
	}
	return link
}

func (p *Pool) serve(link *Link) {
	s := link.server
	p.config.Logger.Info().Uint8("esmlc", s.id).Str("url", link.url).Msg("E-SMLC link up")
	if p.config.OnUp != nil {
		p.config.OnUp(link)
	}
	err := link.receive()
	_ = link.conn.Close()
	p.mu.Lock()
	s.links[link.slot], s.lastError = nil, err
	p.mu.Unlock()
	if link.drained.Load() {
		p.config.Logger.Info().Uint8("esmlc", s.id).Str("url", link.url).Msg("E-SMLC link drained")
	} else if p.open.Err() == nil {
		p.config.Logger.Warn().Uint8("esmlc", s.id).Str("url", link.url).Err(err).Msg("E-SMLC link down")
	}
	if p.config.OnDown != nil {
		p.config.OnDown(link)
	}
}

// up yields the server's links. It needs Pool.mu.
func (s *server) up(yield func(*Link) bool) {
	for _, link := range s.links {
		if link != nil && !yield(link) {
			return
		}
	}
}

// Links returns the present links to the server with this id.
func (p *Pool) Links(id uint8) []*Link {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, s := range p.servers {
		if s.id == id && p.open.Err() == nil {
			return slices.DeleteFunc(slices.Collect(s.up), func(l *Link) bool { return l.drained.Load() })
		}
	}
	return nil
}

// Link returns the first of Links, or nil.
func (p *Pool) Link(id uint8) *Link {
	if links := p.Links(id); len(links) > 0 {
		return links[0]
	}
	return nil
}

// Status is the state of one server.
type Status struct {
	ID        uint8
	Up        bool      // it has a link
	Healthy   bool      // it has one that is not set back by a run of timeouts
	URL       string    // of the oldest link, while up
	Since     time.Time // when that came up
	Queued    int       // octets that wait to be written
	Connects  uint64    // links made so far
	LastError error     // why it is down; nil while up, and before the first attempt ends
}

// Status describes every server, in the order of Config.Servers, and then
// those that were removed and still drain.
func (p *Pool) Status() []Status {
	all := []Status{}
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, s := range p.servers {
		status := Status{ID: s.id, Connects: s.connects, LastError: s.lastError}
		for l := range s.up {
			if !status.Up || l.since.Before(status.Since) {
				status.URL, status.Since = l.url, l.since
			}
			status.Up, status.LastError = true, nil
			status.Healthy = status.Healthy || l.healthy()
			status.Queued += l.conn.Queued()
		}
		if status.Up || s.associations > 0 {
			all = append(all, status)
		}
	}
	return all
}

// Close stops dialling, writes what is queued until ctx ends, closes every link and
// waits for its OnDown. The error names each server with PDUs left unwritten.
func (p *Pool) Close(ctx context.Context) error {
	var links []*Link
	p.mu.Lock()
	p.markClosed()
	for _, s := range p.servers {
		links = slices.AppendSeq(links, s.up)
	}
	p.mu.Unlock()

	failures := make([]error, len(links))
	var flushing sync.WaitGroup
	for i, link := range links {
		flushing.Go(func() {
			if err := link.conn.Shutdown(ctx); err != nil {
				failures[i] = fmt.Errorf("E-SMLC %d: %w", link.ID(), err)
			}
		})
	}
	flushing.Wait()
	p.running.Wait()
	return errors.Join(failures...)
}
