package lcstest

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/front/builtin"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/sls"
)

// estimateWithin bounds a positioning, because SLs does not say how long the MME waits.
const estimateWithin = 20 * time.Second

// estimator serves a job by Plan.Server. It is the builtin.Link of the job's session.
type estimator struct {
	association *association
	job         *job
	life        context.Context
	session     builtin.Session
	result      atomic.Pointer[builtin.Result]
	aborted     atomic.Bool
}

func (a *association) estimate(ctx context.Context, j *job) {
	r := j.request
	request := builtin.Request{
		Order: fsm.Order{Assistance: r.Type == sls.Assistance, Client: r.Client, Velocity: r.Velocity, QoS: r.QoS},
		UE:    mmeadapter.UE{Cell: r.Cell, RAT: mmeadapter.RAT(r.RAT), ExtendedCoverage: r.ExtendedCoverage},
		// A request for the last known location is answered from the cell alone.
		LPPa: r.Type == sls.Geographic, Within: estimateWithin,
	}
	request.UE.SupportsLPP = request.LPPa && r.LPPCapable.Or(true)
	for _, apdu := range r.APDUs {
		request.Order.LPP = append(request.Order.LPP, apdu)
	}
	e := &estimator{association: a, job: j, life: ctx}
	e.session = builtin.Unseal(j.plan.Server).Begin(request, e)
	j.estimator = e
	context.AfterFunc(ctx, e.session.Close)
}

func (e *estimator) receive(m *sls.ConnectionOriented) {
	e.session.Receive(fsm.Protocol(m.Payload), m.APDU)
}

func (e *estimator) abort() {
	e.aborted.Store(true)
	e.session.Abort()
	if result := e.result.Load(); result != nil && e.association.finish(e.job) {
		e.association.respond(&sls.LocationResponse{
			CorrelationID: e.job.request.CorrelationID, Aborted: true, Cause: sls.CauseUnspecified, Fix: result.ForEPS(),
		})
	}
}

func (e *estimator) Send(protocol fsm.Protocol, pdu []byte) {
	// A link that has failed ends the job.
	_ = e.association.send(&sls.ConnectionOriented{CorrelationID: e.job.request.CorrelationID, Payload: sls.PayloadType(protocol), APDU: pdu})
}

func (e *estimator) Finish(result builtin.Result) {
	if e.result.Store(&result); e.aborted.Load() {
		return
	}
	response := &sls.LocationResponse{CorrelationID: e.job.request.CorrelationID, Fix: result.ForEPS()}
	if result.Fix.Shape.IsZero() {
		response.Cause = sls.CauseUnspecified
	}
	go func() {
		if sleep(e.life, e.job.plan.Delay) && e.association.finish(e.job) {
			e.association.respond(response)
		}
	}()
}

// SLs has no message for either of these.
func (*estimator) Progress(builtin.Result) {}
func (*estimator) Note(builtin.Incident)   {}
