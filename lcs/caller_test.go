package lcs_test

import (
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

func emergencyRequestFor(target location.Identity) location.Request {
	return location.Request{Target: target, Client: location.Client{Type: location.ClientEmergency}}
}

// The lab's host can look up only an IMSI, so the rest is the module's own index.
func TestCallerIsFoundByEachIdentity(t *testing.T) {
	for name, target := range map[string]location.Identity{
		"IMSI": {IMSI: "001010000000009"}, "MSISDN": {MSISDN: "12025550109"},
		"IMEI": {IMEI: "35209900000009"}, "IMEI with a check digit": {IMEI: "352099000000097"},
	} {
		t.Run(name, func(t *testing.T) {
			inLab(t, func(l *lab) {
				ue := l.host.UE(9)
				l.host.UE(1).StartEmergency()
				ue.StartEmergency()
				l.wantFixInCell(l.locate(emergencyRequestFor(target), location.Success).Answer.Fix, ue.Subscriber().Cell)
				wantEqual(l, "notifications", len(ue.Received().Notifications), 0)
				ue.HangUp()
				if target.IMSI == "" {
					l.locate(emergencyRequestFor(target), location.UnknownUE)
				}
			})
		})
	}
}

func TestHandsetWithoutSIMIsLocatedByItsIMEI(t *testing.T) {
	for _, known := range []location.IMEI{"49015420323751", "490154203237518", "4901542032375107"} {
		inLab(t, func(l *lab) {
			handset := lcstest.HandsetWithoutSIM()
			handset.Identity.IMEI = known
			ue := l.host.Add(handset)
			ue.StartEmergency()
			reported := l.report(location.EmergencyOrigination).Report.UE
			wantEqual(l, "handset", reported.IMEI.Handset(), "49015420323751")
			wantEqual(l, "identity", reported, location.Identity{IMEI: reported.IMEI})
			for _, asked := range []location.IMEI{"49015420323751", "490154203237510", "490154203237518"} {
				l.wantFixInCell(l.locate(emergencyRequestFor(location.Identity{IMEI: asked}), location.Success).Answer.Fix, handset.Cell)
			}
			ue.HangUp()
			wantEqual(l, "released", l.report(location.EmergencyRelease).Report.UE, reported)
			l.locate(emergencyRequestFor(reported), location.UnknownUE)
			l.atRest(2)
		})
	}
}

func TestClaimedIMSINeverTakesTheSubscribersPlace(t *testing.T) {
	for name, subscriberCalls := range map[string]bool{"subscriber in no call": false, "subscriber in a call too": true} {
		t.Run(name, func(t *testing.T) {
			inLab(t, func(l *lab) {
				subscriber := l.host.UE(9).Subscriber()
				if subscriberCalls {
					l.host.UE(9).StartEmergency()
					l.report(location.EmergencyOrigination)
				}
				claimant := lcstest.HandsetWithoutSIM()
				claimant.Identity.IMSI, claimant.Identity.MSISDN = subscriber.Identity.IMSI, subscriber.Identity.MSISDN
				l.host.Add(claimant).StartEmergency()
				reported := l.report(location.EmergencyOrigination).Report.UE
				wantEqual(l, "reported identity", reported, location.Identity{IMEI: claimant.Identity.IMEI})
				requests := l.esmlc.Requests()
				wantEqual(l, "IMSI at the E-SMLC", requests[len(requests)-1].IMSI, "")

				for target, want := range map[location.Identity]location.Cell{
					{IMSI: subscriber.Identity.IMSI}: subscriber.Cell,
					subscriber.Identity:              subscriber.Cell,
					{IMEI: claimant.Identity.IMEI}:   claimant.Cell,
					claimant.Identity:                claimant.Cell,
				} {
					answer := l.locate(emergencyRequestFor(target), location.Success)
					wantEqual(l, fmt.Sprintf("cell of %+v", target), answer.Answer.Cell, want)
				}
				wantEqual(l, "cell for a commercial client", l.locate(requestFor(9, location.ClientValueAdded), location.Success).Answer.Cell, subscriber.Cell)
			})
		})
	}
}

func TestClaimantOfBothIMSIAndIMEIYieldsToTheSubscribersCall(t *testing.T) {
	inLab(t, func(l *lab) {
		subscriber, claimant := l.host.UE(9).Subscriber(), lcstest.HandsetWithoutSIM()
		claimant.Identity = subscriber.Identity
		l.host.UE(9).StartEmergency()
		l.host.Add(claimant).StartEmergency()
		wantEqual(l, "cell", l.locate(emergencyRequestFor(subscriber.Identity), location.Success).Answer.Cell, subscriber.Cell)
	})
}

// claimantOf is a handset that gives the IMSI of a subscriber, and cannot prove it.
func claimantOf(n int) lcstest.Subscriber {
	claimant := lcstest.HandsetWithoutSIM()
	claimant.Handle, claimant.Identity.IMSI = 100, lcstest.NewSubscriber(n).Identity.IMSI
	return claimant
}

// A GMLC may have the claimed IMSI from the IMS, and asks by it beside the IMEI.
func TestClaimedIMSILocatesNobodyAfterTheCall(t *testing.T) {
	inLab(t, func(l *lab) {
		ue := l.host.Add(claimantOf(9))
		ue.StartEmergency()
		origination := l.report(location.EmergencyOrigination).Report
		ue.HangUp()
		wantEqual(l, "released", l.report(location.EmergencyRelease).Report.UE, origination.UE)
		l.locate(emergencyRequestFor(claimantOf(9).Identity), location.UnknownUE)
	})
}

func TestClaimedIMEISelectsTheClaimantWhileTheCallLasts(t *testing.T) {
	inLab(t, func(l *lab) {
		subscriber, claimant := l.host.UE(9).Subscriber(), lcstest.HandsetWithoutSIM()
		claimant.Identity.IMEI = subscriber.Identity.IMEI
		l.host.Add(claimant).StartEmergency()
		first := l.report(location.EmergencyOrigination).Report.UE
		l.host.UE(9).StartEmergency()
		second := l.report(location.EmergencyOrigination).Report.UE
		wantEqual(l, "the claimant's cell", l.locate(emergencyRequestFor(first), location.Success).Answer.Cell, claimant.Cell)
		wantEqual(l, "the subscriber's cell", l.locate(emergencyRequestFor(second), location.Success).Answer.Cell, subscriber.Cell)
	})
}

func TestClaimantWithNoIMEIIsStillReported(t *testing.T) {
	inLab(t, func(l *lab) {
		claimant := claimantOf(9)
		claimant.Identity.IMEI = ""
		l.host.Add(claimant).StartEmergency()
		report := l.report(location.EmergencyOrigination).Report
		wantEqual(l, "identity", report.UE, location.Identity{IMEI: "00000000000000"})
		l.wantFixInCell(report.Fix, claimant.Cell)
		wantEqual(l, "cell", l.locate(emergencyRequestFor(report.UE), location.Success).Answer.Cell, claimant.Cell)
	})
}

func TestClaimantKeepsItsCallAcrossARestart(t *testing.T) {
	inDurableLab(t, func(l *durableLab) {
		l.host.Add(claimantOf(9)).StartEmergency()
		first := l.report(location.EmergencyOrigination).Report.UE
		l.crash(0)
		ue := l.host.Add(claimantOf(9))
		ue.Connect()
		l.reclaim(ue.Handle())
		time.Sleep(time.Minute)
		wantEqual(l.lab, "cell", l.locate(emergencyRequestFor(first), location.Success).Answer.Cell, claimantOf(9).Cell)
		ue.HangUp()
		wantEqual(l.lab, "released", l.report(location.EmergencyRelease).Report.UE, first)
		l.endsEmpty(1)
	})
}

// Older releases stored the claimed IMSI as if it were proven, so the call may as
// well be the subscriber's, with the subscriber's first fix.
func TestClaimantTakesOverNoCallThatIsStoredUnderAnIMSI(t *testing.T) {
	claimed := claimantOf(9).Identity
	for _, reported := range []bool{true, false} {
		inDurableLab(t, func(l *durableLab) {
			l.store.entries[1] = fmt.Appendf(nil, `{"Version":1,"Call":{"Caller":{"IMSI":%q,"IMEI":%q},`+
				`"Started":"2000-01-01T00:00:00Z","Reported":%v,"GMLC":%q}}`, claimed.IMSI, claimed.IMEI, reported, lcstest.LabGMLC)
			l.crash(0)
			l.locate(emergencyRequestFor(claimed), location.UnknownUE)
			ue := l.host.Add(claimantOf(9))
			ue.Connect()
			l.reclaim(ue.Handle())
			if reported {
				wantEqual(l.lab, "released", l.report(location.EmergencyRelease).Report.UE, claimed)
			}
			wantEqual(l.lab, "originated", l.report(location.EmergencyOrigination).Report.UE, location.Identity{IMEI: claimed.IMEI})
			time.Sleep(time.Minute)
			wantEqual(l.lab, "cell", l.locate(emergencyRequestFor(claimed), location.Success).Answer.Cell, claimantOf(9).Cell)
			ue.HangUp()
			wantEqual(l.lab, "released", l.report(location.EmergencyRelease).Report.UE, location.Identity{IMEI: claimed.IMEI})
		})
	}
}

func onlyHandle(handle mmeadapter.Handle) mmeadapter.UE { return mmeadapter.UE{Handle: handle} }

func TestCallerAnnouncedByHandleIsFoundByEachIdentity(t *testing.T) {
	started := func(ue mmeadapter.UE) mmeadapter.Event { return mmeadapter.EmergencyStarted{UE: ue} }
	for name, c := range map[string]struct {
		onBearer bool
		announce func(mmeadapter.UE) mmeadapter.Event
	}{
		"started":           {false, started},
		"before its bearer": {true, started},
		"arrived":           {false, func(ue mmeadapter.UE) mmeadapter.Event { return mmeadapter.EmergencyArrived{UE: ue} }},
	} {
		t.Run(name, func(t *testing.T) {
			inLab(t, func(l *lab) {
				subscriber, claimant := l.host.UE(9).Subscriber(), claimantOf(1)
				for _, ue := range []*lcstest.UE{l.host.UE(9), l.host.Add(claimant)} {
					ue.Connect()
					l.module.Post(c.announce(onlyHandle(ue.Handle())))
				}
				synctest.Wait()
				for target, want := range map[location.Identity]location.Cell{
					{IMEI: subscriber.Identity.IMEI}:     subscriber.Cell,
					{MSISDN: subscriber.Identity.MSISDN}: subscriber.Cell,
					{IMEI: claimant.Identity.IMEI}:       claimant.Cell,
					{MSISDN: nonDialableNumber}:          claimant.Cell,
					claimant.Identity:                    claimant.Cell,
					{IMSI: claimant.Identity.IMSI}:       l.host.UE(1).Subscriber().Cell,
				} {
					wantEqual(l, fmt.Sprintf("cell of %+v", target), l.locate(emergencyRequestFor(target), location.Success).Answer.Cell, want)
				}
				l.host.UE(9).HangUp()
				l.locate(emergencyRequestFor(location.Identity{IMEI: subscriber.Identity.IMEI}), location.UnknownUE)
			}, func(config *lcs.Config) {
				config.Emergency.CallbackNumber, config.Emergency.OnBearer = true, c.onBearer
			})
		})
	}
}

func TestCallThatArrivesByHandleIsReportedUnderItsIdentity(t *testing.T) {
	inLab(t, func(l *lab) {
		l.module.Post(mmeadapter.EmergencyArrived{UE: onlyHandle(1), Source: location.Node{Kind: location.NodeNon3GPP}})
		wantEqual(l, "arrived", l.report(location.EmergencyHandover).Report.UE, lcstest.NewSubscriber(1).Identity)
		l.module.Post(mmeadapter.EmergencyEnded{UE: onlyHandle(1)})
		wantEqual(l, "released", l.report(location.EmergencyRelease).Report.UE, lcstest.NewSubscriber(1).Identity)
		l.atRest(2)
	})
}

func TestRepeatByHandleKeepsTheCallersIdentity(t *testing.T) {
	for name, lookUp := range map[string]lcstest.Fault{"the host answers": {}, "the host is stuck": {Block: true, Times: 1}} {
		t.Run(name, func(t *testing.T) {
			inLab(t, func(l *lab) {
				l.esmlc.SetPlan(lcstest.Plan{Delay: time.Second})
				l.host.UE(9).StartEmergency()
				synctest.Wait()
				l.host.SetFault(lcstest.MethodLookUp, lookUp)
				l.module.Post(mmeadapter.EmergencyStarted{UE: onlyHandle(9), Bearer: true})
				identity := lcstest.NewSubscriber(9).Identity
				wantEqual(l, "reported", l.report(location.EmergencyOrigination).Report.UE, identity)
				l.locate(emergencyRequestFor(location.Identity{IMEI: identity.IMEI}), location.Success)
			})
		})
	}
}

func TestCallAnnouncedByHandleFollowsTheHandsetsEarlierCall(t *testing.T) {
	for name, c := range map[string]struct {
		leave func(*lcstest.UE)
		last  location.ReportEvent
	}{
		"left behind": {func(*lcstest.UE) {}, location.EmergencyRelease},
		"handed over": {func(ue *lcstest.UE) {
			ue.HandOverEmergency(location.Node{Kind: location.NodeSGSN, Number: "12025550191"})
		}, location.EmergencyHandover},
	} {
		t.Run(name, func(t *testing.T) {
			inLab(t, func(l *lab) {
				l.esmlc.SetPlan(lcstest.Plan{Silent: true, OnAbort: lcstest.AbortSilent})
				l.module.Post(mmeadapter.EmergencyStarted{UE: onlyHandle(1)})
				synctest.Wait()
				again := l.host.UE(1).Subscriber()
				c.leave(l.host.UE(1))
				l.esmlc.SetPlan(lcstest.Plan{})
				again.Handle = 100
				l.host.Add(again)
				l.module.Post(mmeadapter.EmergencyStarted{UE: onlyHandle(100)})
				wantEqual(l, "the first call has no estimate", l.report(location.EmergencyOrigination).Report.Fix.IsZero(), true)
				l.report(c.last)
				l.wantFixInCell(l.report(location.EmergencyOrigination).Report.Fix, again.Cell)
			})
		})
	}
}

func TestCallIsReclaimedByHandle(t *testing.T) {
	inDurableLab(t, func(l *durableLab) {
		l.host.UE(1).StartEmergency()
		first := l.report(location.EmergencyOrigination).Report.UE
		l.crash(0)
		l.module.Post(mmeadapter.EmergencyStarted{UE: onlyHandle(1), Resumed: true})
		time.Sleep(time.Minute)
		wantEqual(l.lab, "reports", len(l.gmlc.Reports()), 0)
		l.host.UE(1).HangUp()
		wantEqual(l.lab, "released", l.report(location.EmergencyRelease).Report.UE, first)
		l.endsEmpty(1)
	})
}
