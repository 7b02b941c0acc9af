package msc_test

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/internal/wire/gsmmap"
	"github.com/mmelcs/mmelcs/internal/wire/tcap"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/msc"
)

func TestCallIsReportedAtBothEnds(t *testing.T) {
	run(t, func(r *rig) {
		keys := location.RoutingKeys{ESRD: "15557770000"}
		equal(r, "the routing", (<-r.PostCall(&mmeadapter.EmergencyStarted{UE: r.ue}, msc.Setup{Keys: keys})).Keys, keys)
		r.bsc(located)
		first := r.take(location.EmergencyOrigination)
		equal(r, "the estimate", first.Fix.Shape, estimate)
		equal(r, "the IMSI", first.UE.IMSI, identity.IMSI)
		equal(r, "the MSISDN", first.UE.MSISDN, identity.MSISDN)
		equal(r, "the handset", first.UE.IMEI.Handset(), identity.IMEI.Handset())
		equal(r, "the cell", first.Cell, gsmCell)
		equal(r, "the keys", first.Keys, keys)
		r.Post(mmeadapter.EmergencyEnded{UE: r.ue})
		equal(r, "the release's keys", r.take(location.EmergencyRelease).Keys, keys)
		none(r, r.tcap, time.Minute)
	})
}

func TestFailedPositioningIsAReportWithNoEstimate(t *testing.T) {
	for name, response := range map[string][]byte{"failure": failure(methodFailure), "garbage": {0x2d, 0x45, 9}} {
		t.Run(name, func(t *testing.T) {
			run(t, func(r *rig) {
				started := time.Now()
				r.Post(mmeadapter.EmergencyStarted{UE: r.ue})
				r.bsc(response)
				equal(r, "an estimate", r.take(location.EmergencyOrigination).Fix.HasEstimate(), false)
				equal(r, "the delay", time.Since(started), 0)
			})
		})
	}
}

func TestCallerWithNoSIMIsFoundByCallbackNumberOrIMEI(t *testing.T) {
	run(t, func(r *rig) {
		r.ue.Identity, r.ue.Unauthenticated = location.Identity{IMEI: identity.IMEI}, true
		r.call()
		number := r.take(location.EmergencyOrigination).UE.MSISDN
		equal(r, "the callback number's start", number[:3], "911")
		for _, target := range []location.Identity{{MSISDN: number}, {IMEI: identity.IMEI}} {
			arg := request(location.ClientEmergency, 0)
			arg.Request.Target = target
			r.from(psap, begin(invoke(arg)))
			r.bsc(located)
			equal(r, "the estimate", r.answer().Fix.Shape, estimate)
		}
	})
}

func TestGMLCAssignsTheKeyOfAHeldCall(t *testing.T) {
	run(t, func(r *rig) {
		routed := r.PostCall(mmeadapter.EmergencyStarted{UE: r.ue}, msc.Setup{AskGMLC: true})
		r.bsc(located)
		dialogue, report := r.report()
		equal(r, "the request for a key", report.KeysWanted, true)
		none(r, routed, time.Second)
		keys := location.RoutingKeys{ESRK: "15558880001"}
		r.from(psap, ending(dialogue, result(keys)))
		routing := next(r, routed)
		equal(r, "the keys", routing.Keys, keys)
		equal(r, "the position", routing.Fix.Shape, estimate)
		r.Post(mmeadapter.EmergencyEnded{UE: r.ue})
		equal(r, "the release's keys", r.take(location.EmergencyRelease).Keys, keys)
	})
}

func TestCallIsNeverHeldPastItsTimer(t *testing.T) {
	for _, bscAnswers := range []bool{false, true} {
		run(t, func(r *rig) {
			started := time.Now()
			routed := r.PostCall(mmeadapter.EmergencyStarted{UE: r.ue}, msc.Setup{AskGMLC: true})
			if bscAnswers {
				r.bsc(located)
			}
			equal(r, "the timeout", next(r, routed).TimedOut, true)
			equal(r, "the hold", time.Since(started), 3*time.Second)
		}, func(c *msc.Config) { c.Hold = 3 * time.Second })
	}
}

func TestTargetOfSRVCC(t *testing.T) {
	for _, reports := range []bool{false, true} {
		run(t, func(r *rig) {
			r.Post(mmeadapter.EmergencyArrived{UE: r.ue, Source: location.Node{Kind: location.NodeMME}})
			if reports {
				r.take(location.EmergencyHandover)
			}
			none(r, r.tcap, time.Second)
			r.from(psap, begin(invoke(request(location.ClientEmergency, 0))))
			r.bsc(located)
			equal(r, "the estimate", r.answer().Fix.Shape, estimate)
			r.Post(mmeadapter.EmergencyEnded{UE: r.ue})
			r.take(location.EmergencyRelease)
		}, func(c *msc.Config) { c.Emergency.TargetReportsHandover = reports })
	}
}

func mapError(code gsmmap.ErrorCode) func(sent) *tcap.Message {
	return func(b sent) *tcap.Message {
		return ending(b, tcap.Component{Kind: tcap.ReturnError, InvokeID: 1, Code: int64(code)})
	}
}

func reject(problem tcap.Problem) func(sent) *tcap.Message {
	return func(b sent) *tcap.Message {
		return ending(b, tcap.Component{Kind: tcap.Reject, InvokeID: 1, Problem: problem})
	}
}

func TestReportGoesAgain(t *testing.T) {
	for name, reply := range map[string]func(sent) *tcap.Message{
		"system failure":    mapError(gsmmap.SystemFailure),
		"no resources":      mapError(gsmmap.ResourceLimitation),
		"unknown error":     mapError(200),
		"unreachable":       mapError(gsmmap.UnknownOrUnreachableLCSClient),
		"unexpected value":  mapError(gsmmap.UnexpectedDataValue),
		"mistyped":          reject(tcap.MistypedArgument),
		"unknown operation": reject(tcap.UnrecognizedOperation),
		"empty end":         func(b sent) *tcap.Message { return ending(b) },
		"p-abort":           func(b sent) *tcap.Message { return tcap.PAbort(b.OTID, tcap.ResourceLimitation) },
		"u-abort":           func(b sent) *tcap.Message { return tcap.UAbort(b.OTID, tcap.UserSpecificReason) },
	} {
		t.Run(name, func(t *testing.T) {
			run(t, func(r *rig) {
				r.call()
				first, _ := r.report()
				replied := time.Now()
				r.from(psap, reply(first))
				r.take(location.EmergencyOrigination)
				equal(r, "a retry sooner than after silence", time.Since(replied) < 5*time.Second, true)
				none(r, r.tcap, time.Minute)
				none(r, r.givenUp, 0)
			})
		})
	}
}

func TestFinalRefusalReachesTheHost(t *testing.T) {
	for _, code := range []gsmmap.ErrorCode{gsmmap.UnknownSubscriber, gsmmap.UnauthorizedRequestingNetwork} {
		run(t, func(r *rig) {
			r.call()
			first, _ := r.report()
			r.from(psap, mapError(code)(first))
			equal(r, "the event", next(r, r.givenUp).Report.Event, location.EmergencyOrigination)
			none(r, r.tcap, time.Minute)
		})
	}
}

func TestSlowGMLCsResultCounts(t *testing.T) {
	run(t, func(r *rig) {
		r.call()
		first, _ := r.report()
		r.report()
		equal(r, "the link", r.Status().Links[0].Up, false)
		r.from(psap, ending(first, result(location.RoutingKeys{})))
		none(r, r.tcap, time.Minute)
		equal(r, "the link", r.Status().Links[0].Up, true)
	})
}

func TestOnlyItsGMLCAcknowledgesAReport(t *testing.T) {
	run(t, func(r *rig) {
		r.call()
		first, _ := r.report()
		r.from(apps, ending(first, result(location.RoutingKeys{})))
		r.from(stranger, ending(first, result(location.RoutingKeys{})))
		r.take(location.EmergencyOrigination)
	})
}

func TestResultInAContinueIsEnded(t *testing.T) {
	run(t, func(r *rig) {
		r.call()
		first, _ := r.report()
		r.from(psap, &tcap.Message{Kind: tcap.Continue, OTID: "g", DTID: first.OTID, Dialogue: tcap.Accept(tcap.LocationContext)})
		none(r, r.tcap, time.Second)
		r.from(psap, &tcap.Message{Kind: tcap.Continue, OTID: "g", DTID: first.OTID, Components: []tcap.Component{result(location.RoutingKeys{})}})
		end := next(r, r.tcap)
		equal(r, "the message", end.Kind, tcap.End)
		equal(r, "the transaction", end.DTID, "g")
		none(r, r.tcap, time.Minute)
	})
}

func TestReportOutlastsAHostThatCannotSend(t *testing.T) {
	run(t, func(r *rig) {
		r.change(func() { r.refusal = errors.New("no route") })
		r.Post(mmeadapter.EmergencyStarted{UE: r.ue})
		synctest.Wait()
		equal(r, "the link", r.Status().Links[0].Up, false)
		r.change(func() { r.refusal = nil })
		r.take(location.EmergencyOrigination)
	})
}

func TestHostGetsReportsWithNoGMLC(t *testing.T) {
	reports := make(chan location.Report, 1)
	run(t, func(r *rig) {
		r.call()
		synctest.Wait()
		equal(r, "the reports", len(reports), 1)
		equal(r, "the estimate", (<-reports).Fix.Shape, estimate)
	}, func(c *msc.Config) {
		c.GMLCs, c.OnEmergencyReport = nil, func(_ context.Context, report location.Report) error { reports <- report; return nil }
	})
}
