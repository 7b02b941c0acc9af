package lcstest

import (
	"context"
	"time"

	"github.com/mmelcs/mmelcs/internal/sim/lppsamples"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/sls"
	"github.com/mmelcs/mmelcs/smlc"
)

// Plan is how an ESMLC serves one request: it exchanges payloads, waits for Delay and
// answers. The zero value is the default positioning.
type Plan struct {
	// SkipExchange sends no LPP or LPPa, and answers as if they had been answered.
	SkipExchange bool
	// Steps replace the default exchange.
	Steps []Step
	Delay time.Duration
	// Silent never answers, except to an abort.
	Silent bool
	// Cause fails the request.
	Cause sls.Cause
	// Fix is sent as it is, in place of the cell's position.
	Fix     location.Fix
	OnAbort AbortBehaviour
	// Server computes the position, as it would inside an MME. Of the other members only
	// Delay then counts. It has no assistance data.
	Server *smlc.Server
}

// Step is one payload for the UE or its eNB.
type Step struct {
	Payload sls.PayloadType
	APDU    []byte
	// NoAnswer goes on without waiting for an uplink of the same type.
	NoAnswer bool
}

// AbortBehaviour is what an ESMLC does when a request in progress is aborted.
type AbortBehaviour uint8

// The abort behaviours.
const (
	// AbortWithCause stops, and answers with a cause.
	AbortWithCause AbortBehaviour = iota
	// AbortWithEstimate adds the plan's Fix, or else the circle around the cell.
	AbortWithEstimate
	// AbortSilent stops, and sends nothing.
	AbortSilent
	// AbortIgnore carries on with the plan, so that its answer comes late.
	AbortIgnore
)

// The uncertainties and the altitude in metres, and the methods of TS 29.171 7.4.13.
const (
	measuredMajor, measuredMinor, cellRadius = 45, 30, 500
	measuredAltitude, altitudeUncertainty    = 80, 10

	methodCellID, methodECID = 0, 2
	usedForLocation          = 3
)

func (j *job) steps() []Step {
	r := j.request
	switch {
	case j.plan.SkipExchange:
		return nil
	case j.plan.Steps != nil:
		return j.plan.Steps
	case r.Type == sls.LastKnown:
		return nil
	case r.Type == sls.Assistance:
		var asked []byte
		if len(r.APDUs) > 0 {
			asked = r.APDUs[0]
		}
		return []Step{{Payload: sls.LPP, APDU: lppsamples.ProvideAssistanceData(asked), NoAnswer: true}}
	}
	steps := []Step{{Payload: sls.LPPa, APDU: lppsamples.MeasurementRequest(uint16(r.CorrelationID))}}
	if r.LPPCapable.Or(true) {
		steps = append(steps,
			Step{Payload: sls.LPP, APDU: lppsamples.RequestCapabilities(1)},
			Step{Payload: sls.LPP, APDU: lppsamples.RequestLocationInformation(2)})
	}
	return steps
}

func (a *association) run(ctx context.Context, j *job) {
	measured := j.plan.SkipExchange
	for _, step := range j.steps() {
		if ctx.Err() != nil {
			return
		}
		measured = a.exchange(ctx, j, step) || measured
	}
	if j.plan.Silent || !sleep(ctx, j.plan.Delay) || !a.finish(j) {
		return
	}
	response := &sls.LocationResponse{CorrelationID: j.request.CorrelationID, Cause: j.plan.Cause}
	if !j.plan.Fix.IsZero() || j.plan.Cause == sls.CauseNone && j.request.Type != sls.Assistance {
		response.Fix = a.server.fix(j, measured)
	}
	a.respond(response)
}

// exchange reports whether the step was answered in time.
func (a *association) exchange(ctx context.Context, j *job, step Step) bool {
	err := a.send(&sls.ConnectionOriented{CorrelationID: j.request.CorrelationID, Payload: step.Payload, APDU: step.APDU})
	if err != nil || step.NoAnswer {
		return false
	}
	timeout := time.NewTimer(a.server.config.StepTimeout)
	defer timeout.Stop()
	select {
	case <-j.answered[step.Payload]:
		return true
	case <-timeout.C:
	case <-ctx.Done():
	}
	return false
}

func (e *ESMLC) fix(j *job, measured bool) location.Fix {
	if !j.plan.Fix.IsZero() {
		return j.plan.Fix
	}
	position, known := e.config.Positions[j.request.Cell]
	if !known {
		position = e.config.DefaultPosition.Value
	}
	area, method := location.Geometry{Kind: location.Circle, Coordinates: position, Uncertainty: cellRadius}, byte(methodCellID)
	if measured {
		method = methodECID
		area.Kind, area.Uncertainty, area.SemiMinor = location.Ellipse, measuredMajor, measuredMinor
		area.Orientation, area.Confidence = 40, 68
		if j.request.QoS.VerticalRequested {
			area.Kind, area.Altitude, area.AltitudeUncertainty = location.Ellipsoid, measuredAltitude, altitudeUncertainty
		}
	}
	// 0x40 opens a Positioning-Data whose Positioning-Data-Set has one octet.
	fix := location.Fix{PositioningData: []byte{0x40, method<<3 | usedForLocation}, Accuracy: location.NotFulfilled}
	fix.Shape, _ = location.NewShape(area) // NewESMLC has checked the position.
	if fix.Shape.Meets(j.request.QoS) {
		fix.Accuracy = location.Fulfilled
	}
	if j.request.Velocity {
		fix.Velocity, _ = location.NewVelocity(location.Motion{Bearing: 90, Speed: 5})
	}
	return fix
}
