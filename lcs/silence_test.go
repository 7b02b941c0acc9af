package lcs_test

import (
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/sls"
)

var muteESMLC = lcstest.Plan{SkipExchange: true, Silent: true}

// inOrder are E-SMLCs that an emergency at home tries from first to last.
func inOrder() []lcs.ESMLC {
	return []lcs.ESMLC{{TrackingAreas: homeArea()}, {}, {ClientTypes: []location.ClientType{location.ClientOperator}}}
}

func (p poolLab) wantCallLocatedAfter(delay time.Duration) {
	p.Helper()
	ue, start := p.host.UE(1), time.Now()
	ue.StartEmergency()
	p.wantFixInCell(p.report(location.EmergencyOrigination).Report.Fix, ue.Subscriber().Cell)
	p.wantElapsed(start, delay)
}

func TestEmergencyLeavesASilentESMLC(t *testing.T) {
	for silence, want := range map[time.Duration]time.Duration{0: 8 * time.Second, time.Second: time.Second} {
		inPool(t, inOrder(), func(p poolLab) {
			p.esmlcs[0].SetPlan(muteESMLC)
			p.wantCallLocatedAfter(want)
			p.wantAsked(1, 1, 0)
			p.esmlc = p.esmlcs[0]
			p.wantAtESMLC(1, 1)
			wantEqual(p.lab, "counted", p.counted("server-silent"), 1)
			wantEqual(p.lab, "open", p.module.Status().Links[1].Positionings, 0)
		}, func(c *lcs.Config) { c.Limits.ServerSilence = silence })
	}
}

func TestLowDelayEmergencyLeavesSilentESMLCsInTime(t *testing.T) {
	inPool(t, inOrder(), func(p poolLab) {
		p.esmlcs[0].SetPlan(muteESMLC)
		p.esmlcs[1].SetPlan(muteESMLC)
		request := requestFor(1, location.ClientEmergency)
		request.QoS.ResponseTime = location.LowDelay
		wantEqual(p.lab, "delay", elapsed(func() { p.locate(request, location.Success) }), 8*time.Second)
		p.wantAsked(1, 1, 1)
	})
}

func TestEmergencyStaysWithAnESMLCThatExchanges(t *testing.T) {
	for _, payload := range []sls.PayloadType{sls.LPP, sls.LPPa} {
		inPool(t, inOrder(), func(p poolLab) {
			p.esmlcs[0].SetPlan(lcstest.Plan{Steps: []lcstest.Step{{Payload: payload, APDU: []byte{1}, NoAnswer: true}}, Delay: 30 * time.Second})
			p.wantCallLocatedAfter(30 * time.Second)
			p.wantAsked(1, 0, 0)
		})
	}
}

func TestCommercialRequestStaysWithASilentESMLC(t *testing.T) {
	inPool(t, inOrder(), func(p poolLab) {
		p.esmlcs[0].SetPlan(lcstest.Plan{SkipExchange: true, Delay: 30 * time.Second})
		p.locateTimes(1, 1, location.ClientValueAdded)
		p.wantAsked(1, 0, 0)
	})
}

func TestSilentESMLCIsLeftOnlyForABetterOne(t *testing.T) {
	slow := lcstest.Plan{SkipExchange: true, Delay: 12 * time.Second}
	for name, c := range map[string]struct {
		second func(*lcstest.ESMLC)
		delay  time.Duration
		asked  []int
	}{
		"down":          {func(e *lcstest.ESMLC) { _ = e.Close() }, 12 * time.Second, []int{1, 0}},
		"as slow":       {func(e *lcstest.ESMLC) { e.SetPlan(slow) }, 20 * time.Second, []int{1, 1}},
		"turns it away": {func(e *lcstest.ESMLC) { e.SetPlan(lcstest.Plan{SkipExchange: true, Cause: sls.CauseOverload}) }, 20 * time.Second, []int{2, 1}},
	} {
		t.Run(name, func(t *testing.T) {
			inPool(t, inOrder()[:2], func(p poolLab) {
				p.esmlcs[0].SetPlan(slow)
				c.second(p.esmlcs[1])
				p.wantCallLocatedAfter(c.delay)
				p.wantAsked(c.asked...)
			})
		})
	}
}

func TestSilentESMLCIsLeftOnceAnotherComesUp(t *testing.T) {
	inPool(t, inOrder()[:2], func(p poolLab) {
		p.esmlcs[0].SetPlan(muteESMLC)
		url := p.esmlcs[1].URL()
		wantEqual(p.lab, "closing", p.esmlcs[1].Close(), nil)
		time.AfterFunc(9*time.Second, func() {
			closed(p.T, must(lcstest.NewESMLC(lcstest.ESMLCConfig{Network: p.network, URL: url})))
		})
		p.wantCallLocatedAfter(16 * time.Second)
	})
}
