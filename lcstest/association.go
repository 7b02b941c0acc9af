package lcstest

import (
	"context"
	"fmt"
	"sync"

	"github.com/mmelcs/mmelcs/internal/link/transport"
	"github.com/mmelcs/mmelcs/sls"
)

// maxJobs bounds the requests in progress on an association. More fail with "overload".
const maxJobs = 1 << 17

// association is the E-SMLC's side of one link to an MME.
type association struct {
	server *ESMLC
	conn   *transport.Conn

	mu   sync.Mutex
	jobs map[sls.CorrelationID]*job
}

// job is a Location Request in progress.
type job struct {
	request *sls.LocationRequest
	plan    Plan
	cancel  context.CancelFunc
	// answered has one channel for each sls.PayloadType.
	answered [2]chan struct{}
	// estimator is set for a plan with a Server. Only the association's reader uses it.
	estimator *estimator
}

func (a *association) serve() {
	defer a.endAll()
	defer a.conn.Close()
	for {
		pdu, err := a.conn.Receive()
		if err != nil {
			return
		}
		a.trace(true, pdu)
		if message, err := sls.Decode(pdu); err == nil {
			a.take(message)
		}
	}
}

// take records a request only once it has its plan, so that a test that has seen the
// request may change the behaviour or answer by hand.
func (a *association) take(message sls.Message) {
	e := a.server
	e.mu.Lock()
	behaviour, ignoreReset := e.behaviour, e.ignoreReset
	e.mu.Unlock()
	if request, ok := message.(*sls.LocationRequest); ok {
		var plan Plan
		if behaviour != nil {
			plan = behaviour(request)
		}
		a.start(request, plan)
		return
	}
	e.received.add(message)
	switch m := message.(type) {
	case *sls.ConnectionOriented:
		if j := a.find(m.CorrelationID); j != nil && m.Payload <= sls.LPPa {
			if j.estimator != nil {
				j.estimator.receive(m)
			}
			select {
			case j.answered[m.Payload] <- struct{}{}:
			default:
			}
		}
	case *sls.LocationAbort:
		a.abort(m)
	case *sls.Reset:
		a.endAll()
		if !ignoreReset {
			_ = a.send(&sls.ResetAck{})
		}
	}
}

func (a *association) start(request *sls.LocationRequest, plan Plan) {
	ctx, cancel := context.WithCancel(context.Background())
	j := &job{request, plan, cancel, [2]chan struct{}{make(chan struct{}, 1), make(chan struct{}, 1)}, nil}
	a.finish(a.find(request.CorrelationID))
	a.mu.Lock()
	room := len(a.jobs) < maxJobs
	if room {
		a.jobs[request.CorrelationID] = j
	}
	a.mu.Unlock()
	a.server.received.add(request)
	if !room {
		cancel()
		_ = a.send(&sls.LocationResponse{CorrelationID: request.CorrelationID, Cause: sls.CauseOverload})
		return
	}
	if plan.Server != nil {
		a.estimate(ctx, j)
		return
	}
	a.server.workers.Go(func() { a.run(ctx, j) })
}

func (a *association) abort(abort *sls.LocationAbort) {
	j := a.find(abort.CorrelationID)
	if j != nil && j.estimator != nil {
		j.estimator.abort()
		return
	}
	if j == nil || j.plan.OnAbort == AbortIgnore || !a.finish(j) || j.plan.OnAbort == AbortSilent {
		return
	}
	response := &sls.LocationResponse{CorrelationID: abort.CorrelationID, Aborted: true, Cause: sls.CauseUnspecified}
	if j.plan.OnAbort == AbortWithEstimate {
		response.Fix = a.server.fix(j, false)
	}
	a.respond(response)
}

func (a *association) find(id sls.CorrelationID) *job {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.jobs[id]
}

// finish ends a job, which may be nil, and reports whether it was still in progress.
func (a *association) finish(j *job) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	if j == nil || a.jobs[j.request.CorrelationID] != j {
		return false
	}
	delete(a.jobs, j.request.CorrelationID)
	j.cancel()
	return true
}

func (a *association) endAll() {
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, j := range a.jobs {
		j.cancel()
	}
	clear(a.jobs)
}

// respond fails the request if a plan's Fix cannot be sent.
func (a *association) respond(response *sls.LocationResponse) {
	if a.send(response) != nil {
		_ = a.send(&sls.LocationResponse{CorrelationID: response.CorrelationID, Aborted: response.Aborted, Cause: sls.CauseUnspecified})
	}
}

func (a *association) send(message sls.Message) error {
	pdu, err := sls.Append(nil, message)
	if err != nil {
		return fmt.Errorf("lcstest: E-SMLC: %w", err)
	}
	return a.sendRaw(pdu)
}

func (a *association) sendRaw(pdu []byte) error {
	err := a.conn.Err()
	if err == nil {
		a.trace(false, pdu)
		err = a.conn.Send(pdu)
	}
	if err != nil {
		return fmt.Errorf("lcstest: E-SMLC: %w", err)
	}
	return nil
}

func (a *association) trace(fromMME bool, pdu []byte) {
	if config := &a.server.config; config.Tracer != nil {
		config.Tracer.emit(Trace{Interface: SLs, FromMME: fromMME, ESMLC: config.ID, Bytes: pdu, Label: slsLabel(pdu)})
	}
}
