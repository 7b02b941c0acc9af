package amf_test

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

const gmlcID, spareGMLCID = "c0000000-0000-4000-8000-000000000001", "c0000000-0000-4000-8000-000000000002"

// registry is an NRF whose answers are valid for 100 s, and its tokens for 1,000 s.
type registry struct {
	mu               sync.Mutex
	profiles         []string
	silent, oauth    bool
	searches, grants int
}

func (r *registry) with(change func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change()
}

func (r *registry) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	r.mu.Lock()
	if r.silent {
		r.mu.Unlock()
		<-request.Context().Done()
		return
	}
	defer r.mu.Unlock()
	w.Header().Set("Content-Type", "application/json")
	switch scope := request.PostFormValue("scope"); {
	case request.URL.Path == "/oauth2/token" && request.PostFormValue("nfInstanceId") == amfID:
		if scope == "nlmf-loc" {
			r.grants++
			scope += fmt.Sprint(r.grants)
		}
		fmt.Fprintf(w, `{"access_token":%q,"token_type":"Bearer","expires_in":1000}`, scope)
	case r.oauth && request.Header.Get("Authorization") != "Bearer nnrf-disc":
		w.WriteHeader(http.StatusUnauthorized)
	case request.URL.Path == "/nnrf-disc/v1/nf-instances" && request.FormValue("requester-nf-type") == "AMF":
		if request.FormValue("target-nf-type") == "LMF" {
			r.searches++
		}
		fmt.Fprintf(w, `{"validityPeriod":100,"nfInstances":[%s]}`, strings.Join(r.profiles, ","))
	default:
		w.WriteHeader(http.StatusBadRequest)
	}
}

func lmfProfile(id, host, more string) string {
	return fmt.Sprintf(`{"nfInstanceId":%q,"nfType":"LMF","nfStatus":"REGISTERED",%s"nfServiceList":{"1":{"serviceName":"nlmf-loc",
		"nfServiceStatus":"REGISTERED","scheme":"http","fqdn":%q,"ipEndPoints":[{"port":80}]}}}`, id, more, host)
}

func gmlcProfile(id, url, more string) string {
	return fmt.Sprintf(`{"nfInstanceId":%q,"nfType":"GMLC","nfStatus":"REGISTERED",%s"defaultNotificationSubscriptions":[
		{"notificationType":"N1_MESSAGES","callbackUri":"http://elsewhere"},{"notificationType":"LOCATION_NOTIFICATION","callbackUri":%q}]}`, id, more, url)
}

// withNRF runs a lab with no configured LMF, whose first NRF is down.
func withNRF(t *testing.T, r *registry, test func(*lab), edits ...edit) {
	t.Helper()
	inLab(t, func(l *lab) {
		l.serve("tcp://nrf:80", r.ServeHTTP)
		letPass(5 * time.Second)
		test(l)
	}, append([]edit{func(c *amf.Config) {
		c.LMFs, c.NRF = nil, amf.NRF{URLs: []string{"http://down:80", "http://nrf:80"}, OAuth: r.oauth}
	}}, edits...)...)
}

func discoverGMLC(c *amf.Config) { c.GMLCs[0].URLs, c.GMLCs[0].Discover = nil, true }

func TestEmergencyDoesNotWaitForAnNRFThatIsDown(t *testing.T) {
	r := &registry{oauth: true, profiles: []string{lmfProfile(lmfID, "lmf", ""), gmlcProfile(gmlcID, "http://gmlc:80", "")}}
	withNRF(t, r, func(l *lab) {
		r.with(func() { r.silent = true })
		letPass(2 * time.Hour)
		started := time.Now()
		l.call(1)
		l.report(location.EmergencyOrigination)
		equal(l, "delay", time.Since(started), 0)
		equal(l, "token", l.lmf.Requests()[0].Header.Get("Authorization"), "Bearer nlmf-loc1")
		equal(l, "counted", l.incidents("nrf-failed") > 0, true)
	}, discoverGMLC)
}

func TestDiscoveryIsCachedAndRenewed(t *testing.T) {
	r := &registry{profiles: []string{`{"nfInstanceId":7}`, lmfProfile(lmfID, "lmf", "")}}
	withNRF(t, r, func(l *lab) {
		for range 3 {
			l.locate(requestFor(1, location.ClientOperator), location.Success)
		}
		equal(l, "bad profiles", l.incidents("malformed-nnrf"), 1)
		r.with(func() {
			equal(l, "searches", r.searches, 1)
			r.profiles = []string{lmfProfile(spareLMFID, "lmf2", "")}
		})
		letPass(90 * time.Second)
		l.locate(requestFor(1, location.ClientOperator), location.Success)
		equal(l, "at the new LMF", len(l.spareLMF.Requests()), 1)

		r.with(func() { r.profiles = nil }) // the NRF has restarted
		letPass(90 * time.Second)
		equal(l, "commercial", l.ask(requestFor(1, location.ClientOperator))().Status, http.StatusGatewayTimeout)
		l.locate(requestFor(1, location.ClientEmergency), location.Success)

		r.with(func() { r.profiles = []string{lmfProfile(lmfID, "lmf", "")} })
		l.locate(requestFor(1, location.ClientOperator), location.Success)
	})
}

func TestTokenIsCachedAndRenewed(t *testing.T) {
	r := &registry{oauth: true, profiles: []string{lmfProfile(lmfID, "lmf", "")}}
	withNRF(t, r, func(l *lab) {
		last := func() string {
			l.locate(requestFor(1, location.ClientOperator), location.Success)
			requests := l.lmf.Requests()
			return requests[len(requests)-1].Header.Get("Authorization")
		}
		equal(l, "first", last()+", "+last(), "Bearer nlmf-loc1, Bearer nlmf-loc1")
		letPass(900 * time.Second)
		equal(l, "before it expires", last(), "Bearer nlmf-loc2")
		l.lmf.SetBehaviour(func(request lcstest.LMFRequest) (plan lcstest.LMFPlan) {
			if request.Header.Get("Authorization") == "Bearer nlmf-loc2" {
				plan.Status = http.StatusUnauthorized
			}
			return plan
		})
		equal(l, "after a refusal", last(), "Bearer nlmf-loc3")
		l.call(1)
		equal(l, "at the GMLC", l.report(location.EmergencyOrigination).Header.Get("Authorization"), "")
	})
}

// free5GC's NRF drops nfServiceList, which is where Open5GS registers its services.
func TestProfileWithoutServicesIsAskedAtItsAddress(t *testing.T) {
	r := &registry{profiles: []string{`{"nfInstanceId":"` + lmfID + `","nfType":"LMF","nfStatus":"REGISTERED","ipv4Addresses":["127.0.0.22"]}`}}
	withNRF(t, r, func(l *lab) {
		l.addLMF(lcstest.LMFConfig{URL: "http://127.0.0.22:7777"})
		l.locate(requestFor(1, location.ClientOperator), location.Success)
	}, func(c *amf.Config) { c.NRF.LMFPort = 7777 })
}

func TestDiscoveredGMLCIsNotifiedButMayNotAsk(t *testing.T) {
	for name, c := range map[string]struct {
		other     string
		instances []string
	}{
		"by priority":    {`"priority":9,`, nil},
		"by client type": {`"gmlcInfo":{"servingClientTypes":["VALUE_ADDED_SERVICES"]},`, nil},
		"by id":          {"", []string{gmlcID}},
	} {
		r := &registry{profiles: []string{gmlcProfile(spareGMLCID, "http://gmlc2:80", c.other), gmlcProfile(gmlcID, "http://gmlc:80", `"priority":5,`)}}
		withNRF(t, r, func(l *lab) {
			l.call(1)
			l.report(location.EmergencyOrigination)
			equal(l, name, len(l.spareGMLC.Reports()), 0)
			equal(l, "its request", l.ask(requestFor(1, location.ClientEmergency))().Status, http.StatusForbidden)
		}, discoverGMLC, func(config *amf.Config) {
			config.GMLCs[0].Instances = c.instances
			config.Authorize = func(*http.Request) (string, error) { return gmlcID, nil }
		})
	}
}

func inSlice(c *amf.Config) {
	c.SlicesOf = func(context.Context, mmeadapter.UE) []amf.Slice { return []amf.Slice{{SST: 1, SD: "00000a"}} }
}

func TestProfileSaysWhatAnLMFServes(t *testing.T) {
	ranges := func(tacs string) string {
		return `"lmfInfo":{"taiRangeList":[{"plmnId":{"mcc":"001","mnc":"01"},"tacRangeList":[` + tacs + `]}]},`
	}
	for more, suits := range map[string]bool{
		`"priority":9,`: false,
		`"lmfInfo":{"servingClientTypes":["PLMN_OPERATOR_SERVICES"]},`:                 true,
		`"lmfInfo":{"servingClientTypes":["EMERGENCY_SERVICES"]},`:                     false,
		`"lmfInfo":{"taiList":[{"plmnId":{"mcc":"001","mnc":"01"},"tac":"00002A"}]},`:  true,
		`"lmfInfo":{"taiList":[{"plmnId":{"mcc":"001","mnc":"001"},"tac":"00002A"}]},`: false,
		ranges(`{"start":"000020","end":"00002a"}`):                                    true,
		ranges(`{"start":"00002b","end":"0000ff"}`):                                    false,
		ranges(`{"pattern":"^00002[A-F]$"}`):                                           true,
		ranges(`{"pattern":"("}`):                                                      false,
		`"sNssais":[{"sst":1,"sd":"00000A"}],`:                                         true,
		`"sNssais":[{"sst":1,"sd":"000001","wildcardSd":true}],`:                       true,
		`"sNssais":[{"sst":1}],`:                                                       false,
	} {
		r := &registry{profiles: []string{lmfProfile(lmfID, "lmf", more), lmfProfile(spareLMFID, "lmf2", `"priority":5,`)}}
		withNRF(t, r, func(l *lab) {
			l.host.UE(1).Update(func(s *lcstest.Subscriber) {
				s.TAI = location.TAI{PLMN: location.PLMN{MCC: "001", MNC: "01"}, TAC: 0x2a}
			})
			l.locate(requestFor(1, location.ClientOperator), location.Success)
			equal(l, more, len(l.lmf.Requests()) == 1, suits)
		}, inSlice)
	}
}

func TestLMFsShareWorkByFreeCapacity(t *testing.T) {
	r := &registry{profiles: []string{lmfProfile(lmfID, "lmf", `"capacity":200,"load":25,`), lmfProfile(spareLMFID, "lmf2", `"capacity":100,"load":50,`)}}
	withNRF(t, r, func(l *lab) {
		for range 400 {
			l.locate(requestFor(1, location.ClientOperator), location.Success)
			letPass(time.Second)
		}
		// A quarter is due. The bounds are more than five standard deviations away.
		if got := len(l.spareLMF.Requests()); got < 52 || got > 150 {
			l.Errorf("the smaller LMF got %d of 400", got)
		}
	})
}

func TestLMFThatCannotMeetTheRequestGoesLast(t *testing.T) {
	request := requestFor(1, location.ClientOperator)
	request.QoS = location.QoS{Horizontal: location.Some(location.HorizontalWithin(100)), ResponseTime: location.LowDelay}
	request.Shapes = location.Shapes(location.Ellipse, location.Circle)
	for name, limit := range map[string]func(*amf.LMF){
		"accuracy":      func(l *amf.LMF) { l.Accuracy = 500 },
		"response time": func(l *amf.LMF) { l.ResponseTimes = []location.ResponseTime{location.DelayTolerant} },
		"shapes":        func(l *amf.LMF) { l.Shapes = location.Shapes(location.Polygon) },
	} {
		asked := make(chan amf.LMFQuery, 1)
		inLab(t, func(l *lab) {
			l.locate(request, location.Success)
			equal(l, name, len(l.spareLMF.Requests()), 1)
			q := <-asked
			if len(q.Candidates) != 2 || q.Candidates[1].ID != lmfID || len(q.Slices) != 1 || q.QoS.ResponseTime != location.LowDelay || q.Client != location.ClientOperator {
				l.Errorf("%s: the host was asked %+v", name, q)
			}
		}, withSpareLMF, inSlice, func(c *amf.Config) {
			limit(&c.LMFs[0])
			c.SelectLMF = func(_ context.Context, q amf.LMFQuery) []amf.LMF { asked <- q; return nil }
		})
	}
}

func TestBadDiscoverySettingsAreNamed(t *testing.T) {
	for want, change := range map[string]edit{
		"OAuth needs URLs": func(c *amf.Config) { c.NRF.OAuth = true },
		"NRF: a URL":       func(c *amf.Config) { c.NRF.URLs = []string{"nrf:80"} },
		"needs NRF.URLs":   discoverGMLC,
		"need Discover":    func(c *amf.Config) { c.GMLCs[0].Instances = []string{gmlcID} },
		"hexadecimal":      func(c *amf.Config) { c.LMFs[0].Slices = []amf.Slice{{SST: 1, SD: "1"}} },
		"percentage":       func(c *amf.Config) { c.LMFs[0].Load = 101 },
	} {
		config := amf.Config{ID: amfID, GMLCs: []amf.GMLC{{Name: "gmlc", URLs: []string{"http://gmlc"}}}, LMFs: []amf.LMF{{ID: lmfID, URL: "http://lmf"}}}
		change(&config)
		if _, err := amf.New(config, new(host)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestReportOutlastsAnNRFThatHasForgottenTheGMLC(t *testing.T) {
	r := &registry{profiles: []string{gmlcProfile(gmlcID, "http://gmlc:80", "")}}
	withNRF(t, r, func(l *lab) {
		r.with(func() { r.profiles = nil })
		letPass(time.Hour)
		l.call(1)
		l.report(location.EmergencyOrigination)
	}, discoverGMLC)
}

func TestProfileSaysWhereUplinksGo(t *testing.T) {
	asked := make(chan amf.LMF, 1)
	r := &registry{profiles: []string{lmfProfile(lmfID, "lmf", `"defaultNotificationSubscriptions":[
		{"notificationType":"N1_MESSAGES","n1MessageClass":"LCS","callbackUri":"http://lmf/lcs"},
		{"notificationType":"N1_MESSAGES","n1MessageClass":"LPP","callbackUri":"http://lmf/lpp"},
		{"notificationType":"N2_INFORMATION","n2InformationClass":"NRPPa","callbackUri":"http://lmf/nrppa"}],`)}}
	withNRF(t, r, func(l *lab) {
		l.locate(requestFor(1, location.ClientOperator), location.Success)
		lmf := <-asked
		equal(l, "callbacks", lmf.N1NotifyURL+" "+lmf.N2NotifyURL, "http://lmf/lpp http://lmf/nrppa")
	}, func(c *amf.Config) {
		c.SelectLMF = func(_ context.Context, q amf.LMFQuery) []amf.LMF { asked <- q.Candidates[0]; return nil }
	})
}
