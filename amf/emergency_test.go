package amf_test

import (
	"context"
	"errors"
	"net/http"
	"strconv"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/free5gc/openapi/models"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/ops"
)

var (
	mmeNode   = location.Node{Kind: location.NodeMME, Name: lcstest.LabMME, Realm: lcstest.LabRealm}
	amfNode   = location.Node{Kind: location.NodeAMF, Name: amfID}
	otherNode = location.Node{Kind: location.NodeAMF, Name: otherAMFID}
	mscNode   = location.Node{Kind: location.NodeMSC, Number: "12025550199"}
)

func TestEmergencyCallIsLocatedAndNotified(t *testing.T) {
	inLab(t, func(l *lab) {
		ue := l.host.UE(1)
		ue.Update(func(s *lcstest.Subscriber) { s.Cell = lcstest.LabNRCell() })
		l.module.Post(&mmeadapter.EmergencyStarted{UE: ue.Subscriber().UE})
		report := l.report(location.EmergencyOrigination)
		first := strictly[models.NotifiedPosInfo](l, report.Body)
		if first.LocationEvent != "EMERGENCY_CALL_ORIGINATION" || first.Supi != "imsi-001010000000001" || first.Gpsi != "msisdn-12025550101" ||
			first.ServingNode != amfID || first.Ncgi == nil || first.LocationEstimate == nil {
			l.Errorf("notified %s", report.Body)
		}
		equal(l, "user agent", report.Header.Get("User-Agent"), "AMF-"+amfID)
		equal(l, "callback", report.Header.Get("3gpp-Sbi-Callback"), "Namf_Location_onUELocationNotification")
		equal(l, "callback at the LMF", l.lmf.Requests()[0].Header.Get("3gpp-Sbi-Callback"), "")
		if asked := l.lmf.Requests()[0]; asked.ClientType != location.ClientEmergency || !asked.HighPriority || !asked.QoS.Horizontal.Set {
			l.Errorf("asked %s", asked.Body)
		}
		l.module.Post(mmeadapter.EmergencyEnded{UE: ue.Subscriber().UE})
		equal(l, "released", l.report(location.EmergencyRelease).UE, report.UE)
		l.atRest()
	})
}

// addMME starts an MME's module, and the GMLC's SLg side.
func (l *lab) addMME(targetReports bool) (*lcstest.Host, *lcstest.GMLC) {
	gmlc := closed(l.T, must(lcstest.NewGMLC(lcstest.GMLCConfig{Network: l.network, Listen: "sctp://slg:3868"})))
	host := closed(l.T, lcstest.NewHost(lcstest.HostConfig{Subscribers: lcstest.LabSubscribers()}))
	config := lcs.Config{
		OriginHost: mmeNode.Name, OriginRealm: mmeNode.Realm, Dialer: l.network.Dial,
		GMLCs: []lcs.GMLC{{Host: lcstest.LabGMLC, URLs: []string{gmlc.URL()}}},
	}
	config.Emergency.TargetReportsHandover = targetReports
	module := must(lcs.New(config, host))
	host.PostTo(module.Post)
	l.Cleanup(func() { _ = module.Close(context.Background()) })
	synctest.Wait()
	return host, gmlc
}

func TestCallMovesBetweenMMEAndAMF(t *testing.T) {
	for name, c := range map[string]struct {
		toAMF, targetReports bool
		want                 string
	}{
		"to the AMF":                {true, false, "slg:origination slg:handover namf:release"},
		"to the AMF, which reports": {true, true, "slg:origination namf:handover namf:release"},
		"to the MME":                {false, false, "namf:origination namf:handover slg:release"},
		"to the MME, which reports": {false, true, "namf:origination slg:handover slg:release"},
	} {
		t.Run(name, func(t *testing.T) {
			inLab(t, func(l *lab) {
				mme, slgSide := l.addMME(c.targetReports)
				source, target, from, to := l.host.UE(1), mme.UE(1), amfNode, mmeNode
				if c.toAMF {
					source, target, from, to = target, source, to, from
				}
				seen, bySLg, byNamf := "", 0, 0
				note := func(link string, report location.Report) {
					equal(l, "caller", report.UE.IMSI, "001010000000001")
					seen += " " + link + ":" + map[location.ReportEvent]string{
						location.EmergencyOrigination: "origination", location.EmergencyHandover: "handover", location.EmergencyRelease: "release",
					}[report.Event]
					if report.Event == location.EmergencyHandover {
						equal(l, "target", report.Node.Name, to.Name)
					}
				}
				for _, step := range []func(){
					source.StartEmergency, func() { target.ArriveInEmergency(from); source.HandOverEmergency(to) }, target.HangUp,
				} {
					step()
					letPass(time.Minute)
					for ; bySLg < len(slgSide.Reports()); bySLg++ {
						note("slg", slgSide.Reports()[bySLg].Report)
					}
					for ; byNamf < len(l.gmlc.Reports()); byNamf++ {
						note("namf", l.gmlc.Reports()[byNamf].Report)
					}
				}
				equal(l, "the GMLC saw", seen, " "+c.want)
				l.atRest()
			}, func(config *amf.Config) { config.Emergency.TargetReportsHandover = c.targetReports })
		})
	}
}

func TestHandoverNamesItsTarget(t *testing.T) {
	type target struct {
		amf, mme, realm, msc string
		srvcc                bool
	}
	for _, c := range []struct {
		node location.Node
		want target
	}{
		{otherNode, target{amf: otherAMFID}},
		{mmeNode, target{mme: mmeNode.Name, realm: mmeNode.Realm}},
		{mscNode, target{msc: "12025550199", srvcc: true}},
		// What the schema does not allow is left out.
		{location.Node{Kind: location.NodeAMF, Name: "amf2"}, target{}},
		{location.Node{Kind: location.NodeMME, Name: "mme_2.example", Realm: "lab.example"}, target{}},
		{location.Node{Kind: location.NodeMME, Name: "mme.example", Realm: "example"}, target{mme: "mme.example"}},
	} {
		inLab(t, func(l *lab) {
			l.lmf.SetPlan(lcstest.LMFPlan{Silent: true})
			l.host.UE(1).StartEmergency()
			synctest.Wait()
			l.host.UE(1).HandOverEmergency(c.node)
			l.report(location.EmergencyOrigination)
			n := strictly[models.NotifiedPosInfo](l, l.report(location.EmergencyHandover).Body)
			equal(l, "target", target{n.ServingNode, n.TargetMmeName, n.TargetMmeRealm, n.MscServerId, n.UtranSrvccInd}, c.want)
			l.atRest()
			equal(l, "cancellations", len(l.lmf.Cancellations()), 1)
		})
	}
}

func TestPendingAnswerAndAReportTellOfTheHandover(t *testing.T) {
	for _, c := range []struct {
		node   location.Node
		gone   bool
		status int
	}{
		{otherNode, false, 200}, {mmeNode, false, 409},
		{mscNode, false, 500}, {mmeNode, true, 0},
		{location.Node{Kind: location.NodeAMF}, false, 500}, {location.Node{Kind: location.NodeMME}, false, 500},
		{location.Node{Kind: location.NodeAMF, Name: "amf2"}, false, 500},
	} {
		inLab(t, func(l *lab) {
			l.lmf.SetPlan(lcstest.LMFPlan{Status: 403}) // so that the call has no estimate
			l.host.UE(1).StartEmergency()
			l.report(location.EmergencyOrigination)
			l.lmf.SetPlan(lcstest.LMFPlan{Silent: true})
			pending := l.ask(requestFor(1, location.ClientEmergency))
			if c.gone {
				l.network.Cut("tcp://amf:80")
				synctest.Wait()
			}
			l.host.UE(1).HandOverEmergency(c.node)
			if !c.gone {
				answer := pending()
				equal(l, "status", answer.Status, c.status)
				equal(l, "target", answer.Target.Name, map[int]string{200: c.node.Name, 409: c.node.Name}[c.status])
			}
			l.atRest()
			equal(l, "reports", len(l.gmlc.Reports()), 2)
		})
	}
}

func TestWhichAnswersToANotificationAreFinal(t *testing.T) {
	type fate struct{ retried, failed bool }
	for status, want := range map[int]fate{
		200: {}, 204: {}, 400: {failed: true}, 403: {failed: true}, 404: {failed: true},
		302: {retried: true}, 307: {retried: true}, 408: {retried: true}, 429: {retried: true}, 500: {retried: true}, 503: {retried: true},
		0: {retried: true}, 401: {retried: true},
	} {
		t.Run(strconv.Itoa(status), func(t *testing.T) {
			var failed atomic.Bool
			inLab(t, func(l *lab) {
				l.gmlc.SetReply(lcstest.NotifyReply{Status: status, Silent: status == 0})
				l.host.UE(1).StartEmergency()
				synctest.Wait()
				l.gmlc.SetReply(lcstest.NotifyReply{})
				letPass(time.Minute)
				equal(l, "fate", fate{len(l.gmlc.Reports()) == 2, failed.Load()}, want)
				equal(l, "backlogs", len(l.module.Status().Outbox), 0)
			}, func(c *amf.Config) { c.OnReportFailure = func(ops.ReportFailure) { failed.Store(true) } })
		})
	}
}

func TestNotificationsOutlastAnOutageInOrder(t *testing.T) {
	inLab(t, func(l *lab) {
		l.gmlc.Close()
		l.host.UE(1).StartEmergency()
		letPass(time.Second)
		l.host.UE(1).HangUp()
		letPass(time.Hour)
		equal(l, "up", l.module.Status().Links[0].Up, false)
		l.gmlc = l.addGMLC(lcstest.GMLC5GConfig{URL: "http://gmlc:80"})
		l.report(location.EmergencyOrigination)
		l.report(location.EmergencyRelease)
		l.atRest()
	})
}

// memory is a Store that outlives a module.
type memory map[uint64][]byte

func (m memory) Load(each func(uint64, []byte)) error {
	for key, value := range m {
		each(key, value)
	}
	return nil
}

func (m memory) Write(changes []ops.Change) error {
	for _, change := range changes {
		if m[change.Key] = change.Value; change.Value == nil {
			delete(m, change.Key)
		}
	}
	return nil
}

func TestStoreKeepsANotificationAcrossARestart(t *testing.T) {
	store := memory{}
	stored := func(c *amf.Config) { c.Store = store }
	inLab(t, func(l *lab) {
		l.gmlc.SetReply(lcstest.NotifyReply{Status: 503})
		l.host.UE(1).Update(func(s *lcstest.Subscriber) { s.Cell = lcstest.LabNRCell() })
		l.host.UE(1).StartEmergency()
		before := l.report(location.EmergencyOrigination)
		if err := l.module.Close(l.ctx()); err != nil {
			l.Fatal(err)
		}
		l.gmlc = l.spareGMLC
		l.start(stored)
		equal(l, "notification", string(l.report(location.EmergencyOrigination).Body), string(before.Body))
		l.report(location.EmergencyRelease)
	}, stored)
}

func TestGMLCFailsOverAndIsChosen(t *testing.T) {
	second := func(c *amf.Config) { c.GMLCs[0].URLs = append(c.GMLCs[0].URLs, "http://gmlc2:80/notify") }
	another := func(c *amf.Config) {
		c.GMLCs = append(c.GMLCs, amf.GMLC{Name: "psap", URLs: []string{"http://gmlc2:80"}})
	}
	for name, c := range map[string]struct {
		reply lcstest.NotifyReply
		edit  edit
	}{
		"503":      {lcstest.NotifyReply{Status: 503}, second},
		"silence":  {lcstest.NotifyReply{Silent: true}, second},
		"redirect": {lcstest.NotifyReply{Redirect: "http://gmlc2/moved"}, another},
		"by area": {edit: func(c *amf.Config) {
			another(c)
			c.GMLCs[1].TrackingAreas = []location.TAI{lcstest.NewSubscriber(1).TAI}
		}},
		"chosen": {edit: func(c *amf.Config) {
			another(c)
			c.ChooseGMLC = func(location.Report) string { return "psap" }
		}},
		"resolved": {edit: func(c *amf.Config) {
			c.ResolveGMLC = func(context.Context, string) []string { return []string{"gmlc2", "http://gmlc2:80"} }
		}},
	} {
		t.Run(name, func(t *testing.T) {
			inLab(t, func(l *lab) {
				l.gmlc.SetReply(c.reply)
				l.gmlc = l.spareGMLC
				l.host.UE(1).StartEmergency()
				l.report(location.EmergencyOrigination)
				l.host.UE(1).HangUp()
				l.report(location.EmergencyRelease)
			}, c.edit)
		})
	}
}

func TestNotificationWaitsForATokenAndRenewsIt(t *testing.T) {
	var ready atomic.Bool
	inLab(t, func(l *lab) {
		l.gmlc.SetBehaviour(func(r lcstest.Report5G) (reply lcstest.NotifyReply) {
			if r.Header.Get("Authorization") != "Bearer fresh" {
				reply.Status = 401
			}
			return reply
		})
		l.host.UE(1).StartEmergency()
		letPass(time.Minute)
		equal(l, "requests without a token", len(l.gmlc.Reports())+len(l.lmf.Requests()), 0)
		ready.Store(true)
		letPass(time.Minute)
		equal(l, "requests", len(l.gmlc.Reports()), 2)
		equal(l, "delivered", l.module.Status().Reports[0].Delivered, 1)
	}, func(c *amf.Config) {
		c.Token = func(_ context.Context, r amf.TokenRequest) (string, error) {
			if !ready.Load() {
				return "", errors.New("the NRF is down")
			}
			return map[bool]string{false: "expired", true: "fresh"}[r.Refused], nil
		}
	})
}

func TestTokenOfTooNarrowAScopeCostsNoNotificationAndNoPosition(t *testing.T) {
	var widened atomic.Bool
	inLab(t, func(l *lab) {
		var taken, renewals atomic.Int64
		l.serve("tcp://front:80", func(w http.ResponseWriter, r *http.Request) {
			if r.Header.Get("Authorization") == "Bearer renewed" {
				renewals.Add(1)
			}
			if !widened.Load() {
				w.Header().Set("WWW-Authenticate", `Bearer error="insufficient_scope"`)
				w.WriteHeader(http.StatusForbidden)
				return
			}
			taken.Add(1)
			w.WriteHeader(http.StatusNoContent)
		})
		l.host.UE(1).StartEmergency()
		synctest.Wait()
		equal(l, "requests with a new token, as LMF and as GMLC", renewals.Load(), 2)
		equal(l, "requests at the next LMF", len(l.spareLMF.Requests()), 1)
		widened.Store(true)
		letPass(time.Minute)
		equal(l, "notifications taken", taken.Load(), 1)
	}, withSpareLMF, func(c *amf.Config) {
		c.LMFs[0].URL, c.GMLCs[0].URLs = "http://front", []string{"http://front/notify"}
		c.Token = func(_ context.Context, r amf.TokenRequest) (string, error) {
			return map[bool]string{false: "first", true: "renewed"}[r.Refused], nil
		}
	})
}

// Two links of one name would make a Prometheus scrape fail.
func TestGMLCWithTwoURLsIsOneLink(t *testing.T) {
	inLab(t, func(l *lab) {
		l.host.UE(1).StartEmergency()
		l.report(location.EmergencyOrigination)
		links := l.module.Status().Links
		equal(l, "links", len(links), 2)
		equal(l, "interfaces", [2]ops.Interface{links[0].Interface, links[1].Interface}, [2]ops.Interface{ops.Namf, ops.Nlmf})
		equal(l, "up by its second URL", links[0].Up, true)
	}, func(c *amf.Config) { c.GMLCs[0].URLs = append([]string{"http://absent:80/notify"}, c.GMLCs[0].URLs...) })
}
