package amf_test

import (
	"context"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"net/url"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

func parsed(text []byte) (o object) {
	if err := json.Unmarshal(text, &o); err != nil {
		panic(err)
	}
	return o
}

// lacking returns a member of want that body does not have with the same value, or "".
func lacking(body []byte, want object) string {
	got := parsed(body)
	for name, value := range parsed(must(json.Marshal(want))) {
		if !reflect.DeepEqual(got[name], value) {
			return "no " + name + " of " + string(must(json.Marshal(value))) + " in " + string(body)
		}
	}
	return ""
}

func (l *lab) has(body []byte, want string) {
	l.Helper()
	if fault := lacking(body, parsed([]byte(want))); fault != "" {
		l.Error(fault)
	}
}

// post asks for the first UE, or the one at path, with more members than those of an emergency request.
func (l *lab) post(path, more string) []byte {
	response := must(l.client.Do(newPost(path, `{"lcsClientType":"EMERGENCY_SERVICES","lcsLocation":"CURRENT_LOCATION"`+more+`}`)))
	defer response.Body.Close()
	return must(io.ReadAll(response.Body))
}

func (l *lab) lmfAnswers(body string) {
	l.lmf.SetPlan(lcstest.LMFPlan{Status: 200, Body: []byte(body)})
}

// rawPeer records what it is sent. The lab's simulators are held to free5GC's models,
// which lack many members of Release 18.
func (l *lab) rawPeer(url string, answer http.HandlerFunc) <-chan []byte {
	bodies := make(chan []byte, 16)
	l.serve(url, func(w http.ResponseWriter, r *http.Request) {
		bodies <- must(io.ReadAll(r.Body))
		w.Header().Set("Content-Type", "application/json")
		answer(w, r)
	})
	return bodies
}

func TestAnyEstimateAndQoSCrossesUnchanged(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		data, qos, demands := anyLocationData.Draw(rt, "data").(object), anyQoS.Draw(rt, "qos"), anyDemands.Draw(rt, "demands").(object)
		request, input, answer := maps.Clone(demands), maps.Clone(demands), maps.Clone(data)
		request["lcsQoS"], request["velocityRequested"], input["locationQoS"] = qos, "VELOCITY_IS_REQUESTED", qos
		answer["accuracyFulfilmentIndicator"] = "REQUESTED_ACCURACY_FULFILLED"
		lastKnown := maps.Clone(data)
		delete(lastKnown, "achievedQos")
		store := memory{}
		raw := func(c *amf.Config) {
			c.Store, c.LMFs[0].URL, c.GMLCs[0].URLs = store, "http://raw-lmf:80", []string{"http://raw-gmlc:80"}
		}
		var faults []string
		inLab(t, func(l *lab) {
			var lmfFails, gmlcTakes atomic.Bool
			inputs := l.rawPeer("http://raw-lmf:80", func(w http.ResponseWriter, _ *http.Request) {
				if lmfFails.Load() {
					w.WriteHeader(http.StatusInternalServerError)
					return
				}
				_ = json.NewEncoder(w).Encode(answer)
			})
			notifications := l.rawPeer("http://raw-gmlc:80", func(w http.ResponseWriter, _ *http.Request) {
				if !gmlcTakes.Load() {
					w.WriteHeader(http.StatusServiceUnavailable)
				}
			})
			faults = append(faults, lacking(l.post(posInfoPath, ","+strings.TrimSuffix(string(must(json.Marshal(request)))[1:], "}")), answer))
			faults = append(faults, lacking(<-inputs, input))

			l.host.UE(1).StartEmergency()
			faults = append(faults, lacking(<-notifications, data))
			lmfFails.Store(true)
			body := l.post(posInfoPath, `,"lcsLocation":"CURRENT_OR_LAST_KNOWN_LOCATION","velocityRequested":"VELOCITY_IS_REQUESTED"`)
			if faults = append(faults, lacking(body, lastKnown)); parsed(body)["achievedQos"] != nil {
				faults = append(faults, "the last known location tells what another request achieved")
			}

			stop, cancel := context.WithTimeout(context.Background(), time.Millisecond)
			defer cancel()
			_ = l.module.Close(stop)
			for synctest.Wait(); len(notifications) > 0; {
				<-notifications
			}
			gmlcTakes.Store(true)
			l.start(raw)
			faults = append(faults, lacking(<-notifications, data))
		}, raw)
		for i, fault := range faults {
			if fault != "" {
				rt.Fatalf("check %d: %s", i, fault)
			}
		}
	})
}

const (
	eiffel       = `"point":{"lat":48.8584,"lon":2.2945}`
	localEllipse = `"localLocationEstimate":{"shape":"LOCAL_2D_POINT_UNCERTAINTY_ELLIPSE","localOrigin":{"coordinateId":"hall"},"point":{"x":1.5,"y":2},` +
		`"uncertaintyEllipse":{"semiMajor":0.3,"semiMinor":0.1,"orientationMajor":0},"confidence":95}`
	thinEllipse = `"locationEstimate":{"shape":"POINT_UNCERTAINTY_ELLIPSE",` + eiffel +
		`,"uncertaintyEllipse":{"semiMajor":0.2,"semiMinor":0.1,"orientationMajor":0},"confidence":68}`
	positioningFailed = `"cause":"POSITIONING_FAILED"`
)

func circleOf(metres string) string {
	return `"locationEstimate":{"shape":"POINT_UNCERTAINTY_CIRCLE",` + eiffel + `,"uncertainty":` + metres + `}`
}

func assured(metres string) string {
	return `,"lcsQoS":{"lcsQosClass":"ASSURED","hAccuracy":` + metres + `}`
}

func TestEstimateIsJudgedAndFittedOnItsExactNumbers(t *testing.T) {
	const asCircle, asLocal = `,"lcsSupportedGADShapes":"POINT_UNCERTAINTY_CIRCLE"`, `,"lcsSupportedGADShapes":"LOCAL_2D_POINT_UNCERTAINTY_ELLIPSE"`
	for _, c := range []struct{ request, lmf, want string }{
		{assured("50"), circleOf("48"), circleOf("48")},
		{assured("50"), circleOf("50"), circleOf("50")},
		{assured("50"), circleOf("50.01"), positioningFailed},
		{assured("0.2") + asCircle, thinEllipse, circleOf("0.2")},
		{assured("0.19"), thinEllipse, positioningFailed},
		{assured("0.3"), localEllipse, localEllipse},
		{assured("0.29"), localEllipse, positioningFailed},
		{asLocal, thinEllipse + "," + localEllipse, localEllipse + `,"locationEstimate":null`},
		{asLocal, thinEllipse, positioningFailed},
		{`,"lcsQoS":{"lcsQosClass":"ASSURED","hAccuracy":5,"verticalRequested":true}`, circleOf("4") + `,"altitude":41.5`, `"altitude":41.5`},
		{"", circleOf("4") + `,"altitude":41.5,"haGnssMetrics":{"age":"old"},"achievedQos":{"hAccuracy":-1}`, `"altitude":41.5,"haGnssMetrics":null,"achievedQos":null`},
	} {
		inLab(t, func(l *lab) {
			l.lmfAnswers("{" + c.lmf + "}")
			l.has(l.post(posInfoPath, c.request), "{"+c.want+"}")
			if c.request == asLocal {
				l.has(l.lmf.Requests()[0].Body, `{"supportedGADShapes":["LOCAL_2D_POINT_UNCERTAINTY_ELLIPSE"]}`)
			}
		})
	}
}

func TestLMFsCauseIsPassedOnWithTheCell(t *testing.T) {
	for cause, status := range map[string]int{"POSITIONING_DENIED": 403, "UNSUPPORTED_BY_UE": 403, "UNREACHABLE_USER": 504, "A_LATER_ONE": 500} {
		inLab(t, func(l *lab) {
			l.lmf.SetPlan(lcstest.LMFPlan{Status: status, Cause: cause})
			for client, hasCell := range map[location.ClientType]bool{location.ClientEmergency: true, location.ClientLawfulIntercept: false} {
				answer := l.ask(requestFor(1, client))()
				equal(l, "status", answer.Status, status)
				l.has(answer.Body, `{"cause":"`+cause+`"}`)
				equal(l, "has a cell", !answer.Cell.IsZero(), hasCell)
			}
		})
	}
}

func TestLMFsDenialWithholdsTheLastKnownLocation(t *testing.T) {
	inLab(t, func(l *lab) {
		request := requestFor(1, location.ClientValueAdded)
		request.Type, request.Privacy.NonSession = location.CurrentOrLastKnown, location.PrivacyAllowed
		l.locate(request, location.Success)
		l.lmf.SetPlan(lcstest.LMFPlan{Status: 504, Cause: "UNREACHABLE_USER"})
		l.locate(request, location.Success)
		l.lmf.SetPlan(lcstest.LMFPlan{Status: 403, Cause: "POSITIONING_DENIED"})
		l.locate(request, location.Denied)
		request.Client.Type = location.ClientEmergency
		l.locate(request, location.Success)
	})
}

func TestIdentitiesCrossUnchanged(t *testing.T) {
	for _, c := range []struct {
		id              location.Identity
		supi, gpsi, pei string
	}{
		{location.Identity{IMSI: "001010000000001", MSISDN: "12025550101", IMEI: "490154203237510"}, "imsi-001010000000001", "msisdn-12025550101", "imei-490154203237510"},
		{location.Identity{IMSI: "nai-a/b@plant.example", MSISDN: "extid-7@plant.example", IMEI: "mac-00-00-5E-00-53-01"}, "nai-a/b@plant.example", "extid-7@plant.example", "mac-00-00-5E-00-53-01"},
		{location.Identity{IMSI: "gli-line7@isp.example", MSISDN: "12025550101", IMEI: "eui-AC-DE-48-23-45-67-01-9F"}, "gli-line7@isp.example", "msisdn-12025550101", "eui-AC-DE-48-23-45-67-01-9F"},
	} {
		inLab(t, func(l *lab) {
			want := string(must(json.Marshal(object{"supi": c.supi, "gpsi": c.gpsi, "pei": c.pei})))
			l.host.UE(1).Update(func(s *lcstest.Subscriber) { s.Identity = c.id })
			l.host.UE(1).StartEmergency()
			l.has(l.report(location.EmergencyOrigination).Body, want)
			l.has(l.lmf.Requests()[0].Body, want)
			l.lmfAnswers("{" + circleOf("4") + "}")
			for _, ue := range []string{c.supi, c.pei} {
				l.has(l.post("/namf-loc/v1/"+url.PathEscape(ue)+"/provide-pos-info", ""), "{"+circleOf("4")+"}")
			}
			l.has(l.post("/namf-loc/v1/mac-00-00-5E-00-53-02/provide-pos-info", ""), `{"cause":"USER_UNKNOWN"}`)
			equal(l, "bad identities", l.incidents("bad-identity"), 0)
		})
	}
}

func TestCallStaysWithTheGMLCThatHadItsOrigination(t *testing.T) {
	for name, between := range map[string]func(l *lab, restart func()){
		"release": func(l *lab, _ func()) { l.host.UE(1).HangUp() },
		"restart": func(_ *lab, restart func()) { restart() },
		"hiccup": func(l *lab, _ func()) {
			l.gmlc.SetReply(lcstest.NotifyReply{Status: 503})
			l.host.UE(1).HangUp()
			l.report(location.EmergencyRelease)
			l.gmlc.SetReply(lcstest.NotifyReply{})
		},
	} {
		t.Run(name, func(t *testing.T) {
			var moved atomic.Bool
			store := memory{}
			resolving := func(c *amf.Config) {
				c.Store, c.GMLCs[0].URLs = store, nil
				c.ResolveGMLC = func(context.Context, string) []string {
					if moved.Swap(true) {
						return []string{"http://gmlc2:80"}
					}
					return []string{"http://gmlc:80"}
				}
			}
			inLab(t, func(l *lab) {
				l.host.UE(1).StartEmergency()
				l.report(location.EmergencyOrigination)
				synctest.Wait()
				between(l, func() {
					equal(l, "close", l.module.Close(l.ctx()), nil)
					l.start(resolving)
				})
				l.report(location.EmergencyRelease)
				equal(l, "reports to the other", len(l.spareGMLC.Reports()), 0)

				// The next call is free to go elsewhere.
				l.gmlc, l.spareGMLC = l.spareGMLC, l.gmlc
				l.host.UE(1).StartEmergency()
				l.report(location.EmergencyOrigination)
				l.host.UE(1).HangUp()
				l.report(location.EmergencyRelease)
				synctest.Wait()
				equal(l, "close", l.module.Close(l.ctx()), nil)
				equal(l, "stored entries", len(store), 0)
			}, resolving)
		})
	}
}

func TestHandoverGoesToTheGMLCThatHadTheOrigination(t *testing.T) {
	var moved atomic.Bool
	inLab(t, func(l *lab) {
		l.host.UE(1).StartEmergency()
		l.report(location.EmergencyOrigination)
		l.host.UE(1).HandOverEmergency(location.Node{Kind: location.NodeAMF, Name: otherAMFID})
		l.report(location.EmergencyHandover)
		equal(l, "reports to the other", len(l.spareGMLC.Reports()), 0)
	}, func(c *amf.Config) {
		c.ResolveGMLC = func(context.Context, string) []string {
			if moved.Swap(true) {
				return []string{"http://gmlc2:80"}
			}
			return nil
		}
	})
}

func TestReleaseLeavesAGMLCThatStaysAway(t *testing.T) {
	inLab(t, func(l *lab) {
		l.host.UE(1).StartEmergency()
		l.report(location.EmergencyOrigination)
		synctest.Wait()
		_ = l.gmlc.Close()
		l.host.UE(1).HangUp()
		letPass(4 * time.Second)
		equal(l, "reports to the other at first", len(l.spareGMLC.Reports()), 0)
		letPass(11 * time.Second)
		equal(l, "reports to the other", len(l.spareGMLC.Reports()), 1)
	}, func(c *amf.Config) {
		c.ResolveGMLC = func(context.Context, string) []string { return []string{"http://gmlc:80", "http://gmlc2:80"} }
	})
}

func TestMaxAgeDoesNotGetRoundAnLMFsDenial(t *testing.T) {
	inLab(t, func(l *lab) {
		request := requestFor(1, location.ClientValueAdded)
		request.Privacy.NonSession = location.PrivacyAllowed
		locate := func(maxAge time.Duration) location.Result {
			request.MaxAge = maxAge
			answer, _ := l.module.Locate(l.Context(), request)
			return answer.Result
		}
		allowing, denying := lcstest.LMFPlan{Fix: circleFix(10)}, lcstest.LMFPlan{Status: 403, Cause: "POSITIONING_DENIED"}
		equal(l, "at first", locate(0), location.Success)
		l.lmf.SetPlan(denying)
		equal(l, "a new fix", locate(0), location.Denied)
		equal(l, "a stored fix", locate(time.Hour), location.Denied)
		l.lmf.SetPlan(allowing)
		l.locate(requestFor(1, location.ClientEmergency), location.Success)
		l.lmf.SetPlan(denying)
		equal(l, "the emergency's fix", locate(time.Hour), location.Denied)
		l.lmf.SetPlan(allowing)
		equal(l, "once it allows", locate(0), location.Success)
		l.lmf.SetPlan(lcstest.LMFPlan{Status: 503})
		equal(l, "that fix, stored", locate(time.Hour), location.Success)
	})
}
