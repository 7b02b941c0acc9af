package camara_test

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/mmelcs/mmelcs/camara"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

var exchanges = flag.String("exchanges", "", "append each request and answer to this file as JSON, for a check against the OpenAPI files")

const secret = "a-token-for-the-tests"

var (
	bothScopes = []camara.Scope{camara.ScopeRetrieve, camara.ScopeVerify}
	greenwich  = location.Coordinates{Latitude: 51.4779, Longitude: -0.0015}
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// lab is a handler on a real module, with the simulators around it.
type lab struct {
	*testing.T
	host    *lcstest.Host
	esmlc   *lcstest.ESMLC
	module  *lcs.Module
	tokens  camara.Tokens
	handler *camara.Handler
}

// inLab starts with one client, who is allowed without a question.
func inLab(t *testing.T, test func(l *lab)) {
	synctest.Test(t, func(t *testing.T) {
		network := lcstest.NewNetwork()
		l := &lab{T: t, host: lcstest.NewHost(lcstest.HostConfig{Subscribers: lcstest.LabSubscribers()})}
		defer l.host.Close()
		l.esmlc = must(lcstest.NewESMLC(lcstest.ESMLCConfig{Network: network}))
		defer l.esmlc.Close()
		l.module = must(lcs.New(lcs.Config{ESMLCs: []lcs.ESMLC{{ID: 1, URLs: []string{l.esmlc.URL()}}}, Dialer: network.Dial}, l.host))
		defer l.module.Close(context.Background())
		l.host.PostTo(l.module.Post)
		synctest.Wait()
		l.handler = camara.New(l.module, camara.Config{Authorize: l.tokens.Authorize})
		l.become(camara.Client{Privacy: location.PrivacyAllowed})
		test(l)
	})
}

func (l *lab) become(client camara.Client) {
	if client.Scopes == nil {
		client.Scopes = bothScopes
	}
	if err := l.tokens.Replace(camara.Token{Secret: secret, Client: client}); err != nil {
		l.Fatal(err)
	}
}

func (l *lab) configure(config camara.Config) {
	config.Authorize = l.tokens.Authorize
	l.handler.Reconfigure(config)
}

func (l *lab) estimate(g location.Geometry) location.Geometry {
	shape := must(location.NewShape(g))
	l.esmlc.SetPlan(lcstest.Plan{SkipExchange: true, Fix: location.Fix{Shape: shape}})
	return shape.Geometry()
}

func device(subscriber int) string {
	return fmt.Sprintf(`"device":{"phoneNumber":"+%s"}`, lcstest.NewSubscriber(subscriber).Identity.MSISDN)
}

func circle(centre location.Coordinates, radius float64) string {
	return fmt.Sprintf(`"area":{"areaType":"CIRCLE","center":{"latitude":%v,"longitude":%v},"radius":%v}`, centre.Latitude, centre.Longitude, radius)
}

func object(members ...string) string { return "{" + strings.Join(members, ",") + "}" }

func (l *lab) retrieve(members ...string) reply {
	return l.send(newRequest(camara.RetrievePath), object(members...))
}

func (l *lab) verify(members ...string) reply {
	return l.send(newRequest(camara.VerifyPath), object(members...))
}

// both asks each API, and wants the same of them. A * stands for the API's own prefix.
func (l *lab) both(want string, members ...string) {
	l.Helper()
	l.retrieve(members...).want(l, strings.Replace(want, "*", "LOCATION_RETRIEVAL", 1))
	l.verify(append(members, circle(greenwich, 5000))...).want(l, strings.Replace(want, "*", "LOCATION_VERIFICATION", 1))
}

func newRequest(url string) *http.Request {
	r := must(http.NewRequestWithContext(context.Background(), http.MethodPost, url, nil))
	r.Header = http.Header{"Authorization": {"Bearer " + secret}, "Content-Type": {"application/json"}, "X-Correlator": {"<a-1>"}}
	return r
}

func (l *lab) send(r *http.Request, body string) reply {
	r.Body = httptest.NewRequestWithContext(r.Context(), r.Method, "/", strings.NewReader(body)).Body
	w := httptest.NewRecorder()
	l.handler.ServeHTTP(w, r)
	return received(l, r, body, w.Code, w.Header(), w.Body.String())
}

type reply struct {
	asked, text string
	status      int
	header      http.Header

	Status, MatchRate                                   int
	Code, Message, VerificationResult, LastLocationTime string
	Device                                              *struct{ PhoneNumber string }
	Area                                                struct {
		AreaType string
		Center   location.Coordinates
		Radius   float64
		Boundary []location.Coordinates
	}
}

func received(t testing.TB, r *http.Request, body string, status int, header http.Header, text string) reply {
	got := reply{asked: body, text: text, status: status, header: header}
	if err := json.Unmarshal([]byte(text), &got); err != nil || header.Get("Content-Type") != "application/json" || header.Get("Cache-Control") != "no-store" {
		t.Errorf("the answer is %v %q: %v", header, text, err)
	}
	if status != http.StatusOK && (got.Status != status || got.Message == "" || got.LastLocationTime+got.VerificationResult+got.Area.AreaType != "") {
		t.Errorf("the refusal is %d %s", status, text)
	}
	if *exchanges != "" {
		file := must(os.OpenFile(*exchanges, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600))
		defer file.Close()
		must(file.Write(append(must(json.Marshal(struct {
			Method, Path, Request, Answer string
			RequestHeader, AnswerHeader   http.Header
			Status                        int
		}{r.Method, r.URL.Path, body, text, r.Header, header, status})), '\n')))
	}
	return got
}

// want checks the status and the code, such as "200" or "403 PERMISSION_DENIED".
func (r reply) want(t testing.TB, want string) reply {
	t.Helper()
	if got := strings.TrimSpace(fmt.Sprint(r.status, " ", r.Code)); got != want {
		t.Errorf("%.200s got %d %s, want %s", r.asked, r.status, r.text, want)
	}
	return r
}
