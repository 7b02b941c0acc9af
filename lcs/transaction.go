package lcs

import (
	"strconv"
	"sync/atomic"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/internal/front"
	"github.com/mmelcs/mmelcs/internal/link/esmlc"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/ops"
	"github.com/mmelcs/mmelcs/sls"
)

// transaction is one location request at an E-SMLC. It stays on the association
// that it started on (TS 29.171 6.2).
type transaction struct {
	address
	link    *esmlc.Link
	losses  *front.Losses[uint8]
	silence *engine.Silence
	started time.Time
	// blame is how many losses its end counts for, if that is more than one.
	blame  atomic.Int32
	urgent bool
	// fallback says that the built-in server takes the order, and covered that it has the cell.
	fallback, covered bool
	// failed says that the E-SMLC did its work and found nothing, as the next would.
	failed atomic.Bool
	// heard, under the server's lock, says that the E-SMLC has sent something for it.
	heard bool
}

// open registers and sends under one lock, so that a release of the association
// either finds the whole transaction or none of it.
func (t *transaction) open(start *fsm.StartPositioning) error {
	server := t.side.servers[t.link.ID()]
	server.mu.Lock()
	defer server.mu.Unlock()
	if err := t.side.send(t.link, locationRequest(t.correlation, start), t.urgent); err != nil {
		return err
	}
	t.started = time.Now()
	server.on(t.link).transactions.Set(t.correlation, t)
	server.open.Add(1)
	return nil
}

// count is called once, by whoever took the transaction from its server.
func (t *transaction) count(outcome ops.Outcome) {
	server := t.side.servers[t.link.ID()]
	server.open.Add(-1)
	t.side.engine.Counters.Positioning(server.name, outcome, time.Since(t.started))
}

var radioTypes = [...]sls.RAT{
	mmeadapter.RATWideband: sls.RATWideband, mmeadapter.RATNBIoT: sls.RATNBIoT, mmeadapter.RATLTEM: sls.RATLTEM,
}

// locationRequest leaves out what LCS-AP cannot carry, since a detail must not
// cost the fix.
func locationRequest(id sls.CorrelationID, start *fsm.StartPositioning) *sls.LocationRequest {
	order, ue := &start.Order, &start.UE
	request := &sls.LocationRequest{
		CorrelationID: id, Cell: ue.Cell, Client: order.Client, Priority: sls.PriorityNormal,
		QoS: order.QoS, Velocity: order.Velocity, LPPCapable: location.Some(ue.SupportsLPP),
		ExtendedCoverage: ue.ExtendedCoverage,
	}
	if order.Assistance {
		request.Type = sls.Assistance
	}
	if order.HighPriority {
		request.Priority = sls.PriorityHighest
	}
	if order.ServiceType.Value <= 127 {
		request.ServiceType = order.ServiceType
	}
	if int(ue.RAT) < len(radioTypes) {
		request.RAT = radioTypes[ue.RAT]
	}
	if imsi := ue.Identity.IMSI; !ue.Unauthenticated && (location.Identity{IMSI: imsi}).Validate() == nil {
		request.IMSI = imsi
	}
	if imei := ue.Identity.IMEI; (location.Identity{IMEI: imei}).Validate() == nil {
		if request.IMEI = imei; len(imei) == 15 {
			request.IMEI = imei.Handset() // LCS-AP has no check digit (TS 29.171 7.4.11)
		}
	}
	for _, pdu := range order.LPP {
		request.APDUs = append(request.APDUs, pdu)
	}
	return request
}

// Uplink implements engine.Transaction. send counts a failure, and the E-SMLC's
// own timers cover it.
func (t *transaction) Uplink(payload *fsm.Payload) {
	message := sls.ConnectionOriented{CorrelationID: t.correlation, Payload: sls.PayloadType(payload.Protocol), APDU: payload.PDU}
	_ = t.side.send(t.link, &message, t.urgent)
}

// Abort implements engine.Transaction. LCS-AP has no cause for a timeout, a
// handover or a withdrawn request.
func (t *transaction) Abort(timedOut bool) {
	t.silence.Stop()
	if timedOut {
		// First, or a quick reply to the abort would pass for an answer in time.
		t.end(ops.OutcomeTimeout)
		t.link.TimedOut()
		t.side.engine.Count("positioning-timeout", t.side.servers[t.link.ID()].name)
	}
	t.sendAbort()
}

func (t *transaction) sendAbort() {
	_ = t.side.send(t.link, &sls.LocationAbort{CorrelationID: t.correlation, Cause: sls.CauseUnspecified}, t.urgent)
}

// Peer implements engine.Transaction.
func (t *transaction) Peer() string { return "e-smlc " + strconv.Itoa(int(t.link.ID())) }

// Close implements engine.Transaction.
func (t *transaction) Close() {
	t.silence.Stop()
	t.end(ops.OutcomeAborted)
}

// end takes the transaction out, and counts it if it was still open.
func (t *transaction) end(outcome ops.Outcome) {
	if t.side.servers[t.link.ID()].withdraw(t, false) {
		t.count(outcome)
	}
}
