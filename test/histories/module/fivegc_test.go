package module_test

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/test/amfhost"
)

// fiveGC is package amf among its peers.
type fiveGC struct {
	*amf.Module
	h    *history
	lmf  *lcstest.LMF
	gmlc *lcstest.GMLC5G
}

func start5GC(t *testing.T, h *history) core {
	c := &fiveGC{h: h}
	h.nextCell.NR = true
	c.lmf = must(lcstest.NewLMF(lcstest.LMFConfig{Network: h.network, URL: "http://lmf:80"}))
	c.gmlc = must(lcstest.NewGMLC5G(lcstest.GMLC5GConfig{Network: h.network, URL: "http://gmlc:80"}))
	config := amf.Config{
		ID: "a0000000-0000-4000-8000-000000000001", Dialer: h.network.Dial,
		GMLCs:     []amf.GMLC{{Name: "gmlc", URLs: []string{c.gmlc.URL()}, ClientTypes: allClients}},
		Authorize: func(*http.Request) (string, error) { return "gmlc", nil },
	}
	if h.hasServer {
		config.LMFs = []amf.LMF{{ID: "b0000000-0000-4000-8000-000000000001", URL: c.lmf.URL()}}
	}
	if h.hasCells {
		config.Cells = h.builtIn
	}
	host := &amfhost.AMF{Host: h.host}
	c.Module = must(amf.New(config, host))
	host.Serve(c.Module)
	server := &http.Server{Protocols: new(http.Protocols), Handler: c.Module}
	server.Protocols.SetUnencryptedHTTP2(true)
	listener := must(h.network.Listen("tcp://amf:80"))
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() {
		_, _, _, _, _ = c.Close(context.Background()), server.Close(), h.host.Close(), c.gmlc.Close(), c.lmf.Close()
	})
	return c
}

func (*fiveGC) carries(r *location.Request) bool {
	return r.Procedure() == location.Terminating && r.Type != location.Initial && r.Privacy.NonSession != location.PrivacyNotAllowed
}

func (c *fiveGC) ask(ctx context.Context, r location.Request) {
	answer, err := c.gmlc.Locate(ctx, "http://amf:80", r)
	c.h.answered(&r, answer.Answer, err)
}

func (c *fiveGC) moves() []action {
	h := c.h
	plan := pick(h, lcstest.LMFPlan{}, lcstest.LMFPlan{Delay: 4 * time.Second}, lcstest.LMFPlan{Silent: true},
		lcstest.LMFPlan{Status: 500, Cause: "POSITIONING_FAILED"}, lcstest.LMFPlan{Status: 503})
	reply := pick(h, lcstest.NotifyReply{}, lcstest.NotifyReply{Delay: 2 * time.Second})
	return []action{
		{fmt.Sprintf("the LMF takes %v, silent: %t, status: %d", plan.Delay, plan.Silent, plan.Status), func() { c.lmf.SetPlan(plan) }},
		{fmt.Sprintf("the GMLC takes %v", reply.Delay), func() { c.gmlc.SetReply(reply) }},
		pick(h, action{"the LMF's link drops", func() { h.network.Cut("tcp://lmf:80") }},
			action{"the GMLC's link drops", func() { h.cutGMLC("tcp://gmlc:80") }}),
	}
}

// judgeWire has no answers to count, as an HTTP request can have only one.
func (c *fiveGC) judgeWire(positioned func(uint32, location.IMSI)) {
	for _, request := range c.lmf.Requests() {
		positioned(request.ServiceType.Value, request.UE.IMSI)
	}
}

func (c *fiveGC) reports(imsi location.IMSI) (reports []report) {
	for _, r := range c.gmlc.Reports() {
		if r.UE.IMSI == imsi {
			reports = append(reports, report{Report: r.Report})
		}
	}
	if c.h.cuts == 0 {
		return reports
	}
	// EventNotify has no id, so a retry is known only by following its like.
	return slices.CompactFunc(reports, func(a, b report) bool { return a.Event == b.Event })
}
