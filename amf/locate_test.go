package amf_test

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/camara"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

func TestHostNeedsNoGMLC(t *testing.T) {
	reports := make(chan location.Report, 2)
	inLab(t, func(l *lab) {
		ue := l.onNR(100, false)
		ue.StartEmergency()
		first := <-reports
		equal(l, "event", first.Event, location.EmergencyOrigination)
		l.wantAt(first.Fix, nrLatitude)
		ue.HangUp()
		equal(l, "event", (<-reports).Event, location.EmergencyRelease)

		request := requestFor(100, location.ClientValueAdded)
		l.wantAt(must(l.module.Locate(l.ctx(), request)).Fix, nrLatitude)
		_ = l.module.Close(l.ctx())
		if _, err := l.module.Locate(l.ctx(), request); !errors.Is(err, amf.ErrClosed) {
			l.Errorf("after Close: %v", err)
		}
	}, withCells, noLMF, func(c *amf.Config) {
		c.GMLCs, c.OnEmergencyReport = nil, func(_ context.Context, r location.Report) error { reports <- r; return nil }
	})
}

func TestCAMARAOnAnAMF(t *testing.T) {
	inLab(t, func(l *lab) {
		const secret = "a-token-for-the-tests"
		ue, tokens := l.onNR(100, true), new(camara.Tokens)
		client := camara.Client{Name: "Fleet", Scopes: []camara.Scope{camara.ScopeRetrieve}, Device: requestFor(100, 0).Target}
		if err := tokens.Replace(camara.Token{Secret: secret, Client: client}); err != nil {
			l.Fatal(err)
		}
		handler := camara.New(l.module, camara.Config{Authorize: tokens.Authorize})
		l.lmf.SetPlan(lcstest.LMFPlan{Fix: circleFix(10.5)})
		for consent, want := range map[lcstest.ConsentBehaviour]int{lcstest.ConsentGrant: http.StatusOK, lcstest.ConsentDeny: http.StatusForbidden} {
			ue.Update(func(s *lcstest.Subscriber) { s.Consent = consent })
			request, response := newPost(camara.RetrievePath, "{}"), httptest.NewRecorder()
			request.Header.Set("Authorization", "Bearer "+secret)
			handler.ServeHTTP(response, request)
			if body := response.Body.String(); response.Code != want || strings.Contains(body, `"latitude":10.`) != (want == http.StatusOK) {
				l.Errorf("got %d %s, want %d", response.Code, body, want)
			}
		}
	})
}
