package lcs_test

import (
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

// Each reload adds or removes the GMLC that gets new calls, and an E-SMLC. They come at
// the same instants as requests and calls, and some pauses are long enough for a drain.
func TestHundredReloadsUnderLoadLoseNothing(t *testing.T) {
	const askers, callers, tick = 4, 4, 100 * time.Millisecond
	inReloadLab(t, func(l *reloadLab) {
		l.esmlc.SetPlan(lcstest.Plan{SkipExchange: true, Delay: 2 * tick})
		l.otherESMLC.SetPlan(lcstest.Plan{SkipExchange: true, Delay: 3 * tick})
		var load sync.WaitGroup
		var over atomic.Bool
		var answers, calls atomic.Int64
		ctx := l.ctx()
		for n := 100; n < 100+askers; n++ {
			l.host.Add(lcstest.NewSubscriber(n))
			load.Go(func() {
				for ; !over.Load(); answers.Add(1) {
					if got, err := l.gmlc.Locate(ctx, requestFor(n, location.ClientValueAdded)); err != nil || got.Answer.Result != location.Success {
						l.Errorf("a request got %+v, %v", got, err)
						return
					}
				}
			})
		}
		for n := 200; n < 200+callers; n++ {
			ue := l.host.Add(lcstest.NewSubscriber(n))
			load.Go(func() {
				for ; !over.Load(); calls.Add(1) {
					ue.StartEmergency()
					time.Sleep((1 + rand.N[time.Duration](6)) * tick)
					ue.HangUp()
					time.Sleep(tick)
				}
			})
		}
		for i := range 100 {
			time.Sleep([]time.Duration{tick, 0, 4 * tick, tick, 20 * tick}[i%5])
			if err := l.try(func(c *lcs.Config) {
				c.Timers.Paging, c.ESMLCs[0].Weight = time.Duration(10+i)*time.Second, 1+i%3
				if i%2 == 0 {
					c.GMLCs = append([]lcs.GMLC{{Host: otherGMLC, URLs: []string{l.other.URL()}}}, c.GMLCs...)
				}
				if i%3 == 0 {
					c.ESMLCs = append(c.ESMLCs, lcs.ESMLC{ID: 2, URLs: []string{l.otherESMLC.URL()}})
				}
			}); err != nil {
				l.Error(err)
			}
		}
		over.Store(true)
		load.Wait()
		settle(time.Minute)

		reports := 0
		for _, gmlc := range []*lcstest.GMLC{l.gmlc, l.other} {
			inCall := map[location.Identity]bool{}
			for _, lrr := range gmlc.Reports() {
				report := &lrr.Report
				if starts := report.Event == location.EmergencyOrigination; starts == inCall[report.UE] {
					l.Fatalf("%s of %v is out of turn", report.Event, report.UE)
				}
				inCall[report.UE] = !inCall[report.UE]
				reports++
			}
			for ue, up := range inCall {
				if up {
					l.Errorf("the call of %v was never released", ue)
				}
			}
		}
		wantEqual(l.lab, "reports", reports, 2*int(calls.Load()))
		wantEqual(l.lab, "dials of the unchanged links", [2]int{l.dialled(l.gmlc.URL()), l.dialled(l.esmlc.URL())}, [2]int{1, 1})
		if len(l.other.Reports()) == 0 || len(l.otherESMLC.Requests()) == 0 || l.dialled(l.other.URL()) < 2 || l.dialled(l.otherESMLC.URL()) < 2 {
			l.Errorf("the peers that came and went had no work, or never went: dials %v", l.dials)
		}
		l.atRest(len(l.gmlc.Reports()))
		l.Logf("%d answers, %d reports, dials %v", answers.Load(), reports, l.dials)
	})
}
