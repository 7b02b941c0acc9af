package amf_test

import (
	"context"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// lmfFaults says for each fault whether another LMF is then asked.
var lmfFaults = map[string]struct {
	cause     func(*lab)
	failsOver bool
}{
	"slow":                 {plan(lcstest.LMFPlan{Silent: true}), false},
	"down":                 {func(l *lab) { l.lmf.Close() }, true},
	"redirects to itself":  {plan(lcstest.LMFPlan{Redirect: "http://lmf:80"}), true},
	"redirects elsewhere":  {plan(lcstest.LMFPlan{Redirect: "http://gmlc2:80", Status: 308}), true},
	"redirects to nowhere": {plan(lcstest.LMFPlan{Status: 307}), true},
	"303":                  {plan(lcstest.LMFPlan{Redirect: "http://lmf2:80", Status: 303}), true},
	"204":                  {plan(lcstest.LMFPlan{Status: 204}), false},
	"403":                  {plan(lcstest.LMFPlan{Status: 403, Cause: "POSITIONING_DENIED"}), false},
	"500":                  {plan(lcstest.LMFPlan{Status: 500, Cause: "POSITIONING_FAILED"}), false},
	"504":                  {plan(lcstest.LMFPlan{Status: 504, Cause: "UNREACHABLE_USER"}), false},
	"403 of its own":       {plan(lcstest.LMFPlan{Status: 403, Cause: "PRIVATE"}), false},
	"403 of credentials":   {plan(lcstest.LMFPlan{Status: 403, Cause: "CCA_VERIFICATION_FAILURE"}), true},
	"500 of the LMF":       {plan(lcstest.LMFPlan{Status: 500, Cause: "NF_FAILOVER"}), true},
	"504 of a proxy":       {plan(lcstest.LMFPlan{Status: 504, Cause: "TARGET_NF_NOT_REACHABLE"}), true},
	"401":                  {plan(lcstest.LMFPlan{Status: 401}), true},
	"503":                  {plan(lcstest.LMFPlan{Status: 503}), true},
	"no JSON":              {answers("<html>"), true},
	"no estimate":          {answers("{}"), true},
	"off the globe":        {answers(`{"locationEstimate":{"shape":"POINT","point":{"lat":91,"lon":0}}}`), true},
	"too long":             {answers(`{"locationEstimate":{"shape":"POINT","point":{"lat":1,"lon":0}}}` + strings.Repeat(" ", 64<<10)), true},
}

func plan(p lcstest.LMFPlan) func(*lab) { return func(l *lab) { l.lmf.SetPlan(p) } }

func answers(body string) func(*lab) { return plan(lcstest.LMFPlan{Body: []byte(body)}) }

func TestFaultyLMFGivesOneAnswerAndCostsNoNotification(t *testing.T) {
	for name, fault := range lmfFaults {
		t.Run(name, func(t *testing.T) {
			inLab(t, func(l *lab) {
				fault.cause(l)
				result, status, cause := location.PositioningFailed, 500, "POSITIONING_FAILED"
				switch name {
				case "slow", "down":
					status, cause = 504, "PEER_NOT_RESPONDING"
				case "403":
					result, status, cause = location.Denied, 403, "POSITIONING_DENIED"
				case "504":
					result, status, cause = location.Unreachable, 504, "UNREACHABLE_USER"
				case "403 of its own":
					cause = "PRIVATE"
				}
				answer := l.locate(requestFor(1, location.ClientOperator), result)
				if answer.Status != status || answer.Cause != cause || answer.Reason == "" {
					l.Errorf("answered %s", answer.Body)
				}
				l.host.UE(1).StartEmergency()
				if report := l.report(location.EmergencyOrigination); !report.Fix.Shape.IsZero() || report.Cell != lcstest.LabCell(0x19B01) {
					l.Errorf("reported %s", report.Body)
				}
				l.host.UE(1).HangUp()
				l.report(location.EmergencyRelease)
				equal(l, "requests at an LMF that is not configured", len(l.spareLMF.Requests()), 0)
				l.atRest()
			})
			inLab(t, func(l *lab) {
				fault.cause(l)
				equal(l, "failed over", l.ask(requestFor(1, location.ClientOperator))().Status == 200, fault.failsOver)
			}, withSpareLMF)
		})
	}
}

func TestSlowLMFIsCancelledAndThenGoesLast(t *testing.T) {
	inLab(t, func(l *lab) {
		l.lmf.SetPlan(lcstest.LMFPlan{Silent: true})
		request, started := requestFor(1, location.ClientOperator), time.Now()
		request.QoS.ResponseTime = location.LowDelay
		l.locate(request, location.PositioningFailed)
		equal(l, "wait", time.Since(started), 10*time.Second)
		equal(l, "cancelled", must(l.lmf.NextCancellation(l.ctx())).CorrelationID, l.lmf.Requests()[0].CorrelationID)
		l.locate(request, location.Success)
		if link := l.module.Status().Links[1]; link.Peer != lmfID || link.Up || !link.Avoided || link.LastError == "" {
			l.Errorf("link %+v", link)
		}
		l.lmf.SetPlan(lcstest.LMFPlan{})
		letPass(2 * time.Minute)
		l.locate(request, location.Success)
		equal(l, "requests at the first LMF", len(l.lmf.Requests()), 2)
		equal(l, "up", l.module.Status().Links[1].Up, true)
	}, withSpareLMF)
}

func TestQueuedPositioningAvoidsTheLMFThatJustTimedOut(t *testing.T) {
	inLab(t, func(l *lab) {
		l.lmf.SetPlan(lcstest.LMFPlan{Silent: true})
		quick, exact := requestFor(1, location.ClientOperator), requestFor(1, location.ClientOperator)
		quick.QoS.ResponseTime, exact.Velocity = location.LowDelay, true
		first, second := l.ask(quick), l.ask(exact)
		equal(l, "statuses", [2]int{first().Status, second().Status}, [2]int{504, 200})
		equal(l, "requests at the silent LMF", len(l.lmf.Requests()), 1)
	}, withSpareLMF)
}

func TestOddAnswerStillGivesItsEstimate(t *testing.T) {
	const estimate = `{"locationEstimate":{"shape":"POINT","point":{"lat":45,"lon":0}}`
	for _, c := range []struct {
		plan      lcstest.LMFPlan
		malformed uint64
	}{
		{lcstest.LMFPlan{Body: []byte(estimate + `,"velocityEstimate":{"hSpeed":3,"bearing":90.5}}`)}, 1},
		{lcstest.LMFPlan{Body: []byte(estimate + "}"), Status: 203}, 0}, // TS 29.500 table 5.2.7.1-1, note 2
	} {
		inLab(t, func(l *lab) {
			l.lmf.SetPlan(c.plan)
			l.host.UE(1).StartEmergency()
			if report := l.report(location.EmergencyOrigination); report.Fix.Shape.Geometry().Latitude != 45 || !report.Fix.Velocity.IsZero() {
				l.Errorf("reported %s", report.Body)
			}
			equal(l, "malformed answers", l.incidents("malformed-nlmf"), c.malformed)
		})
	}
}

func TestAbortCancelsAtTheLMF(t *testing.T) {
	inLab(t, func(l *lab) {
		l.lmf.SetPlan(lcstest.LMFPlan{Silent: true})
		pending := l.ask(requestFor(1, location.ClientOperator))
		equal(l, "open", l.module.Status().Links[1].Positionings, 1)
		l.host.UE(1).Detach()
		equal(l, "result", pending().Result, location.Detached)
		l.atRest()
		equal(l, "cancellations", len(l.lmf.Cancellations()), 1)
		equal(l, "up", l.module.Status().Links[1].Up, true)
	})
}

func TestLMFThatSwallowsPacketsLeavesTimeForTheNext(t *testing.T) {
	inLab(t, func(l *lab) {
		started := time.Now()
		first, second := l.ask(requestFor(1, location.ClientOperator)), l.ask(requestFor(4, location.ClientOperator))
		equal(l, "results", [2]int{first().Status, second().Status}, [2]int{200, 200})
		equal(l, "wait", time.Since(started), 2*time.Second)
	}, withSpareLMF, func(c *amf.Config) {
		dial := c.Dialer
		c.Dialer = func(ctx context.Context, url string) (net.Conn, error) {
			if url == "tcp://lmf:80" {
				<-ctx.Done()
				return nil, ctx.Err()
			}
			return dial(ctx, url)
		}
	})
}

func TestBurstSharesItsConnections(t *testing.T) {
	var dials atomic.Int64
	inLab(t, func(l *lab) {
		for n := range 50 {
			l.host.Add(lcstest.NewSubscriber(100 + n)).StartEmergency()
		}
		synctest.Wait()
		equal(l, "dials while the whole burst waits", dials.Load(), 1)
		letPass(time.Minute)
		equal(l, "reports", len(l.gmlc.Reports()), 50)
		// net/http hands a connection to its first request before it pools it. The
		// second may dial in between, and that spare connection is closed at once.
		if dials.Load() > 4 {
			l.Errorf("%d dials to the LMF and the GMLC, want one and at most a spare to each", dials.Load())
		}
		equal(l, "connections", [2]int{l.network.Cut("tcp://lmf:80"), l.network.Cut("tcp://gmlc:80")}, [2]int{1, 1})
	}, func(c *amf.Config) {
		dial := c.Dialer
		c.Dialer = func(ctx context.Context, url string) (net.Conn, error) {
			dials.Add(1)
			time.Sleep(time.Millisecond)
			return dial(ctx, url)
		}
	})
}

func TestOnlyAnEmergencyStartsAgainWhenItsLMFIsLost(t *testing.T) {
	inLab(t, func(l *lab) {
		l.lmf.SetPlan(lcstest.LMFPlan{Silent: true})
		commercial, emergency := l.ask(requestFor(1, location.ClientOperator)), l.ask(requestFor(4, location.ClientEmergency))
		l.network.Cut("tcp://lmf:80")
		refusal := commercial()
		equal(l, "commercial", refusal.Result, location.PositioningFailed)
		equal(l, "cause", refusal.Cause, "PEER_NOT_RESPONDING")
		equal(l, "emergency", emergency().Result, location.Success)
	}, withSpareLMF)
	inLab(t, func(l *lab) {
		l.lmf.SetPlan(lcstest.LMFPlan{During: func(context.Context, lcstest.LMFRequest) { l.network.Cut("tcp://lmf:80") }})
		l.locate(requestFor(1, location.ClientEmergency), location.PositioningFailed)
		equal(l, "tries at an LMF that is lost each time", len(l.lmf.Requests()), 2)
	})
}

func TestRedirectIsFollowedToAConfiguredOrAllowedHost(t *testing.T) {
	configured := func(c *amf.Config) {
		withSpareLMF(c)
		c.LMFs[1].ClientTypes = allClients[:1] // so that failover cannot stand in
	}
	allowed := func(c *amf.Config) {
		c.AllowRedirect = func(url string) bool { return url == "http://lmf2:80/nlmf-loc/v1/determine-location" }
	}
	for status, edit := range map[int]edit{307: configured, 308: allowed} {
		inLab(t, func(l *lab) {
			l.lmf.SetPlan(lcstest.LMFPlan{Redirect: l.spareLMF.URL(), Status: status})
			l.locate(requestFor(1, location.ClientOperator), location.Success)
			equal(l, "token", l.spareLMF.Requests()[0].Header.Get("Authorization"), "Bearer LMF http://lmf2:80/nlmf-loc/v1/determine-location")
		}, edit, func(c *amf.Config) {
			c.Token = func(_ context.Context, r amf.TokenRequest) (string, error) { return r.NFType + " " + r.URL, nil }
		})
	}
	inLab(t, func(l *lab) {
		l.lmf.SetPlan(lcstest.LMFPlan{Redirect: l.spareLMF.URL()})
		l.locate(requestFor(1, location.ClientOperator), location.PositioningFailed)
		equal(l, "requests at the other host", len(l.spareLMF.Requests()), 0)
		l.lmf.SetPlan(lcstest.LMFPlan{Redirect: l.lmf.URL()})
		l.locate(requestFor(1, location.ClientOperator), location.PositioningFailed)
		equal(l, "requests, with three redirects followed", len(l.lmf.Requests()), 1+4)
	}, func(c *amf.Config) { c.AllowRedirect = func(string) bool { return false } })
}

func TestLMFIsChosenByAreaAndClientType(t *testing.T) {
	inLab(t, func(l *lab) {
		l.locate(requestFor(9, location.ClientValueAdded), location.Success)
		equal(l, "requests at the LMF of that area", len(l.lmf.Requests()), 1)
		l.locate(requestFor(1, location.ClientOperator), location.Success)
		equal(l, "requests at the LMF of that client", len(l.spareLMF.Requests()), 1)
		l.locate(requestFor(1, location.ClientValueAdded), location.PositioningFailed)
		l.locate(requestFor(1, location.ClientEmergency), location.Success)
	}, withSpareLMF, func(c *amf.Config) {
		c.LMFs[0].TrackingAreas = []location.TAI{lcstest.LabSubscribers()[8].TAI}
		c.LMFs[1].ClientTypes = []location.ClientType{location.ClientOperator}
	})
}

func TestHostChoosesTheLMF(t *testing.T) {
	inLab(t, func(l *lab) {
		l.locate(requestFor(1, location.ClientOperator), location.Success)
		equal(l, "counted as", l.module.Status().Positionings[0].Peer, "chosen")
		for _, n := range []int{2, 4, 5} {
			l.locate(requestFor(n, location.ClientOperator), location.Success)
		}
		synctest.Wait()
		equal(l, "requests at the chosen LMF", len(l.spareLMF.Requests()), 1)
		equal(l, "requests at the configured LMF", len(l.lmf.Requests()), 3)
	}, func(c *amf.Config) {
		c.ChooseLMF = func(ctx context.Context, ue mmeadapter.UE, _ location.ClientType) []amf.LMF {
			switch ue.Handle {
			case 2:
				panic("oops")
			case 4:
				<-ctx.Done()
			case 5:
				return []amf.LMF{{ID: "lmf2", URL: "http://lmf2:80"}}
			}
			return []amf.LMF{{ID: spareLMFID, URL: "http://lmf2:80/"}}
		}
	})
}

func TestLMFIsNotGivenAClaimedIdentity(t *testing.T) {
	inLab(t, func(l *lab) {
		caller := lcstest.HandsetWithoutSIM()
		caller.Identity.IMSI, caller.Cell = lcstest.NewSubscriber(1).Identity.IMSI, location.Cell{}
		l.host.Add(caller).StartEmergency()
		equal(l, "identity", must(l.lmf.NextRequest(l.ctx())).UE, location.Identity{IMEI: caller.Identity.IMEI})
	})
}

func TestEstimateKeepsTheAgeThatTheLMFGave(t *testing.T) {
	inLab(t, func(l *lab) {
		answers(`{"ageOfLocationEstimate":30,"locationEstimate":{"shape":"POINT","point":{"lat":45,"lon":0}}}`)(l)
		equal(l, "age in an answer", time.Since(l.locate(requestFor(1, location.ClientOperator), location.Success).Fix.Time), 30*time.Minute)
		l.host.UE(4).StartEmergency()
		equal(l, "age in a notification", time.Since(l.report(location.EmergencyOrigination).Fix.Time), 30*time.Minute)
	})
}

func TestEmergencyLeavesASilentLMFOnlyForABetterOne(t *testing.T) {
	const s = time.Second
	slow := lcstest.LMFPlan{Delay: 12 * s}
	for name, c := range map[string]struct {
		response location.ResponseTime
		spare    lcstest.LMFPlan
		wait     time.Duration
		asked    [2]int
	}{
		"healthy":       {location.DelayTolerant, lcstest.LMFPlan{}, 8 * s, [2]int{1, 1}},
		"low delay":     {location.LowDelay, lcstest.LMFPlan{}, 4 * s, [2]int{1, 1}},
		"as slow":       {location.DelayTolerant, slow, 20 * s, [2]int{1, 1}},
		"turns it away": {location.DelayTolerant, lcstest.LMFPlan{Status: 503}, 20 * s, [2]int{2, 1}},
	} {
		t.Run(name, func(t *testing.T) {
			inLab(t, func(l *lab) {
				l.lmf.SetPlan(slow)
				l.spareLMF.SetPlan(c.spare)
				request, started := requestFor(1, location.ClientEmergency), time.Now()
				request.QoS.ResponseTime = c.response
				l.locate(request, location.Success)
				equal(l, "wait", time.Since(started), c.wait)
				equal(l, "requests", [2]int{len(l.lmf.Requests()), len(l.spareLMF.Requests())}, c.asked)
				equal(l, "cancellations", len(l.lmf.Cancellations()), 1)
				equal(l, "counted", l.incidents("server-silent"), 1)
				l.atRest()
			}, withSpareLMF)
		})
	}
}

func TestEmergencyStaysWithAnLMFThatExchanges(t *testing.T) {
	for _, protocol := range []amf.Protocol{amf.LPP, amf.NRPPa} {
		inLab(t, func(l *lab) {
			l.lmf.SetPlan(lcstest.LMFPlan{Delay: 30 * time.Second, During: func(_ context.Context, r lcstest.LMFRequest) {
				equal(l, "error", l.module.Transfer(amf.Payload{Handle: 1, CorrelationID: r.CorrelationID, Protocol: protocol, PDU: []byte{1}}), nil)
			}})
			l.locate(requestFor(1, location.ClientEmergency), location.Success)
			equal(l, "requests at the other LMF", len(l.spareLMF.Requests()), 0)
		}, withSpareLMF)
	}
}
