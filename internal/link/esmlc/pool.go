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
	config  Config
	servers []*server

	open       context.Context // ends on Close, under mu
	markClosed context.CancelFunc
	running    sync.WaitGroup

	mu      sync.Mutex // no callback or I/O runs under it
	started bool
}

// New checks config, including that the kernel has SCTP if a URL needs it. It dials
// nothing. A pool with no servers is valid, and never offers a link.
func New(config Config) (*Pool, error) {
	config.Transport.Protocol = transport.LCSAP
	servers, err := newServers(config)
	if err != nil {
		return nil, err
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
		for slot := range s.links {
			p.running.Go(func() { p.maintain(s, slot) })
		}
	}
}

func (p *Pool) maintain(s *server, slot int) {
	var pause backoff.Backoff
	for first := true; ; first = false {
		if link, endpoint := p.connect(s, slot, first); link != nil {
			p.serve(link)
			p.release(s, endpoint)
			if time.Since(link.since) >= settled {
				pause.Reset()
			}
		}
		if pause.Wait(p.open) != nil {
			return
		}
	}
}

// connect tries once each URL that no other slot has, and returns the index of the
// link's, which stays claimed. Only the first round of all is worth a warning: any
// later outage began with one, when its link went down.
func (p *Pool) connect(s *server, slot int, first bool) (link *Link, endpoint int) {
	var failures error
	for i, u := range s.urls {
		if !p.claim(s, i) {
			continue
		}
		ctx, cancel := context.WithTimeout(p.open, dialTimeout)
		conn, err := transport.Dial(ctx, u, p.config.Transport)
		cancel()
		if err == nil {
			return p.publish(&Link{pool: p, server: s, slot: slot, conn: conn, url: u.String(), since: time.Now()}), i
		}
		p.release(s, i)
		failures = errors.Join(failures, err)
		if p.open.Err() != nil {
			return nil, 0
		}
	}
	if failures == nil { // the other slots were trying them
		return nil, 0
	}
	p.mu.Lock()
	s.lastError = failures
	p.mu.Unlock()
	level := p.config.Logger.Debug
	if first {
		level = p.config.Logger.Warn
	}
	level().Uint8("esmlc", s.id).Err(failures).Msg("E-SMLC unreachable, retrying")
	return nil, 0
}

// claim reserves one of a server's URLs, and reports whether it was free.
func (p *Pool) claim(s *server, endpoint int) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	free := !s.inUse[endpoint]
	s.inUse[endpoint] = true
	return free
}

func (p *Pool) release(s *server, endpoint int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	s.inUse[endpoint] = false
}

// publish offers link to SelectExcept, or closes it and returns nil if Close came first.
func (p *Pool) publish(link *Link) *Link {
	p.mu.Lock()
	closed := p.open.Err() != nil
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
	if p.open.Err() == nil {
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
			return slices.Collect(s.up)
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

// Status describes every server, in the order of Config.Servers.
func (p *Pool) Status() []Status {
	all := make([]Status, len(p.servers))
	p.mu.Lock()
	defer p.mu.Unlock()
	for i, s := range p.servers {
		status := Status{ID: s.id, Connects: s.connects, LastError: s.lastError}
		for l := range s.up {
			if !status.Up || l.since.Before(status.Since) {
				status.URL, status.Since = l.url, l.since
			}
			status.Up, status.LastError = true, nil
			status.Healthy = status.Healthy || l.healthy()
			status.Queued += l.conn.Queued()
		}
		all[i] = status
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
