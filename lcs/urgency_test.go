package lcs_test

import (
	"bytes"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/sls"
)

func TestOriginationGoesWithinItsTimeAndTheFixFollows(t *testing.T) {
	inLab(t, func(l *lab) {
		fix, ue, start := l.fixAfter(30*time.Second), l.host.UE(1), time.Now()
		ue.StartEmergency()
		first := l.report(location.EmergencyOrigination).Report
		l.wantElapsed(start, 2*time.Second)
		if !first.Fix.IsZero() || first.Cell.IsZero() {
			l.Errorf("the first report is %+v, want the cell alone", first)
		}
		wantEqual(l, "the late fix", l.report(location.EmergencyOrigination).Report.Fix.Shape, fix.Shape)
		l.wantElapsed(start, 30*time.Second)
		ue.HangUp()
		l.report(location.EmergencyRelease)
		l.atRest(3)
	}, func(c *lcs.Config) { c.Emergency.ReportWithin, c.Emergency.ReportLateFix = 2*time.Second, true })
}

func TestEmergenciesThatCannotWaitGetARecentFix(t *testing.T) {
	inLab(t, func(l *lab) {
		fix, ue := l.fixAfter(0), l.host.UE(1)
		l.locate(requestFor(1, location.ClientValueAdded), location.Success)
		letPass(time.Minute)
		l.esmlc.SetPlan(lcstest.Plan{Silent: true})
		ue.StartEmergency()
		first := l.report(location.EmergencyOrigination)
		wantEqual(l, "the estimate", first.Report.Fix.Shape, fix.Shape)
		wantEqual(l, "its age", first.AgeMinutes, location.Some[uint32](1))
		request, start := requestFor(1, location.ClientEmergency), time.Now()
		request.QoS.ResponseTime = location.LowDelay
		l.wantEstimate(l.ask(request)(), fix, 1)
		l.wantElapsed(start, 10*time.Second)
	}, func(c *lcs.Config) { c.Emergency.ReportWithin = 2 * time.Second })
}

func TestFailedPositioningKeepsItsMethods(t *testing.T) {
	inLab(t, func(l *lab) {
		methods := []byte{0x40, 0x13}
		l.esmlc.SetPlan(lcstest.Plan{SkipExchange: true, Cause: sls.CauseUnspecified, Fix: location.Fix{PositioningData: methods}})
		answer := l.locate(requestFor(1, location.ClientValueAdded), location.PositioningFailed).Answer
		l.host.UE(1).StartEmergency()
		report := l.report(location.EmergencyOrigination).Report
		if !bytes.Equal(answer.Fix.PositioningData, methods) || !bytes.Equal(report.Fix.PositioningData, methods) {
			l.Errorf("the answer has %x and the report %x, want %x", answer.Fix.PositioningData, report.Fix.PositioningData, methods)
		}
	})
}
