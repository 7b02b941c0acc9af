package lcs_test

import (
	"net/netip"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

func TestEventReportsEndWithTheRightsOfTheirGMLC(t *testing.T) {
	withoutHome := periodicRequest(1)
	withoutHome.Deferred.HomeGMLC = netip.Addr{}
	for name, request := range map[string]location.Request{"periodic": periodicRequest(1), "stand-in": withoutHome, "no estimates": motionRequest(false)} {
		for change, removed := range map[string]bool{"removed": true, "shrunk": false} {
			t.Run(name+"/"+change, func(t *testing.T) {
				inReloadLab(t, func(l *reloadLab) {
					l.locate(request, location.Success)
					settle(time.Minute)
					l.reload(l.replaceGMLC, func(c *lcs.Config) {
						if !removed {
							c.GMLCs = append(c.GMLCs, lcs.GMLC{Host: l.config.GMLCs[0].Host, URLs: l.config.GMLCs[0].URLs})
						}
					})
					ue, positionings := l.host.UE(1), len(l.esmlc.Requests())
					started := ue.Received().Starts[0].Deferred
					for range 2 { // a UE may ignore the cancellation
						l.originate(location.MORequest{Type: location.MOEventReport, Event: started.Events, Reference: started.Reference, HomeGMLC: started.HomeGMLC})
						settle(time.Minute)
					}
					wantEqual(l.lab, "reports at each GMLC", [2]int{len(l.gmlc.Reports()), len(l.other.Reports())}, [2]int{1, 0})
					wantEqual(l.lab, "positionings", len(l.esmlc.Requests()), positionings)
					wantEqual(l.lab, "requests in the UE", len(ue.Subscriber().Active), 0)
				})
			})
		}
	}
}

func TestDivertedReleaseFollowsItsOrigination(t *testing.T) {
	inReloadLab(t, func(l *reloadLab) {
		fix := l.fixAfter(0)
		l.caller(1).StartEmergency()
		l.report(location.EmergencyOrigination)
		l.reload(l.replaceGMLC)
		_ = l.gmlc.Close()
		l.caller(1).HangUp()
		settle(time.Minute)
		wantEqual(l.lab, "at the new GMLC", eventsAt(l.other), "origination release")
		wantEqual(l.lab, "its estimate", l.other.Reports()[0].Report.Fix.Shape, fix.Shape)
	})
}

func TestStoredCallReachesANewGMLCWhole(t *testing.T) {
	for _, stillUp := range []bool{true, false} {
		inDurableLab(t, func(l *durableLab) {
			other := closed(l.T, must(lcstest.NewGMLC(lcstest.GMLCConfig{Network: l.network, Host: otherGMLC, Listen: "sctp://other:3868"})))
			fix := l.fixAfter(0)
			l.host.UE(1).StartEmergency()
			settle(time.Second)
			if l.gmlc.SetReply(lcstest.ReportReply{Silent: true}); !stillUp {
				l.host.UE(1).HangUp()
			}
			settle(time.Second)
			l.crash(time.Second, func(c *lcs.Config) { c.GMLCs = []lcs.GMLC{{Host: otherGMLC, URLs: []string{other.URL()}}} })
			settle(time.Hour)
			wantEqual(l.lab, "at the new GMLC", eventsAt(other), "origination release")
			wantEqual(l.lab, "it has the first fix", other.Reports()[0].Report.Fix.Shape == fix.Shape, stillUp)
		})
	}
}
