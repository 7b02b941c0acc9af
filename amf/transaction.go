package amf

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync/atomic"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/internal/engine/hostcall"
	"github.com/mmelcs/mmelcs/internal/front"
	"github.com/mmelcs/mmelcs/internal/wire/sbi"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

// lossesPerLMF bounds how often one LMF may lose the same positioning. One that
// resets each stream would otherwise be asked without pause.
const lossesPerLMF = 2

// Short names for the outcomes.
const (
	answered, failed, unavailable = ops.OutcomeAnswered, ops.OutcomeFailed, ops.OutcomeUnavailable
	lost, timeout, aborted        = ops.OutcomeLost, ops.OutcomeTimeout, ops.OutcomeAborted
)

var (
	errTimedOut = errors.New("it did not answer in time")
	errSilent   = errors.New("it said nothing about an emergency")
)

// transaction is one positioning. It moves from LMF to LMF until one takes it on.
// What follows if that one is lost is the machine's decision.
type transaction struct {
	*Module
	ue      *engine.UE
	start   fsm.StartPositioning
	ctx     context.Context
	cancel  context.CancelCauseFunc
	session atomic.Pointer[session]
	asked   atomic.Pointer[string] // the ID of the last LMF that was asked
	uplinks *hostcall.Lane         // used only in the UE's turn
	heard   bool                   // whether any LMF has responded; used only by run
	// losses counts by URL. An LMF that turned the work away has had all its chances.
	losses *front.Losses[string]
	// covered says that the built-in server has the cell, and spent that its turn has come.
	covered bool
	spent   atomic.Bool
}

// positionAtLMF needs no cell, which is optional in 5GS.
func (n network) positionAtLMF(ue *engine.UE, start fsm.StartPositioning, covered bool) (engine.Transaction, fsm.PositioningOutcome) {
	var earlier *front.Losses[string]
	if last, ok := ue.LastTransaction().(*transaction); ok && start.Retry {
		earlier = last.losses
	}
	t := &transaction{Module: n.Module, ue: ue, start: start, losses: earlier.Inherit(), covered: covered}
	t.ctx, t.cancel = context.WithCancelCause(n.client.open)
	if !n.sessions.unlessClosed(func() { n.asking.Go(func() { ue.Deliver(t.orFallBack(t.run())) }) }) {
		t.Close()
		return nil, fsm.NoServer
	}
	return t, fsm.ServerAnswered
}

func (t *transaction) run() fsm.Positioned {
	if cell := t.start.UE.Cell; !cell.IsZero() && cell.Validate() != nil {
		t.engine.Fault("bad-cell", "").Msg("the host gave a malformed cell for a UE, so the LMF gets none")
	}
	exhausted := func(lmf LMF) bool { return t.losses.Reached(lmf.URL, lossesPerLMF) }
	lmfs := slices.DeleteFunc(t.candidates(t.ctx, &t.start), exhausted)
	for i, untried := 0, len(lmfs); i < len(lmfs) && t.ctx.Err() == nil; i++ {
		lmf := lmfs[i]
		if exhausted(lmf) { // ChooseLMF may name one twice
			continue
		}
		fix, outcome, relayed := t.ask(lmf, t.covered || i+1 < untried && t.start.Order.Client == location.ClientEmergency)
		result := fsm.Positioned{ID: t.start.ID, Outcome: failureOf(&fix), Fix: fix}
		switch outcome {
		case answered:
			result.Outcome = fsm.ServerAnswered
		case lost:
			t.losses.Add(lmf.URL, 1)
			result.Outcome = fsm.ServerLost
		case timeout:
			if t.covered && t.ctx.Err() == nil {
				continue
			}
			if t.ctx.Err() == nil {
				lmfs = append(lmfs, lmf) // it was silent, but may only be slow, so it is the last resort
				continue
			}
		case unavailable:
			if t.losses.Add(lmf.URL, lossesPerLMF); !relayed {
				continue
			}
			result.Outcome = fsm.ServerLost
		}
		return result
	}
	if t.ctx.Err() == nil {
		t.engine.Count("no-lmf", "")
	}
	if t.heard {
		return fsm.Positioned{ID: t.start.ID, Outcome: fsm.ServerFailed}
	}
	return fsm.Positioned{ID: t.start.ID, Outcome: fsm.NoServer}
}

// ask runs one DetermineLocation (TS 29.572 5.2.2.2). With mayLeave, it
// gives up an LMF that stays silent.
func (t *transaction) ask(lmf LMF, mayLeave bool) (fix location.Fix, outcome ops.Outcome, relayed bool) {
	s, started := t.sessions.open(t, lmf), time.Now()
	t.session.Store(s)
	t.asked.Store(&lmf.ID)
	ctx, leave := context.WithCancelCause(t.ctx)
	defer leave(nil)
	if mayLeave {
		defer t.engine.WatchSilence(&t.start.Order, func() bool {
			if t.sessions.shutOutUnheard(s) {
				leave(errSilent)
			}
			return true
		}).Stop()
	}
	input := t.input(s.correlation)
	response, err := t.determine(ctx, s, &input)
	if err == nil && response.status == http.StatusBadRequest && input.Shapes != nil {
		// Open5GS's LMF cannot read the list. The estimate is fitted to it here anyway.
		input.Shapes = nil
		response, err = t.determine(ctx, s, &input)
	}
	relayed = t.sessions.end(s)
	t.heard = t.heard || err == nil || errors.Is(err, errRedirectRefused)
	switch cause := context.Cause(ctx); {
	case err == nil:
		fix, outcome, err = t.judge(s, response)
	case errors.Is(cause, errTimedOut):
		outcome, err = timeout, cause
		t.engine.Count("positioning-timeout", s.peer)
	case errors.Is(cause, errSilent):
		outcome, err = timeout, cause
		t.engine.Count("server-silent", s.peer)
	case cause != nil:
		outcome = aborted
	case errors.Is(err, errNotTaken):
		outcome = unavailable
	default:
		outcome = lost
	}
	if outcome != aborted {
		if t.health.Note(lmf.URL, err); err != nil {
			t.engine.Noisy.Warn().Str("lmf", s.peer).Err(err).Msg("a request to an LMF failed")
		}
	}
	t.engine.Counters.Positioning(s.peer, outcome, time.Since(started))
	return fix, outcome, relayed
}

func (t *transaction) determine(ctx context.Context, s *session, input *sbi.InputData) (reply, error) {
	body, err := json.Marshal(input)
	if err != nil {
		return reply{}, err
	}
	lmf := s.lmf.Load()
	return t.exchange(ctx, TokenRequest{NFType: nfLMF, Name: lmf.ID, URL: lmf.locationURL()}, body, s.follow)
}

func (t *transaction) input(correlation string) sbi.InputData {
	order, ue := &t.start.Order, &t.start.UE
	identity := ue.Identity
	if ue.Unauthenticated {
		// The LMF would address the holder of an IMSI that is only a claim.
		identity = location.Identity{IMEI: identity.IMEI}
	}
	return sbi.NewInputData(sbi.Positioning{
		CorrelationID: correlation, AMFID: t.config.ID, UE: identity, Cell: ue.Cell,
		ClientType: order.Client, ServiceType: order.ServiceType, QoS: order.QoS, Shapes: order.Shapes,
		HighPriority: order.HighPriority, Velocity: order.Velocity, LPPSupport: location.Some(ue.SupportsLPP),
	})
}

// judge reads an LMF's response. Its error is a fault of the LMF itself.
func (t *transaction) judge(s *session, response reply) (location.Fix, ops.Outcome, error) {
	switch {
	case speaksOfUE(response):
		return causeOf(response.body), failed, nil // another LMF would do no better
	case response.status/100 != 2:
		return location.Fix{}, unavailable, fmt.Errorf("it answered %d", response.status)
	}
	var fix location.Fix
	err := errors.New("the body is too long, or is not " + sbi.ContentJSON)
	if response.mediaType == sbi.ContentJSON && response.body != nil {
		fix, err = sbi.ReadLocationData(response.body, time.Now())
	}
	if err != nil {
		t.engine.Count("malformed-nlmf", s.peer)
	}
	if !fix.HasEstimate() {
		return location.Fix{}, unavailable, errors.Join(errors.New("its answer holds no usable estimate"), err)
	}
	return fix, answered, nil // a bad detail does not cost a good estimate
}

// speaksOfUE reports whether an LMF did its work and found no position.
func speaksOfUE(response reply) bool {
	switch response.status {
	case http.StatusNoContent:
		return true
	case http.StatusForbidden, http.StatusInternalServerError, http.StatusGatewayTimeout:
		return !response.badToken && !response.intermediary && !sbi.BlamesServer(response.body)
	}
	return false
}

// Abort implements engine.Transaction. It resets the request's stream, since
// CancelLocation names only a deferred request (TS 29.572 5.2.2.4).
func (t *transaction) Abort(timedOut bool) {
	if timedOut {
		// ask notes this too, but the next positioning may choose its LMF before then.
		if s := t.session.Load(); s != nil {
			t.health.Note(s.url, errTimedOut)
		}
		t.cancel(errTimedOut)
	}
	t.Close()
}

// Close implements engine.Transaction.
func (t *transaction) Close() { t.cancel(nil) }

// shutOutUnheard reports whether an LMF has relayed nothing, and if so refuses
// whatever it sends from now on.
func (s *sessions) shutOutUnheard(silent *session) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !silent.relayed {
		s.byID.Delete(silent.correlation)
	}
	return !silent.relayed
}

// Peer implements engine.Transaction.
func (t *transaction) Peer() string {
	if id := t.asked.Load(); id != nil {
		return "lmf " + *id
	}
	return location.PeerServer
}
