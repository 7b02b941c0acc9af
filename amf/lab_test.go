package amf_test

import (
	"bytes"
	"context"
	"encoding/json"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/free5gc/openapi/models"
	"go.uber.org/goleak"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/test/amfhost"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	amfID, otherAMFID = "a0000000-0000-4000-8000-000000000001", "a0000000-0000-4000-8000-000000000002"
	lmfID, spareLMFID = "b0000000-0000-4000-8000-000000000001", "b0000000-0000-4000-8000-000000000002"
	amfURL            = "http://amf:80"
)

var allClients = []location.ClientType{
	location.ClientEmergency, location.ClientValueAdded, location.ClientOperator, location.ClientLawfulIntercept,
}

// host keeps what the module gives NotifyLMF.
type host struct {
	*amfhost.AMF
	uplinks chan uplink
}

type uplink struct {
	amf.Payload
	lmf amf.LMF
}

func (h *host) NotifyLMF(ctx context.Context, lmf amf.LMF, payload amf.Payload) error {
	select {
	case h.uplinks <- uplink{payload, lmf}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// lab is a module among simulators, on a network in memory and in fake time. The
// spare LMF and GMLC listen, but are not configured.
type lab struct {
	*testing.T
	network         *lcstest.Network
	client          *http.Client
	module          *amf.Module
	config          amf.Config // as the module was started
	host            *host
	lmf, spareLMF   *lcstest.LMF
	gmlc, spareGMLC *lcstest.GMLC5G
}

type edit func(*amf.Config)

func withSpareLMF(c *amf.Config) {
	c.LMFs = append(c.LMFs, amf.LMF{ID: spareLMFID, URL: "http://lmf2:80"})
}

func inLab(t *testing.T, test func(l *lab), edits ...edit) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		l := &lab{T: t, network: lcstest.NewNetwork()}
		l.lmf, l.spareLMF = l.addLMF(lcstest.LMFConfig{URL: "http://lmf:80"}), l.addLMF(lcstest.LMFConfig{URL: "http://lmf2:80"})
		l.gmlc, l.spareGMLC = l.addGMLC(lcstest.GMLC5GConfig{URL: "http://gmlc:80"}), l.addGMLC(lcstest.GMLC5GConfig{URL: "http://gmlc2:80"})
		l.client = l.network.HTTPClient(nil)
		t.Cleanup(l.client.CloseIdleConnections)
		server := &http.Server{Protocols: new(http.Protocols)}
		server.Protocols.SetUnencryptedHTTP2(true)
		closed(t, server)
		l.start(edits...)
		server.Handler = l.module
		listener := must(l.network.Listen("tcp://amf:80"))
		go func() { _ = server.Serve(listener) }()
		test(l)
	})
}

func (l *lab) start(edits ...edit) {
	config := amf.Config{
		ID: amfID, Dialer: l.network.Dial,
		GMLCs:     []amf.GMLC{{Name: "gmlc", URLs: []string{l.gmlc.URL()}, ClientTypes: allClients}},
		LMFs:      []amf.LMF{{ID: lmfID, URL: l.lmf.URL()}},
		Authorize: func(*http.Request) (string, error) { return "gmlc", nil },
	}
	for _, edit := range edits {
		edit(&config)
	}
	simulated := lcstest.NewHost(lcstest.HostConfig{Subscribers: lcstest.LabSubscribers(), IMSIOnly: true})
	l.host = &host{AMF: &amfhost.AMF{Host: closed(l.T, simulated)}, uplinks: make(chan uplink)}
	module := must(amf.New(config, l.host))
	l.host.Serve(module)
	l.module, l.config = module, config
	l.Cleanup(func() { _ = module.Close(context.Background()) })
}

// addLMF and addGMLC hold all that a simulator was sent to free5GC's models.
func (l *lab) addLMF(config lcstest.LMFConfig) *lcstest.LMF {
	config.Network = l.network
	lmf := closed(l.T, must(lcstest.NewLMF(config)))
	l.Cleanup(func() {
		for _, request := range lmf.Requests() {
			strictly[models.LmfLocationInputData](l, request.Body)
		}
	})
	return lmf
}

func (l *lab) addGMLC(config lcstest.GMLC5GConfig) *lcstest.GMLC5G {
	config.Network = l.network
	gmlc := closed(l.T, must(lcstest.NewGMLC5G(config)))
	l.Cleanup(func() {
		for _, report := range gmlc.Reports() {
			strictly[models.NotifiedPosInfo](l, report.Body)
		}
	})
	return gmlc
}

// serve runs a peer that no simulator can play.
func (l *lab) serve(url string, handler http.HandlerFunc) {
	server := closed(l.T, &http.Server{Protocols: new(http.Protocols), Handler: handler})
	server.Protocols.SetUnencryptedHTTP2(true)
	listener := must(l.network.Listen(url))
	go func() { _ = server.Serve(listener) }()
}

// problemWithCell has the members that the failure of an emergency request adds.
type problemWithCell struct {
	models.ProblemDetails
	ECGI *models.Ecgi `json:"ecgi"`
	NCGI *models.Ncgi `json:"ncgi"`
}

func strictly[Model any](l *lab, body []byte) (model Model) {
	l.Helper()
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&model); err != nil {
		l.Errorf("%s is no %T: %v", body, model, err)
	}
	return model
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func closed[T interface{ Close() error }](t *testing.T, simulator T) T {
	t.Cleanup(func() { _ = simulator.Close() })
	return simulator
}

// ctx outlasts every default timer.
func (l *lab) ctx() context.Context {
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Minute)
	l.Cleanup(cancel)
	return ctx
}

func letPass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

func requestFor(n int, client location.ClientType) location.Request {
	return location.Request{
		Target: location.Identity{IMSI: lcstest.NewSubscriber(n).Identity.IMSI},
		Client: location.Client{Type: client, Name: location.Name{Text: "Fleet Tracker"}},
	}
}

// ask sends a request and lets the lab settle. The function waits for the answer.
func (l *lab) ask(request location.Request) func() lcstest.Answer5G {
	var answer lcstest.Answer5G
	ctx, done := l.ctx(), make(chan error, 1)
	go func() {
		var err error
		answer, err = l.gmlc.Locate(ctx, amfURL, request)
		done <- err
	}()
	synctest.Wait()
	return func() lcstest.Answer5G {
		l.Helper()
		switch err := <-done; {
		case err != nil:
			l.Fatalf("no answer: %v", err)
		case answer.Status == http.StatusOK:
			strictly[models.ProvidePosInfo](l, answer.Body)
		case answer.Status != http.StatusConflict: // which is newer than the models
			strictly[problemWithCell](l, answer.Body)
		}
		return answer
	}
}

func (l *lab) locate(request location.Request, want location.Result) lcstest.Answer5G {
	l.Helper()
	answer := l.ask(request)()
	if answer.Result != want {
		l.Fatalf("answered %s, want %s", answer.Body, want)
	}
	return answer
}

func (l *lab) report(want location.ReportEvent) lcstest.Report5G {
	l.Helper()
	report, err := l.gmlc.NextReport(l.ctx())
	if err != nil || report.Event != want {
		l.Fatalf("got %s, %v; want a report of %s", report.Body, err, want)
	}
	return report
}

// equal compares counts and names.
func equal[T comparable](l *lab, what string, got, want T) {
	l.Helper()
	if got != want {
		l.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func (l *lab) incidents(name string) (count uint64) {
	synctest.Wait()
	for _, incident := range l.module.Status().Incidents {
		if incident.Name == name {
			count += incident.Count
		}
	}
	return count
}

func (l *lab) atRest() {
	l.Helper()
	synctest.Wait()
	status := l.module.Status()
	open := status.UEs + status.Requests + status.EmergencyCalls + len(status.Outbox)
	for _, link := range status.Links {
		open += link.Positionings
	}
	if open != 0 {
		l.Errorf("work is left: %+v", status)
	}
}

const posInfoPath = "/namf-loc/v1/imsi-001010000000001/provide-pos-info"

func newPost(path, body string) *http.Request {
	request := must(http.NewRequest(http.MethodPost, amfURL+path, strings.NewReader(body)))
	request.Header.Set("Content-Type", "application/json")
	return request
}
