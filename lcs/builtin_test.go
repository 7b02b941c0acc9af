package lcs_test

import (
	"bytes"
	"context"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
	"github.com/mmelcs/mmelcs/sls"
	"github.com/mmelcs/mmelcs/smlc"
)

var homeCell, nextCell = lcstest.LabCell(0x19B01), lcstest.LabCell(0x19B02)

// siteAt is far from every simulated UE, so an estimate near it came from the table.
func siteAt(id location.Cell, latitude float64) smlc.Cell {
	return smlc.Cell{ID: id, Site: location.Coordinates{Latitude: latitude, Longitude: 2}, Azimuth: location.Some(90.0), Range: 2000}
}

func twoCells() *smlc.Server {
	return must(smlc.New([]smlc.Cell{siteAt(homeCell, 40), siteAt(nextCell, 41)}))
}

func withCells(c *lcs.Config) { c.Cells = twoCells() }
func noESMLC(c *lcs.Config)   { c.ESMLCs = nil }

// deaf adds a subscriber whose UE and eNB answer no positioning message.
func (l *lab) deaf(n int) *lcstest.UE {
	s := lcstest.NewSubscriber(n)
	s.IgnoreLPP, s.IgnoreLPPa = true, true
	return l.host.Add(s)
}

func (l *lab) wantNear(fix location.Fix, latitude float64) {
	l.Helper()
	if got := fix.Shape.Geometry().Latitude; fix.Shape.IsZero() || got < latitude-0.1 || got > latitude+0.1 || len(fix.PositioningData) == 0 {
		l.Errorf("the estimate is %v by %x, want one near latitude %v", fix.Shape, fix.PositioningData, latitude)
	}
}

func (l *lab) builtInPositionings(outcome ops.Outcome) (count uint64) {
	for _, p := range l.module.Status().Positionings {
		if p.Peer == "built-in" && p.Outcome == outcome {
			count += p.Count
		}
	}
	return count
}

// brokenESMLCs are the ways in which the one E-SMLC gives no estimate.
var brokenESMLCs = map[string]func(*lab){
	"down":       func(l *lab) { _ = l.esmlc.Close(); letPass(time.Second) },
	"overloaded": func(l *lab) { l.esmlc.SetPlan(lcstest.Plan{SkipExchange: true, Cause: sls.CauseOverload}) },
	"failing":    func(l *lab) { l.esmlc.SetPlan(failingPlan()) },
	"silent":     func(l *lab) { l.esmlc.SetPlan(muteESMLC) },
	"stalling":   func(l *lab) { l.esmlc.SetPlan(lcstest.Plan{Silent: true}) },
}

func TestBuiltInServerStandsInForEveryClient(t *testing.T) {
	for name, breakIt := range brokenESMLCs {
		for _, client := range allClients {
			for response, limit := range map[location.ResponseTime]time.Duration{location.LowDelay: 10 * time.Second, location.DelayTolerant: 45 * time.Second} {
				t.Run(name+"/"+client.String()+"/"+response.String(), func(t *testing.T) {
					inLab(t, func(l *lab) {
						breakIt(l)
						request := requestFor(1, client)
						request.QoS.ResponseTime = response
						if took := elapsed(func() { l.wantNear(l.locate(request, location.Success).Answer.Fix, 40) }); took > limit {
							l.Errorf("it took %v, want at most %v", took, limit)
						}
						if name != "down" {
							wantEqual(l, "requests to the E-SMLC", len(sentToESMLC[*sls.LocationRequest](l)), 1)
						}
						l.atRest(0)
					}, withCells)
				})
			}
		}
	}
}

func TestWorkingESMLCComesFirst(t *testing.T) {
	inLab(t, func(l *lab) {
		fix := l.fixAfter(time.Second)
		l.wantEstimate(l.ask(requestFor(1, location.ClientValueAdded))(), fix, 0)
		wantEqual(l, "built-in positionings", l.builtInPositionings(ops.OutcomeAnswered), 0)
	}, withCells)
}

func TestBuiltInServerAlonePagesAndIsCounted(t *testing.T) {
	inLab(t, func(l *lab) {
		l.wantNear(l.locate(requestFor(2, location.ClientValueAdded), location.Success).Answer.Fix, 41)
		l.locate(requestFor(3, location.ClientValueAdded), location.Unreachable)
		wantEqual(l, "built-in positionings", l.builtInPositionings(ops.OutcomeAnswered), 1)
		l.atRest(0)
	}, withCells, noESMLC)
}

func TestOriginationHasAPositionInTwoSeconds(t *testing.T) {
	for name, breakIt := range brokenESMLCs {
		for moves, latitude := range map[bool]float64{false: 40, true: 41} {
			t.Run(name, func(t *testing.T) {
				inLab(t, func(l *lab) {
					breakIt(l)
					ue, start := l.deaf(100), time.Now()
					ue.StartEmergency()
					if letPass(0); moves {
						ue.StartHandover()
						ue.FinishHandover(nextCell)
					}
					l.wantNear(l.report(location.EmergencyOrigination).Report.Fix, latitude)
					if took := time.Since(start); took > 2*time.Second {
						l.Errorf("it took %v, want at most 2 s", took)
					}
					initial := requestFor(100, location.ClientEmergency)
					initial.Type = location.Initial
					l.wantNear(l.locate(initial, location.Success).Answer.Fix, latitude)
					ue.HangUp()
					l.report(location.EmergencyRelease)
					l.atRest(2)
				}, withCells)
			})
		}
	}
}

func TestReportWithinCanBeSetOrTurnedOff(t *testing.T) {
	for want, emergency := range map[time.Duration]lcs.Emergency{time.Second: {ReportWithin: time.Second}, 5 * time.Second: {AwaitFix: true}} {
		inLab(t, func(l *lab) {
			l.fixAfter(5 * time.Second)
			l.host.UE(1).StartEmergency()
			wantEqual(l, "the wait", elapsed(func() { l.report(location.EmergencyOrigination) }), want)
		}, withCells, func(c *lcs.Config) { c.Emergency = emergency })
	}
}

func TestCallThatEndsAtOnceStillHasAPosition(t *testing.T) {
	inLab(t, func(l *lab) {
		l.esmlc.SetPlan(muteESMLC)
		l.host.UE(1).StartEmergency()
		l.host.UE(1).Detach()
		l.wantNear(l.report(location.EmergencyOrigination).Report.Fix, 40)
	}, withCells, func(c *lcs.Config) { c.Emergency.AwaitFix = true })
}

func TestEmergencyRequestBehindASlowFixGetsThePresentCell(t *testing.T) {
	inLab(t, func(l *lab) {
		first, ue := l.fixAfter(0), l.host.UE(1)
		ue.StartEmergency()
		l.report(location.EmergencyOrigination)
		l.esmlc.SetPlan(lcstest.Plan{Silent: true})
		slow, hurried := requestFor(1, location.ClientEmergency), requestFor(1, location.ClientEmergency)
		hurried.QoS.ResponseTime = location.LowDelay
		defer l.ask(slow)()
		l.wantEstimate(l.ask(hurried)(), first, 0) // the call's own fix, while the cell is the same
		ue.StartHandover()
		ue.FinishHandover(nextCell)
		l.wantNear(l.locate(hurried, location.Success).Answer.Fix, 41)
	}, withCells)
}

func TestGMLCThatTakesOnlyCirclesGetsOne(t *testing.T) {
	inLab(t, func(l *lab) {
		l.esmlc.SetPlan(muteESMLC)
		l.host.UE(6).StartEmergency()
		request := requestFor(1, location.ClientValueAdded)
		request.Shapes = location.Shapes(location.Circle)
		for _, fix := range []location.Fix{l.report(location.EmergencyOrigination).Report.Fix, l.locate(request, location.Success).Answer.Fix} {
			l.wantNear(fix, 40)
			wantEqual(l, "the shape", fix.Shape.Geometry().Kind, location.Circle)
		}
	}, withCells, func(c *lcs.Config) { c.GMLCs[0].Shapes = location.Shapes(location.Circle) })
}

func TestSlowESMLCIsKeptForACellThatTheTableLacks(t *testing.T) {
	inLab(t, func(l *lab) {
		fix := l.fixAfter(30 * time.Second)
		l.wantEstimate(l.ask(requestFor(9, location.ClientValueAdded))(), fix, 0)
		wantEqual(l, "unknown cells", l.counted("unknown-cell"), 1)
	}, withCells)
}

func TestUnknownCellsAreCountedAndNamed(t *testing.T) {
	var log bytes.Buffer
	cells := twoCells()
	inLab(t, func(l *lab) {
		locateIn := func(id uint64, client location.ClientType) {
			s := lcstest.NewSubscriber(100)
			s.Cell, s.SupportsLPP = lcstest.LabCell(id), false
			defer l.host.Add(s).Remove()
			l.locate(requestFor(100, client), location.PositioningFailed)
		}
		locateIn(1, location.ClientLawfulIntercept)
		if named := l.module.Status().UnknownCells; l.counted("unknown-cell") != 0 || named != nil || strings.Contains(log.String(), "cell") {
			l.Errorf("lawful intercept left a trace: %v\n%s", named, &log)
		}
		locateIn(1, location.ClientValueAdded)
		locateIn(1, location.ClientEmergency)
		if got, want := l.module.Status().UnknownCells, []ops.UnknownCell{{Cell: lcstest.LabCell(1), Count: 2}}; !slices.Equal(got, want) {
			l.Errorf("the unknown cells are %v, want %v", got, want)
		}
		wantEqual(l, "the count", l.counted("unknown-cell"), 2)
		wantEqual(l, "lines in the log", strings.Count(log.String(), lcstest.LabCell(1).String()), 1)

		for id := range uint64(120) {
			locateIn(id+2, location.ClientValueAdded)
		}
		wantEqual(l, "cells named", len(l.module.Status().UnknownCells), 100)
		if err := cells.Set([]smlc.Cell{siteAt(lcstest.LabCell(121), 40)}); err != nil {
			l.Fatal(err)
		}
		wantEqual(l, "cells named once one is added", len(l.module.Status().UnknownCells), 99)
	}, noESMLC, func(c *lcs.Config) { c.Cells, c.Logger = cells, zerolog.New(zerolog.SyncWriter(&log)) })
}

func TestCellsThatAreNoServerAreRefused(t *testing.T) {
	host := closed(t, lcstest.NewHost(lcstest.HostConfig{}))
	for _, cells := range []*smlc.Server{nil, {}} {
		module, err := lcs.New(lcs.Config{OriginHost: lcstest.LabMME, OriginRealm: lcstest.LabRealm, Cells: cells}, host)
		if err == nil {
			_ = module.Close(context.Background())
		}
		if err == nil || !strings.Contains(err.Error(), "smlc.Open") {
			t.Errorf("the error is %v, want one that names smlc.Open", err)
		}
	}
}
