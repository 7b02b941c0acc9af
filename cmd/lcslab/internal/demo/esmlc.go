package demo

import (
	"fmt"

	"github.com/mmelcs/mmelcs/internal/sim/lppsamples"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/sls"
)

// holdPositioning leaves each step of later positionings to the scenario. An
// abort is answered with the estimate so far.
func (s *stage) holdPositioning() {
	s.esmlc.SetPlan(lcstest.Plan{SkipExchange: true, Silent: true, OnAbort: lcstest.AbortWithEstimate})
}

// received waits for the E-SMLC's next message of type M, passing over any other.
func received[M any](s *stage) *M {
	for {
		message, err := s.esmlc.Next(s.ctx)
		if !s.succeeded(fmt.Sprintf("waiting for %T at the E-SMLC", new(M)), err) {
			return new(M)
		}
		if wanted, ok := any(message).(*M); ok {
			return wanted
		}
	}
}

func (s *stage) send(message sls.Message) {
	s.succeeded("sending from the E-SMLC", s.esmlc.Send(message))
}

// exchangeLPP sends the UE a request within a held positioning, and waits for its answer.
func (s *stage) exchangeLPP(request *sls.LocationRequest, lpp []byte) {
	s.send(&sls.ConnectionOriented{CorrelationID: request.CorrelationID, Payload: sls.LPP, APDU: lpp})
	answer := received[sls.ConnectionOriented](s)
	expect(s, "the uplink's correlation id", answer.CorrelationID, request.CorrelationID)
	expect(s, "the uplink's LPP", string(answer.APDU), string(lppsamples.AnswerLPP(lpp)))
}

// finishPositioning ends a held positioning with the position of a cell.
func (s *stage) finishPositioning(request *sls.LocationRequest, cell location.Cell) {
	shape, err := location.NewShape(location.Geometry{Kind: location.Circle, Coordinates: lcstest.LabPositions()[cell], Uncertainty: 50})
	if s.succeeded("making an estimate", err) {
		s.send(&sls.LocationResponse{CorrelationID: request.CorrelationID, Fix: location.Fix{Shape: shape}})
	}
}

func (s *stage) expectPositionings(want int) {
	expect(s, "the number of positionings", len(s.esmlc.Requests()), want)
}
