package lcs_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/sls"
)

// withEndpoints runs a test with one E-SMLC that has two associations. Each of its
// endpoints is a simulator, and those beyond the second come up late.
func withEndpoints(t *testing.T, count int, test func(p poolLab)) {
	t.Helper()
	inLab(t, func(l *lab) {
		p, server := poolLab{lab: l}, lcs.ESMLC{ID: 1, Associations: 2}
		for i := range count {
			server.URLs = append(server.URLs, fmt.Sprintf("sctp://endpoint%d:9082", i))
		}
		for i, url := range server.URLs {
			if p.esmlcs = append(p.esmlcs, closed(l.T, must(lcstest.NewESMLC(lcstest.ESMLCConfig{Network: l.network, URL: url})))); i == 1 {
				l.restart(func(c *lcs.Config) { c.ESMLCs = []lcs.ESMLC{server} })
			}
		}
		test(p)
	})
}

func TestAssociationsShareTheWorkAndTakeASpareEndpoint(t *testing.T) {
	withEndpoints(t, 3, func(p poolLab) {
		p.locateTimes(4, 1, location.ClientValueAdded)
		p.wantAsked(2, 2, 0)
		for _, endpoint := range p.esmlcs[:2] {
			for _, request := range endpoint.Requests() {
				wantEqual(p.lab, "uplinks on the request's association", len(uplinksOf(endpoint, request, sls.LPP)), 2)
			}
		}
		wantEqual(p.lab, "closing", p.esmlcs[0].Close(), nil)
		wantEqual(p.lab, "up on one association", p.linkIsUp("1"), true)
		time.Sleep(time.Second)
		p.locateTimes(4, 1, location.ClientValueAdded)
		p.wantAsked(2, 4, 2)
	})
}

// TS 29.171 5.3, 6.3.2.1.
func TestLossOfOneAssociationSparesTheOther(t *testing.T) {
	for name, lose := range map[string]func(poolLab, *lcstest.ESMLC){
		"cut": func(p poolLab, e *lcstest.ESMLC) { p.network.Cut(e.URL()) },
		"reset": func(p poolLab, e *lcstest.ESMLC) {
			wantEqual(p.lab, "error", e.Send(&sls.Reset{Cause: sls.CauseUnspecified}), nil)
		},
	} {
		t.Run(name, func(t *testing.T) {
			withEndpoints(t, 2, func(p poolLab) {
				for _, endpoint := range p.esmlcs {
					endpoint.SetPlan(lcstest.Plan{Delay: 5 * time.Second})
				}
				doomed := p.ask(requestFor(1, location.ClientOperator))
				first := p.esmlcs[len(p.esmlcs[1].Requests())]
				spared, emergency := p.ask(requestFor(4, location.ClientOperator)), p.ask(requestFor(5, location.ClientEmergency))
				wantEqual(p.lab, "requests on the first association", len(first.Requests()), 2)
				time.Sleep(time.Second)
				lose(p, first)
				wantEqual(p.lab, "delay", elapsed(func() { p.expect(doomed(), location.PositioningFailed) }), 0)
				wantEqual(p.lab, "delay", elapsed(func() { p.expect(spared(), location.Success) }), 4*time.Second)
				wantEqual(p.lab, "delay", elapsed(func() { p.expect(emergency(), location.Success) }), time.Second)
				p.atRest(0)
			})
		})
	}
}

func TestResetGoesOnEveryAssociationUntilEachAcknowledges(t *testing.T) {
	withEndpoints(t, 2, func(p poolLab) {
		for _, endpoint := range p.esmlcs {
			endpoint.SetPlan(lcstest.Plan{Silent: true})
		}
		first, second := p.ask(requestFor(1, location.ClientOperator)), p.ask(requestFor(4, location.ClientOperator))
		p.esmlcs[0].IgnoreReset(true)
		time.AfterFunc(time.Second, func() { p.esmlcs[0].IgnoreReset(false) })
		wantEqual(p.lab, "delay", elapsed(func() {
			wantEqual(p.lab, "error", p.module.ResetESMLC(p.ctx(), 1), nil)
			p.expect(first(), location.PositioningFailed)
			p.expect(second(), location.PositioningFailed)
		}), 3*time.Second)
		for i, want := range []int{2, 1} {
			p.esmlc = p.esmlcs[i]
			wantEqual(p.lab, "resets", len(sentToESMLC[*sls.Reset](p.lab)), want)
		}
		wantEqual(p.lab, "closing", p.esmlcs[0].Close(), nil)
		wantEqual(p.lab, "up on one association", p.linkIsUp("1"), true)
		wantEqual(p.lab, "error with one down", p.module.ResetESMLC(p.ctx(), 1), nil)
	})
}
