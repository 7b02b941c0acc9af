package engine

import (
	"cmp"
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine/admission"
	"github.com/mmelcs/mmelcs/internal/engine/callers"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// search is a request on its way to its UE.
type search struct {
	engine    *Engine
	responder Responder
	place     admission.Place
	event     fsm.Requested
	started   time.Time
	// decided is taken by whichever comes first: the look-up or its deadline.
	decided    atomic.Bool
	handedOver bool
	// turn is the UE whose turn the search takes, once it is done.
	turn  *UE
	input input
}

// Request serves a request from a configured GMLC. It does not block, and
// responder gets exactly one answer.
func (e *Engine) Request(gmlc string, request *location.Request, responder Responder) {
	now := time.Now()
	if asker := e.gmlcs().Find(gmlc); asker == nil || !asker.Permits(request.Client.Type) {
		e.refuse(gmlc, request, responder, now, location.UnauthorizedNetwork, "the GMLC may not use this client type")
		return
	}
	e.admit(gmlc, request, responder, now)
}

// admit takes a request whose asker may use its client type.
func (e *Engine) admit(gmlc string, request *location.Request, responder Responder, now time.Time) {
	if err := e.config.Network.Check(*request); err != nil {
		e.refuse(gmlc, request, responder, now, location.Unsupported, err.Error())
		return
	}
	keys := callers.Keys(request.Target)
	place, limit := e.admitted.Admit(request, cmp.Or(keys[:]...), &e.limits)
	if limit != "" {
		e.Count("limit-"+limit, gmlc)
		e.refuse(gmlc, request, responder, now, location.Overloaded, "the limit on "+limit+" is reached")
		return
	}
	e.unsettled.Add(1)
	e.debts.Add(gmlc, 1)
	s := e.reuse.searches.get()
	s.engine, s.responder, s.place, s.started = e, responder, place, now
	s.event = fsm.Requested{ID: fsm.RequestID(e.lastRequest.Add(1)), GMLC: gmlc, Request: *request}
	if e.closing.Load() {
		s.finish(true, errClosing)
		return
	}
	e.goroutines.Go(s.run)
	e.goroutines.Pace()
}

var errClosing = errors.New("the location service is closing")

func (s *search) run() { s.engine.Calls.Call("look-up", s.do, s.overdue, s.finish) }

func (s *search) overdue() { s.fail(context.DeadlineExceeded) }

func (s *search) finish(inTime bool, err error) {
	if inTime && err != nil {
		s.fail(err)
	}
	if !s.handedOver {
		// A refused request keeps its place until here, which bounds the
		// goroutines that a stuck host can hold.
		s.engine.admitted.Leave(s.place.Class)
		s.engine.admitted.EndSearch(s.place)
		s.engine.debts.Add(s.event.GMLC, -1)
	}
	if s.turn != nil {
		s.turn.run(s.input)
		// The request was first in the inbox, so the turn has finished with it.
		s.engine.reuse.searches.put(s)
	}
}

func (s *search) fail(err error) {
	if !s.decided.CompareAndSwap(false, true) {
		return
	}
	answer := location.Answer{Result: location.PositioningFailed, Reason: "the host could not look the UE up", Step: location.StepLookUp, Peer: location.PeerHost}
	switch {
	case errors.Is(err, mmeadapter.ErrUnknownUE):
		answer.Result, answer.Reason = location.UnknownUE, "no subscriber here has that identity"
	case errors.Is(err, errClosing):
		answer.Result, answer.Reason, answer.Step = location.Overloaded, err.Error(), location.StepAdmission
	}
	s.engine.answerUnserved(s.event.GMLC, &s.event.Request, s.responder, s.started, &answer)
	s.engine.unsettled.Add(-1)
}

// do looks the target up, and gives the request to its machine.
func (s *search) do(ctx context.Context) (err error) {
	e := s.engine
	for range lookUpAttempts - 1 {
		asked := e.freshness.Now()
		if s.event.UE, err = e.resolve(ctx, &s.event.Request); err != nil {
			return err
		}
		if s.handOverIf(func() bool { return e.freshness.Fresh(s.event.UE.Handle, asked) }) {
			return nil
		}
	}
	return s.lastAttempt(ctx)
}

// lastAttempt takes a snapshot that events have overtaken, unless the handle was
// given back meanwhile: the request would then reach whoever has it now.
func (s *search) lastAttempt(ctx context.Context) (err error) {
	e := s.engine
	e.mu.Lock()
	held := e.freshness.Watch(s.event.UE.Handle)
	e.mu.Unlock()
	defer func() {
		e.mu.Lock()
		defer e.mu.Unlock()
		e.freshness.Unwatch(held)
	}()
	if s.event.UE, err = e.resolve(ctx, &s.event.Request); err != nil {
		return err
	}
	if !s.handOverIf(func() bool { return held.Holds(s.event.UE.Handle) }) {
		return mmeadapter.ErrUnknownUE
	}
	return nil
}

// handOverIf ends the search if its snapshot is usable, which it asks under Engine.mu.
func (s *search) handOverIf(usable func() bool) bool {
	e := s.engine
	e.mu.Lock()
	if !usable() {
		e.mu.Unlock()
		return false
	}
	ue := e.obtain(s.event.UE.Handle)
	if ue == nil {
		e.mu.Unlock()
		s.fail(errClosing)
		return true
	}
	defer e.mu.Unlock()
	// If the deadline has answered already, the input is empty and the UE only tidies up.
	if s.decided.CompareAndSwap(false, true) {
		if s.event.Request.Type == location.CurrentOrLastKnown || s.event.Request.MaxAge > 0 {
			s.event.LastKnown = e.lastKnown.FindFor(&s.event.UE, s.event.Request.Client.Type)
		}
		s.input, s.handedOver = input{event: &s.event, search: s}, true
	}
	if ue.enqueue(s.input) {
		s.turn = ue
	}
	return true
}
