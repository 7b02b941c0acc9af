// Package serverspy watches a built-in location server, which has no wire to tap.
package serverspy

import (
	"slices"
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/internal/front/builtin"
	"github.com/mmelcs/mmelcs/location"
)

// Spy is a builtin.Server that passes each positioning on to a real one.
type Spy struct {
	builtin.Seal
	real builtin.Locator

	mu       sync.Mutex
	requests []builtin.Request
	plan     *plan
}

type plan struct {
	fix   location.Fix
	delay time.Duration
}

// On returns a spy on server.
func On(server builtin.Server) *Spy {
	s := &Spy{real: builtin.Unseal(server)}
	s.Seal = builtin.NewSeal(s)
	return s
}

// Requests returns the positionings that have begun, oldest first.
func (s *Spy) Requests() []builtin.Request {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.requests)
}

// Answer ends each later positioning with fix after delay, so that a test can tell one
// from another. The real session still talks to the UE and its base station meanwhile.
func (s *Spy) Answer(fix location.Fix, delay time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.plan = &plan{fix, delay}
}

// Cell implements builtin.Locator.
func (s *Spy) Cell(cell location.Cell) (builtin.Result, bool) { return s.real.Cell(cell) }

// Begin implements builtin.Locator.
func (s *Spy) Begin(request builtin.Request, link builtin.Link) builtin.Session {
	s.mu.Lock()
	s.requests = append(s.requests, request)
	plan := s.plan
	s.mu.Unlock()
	if plan == nil {
		return s.real.Begin(request, link)
	}
	session := s.real.Begin(request, unfinished{link})
	return planned{session, time.AfterFunc(plan.delay, func() { link.Finish(builtin.Result{Fix: plan.fix}) })}
}

type unfinished struct{ builtin.Link }

func (unfinished) Finish(builtin.Result) {}

type planned struct {
	builtin.Session
	end *time.Timer
}

func (p planned) Close() {
	p.end.Stop()
	p.Session.Close()
}
