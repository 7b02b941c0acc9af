package lcs_test

import (
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

func waitingRequests() map[string]location.Request {
	area, motion := areaRequest(location.EnteringArea, 1, true), motionRequest(false)
	area.Target, motion.Target = delayableRequest(sleeper).Target, delayableRequest(sleeper).Target
	return map[string]location.Request{
		"delayed": delayableRequest(sleeper), "periodic": periodicRequest(sleeper), "area": area, "motion": motion,
		"UE available":        triggeredRequest(sleeper, location.Deferred{Events: location.UEAvailable}),
		"after a failed page": delayableRequest(3),
	}
}

func eventOf(request location.Request) location.ReportEvent {
	if request.DelayedReporting {
		return location.DelayedResponse
	}
	return location.DeferredResponse
}

func (l *durableLab) wantStored(entries int) {
	l.Helper()
	synctest.Wait()
	wantEqual(l.lab, "stored entries", len(l.store.copy().entries), entries)
}

func (l *durableLab) slowStore(write time.Duration) {
	l.store.setFault(func() error { time.Sleep(write); return nil })
}

func TestCrashClosesEachWaitingRequestAndLocatesNobody(t *testing.T) {
	for name, request := range waitingRequests() {
		t.Run(name, func(t *testing.T) {
			inDurableLab(t, func(l *durableLab) {
				l.locate(request, location.Success)
				l.crash(48 * time.Hour)
				report := l.tiedReport(eventOf(request), location.TerminatedForRestart)
				wantEqual(l.lab, "IMSI", report.UE.IMSI, request.Target.IMSI)
				wantEqual(l.lab, "events", report.Events, request.Deferred.Events)
				l.host.UE(sleeper).Wake()
				l.endsEmpty(1)
				l.wantAtESMLC(0, 0)
			})
		})
	}
}

func TestRequestLeavesTheStoreWithItsReportOrCancellation(t *testing.T) {
	for _, request := range []location.Request{delayableRequest(sleeper), periodicRequest(sleeper)} {
		inDurableLab(t, func(l *durableLab) {
			l.locate(request, location.Success)
			l.locate(request, location.Success) // replaces it
			l.wantStored(1)
			l.slowStore(time.Second)
			wantEqual(l.lab, "wait for the cancellation", elapsed(func() { l.locate(cancellationOf(request), location.Success) }), time.Second)
			l.wantStored(0)

			l.locate(request, location.Success)
			l.gmlc.SetReply(lcstest.ReportReply{Silent: true})
			l.store.setFault(func() error {
				wantEqual(l.lab, "entries between writes", len(l.store.copy().entries), 1)
				return nil
			})
			l.fixAfter(0)
			l.host.UE(sleeper).Wake()
			first := l.report(eventOf(request))
			l.store.setFault(nil)
			l.crash(48 * time.Hour)
			wantEqual(l.lab, "the report after the restart", l.report(eventOf(request)).SessionID, first.SessionID)
			l.endsEmpty(1)
		})
	}
}

func TestSecondCrashLosesNoClosingReport(t *testing.T) {
	for name, fault := range map[string]error{"before the first write": errors.New("no room"), "after it": nil} {
		t.Run(name, func(t *testing.T) {
			inDurableLab(t, func(l *durableLab) {
				l.locate(delayableRequest(sleeper), location.Success)
				l.store.setFault(func() error { return fault })
				l.crash(time.Hour, func(c *lcs.Config) { c.GMLCs[0].URLs = []string{"sctp://nowhere:3868"} })
				l.wantStored(1)
				fault = nil
				l.crash(time.Hour)
				l.tiedReport(location.DelayedResponse, location.TerminatedForRestart)
				l.endsEmpty(1)
			})
		})
	}
}

func TestRestartClosesMoreRequestsThanTheOutboxHolds(t *testing.T) {
	inDurableLab(t, func(l *durableLab) {
		for reference := range uint8(12) {
			request := delayableRequest(sleeper)
			request.Deferred.Reference = location.Some(reference)
			l.locate(request, location.Success)
		}
		l.crash(time.Second, func(c *lcs.Config) { c.Limits.Reports = 3 })
		letPass(time.Minute)
		closed := map[uint8]bool{}
		for _, lrr := range l.gmlc.Reports() {
			closed[lrr.Report.Reference.Value] = true
		}
		wantEqual(l.lab, "closed requests", len(closed), 12)
		l.wantStored(0)
	})
}

func TestAcceptanceWaitsForTheStoreAndNothingElseDoes(t *testing.T) {
	inDurableLab(t, func(l *durableLab) {
		l.fixAfter(0)
		l.slowStore(1500 * time.Millisecond)
		start, answer := time.Now(), l.ask(periodicRequest(1))
		l.locate(requestFor(1, location.ClientEmergency), location.Success)
		l.locate(requestFor(2, location.ClientValueAdded), location.Success)
		l.wantElapsed(start, 0)
		letPass(1400 * time.Millisecond)
		wantEqual(l.lab, "reports before the answer", len(l.gmlc.Reports()), 0)
		l.expect(answer(), location.Success)
		l.wantElapsed(start, 1500*time.Millisecond)
		l.tiedReport(location.DeferredResponse, location.NotTerminated)
		l.endsEmpty(1)
	})
}

func TestRequestIsServedFromMemoryWhileTheStoreIsBad(t *testing.T) {
	emergency := delayableRequest(sleeper)
	emergency.Client = requestFor(sleeper, location.ClientEmergency).Client
	hang := func() error { time.Sleep(10 * time.Second); return nil }
	for name, c := range map[string]struct {
		fault   func() error
		request location.Request
		wait    time.Duration
	}{
		"failing":           {func() error { return errors.New("no room") }, delayableRequest(sleeper), 0},
		"hanging":           {hang, delayableRequest(sleeper), 2 * time.Second},
		"hanging emergency": {hang, emergency, 500 * time.Millisecond},
	} {
		t.Run(name, func(t *testing.T) {
			inDurableLab(t, func(l *durableLab) {
				l.store.setFault(c.fault)
				wantEqual(l.lab, "wait", elapsed(func() { l.locate(c.request, location.Success) }), c.wait)
				wantEqual(l.lab, "incidents", l.counted("deferred-unstored"), 1)
				l.store.setFault(nil)
				letPass(time.Minute)
				l.crash(0)
				l.tiedReport(location.DelayedResponse, location.TerminatedForRestart)
			})
		})
	}
}

func TestStoreHoldsNoClientAndNoWaitingIntercept(t *testing.T) {
	inDurableLab(t, func(l *durableLab) {
		request := delayableRequest(sleeper)
		l.locate(request, location.Success)
		for _, value := range l.store.copy().entries {
			wantEqual(l.lab, "the client is named", strings.Contains(string(value), request.Client.Name.Text), false)
		}
		l.store.setFault(func() error { t.Error("an intercept was written"); return nil })
		request.Client = requestFor(sleeper, location.ClientLawfulIntercept).Client
		wantEqual(l.lab, "delayed", l.locate(request, location.Success).Answer.Delayed, true)
		l.locate(cancellationOf(request), location.Success)
		l.wantStored(1)
		l.store.setFault(nil)
	})
}
