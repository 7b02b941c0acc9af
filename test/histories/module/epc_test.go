package module_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
	"github.com/mmelcs/mmelcs/sls"
)

// epc is package lcs among its peers.
type epc struct {
	*lcs.Module
	h        *history
	esmlc    *lcstest.ESMLC
	gmlc     *lcstest.GMLC
	sessions map[string]*exchange // guarded by h.mu
}

// exchange is a request that reached the module, and its answers.
type exchange struct {
	number  uint32
	cuts    int
	answers []*slg.ProvideLocationAnswer
}

func startEPC(t *testing.T, h *history) core {
	c := &epc{h: h, sessions: map[string]*exchange{}}
	c.esmlc = must(lcstest.NewESMLC(lcstest.ESMLCConfig{Network: h.network, URL: "sctp://esmlc:9082"}))
	c.gmlc = must(lcstest.NewGMLC(lcstest.GMLCConfig{Network: h.network, Listen: "sctp://gmlc:3868"}))
	config := lcs.Config{
		OriginHost: lcstest.LabMME, OriginRealm: lcstest.LabRealm, Dialer: h.network.Dial, Tap: c.tap,
		GMLCs:  []lcs.GMLC{{Host: lcstest.LabGMLC, URLs: []string{c.gmlc.URL()}, ClientTypes: allClients}},
		Timers: lcs.Timers{Deferred: 2 * time.Minute},
	}
	if h.hasServer {
		config.ESMLCs = []lcs.ESMLC{{ID: 1, URLs: []string{c.esmlc.URL()}}}
	}
	if h.hasCells {
		config.Cells = h.builtIn
	}
	c.Module = must(lcs.New(config, h.host))
	h.host.PostTo(c.Post)
	t.Cleanup(func() { _, _, _, _ = c.Close(context.Background()), h.host.Close(), c.gmlc.Close(), c.esmlc.Close() })
	return c
}

func (c *epc) tap(p lcs.Packet) {
	message, err := slg.Decode(p.Bytes)
	if err != nil {
		return // LCS-AP, or the base protocol
	}
	c.h.mu.Lock()
	defer c.h.mu.Unlock()
	switch m := message.(type) {
	case *slg.ProvideLocationRequest:
		c.sessions[m.SessionID] = &exchange{number: m.Request.Client.ServiceType.Value, cuts: c.h.cuts}
	case *slg.ProvideLocationAnswer:
		c.sessions[m.SessionID].answers = append(c.sessions[m.SessionID].answers, m)
	}
}

func (*epc) carries(*location.Request) bool { return true }

// ask leaves the answer to the tap, which also sees any that is repeated.
func (c *epc) ask(ctx context.Context, r location.Request) { _, _ = c.gmlc.Locate(ctx, r) }

func (c *epc) moves() []action {
	h := c.h
	plan := pick(h, lcstest.Plan{}, lcstest.Plan{Delay: 4 * time.Second}, lcstest.Plan{Silent: true},
		lcstest.Plan{Silent: true, SkipExchange: true}, lcstest.Plan{Cause: sls.CauseUnspecified})
	reply := pick(h, lcstest.ReportReply{}, lcstest.ReportReply{Delay: 2 * time.Second})
	return []action{
		{fmt.Sprintf("the E-SMLC takes %v, silent: %t, cause: %v", plan.Delay, plan.Silent, plan.Cause), func() { c.esmlc.SetPlan(plan) }},
		{fmt.Sprintf("the GMLC takes %v", reply.Delay), func() { c.gmlc.SetReply(reply) }},
		pick(h, action{"the E-SMLC's link drops", c.esmlc.Drop}, action{"the GMLC's link drops", func() { h.cutGMLC(c.gmlc.URL()) }}),
	}
}

func (c *epc) judgeWire(positioned func(uint32, location.IMSI)) {
	h := c.h
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, e := range c.sessions {
		h.require(len(e.answers) == 1 || len(e.answers) == 0 && e.cuts < h.cuts, "request %d has %d answers", e.number, len(e.answers))
		for _, a := range e.answers {
			h.judgeAnswer(e.number, &a.Answer, a.AgeMinutes.Set)
		}
	}
	for _, order := range c.esmlc.Requests() {
		positioned(order.ServiceType.Value, order.IMSI)
	}
}

func (c *epc) reports(imsi location.IMSI) (reports []report) {
	seen := map[uint32]bool{}
	for _, r := range c.gmlc.Reports() {
		if r.Report.UE.IMSI == imsi && (!seen[r.EndToEnd] || !r.Retransmitted) {
			seen[r.EndToEnd], reports = true, append(reports, report{r.Report, r.AgeMinutes.Set})
		}
	}
	return reports
}
