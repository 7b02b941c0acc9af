package demo

import (
	"context"
	"errors"
	"fmt"

	"github.com/mmelcs/mmelcs/internal/sim/circuit"
	"github.com/mmelcs/mmelcs/internal/sim/pcap"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/msc"
	"github.com/mmelcs/mmelcs/test/mschost"
)

// The lab's two GSM cells.
var homeGSMCell, nextGSMCell = circuit.LabCell(location.GERANCell, 1), circuit.LabCell(location.GERANCell, 2)

// circuitCore is the circuit-switched lab: an MSC between a BSC and a GMLC.
type circuitCore struct {
	*mschost.MSC
	module *msc.Module
	// reports counts those in MAP that the scenario expected.
	reports int
}

// newCircuitStage is newStage for an MSC.
func newCircuitStage(ctx context.Context, drawing *ladder, capture *pcap.Writer) *stage {
	s := &stage{ladder: drawing, capture: capture}
	s.ctx, s.cancel = context.WithTimeout(ctx, patience)
	s.startMSC()
	return s
}

// startMSC starts an MSC that has no subscriber yet.
func (s *stage) startMSC() {
	s.msc = &circuitCore{MSC: &mschost.MSC{
		Host: lcstest.NewHost(lcstest.HostConfig{Tracer: lcstest.NewTracer(s.traceHandset)}),
		RAN: circuit.NewRAN(func(t circuit.Trace) {
			s.ladder.drawCircuit(laneENB, "A", t.FromMSC, t.Label)
			s.capture.BSSMAP(t.FromMSC, uint32(t.UE), t.Bytes)
		}),
		GMLC: circuit.NewGMLC(func(t circuit.Trace) {
			s.ladder.drawCircuit(laneGMLC, "MAP", t.FromMSC, t.Label)
			s.capture.TCAP(string(circuit.LabGMLC), t.FromMSC, t.Bytes)
		}),
	}}
	config := mschost.Config()
	config.Hold = patience // so that a busy machine does not change the story
	var err error
	s.msc.module, err = s.msc.Start(config)
	s.succeeded("starting the MSC", err)
}

// traceHandset shows what the simulated host traces as an MSC would carry it.
func (s *stage) traceHandset(trace lcstest.Trace) {
	switch trace.Interface {
	case lcstest.NAS:
		s.ladder.drawCircuit(laneUE, "DTAP", trace.FromMME, trace.Label)
		if message, err := mschost.DTAP(trace.Bytes); err == nil {
			s.capture.DTAP(trace.FromMME, uint32(trace.UE.Handle), message)
		}
	case lcstest.Paging:
		s.ladder.drawCircuit(laneENB, "A", true, trace.Label)
	default:
		s.ladder.draw(trace)
	}
}

func (c *circuitCore) close(ctx context.Context, s *stage) {
	if c.module != nil {
		s.succeeded("closing the MSC's module", c.module.Close(ctx))
	}
	s.succeeded("closing the MSC", errors.Join(c.Close(), c.GMLC.Err()))
	expect(s, "the number of reports in MAP", len(c.GMLC.Reports()), c.reports)
}

// inGSM gives the MSC lab subscriber n, in the home cell.
func (s *stage) inGSM(n int) *lcstest.UE {
	return s.msc.Add(mschost.InCell(lcstest.LabSubscribers()[n-1], homeGSMCell))
}

// reportedInMAP waits until the GMLC has acknowledged its next SubscriberLocationReport,
// and checks its event, caller, cell and sender.
func (s *stage) reportedInMAP(event location.ReportEvent, caller location.Identity, cell location.Cell) location.Report {
	c := s.msc
	s.await(fmt.Sprintf("the %v report in MAP", event), func() bool {
		return len(c.GMLC.Reports()) > c.reports && len(c.module.Status().Outbox) == 0
	})
	if s.err != nil {
		return location.Report{}
	}
	argument := c.GMLC.Reports()[c.reports]
	c.reports++
	report := argument.Report
	expect(s, "the report's event", report.Event, event)
	expect(s, "the report's caller", report.UE, caller)
	expect(s, "the report's cell", report.Cell, cell)
	expect(s, "the report's sender", argument.MSC, circuit.LabMSC)
	s.show(report.UE, report.Cell, report.Fix, location.Node{})
	return report
}

// askInMAP has the GMLC send a ProvideSubscriberLocation, and checks the result.
func (s *stage) askInMAP(request location.Request, want location.Result) location.Answer {
	answer, err := s.msc.GMLC.Locate(s.ctx, request)
	if !s.succeeded("waiting for an answer", err) {
		return location.Answer{}
	}
	expect(s, "the answer", answer.Answer.Result, want)
	s.show(location.Identity{}, answer.Answer.Cell, answer.Answer.Fix, answer.Answer.Target)
	return answer.Answer
}
