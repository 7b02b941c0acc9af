package demo

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// The NF instance ids of the lab's AMF and LMF, and the token of its GMLC.
const (
	labAMF, labLMF = "00000000-0000-4000-8000-0000000000a1", "00000000-0000-4000-8000-0000000000b1"
	labToken       = "Bearer lab"
)

// core is the 5G lab: an AMF between an LMF and a GMLC.
type core struct {
	lmf     *lcstest.LMF
	gmlc    *lcstest.GMLC5G
	host    *amfHost
	server  *http.Server
	served  chan struct{}
	apiRoot string
}

// newCoreStage is newStage for 5GC. It captures nothing: the capture has no
// framing for HTTP/2, NGAP or 5GS NAS.
func newCoreStage(ctx context.Context, drawing *ladder) *stage {
	c := &core{}
	s := &stage{ladder: drawing, tracer: lcstest.NewTracer(drawing.draw), core: c}
	s.ctx, s.cancel = context.WithTimeout(ctx, patience)
	var lmfErr, gmlcErr error
	c.lmf, lmfErr = lcstest.NewLMF(lcstest.LMFConfig{Tracer: s.tracer})
	c.gmlc, gmlcErr = lcstest.NewGMLC5G(lcstest.GMLC5GConfig{Tracer: s.tracer, Header: http.Header{"Authorization": {labToken}}})
	if s.succeeded("starting the simulators", errors.Join(lmfErr, gmlcErr)) && s.succeeded("starting the AMF", c.startAMF(s)) {
		c.lmf.SetPlan(lcstest.LMFPlan{During: c.host.exchangeLPP})
	}
	return s
}

func (c *core) startAMF(s *stage) (err error) {
	subscribers := lcstest.LabSubscribers()
	for i := range subscribers {
		subscribers[i].Cell, subscribers[i].ActualCell = lcstest.LabNRCell(), location.Cell{}
	}
	c.host = &amfHost{
		Host:   lcstest.NewHost(lcstest.HostConfig{Subscribers: subscribers, Tracer: s.tracer}),
		ladder: s.ladder, uplinks: make(chan amf.Payload, 1),
	}
	c.host.module, err = amf.New(amf.Config{
		ID:   labAMF,
		LMFs: []amf.LMF{{ID: labLMF, URL: c.lmf.URL()}},
		GMLCs: []amf.GMLC{{
			Name: lcstest.LabGMLC, URLs: []string{c.gmlc.URL() + "/notify"},
			ClientTypes: []location.ClientType{location.ClientEmergency, location.ClientValueAdded},
		}},
		Authorize: func(r *http.Request) (string, error) {
			if r.Header.Get("Authorization") != labToken {
				return "", errors.New("the token is not the lab's")
			}
			return lcstest.LabGMLC, nil
		},
	}, c.host)
	if err != nil {
		return err
	}
	c.host.PostTo(c.host.post)
	listener, err := new(net.ListenConfig).Listen(s.ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	c.server = &http.Server{Handler: c.host.module, Protocols: new(http.Protocols), ReadHeaderTimeout: patience}
	c.server.Protocols.SetUnencryptedHTTP2(true)
	c.apiRoot, c.served = "http://"+listener.Addr().String(), make(chan struct{})
	go func() {
		defer close(c.served)
		_ = c.server.Serve(listener) // It ends with close, and a request would show any earlier failure.
	}()
	return nil
}

func (c *core) close(ctx context.Context, s *stage) {
	if c.host != nil {
		if c.host.module != nil {
			s.succeeded("closing the module", c.host.module.Close(ctx))
		}
		s.succeeded("closing the AMF", c.host.Close())
	}
	if c.server != nil {
		s.succeeded("closing the AMF's server", c.server.Close())
		<-c.served
	}
	if c.lmf != nil {
		s.succeeded("closing the LMF", c.lmf.Close())
	}
	if c.gmlc != nil {
		s.succeeded("closing the GMLC", c.gmlc.Close())
		expect(s, "the number of reports", len(c.gmlc.Reports()), s.reports)
	}
}

func (c *core) ue(n int) *lcstest.UE { return c.host.UE(mmeadapter.Handle(n)) }

// notified waits for the GMLC's next EventNotify, and checks its event, caller, cell and sender.
func (s *stage) notified(event location.ReportEvent, caller location.Identity) location.Report {
	report, err := s.core.gmlc.NextReport(s.ctx)
	if !s.succeeded(fmt.Sprintf("waiting for the %v notification", event), err) {
		return location.Report{}
	}
	s.reports++
	expect(s, "the notification's event", report.Event, event)
	expect(s, "the notification's caller", report.UE, caller)
	expect(s, "the notification's cell", report.Cell, lcstest.LabNRCell())
	expect(s, "the notification's serving node", report.ServingNode, labAMF)
	s.show(report.UE, report.Cell, report.Fix, report.Node)
	return report.Report
}

// provide has the GMLC call ProvidePositioningInfo, and checks the result and the HTTP status.
func (s *stage) provide(request location.Request, want location.Result, status int) location.Answer {
	answer, err := s.core.gmlc.Locate(s.ctx, s.core.apiRoot, request)
	if !s.succeeded("waiting for an answer", err) {
		return location.Answer{}
	}
	if answer.Result != want || answer.Status != status {
		s.fail("the answer is %v with %d (%q), want %v with %d", answer.Result, answer.Status, answer.Reason, want, status)
	}
	s.show(location.Identity{}, answer.Cell, answer.Fix, answer.Target)
	return answer.Answer
}
