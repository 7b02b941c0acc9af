package webmap_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/camara"
	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/webmap"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
	"github.com/mmelcs/mmelcs/smlc"
)

const token = "a-token-for-the-map-tests"

var subscriber = lcstest.NewSubscriber(1)

type site struct {
	t       *testing.T
	board   *webmap.Board
	handler http.Handler
	asked   []location.Request
}

func newSite(t *testing.T, cells *smlc.Server) *site {
	s, tokens := &site{t: t, board: webmap.NewBoard([]location.Identity{subscriber.Identity})}, new(camara.Tokens)
	client := camara.Client{Name: "lcslab", Type: location.ClientValueAdded, Privacy: location.PrivacyVerifyRefuseOnSilence, Scopes: []camara.Scope{camara.ScopeRetrieve}}
	if err := tokens.Replace(camara.Token{Secret: token, Client: client}); err != nil {
		t.Fatal(err)
	}
	locator := webmap.LocatorFunc(func(_ context.Context, request location.Request) (location.Answer, error) {
		s.asked = append(s.asked, request)
		return location.Answer{Result: location.Denied}, location.ErrDenied
	})
	s.handler = webmap.Handler(webmap.Config{Board: s.board, Authorize: tokens.Authorize, Locator: locator, Cells: cells})
	return s
}

func (s *site) call(method, path, bearer, body string) *httptest.ResponseRecorder {
	request, response := httptest.NewRequest(method, path, strings.NewReader(body)), httptest.NewRecorder()
	request.Header.Set("Authorization", "Bearer "+bearer)
	s.handler.ServeHTTP(response, request)
	return response
}

func get[T any](s *site, path string) (body T) {
	s.t.Helper()
	if err := json.Unmarshal(s.call("GET", path, token, "").Body.Bytes(), &body); err != nil {
		s.t.Fatal(err)
	}
	return body
}

type state struct {
	Procedures []struct{ State, Outcome, Client string }
	Ladder     []struct{ Label string }
	Dropped    int
}

func (s *site) state() state { return get[state](s, "/map/state?chosen=1") }

func reportOf(event location.ReportEvent, reference location.Optional[uint8]) *slg.LocationReportRequest {
	return &slg.LocationReportRequest{Report: location.Report{Event: event, UE: subscriber.Identity, Reference: reference}}
}

func TestRefusals(t *testing.T) {
	s := newSite(t, nil)
	const valid = `{"ue":{"IMSI":"001010000000001"}}`
	for _, c := range []struct {
		method, path, bearer, body string
		want                       int
	}{
		{"GET", "/map/state", "", "", 401},
		{"GET", "/map/state?token=" + token, "wrong", "", 401},
		{"GET", "/map/cells?west=0&south=0&east=1&north=1", token[1:], "", 401},
		{"POST", "/map/locate", "", valid, 401},
		{"GET", "/map/cells?west=NaN&south=0&east=1&north=1", token, "", 400},
		{"POST", "/map/locate", token, `{}`, 400},
		{"POST", "/map/locate", token, `{"ue":{"IMSI":"12ab"}}`, 400},
		{"POST", "/map/locate", token, `{"ue":{"IMSI":"001010000000001"},"privacy":"allowed"}`, 400},
		{"POST", "/map/locate", token, strings.Repeat(" ", 2000) + valid, 400},
	} {
		if got := s.call(c.method, c.path, c.bearer, c.body); got.Code != c.want {
			t.Errorf("%s %s %.60s: got %d %s, want %d", c.method, c.path, c.body, got.Code, got.Body, c.want)
		}
	}
	if len(s.asked) > 0 {
		t.Errorf("a refused request was passed on: %v", s.asked)
	}
	if policy := s.call("GET", "/", "", "").Header().Get("Content-Security-Policy"); !strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "http") {
		t.Errorf("without tiles the policy is %q", policy)
	}
	for _, template := range []string{"https://tiles.example/1.png", "https://a;script-src */{z}/{x}/{y}", "file:///{z}/{x}/{y}"} {
		if new(webmap.Tiles).Set(template) == nil {
			t.Errorf("%s was taken for a tile server", template)
		}
	}
}

func TestInterceptChangesNothing(t *testing.T) {
	s := newSite(t, nil)
	reference := location.Some(uint8(7))
	request := location.Request{Target: location.Identity{MSISDN: subscriber.Identity.MSISDN}, Type: location.ActivateDeferred}
	request.Deferred.Reference = reference
	s.board.Ask(request)
	before := s.call("GET", "/map/state?chosen=1", token, "").Body.String()

	request.Client.Type, request.Target = location.ClientLawfulIntercept, location.Identity{IMSI: subscriber.Identity.IMSI}
	settle := s.board.Ask(request)
	s.board.Trace(lcstest.Trace{Interface: lcstest.NAS, UE: subscriber.UE, Label: "for the intercept"})
	settle(&slg.ProvideLocationAnswer{Answer: location.Answer{Result: location.Success, Deferred: true}}, nil)
	s.board.Report(reportOf(location.DeferredResponse, reference))
	s.board.Report(reportOf(location.DelayedResponse, location.Optional[uint8]{}))
	if after := s.call("GET", "/map/state?chosen=1", token, "").Body.String(); after != before {
		t.Errorf("the intercept changed\n%s to\n%s", before, after)
	}

	s.board.Trace(lcstest.Trace{Interface: lcstest.NAS, UE: subscriber.UE, Label: "for the client"})
	if got := fmt.Sprint(s.state().Ladder); got != "[{Provide-Location-Request} {for the client}]" {
		t.Errorf("after the intercept the ladder is %s", got)
	}
}

func TestInterceptStaysHiddenAfterItsClientGivesUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t, nil)
		s.board.Ask(location.Request{Target: subscriber.Identity})
		slow := webmap.LocatorFunc(func(ctx context.Context, _ location.Request) (location.Answer, error) {
			select {
			case <-time.After(time.Minute):
				return location.Answer{Result: location.Success}, nil
			case <-ctx.Done():
				return location.Answer{}, ctx.Err()
			}
		})
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		intercept := location.Request{Target: subscriber.Identity, Client: location.Client{Type: location.ClientLawfulIntercept}}
		if _, err := s.board.Watch(slow).Locate(ctx, intercept); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("the client got %v, want its own deadline", err)
		}
		synctest.Wait()
		s.board.Trace(lcstest.Trace{Interface: lcstest.NAS, UE: subscriber.UE, Label: "during"})
		time.Sleep(time.Minute)
		s.board.Trace(lcstest.Trace{Interface: lcstest.NAS, UE: subscriber.UE, Label: "after"})
		if got := fmt.Sprint(s.state().Ladder); got != "[{Provide-Location-Request} {after}]" {
			t.Errorf("the ladder is %s", got)
		}
	})
}

func TestDeferredRequestIsFollowedToItsEnd(t *testing.T) {
	s := newSite(t, nil)
	request := location.Request{Target: subscriber.Identity, Type: location.ActivateDeferred}
	request.Deferred.Reference = location.Some(uint8(1))
	expect := func(want string) {
		t.Helper()
		if all := s.state().Procedures; all[len(all)-1].Outcome != want {
			t.Errorf("the procedures are %v, want the oldest to say %q", all, want)
		}
	}
	s.board.Ask(request)(&slg.ProvideLocationAnswer{Answer: location.Answer{Result: location.Success, Deferred: true}}, nil)
	expect("A report will follow")
	s.board.Report(reportOf(location.DeferredResponse, request.Deferred.Reference))
	expect("Reported")
	request.Type = location.CancelDeferred
	s.board.Ask(request)(&slg.ProvideLocationAnswer{Answer: location.Answer{Result: location.Success}}, nil)
	expect("Cancelled by the client")
}

func TestBoardIsBoundedAndKeepsLiveCalls(t *testing.T) {
	s := newSite(t, nil)
	for range 100 {
		s.board.Report(reportOf(location.EmergencyOrigination, location.Optional[uint8]{}))
	}
	for range 1000 {
		s.board.Ask(location.Request{Target: subscriber.Identity, Client: location.Client{Name: location.Name{Text: strings.Repeat("é", 5000)}}})
	}
	got := s.state()
	if n := len(got.Procedures); n != 201 || got.Procedures[n-1].State != "calling" {
		t.Fatalf("%d procedures are kept, want 200 and the call", n)
	}
	if len(got.Ladder) != 100 || got.Dropped != 100 || len(got.Procedures[0].Client) > 250 {
		t.Errorf("%d rungs are kept and %d dropped, and a name has %d bytes", len(got.Ladder), got.Dropped, len(got.Procedures[0].Client))
	}
}

func TestLargeTableIsSampledEvenly(t *testing.T) {
	var table []smlc.Cell
	for i := range 20_000 {
		table = append(table, smlc.Cell{ID: lcstest.LabCell(uint64(i + 1)), Site: location.Coordinates{Latitude: 10, Longitude: float64(i) / 1000}, Range: 200})
	}
	cells, err := smlc.New(table)
	if err != nil {
		t.Fatal(err)
	}
	type found struct {
		Cells  []struct{ Longitude float64 }
		InView int
	}
	s := newSite(t, cells)
	all := get[found](s, "/map/cells?west=-180&south=-90&east=180&north=90")
	if n := len(all.Cells); all.InView != 20_000 || n < 500 || n > 1000 || all.Cells[n-1].Longitude < 19.9 {
		t.Errorf("got %d of %d cells, want up to 1,000 from the whole table", n, all.InView)
	}
	// Sites are 110 m apart, so one is inside, and one on each side reaches in.
	if near := get[found](s, "/map/cells?west=4.9999&south=9.9&east=5.0001&north=10.1"); fmt.Sprint(near) != "{[{4.999} {5} {5.001}] 3}" {
		t.Errorf("a small window has %v", near)
	}
}
