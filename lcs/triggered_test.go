package lcs_test

import (
	"strings"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/nasloc"
)

func triggeredRequest(n int, trigger location.Deferred) location.Request {
	request := delayableRequest(n)
	trigger.Reference, trigger.HomeGMLC = request.Deferred.Reference, request.Deferred.HomeGMLC
	request.Type, request.DelayedReporting, request.Deferred = location.ActivateDeferred, false, trigger
	return request
}

func periodicRequest(n int) location.Request {
	return triggeredRequest(n, location.Deferred{Events: location.PeriodicEvent, Periodic: &location.PeriodicTrigger{Amount: 2, IntervalSeconds: 60}})
}

func fullSchedule(estimates bool) location.Schedule {
	return location.Schedule{
		Repeated: true, MinimumIntervalSeconds: 10, MaximumIntervalSeconds: 600, SamplingSeconds: 5, DurationSeconds: 3600, EstimateWanted: estimates,
	}
}

func areaRequest(event location.Events, cells uint64, estimates bool) location.Request {
	trigger := &location.AreaTrigger{Schedule: fullSchedule(estimates)}
	for cell := range cells {
		trigger.Areas = append(trigger.Areas, location.Area{Cell: lcstest.LabCell(cell + 1)})
	}
	return triggeredRequest(1, location.Deferred{Events: event, Area: trigger})
}

func motionRequest(estimates bool) location.Request {
	return triggeredRequest(1, location.Deferred{Events: location.MotionEvent, Motion: &location.MotionTrigger{Metres: 200, Schedule: fullSchedule(estimates)}})
}

func (l *lab) wantReason(request location.Request, want location.Result, reason string) {
	l.Helper()
	if got := l.locate(request, want).Answer.Reason; !strings.Contains(got, reason) {
		l.Errorf("the reason is %q, want it to say %q", got, reason)
	}
}

// activate returns the report that confirms a request.
func (l *lab) activate(request location.Request) location.Report {
	l.Helper()
	wantEqual(l, "deferred", l.locate(request, location.Success).Answer.Deferred, true)
	report := l.tiedReport(location.DeferredResponse, location.NotTerminated)
	wantEqual(l, "events", report.Events, location.Activated)
	return report
}

// wantEvent makes a UE report, and returns what the GMLC gets.
func (l *lab) wantEvent(ue *lcstest.UE, event location.Events, cause location.Termination) location.Report {
	l.Helper()
	l.wantReply(must(ue.SendEventReport()), molrResult(1, location.Shape{}))
	report := l.tiedReport(location.DeferredResponse, cause)
	wantEqual(l, "events", report.Events, event)
	wantEqual(l, "IMSI", report.UE.IMSI, ue.Subscriber().Identity.IMSI)
	return report
}

func TestPeriodicLocationFromStartToEnd(t *testing.T) {
	inLab(t, func(l *lab) {
		fix, ue, request := l.fixAfter(0), l.host.UE(sleeper), periodicRequest(sleeper)
		ue.Update(func(s *lcstest.Subscriber) { s.MORights = 0 })
		l.locate(request, location.Success)
		letPass(time.Hour)
		wantEqual(l, "downlinks while asleep", len(ue.Received().All), 0)
		ue.Wake()
		confirmation := l.tiedReport(location.DeferredResponse, location.NotTerminated)
		wantEqual(l, "events", confirmation.Events, location.Activated)
		wantEqual(l, "first estimate", confirmation.Fix.Shape, fix.Shape)
		wantEqual(l, "notified events", l.onlyNotification(sleeper).Events, location.PeriodicEvent)
		wantSame(l, "operation 108", ue.Received().Starts[0].Deferred, request.Deferred)
		l.atRest(1)
		for _, cause := range []location.Termination{location.NotTerminated, location.TerminatedNormally} {
			wantEqual(l, "estimate", l.wantEvent(ue, location.PeriodicEvent, cause).Fix.Shape, fix.Shape)
		}
		l.atRest(3)
	})
}

func TestAreaAndMotionEventsHaveAFixOnlyIfWanted(t *testing.T) {
	for _, estimates := range []bool{false, true} {
		for _, request := range []location.Request{
			areaRequest(location.EnteringArea, 1, estimates), areaRequest(location.LeavingArea, 2, estimates),
			areaRequest(location.InsideArea, 12, estimates), motionRequest(estimates),
		} {
			inLab(t, func(l *lab) {
				ue := l.host.UE(1)
				for _, report := range []location.Report{l.activate(request), l.wantEvent(ue, request.Deferred.Events, location.NotTerminated)} {
					wantEqual(l, "has an estimate", !report.Fix.IsZero(), estimates)
					wantEqual(l, "has a cell", !report.Cell.IsZero(), estimates)
				}
				wantSame(l, "operation 108", ue.Received().Starts[0].Deferred, request.Deferred)
				wantEqual(l, "asked the E-SMLC", len(l.esmlc.Requests()) > 0, estimates)
				l.atRest(2)
			})
		}
	}
}

func TestEventsAreReportedWithoutTheESMLC(t *testing.T) {
	inLab(t, func(l *lab) {
		l.esmlc.SetPlan(failingPlan())
		wantEqual(l, "confirmed with no fix", l.activate(periodicRequest(1)).Fix.IsZero(), true)
		wantEqual(l, "reported with no fix", l.wantEvent(l.host.UE(1), location.PeriodicEvent, location.NotTerminated).Fix.IsZero(), true)
		own := circleFix(20, 10).Shape
		l.wantReply(l.originate(location.MORequest{
			Type: location.MOEventReport, Event: location.MaximumIntervalExpired, Reference: location.Some[uint8](7), HomeGMLC: homeGMLC(),
			Estimate: own, EstimateWanted: true,
		}), molrResult(1, location.Shape{}))
		report := l.tiedReport(location.DeferredResponse, location.NotTerminated)
		wantEqual(l, "events", report.Events, location.MaximumIntervalExpired)
		wantEqual(l, "the UE's estimate", report.Fix.Shape, own)
		l.wantAtESMLC(2, 0)
		l.atRest(3)
	})
}

func TestEventReportWaitsForNeitherSide(t *testing.T) {
	inLab(t, func(l *lab) {
		ue := l.host.UE(1)
		l.fixAfter(0)
		l.activate(periodicRequest(1))
		l.gmlc.SetReply(lcstest.ReportReply{Delay: 3 * time.Second})
		wantEqual(l, "the UE's wait", elapsed(func() { l.wantEvent(ue, location.PeriodicEvent, location.NotTerminated) }), 0)
		l.fixAfter(5 * time.Second)
		sent := must(ue.SendEventReport())
		letPass(time.Second)
		sent.Abandon()
		l.tiedReport(location.DeferredResponse, location.TerminatedNormally)
		l.atRest(3)
	})
}

func TestReportsAndCancellationReachAnotherMME(t *testing.T) {
	inLab(t, func(l *lab) {
		fix, request := l.fixAfter(0), periodicRequest(1)
		l.activate(request)
		subscriber := l.host.UE(1).Subscriber()
		l.host.UE(1).MoveAway(targetMME())
		host, module := l.addMME(targetMME().Name, []lcstest.Subscriber{subscriber})
		wantEqual(l, "estimate", l.wantEvent(host.UE(1), location.PeriodicEvent, location.NotTerminated).Fix.Shape, fix.Shape)
		wantEqual(l, "the confirmation's origin", l.gmlc.Reports()[0].OriginHost, lcstest.LabMME)
		wantEqual(l, "the event's origin", l.gmlc.Reports()[1].OriginHost, targetMME().Name)
		l.expect(must(l.gmlc.LocateAt(l.ctx(), targetMME().Name, cancellationOf(request))), location.Success)
		wantEqual(l, "requests in the UE", len(host.UE(1).Subscriber().Active), 0)
		l.atRest(2)
		wantEqual(l, "UEs at the new MME", module.Status().UEs, 0)
	})
}

func TestNoConsentMeansNoOperation108(t *testing.T) {
	for consent := lcstest.ConsentDeny; consent <= lcstest.ConsentEmpty; consent++ {
		for _, request := range []location.Request{periodicRequest(1), areaRequest(location.InsideArea, 1, true), motionRequest(false)} {
			inLab(t, func(l *lab) {
				ue := l.host.UE(1)
				ue.Update(func(s *lcstest.Subscriber) { s.Consent = consent })
				l.locate(request, location.Success)
				report := l.tiedReport(location.DeferredResponse, location.TerminatedByPrivacy)
				wantEqual(l, "events", report.Events, request.Deferred.Events)
				wantEqual(l, "holds no position", report.Fix.IsZero() && report.Cell.IsZero(), true)
				ue.EnterPowerSaving()
				ue.Connect()
				l.atRest(1)
				wantEqual(l, "operations 108", len(ue.Received().Starts), 0)
				l.wantAtESMLC(0, 0)
			})
		}
	}
}

func TestDenialAfterTheTimerRecallsTheRequest(t *testing.T) {
	inLab(t, func(l *lab) {
		ue, request := l.host.UE(1), periodicRequest(1)
		request.Privacy.NonSession = location.PrivacyVerifyAllowOnSilence
		ue.Update(func(s *lcstest.Subscriber) { s.Consent, s.ConsentDelay = lcstest.ConsentDeny, 21*time.Second })
		l.fixAfter(5 * time.Second)
		l.locate(request, location.Success)
		l.tiedReport(location.DeferredResponse, location.TerminatedByPrivacy)
		l.atRest(1)
		wantEqual(l, "operations 109", len(ue.Received().Cancellations), 1)
		wantEqual(l, "requests in the UE", len(ue.Subscriber().Active), 0)
	})
}

func TestEachEndOfAnActivationHasItsCause(t *testing.T) {
	answering := func(behaviour lcstest.ReportingBehaviour) func(*lcstest.UE) {
		return func(ue *lcstest.UE) {
			ue.Update(func(s *lcstest.Subscriber) { s.Reporting = behaviour })
			ue.Wake()
		}
	}
	for name, c := range map[string]struct {
		happen func(*lcstest.UE)
		want   location.Termination
		node   location.Node
	}{
		"refusal":  {happen: answering(lcstest.ReportingRefuse), want: location.TerminatedByUE},
		"silence":  {happen: answering(lcstest.ReportingSilent), want: location.TerminatedByTimeout},
		"shape":    {happen: (*lcstest.UE).Wake, want: location.TerminatedByShape},
		"lifetime": {happen: func(*lcstest.UE) { letPass(time.Hour) }, want: location.TerminatedByTimeout},
		"detach":   {happen: (*lcstest.UE).Detach, want: location.TerminatedByUE},
		"new MME":  {func(ue *lcstest.UE) { ue.MoveAway(targetMME()) }, location.TerminatedForRestart, targetMME()},
	} {
		t.Run(name, func(t *testing.T) {
			inLab(t, func(l *lab) {
				ue, request := l.host.UE(sleeper), periodicRequest(sleeper)
				request.Shapes = location.Shapes(location.Polygon)
				l.locate(request, location.Success)
				c.happen(ue)
				report := l.tiedReport(location.DeferredResponse, c.want)
				wantSame(l, "node", report.Node, c.node)
				wantEqual(l, "holds no position", report.Fix.IsZero() && report.Cell.IsZero(), true)
				l.atRest(1)
				l.wantWaiting(0)
				wantEqual(l, "requests in the UE", len(ue.Subscriber().Active), 0)
			}, func(c *lcs.Config) { c.Timers.Deferred = time.Hour })
		})
	}
}

func TestActivationsThatCannotWorkAreRefusedInTheAnswer(t *testing.T) {
	inLab(t, func(l *lab) {
		edited := func(edit func(*location.Request)) location.Request {
			request := periodicRequest(1)
			edit(&request)
			return request
		}
		for reason, request := range map[string]location.Request{
			"too long for NAS":      areaRequest(location.InsideArea, 20, false),
			"no area event":         areaRequest(0, 1, false),
			"supplementary service": periodicRequest(6),
			"lawful intercept":      edited(func(r *location.Request) { r.Client.Type = location.ClientLawfulIntercept }),
			"Reference":             edited(func(r *location.Request) { r.Deferred.Reference = location.Optional[uint8]{} }),
			"exactly one":           edited(func(r *location.Request) { r.Deferred.Events = location.MotionEvent }),
			"cannot be sent":        edited(func(r *location.Request) { r.Deferred.Periodic = nil }),
		} {
			l.wantReason(request, location.Unsupported, reason)
		}
		l.locate(edited(func(r *location.Request) { r.Privacy.NonSession = location.PrivacyNotAllowed }), location.Denied)
		l.locate(periodicRequest(7), location.Detached)
		l.atRest(0)
		wantEqual(l, "downlinks", len(l.host.UE(1).Received().All), 0)
	})
}

func TestTriggerStandsInForAMissingDeferredLocationType(t *testing.T) {
	for _, request := range []location.Request{periodicRequest(1), motionRequest(false)} {
		inLab(t, func(l *lab) {
			want := request.Deferred
			request.Deferred.Events = 0
			l.activate(request)
			wantEqual(l, "notified events", l.onlyNotification(1).Events, want.Events)
			wantSame(l, "operation 108", l.host.UE(1).Received().Starts[0].Deferred, want)
		})
	}
}

func TestUEAvailableAloneOverridesATrigger(t *testing.T) {
	inLab(t, func(l *lab) {
		request := periodicRequest(1)
		request.Deferred.Events = location.UEAvailable
		l.locate(request, location.Success)
		wantEqual(l, "events", l.tiedReport(location.DeferredResponse, location.TerminatedNormally).Events, location.UEAvailable)
		l.atRest(1)
		wantEqual(l, "operations 108", len(l.host.UE(1).Received().Starts), 0)
	})
}

func TestUEEndsItsReporting(t *testing.T) {
	for given, want := range map[location.Termination]location.Termination{
		location.TerminatedBySubscriber: location.TerminatedBySubscriber, location.TerminatedByUE: location.TerminatedByUE,
		location.TerminatedByNetwork: location.TerminatedByNetwork, location.NotTerminated: location.TerminatedByUE,
	} {
		inLab(t, func(l *lab) {
			cancel := location.MORequest{Type: location.MOCancelDeferred, Reference: location.Some[uint8](7), HomeGMLC: homeGMLC(), Termination: given}
			l.gmlc.SetReply(lcstest.ReportReply{Delay: 3 * time.Second})
			wantEqual(l, "the UE's wait", elapsed(func() { l.wantReply(l.originate(cancel), molrResult(1, location.Shape{})) }), 3*time.Second)
			report := l.tiedReport(location.DeferredResponse, want)
			wantEqual(l, "holds no position", report.Fix.IsZero() && report.Cell.IsZero(), true)
			l.atRest(1)
			l.gmlc.SetReply(lcstest.ReportReply{Silent: true})
			l.wantReply(l.originate(cancel), molrError(nasloc.SystemFailure))
		})
	}
}
