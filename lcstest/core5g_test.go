package lcstest_test

import (
	"context"
	"errors"
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/internal/wire/sbi"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

const determineNR = `{"correlationID":"c1","supi":"imsi-001010000000001","ncgi":{"plmnId":{"mcc":"001","mnc":"01"},"nrCellId":"00019B001"}}`

// postJSON returns the status and the body, or 0 if there is no answer in a minute.
func postJSON(t *testing.T, client *http.Client, url, body string) (int, string) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	request, _ := http.NewRequestWithContext(ctx, http.MethodPost, url, strings.NewReader(body))
	request.Header.Set("Content-Type", "application/json")
	response, err := client.Do(request)
	if err != nil {
		return 0, err.Error()
	}
	defer func() { _ = response.Body.Close() }()
	answer, err := io.ReadAll(response.Body)
	if err != nil || response.ProtoMajor != 2 {
		t.Fatalf("read over %s: %v", response.Proto, err)
	}
	return response.StatusCode, string(answer)
}

func startLMF(t *testing.T, config lcstest.LMFConfig) *lcstest.LMF {
	t.Helper()
	lmf, err := lcstest.NewLMF(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = lmf.Close() })
	return lmf
}

func startGMLC5G(t *testing.T, config lcstest.GMLC5GConfig) *lcstest.GMLC5G {
	t.Helper()
	gmlc, err := lcstest.NewGMLC5G(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = gmlc.Close() })
	return gmlc
}

func TestLMFFollowsItsPlan(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		network := lcstest.NewNetwork()
		lmf, other := startLMF(t, lcstest.LMFConfig{Network: network}), startLMF(t, lcstest.LMFConfig{Network: network})
		client, url := network.HTTPClient(nil), lmf.URL()+"/nlmf-loc/v1/determine-location"
		during := func(_ context.Context, r lcstest.LMFRequest) {
			if r.CorrelationID == "c1" && r.Cell == lcstest.LabNRCell() && r.UE.IMSI == "001010000000001" {
				time.Sleep(time.Second)
			}
		}
		for _, c := range []struct {
			plan   lcstest.LMFPlan
			status int
			holds  string
			takes  time.Duration
		}{
			{lcstest.LMFPlan{}, 200, "NR_ECID", 0},
			{lcstest.LMFPlan{During: during, Delay: 2 * time.Second}, 200, "NR_ECID", 3 * time.Second},
			{lcstest.LMFPlan{Fix: location.Fix{Pressure: 99000}}, 200, `"barometricPressure":99000`, 0},
			{lcstest.LMFPlan{Status: 504, Cause: "UNREACHABLE_USER"}, 504, `"cause":"UNREACHABLE_USER"`, 0},
			{lcstest.LMFPlan{Redirect: other.URL()}, 200, "NR_ECID", 0},
			{lcstest.LMFPlan{}, 200, `"ageOfLocationEstimate":0,`, 0},
			{lcstest.LMFPlan{Body: []byte("<html>")}, 200, "<html>", 0},
			{lcstest.LMFPlan{Silent: true}, 0, "deadline", time.Minute},
		} {
			lmf.SetPlan(c.plan)
			start := time.Now()
			if status, body := postJSON(t, client, url, determineNR); status != c.status || !strings.Contains(body, c.holds) || time.Since(start) != c.takes {
				t.Errorf("%+v: got %d %s after %v", c.plan, status, body, time.Since(start))
			}
		}
		if reset, err := lmf.NextCancellation(t.Context()); err != nil || reset.CorrelationID != "c1" {
			t.Errorf("the reset is recorded as %+v, %v", reset, err)
		}
		postJSON(t, client, lmf.URL()+"/nlmf-loc/v1/cancel-location", `{"hgmlcCallBackURI":"http://gmlc.example","ldrReference":"0a"}`)
		if all := lmf.Cancellations(); len(all) != 2 || all[1].Reference != "0a" {
			t.Errorf("cancellations: %+v", all)
		}
		if status, body := postJSON(t, client, url, `{"supi":"imsi-1"}`); status != 400 || !strings.Contains(body, `"param":"/supi"`) {
			t.Errorf("a bad SUPI gets %d %s", status, body)
		}
		if status, body := postJSON(t, client, other.URL()+"/nlmf-loc/v1/determine-location", `{}`); status != 500 {
			t.Errorf("an unknown cell gets %d %s", status, body)
		}
		if len(lmf.Requests()) != 8 || len(other.Requests()) != 2 {
			t.Errorf("%d and %d requests are recorded", len(lmf.Requests()), len(other.Requests()))
		}
	})
}

func TestGMLC5GTakesReports(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var labels []string
		network, tracer := lcstest.NewNetwork(), lcstest.NewTracer(func(trace lcstest.Trace) { labels = append(labels, trace.Label) })
		gmlc := startGMLC5G(t, lcstest.GMLC5GConfig{Network: network, URL: "http://gmlc.example:80", Tracer: tracer})
		client := network.HTTPClient(nil)
		for want, reply := range map[int]lcstest.NotifyReply{204: {Delay: time.Second}, 503: {Status: 503}, 0: {Silent: true}} {
			gmlc.SetReply(reply)
			status, _ := postJSON(t, client, gmlc.URL()+"/notify", `{"locationEvent":"EMERGENCY_CALL_RELEASE","pei":"imei-490154203237518"}`)
			report, err := gmlc.NextReport(t.Context())
			if status != want || err != nil || report.Event != location.EmergencyRelease || report.UE.IMEI != "49015420323751" {
				t.Errorf("%+v: got %d, %+v, %v", reply, status, report, err)
			}
		}
		if !slices.Contains(labels, "EventNotify EMERGENCY_CALL_RELEASE") || !slices.Contains(labels, "204 No Content") {
			t.Errorf("traced %q", labels)
		}
	})
}

func TestCoreSimulatorsOverTLS(t *testing.T) {
	amf := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/namf-loc/v1/imsi-001010000000001/provide-pos-info" && r.Header.Get("Authorization") == "Bearer lab" {
			_, _ = io.WriteString(w, `{"locationEstimate":{"shape":"POINT","point":{"lat":45,"lon":90}}}`)
			return
		}
		w.WriteHeader(http.StatusForbidden)
		_, _ = io.WriteString(w, `{"cause":"USER_UNKNOWN"}`)
	}))
	amf.EnableHTTP2 = true
	amf.StartTLS()
	defer amf.Close()
	trust := amf.Client().Transport.(*http.Transport).TLSClientConfig
	gmlc := startGMLC5G(t, lcstest.GMLC5GConfig{ClientTLS: trust, Header: http.Header{"Authorization": {"Bearer lab"}}})
	request := location.Request{Target: lcstest.NewSubscriber(1).Identity, Client: location.Client{Type: location.ClientEmergency}}
	if a, err := gmlc.Locate(t.Context(), amf.URL, request); err != nil || a.Result != location.Success || a.Fix.Shape.Geometry().Latitude != 45 {
		t.Errorf("got %+v, %v", a, err)
	}
	request.Target = lcstest.NewSubscriber(2).Identity
	if a, err := gmlc.Locate(t.Context(), amf.URL, request); err != nil || a.Result != location.UnknownUE || a.Status != 403 || a.Cause != "USER_UNKNOWN" {
		t.Errorf("got %+v, %v", a, err)
	}
	_ = gmlc.Close()
	if _, err := gmlc.Locate(t.Context(), amf.URL, request); !errors.Is(err, lcstest.ErrClosed) {
		t.Errorf("after Close: %v", err)
	}

	lmf := startLMF(t, lcstest.LMFConfig{TLS: amf.TLS})
	_, body := postJSON(t, (*lcstest.Network)(nil).HTTPClient(trust), lmf.URL()+"/nlmf-loc/v1/determine-location", determineNR)
	var data sbi.LocationData
	if err := sbi.Decode([]byte(body), &data); err != nil {
		t.Fatal(body, err)
	}
	if fix, err := data.Fix(time.Now()); err != nil || math.Abs(fix.Shape.Geometry().Longitude-2.3499) > 1e-4 {
		t.Errorf("got %v, %v", fix.Shape, err)
	}
	if _, err := lcstest.NewLMF(lcstest.LMFConfig{URL: "https://127.0.0.1:0"}); err == nil {
		t.Error("https was taken without TLS")
	}
}
