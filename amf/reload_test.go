package amf_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

func (l *lab) reload(edits ...edit) error {
	config := l.config
	for _, edit := range edits {
		edit(&config)
	}
	return l.module.Reload(config)
}

func toSpares(l *lab) edit {
	return func(c *amf.Config) {
		c.LMFs = []amf.LMF{{ID: spareLMFID, URL: l.spareLMF.URL()}}
		c.GMLCs = []amf.GMLC{{Name: "spare", URLs: []string{l.spareGMLC.URL()}}}
	}
}

func TestReloadLetsRemovedPeersFinish(t *testing.T) {
	inLab(t, func(l *lab) {
		caller := l.onNR(100, false)
		caller.StartEmergency()
		l.report(location.EmergencyOrigination)
		l.lmf.SetPlan(lcstest.LMFPlan{Fix: circleFix(10), Delay: time.Second})
		pending := l.ask(requestFor(1, location.ClientOperator))
		equal(l, "reloading", errors.Join(l.reload(toSpares(l)), l.reload(toSpares(l))), nil)

		l.wantAt(pending().Fix, 10)
		equal(l, "the removed GMLC's request", l.ask(requestFor(1, location.ClientEmergency))().Status, 403)
		caller.HangUp()
		l.report(location.EmergencyRelease)

		l.spareLMF.SetPlan(lcstest.LMFPlan{Fix: circleFix(20)})
		l.onNR(101, false).StartEmergency()
		l.wantAt(must(l.spareGMLC.NextReport(l.ctx())).Fix, 20)
		if links := l.module.Status().Links; len(links) != 2 || links[0].Peer != "spare" || links[1].Peer != spareLMFID {
			l.Errorf("the links are %+v", links)
		}
	})
}

func TestRefusedReloadChangesNothing(t *testing.T) {
	inLab(t, func(l *lab) {
		for want, edit := range map[string]edit{
			"ID cannot change":      func(c *amf.Config) { c.ID = otherAMFID },
			"Limits.Requests":       func(c *amf.Config) { c.Limits.Requests = 7 },
			"RecordLawfulIntercept": func(c *amf.Config) { c.RecordLawfulIntercept = true },
			"Cells cannot be added": withCells,
			"LMFs[0]":               func(c *amf.Config) { c.LMFs[0].URL = "lmf" },
			"at least one":          func(c *amf.Config) { c.GMLCs = nil },
		} {
			if err := l.reload(toSpares(l), edit); err == nil || !strings.Contains(err.Error(), want) {
				l.Errorf("got %v, want %q", err, want)
			}
		}
		l.locate(requestFor(1, location.ClientOperator), location.Success)
		equal(l, "requests to the first LMF", len(l.lmf.Requests()), 1)
		equal(l, "refusals", l.incidents("reload-refused"), 6)
		_ = l.module.Close(l.ctx())
		equal(l, "closed", errors.Is(l.reload(), amf.ErrClosed), true)
	})
}

func TestReloadChangesWhoIsTrusted(t *testing.T) {
	inLab(t, func(l *lab) {
		trusted := mutualTLS()
		l.addLMF(lcstest.LMFConfig{URL: "https://lmf:443", TLS: trusted})
		for _, want := range []bool{false, true, false} {
			equal(l, "reloading", l.reload(func(c *amf.Config) {
				if c.TLS = mutualTLS(); want {
					c.TLS = trusted
				}
			}), nil)
			equal(l, "located", l.ask(requestFor(1, location.ClientOperator))().Result == location.Success, want)
			letPass(time.Second)
		}
	}, func(c *amf.Config) { c.LMFs[0].URL = "https://lmf" })
}
