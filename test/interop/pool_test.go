package interop_test

import (
	"slices"
	"sync/atomic"
	"testing"

	"github.com/mmelcs/mmelcs/internal/testkit/outside"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/slg"
)

const unableToDeliver slg.ResultCode = 3002

// poolConfig is the configuration that docs/reference/pool.md shows. Reports go to the first GMLC.
func poolConfig(name string) lcs.Config {
	return lcs.Config{
		OriginHost: name, OriginRealm: lcstest.LabRealm,
		Relays: []lcs.Relay{{Host: relayHost, URLs: []string{relayURL}}},
		GMLCs: []lcs.GMLC{
			{Host: "gmlc1.lab.example", Via: []string{relayHost}},
			{Host: "gmlc2.lab.example", Via: []string{relayHost}},
			{Host: "gmlc3.lab.example", Via: []string{relayHost}},
		},
	}
}

// gmlcFor connects a GMLC to the relay. A simulated GMLC addresses one MME.
func gmlcFor(t *testing.T, host, mme string) *lcstest.GMLC {
	gmlc := closed(t, must(lcstest.NewGMLC(lcstest.GMLCConfig{
		Host: host, Dial: []string{relayURL}, DestinationHost: mme, DestinationRealm: lcstest.LabRealm,
	})))
	if err := gmlc.WaitConnected(bounded(t)); err != nil {
		t.Fatal(err)
	}
	return gmlc
}

func locate(t *testing.T, gmlc *lcstest.GMLC, n int) *slg.ProvideLocationAnswer {
	t.Helper()
	got, err := gmlc.Locate(bounded(t), location.Request{
		Target: location.Identity{IMSI: lcstest.NewSubscriber(n).Identity.IMSI}, Client: location.Client{Type: location.ClientEmergency},
	})
	if err != nil {
		t.Fatal(err)
	}
	return got
}

// pool is two MMEs, of which the first has subscriber 1 and the second subscriber 2, and a GMLC for each.
type pool struct {
	mmes  []*mme
	gmlcs []*lcstest.GMLC
	// bounced counts each MME's reports that the relay answered with "unable to deliver".
	bounced [2]atomic.Int64
}

func (p *pool) join(t *testing.T, name, gmlc string) {
	i, config := len(p.mmes), poolConfig(name)
	config.Tap = func(packet lcs.Packet) {
		message, _ := slg.Decode(packet.Bytes) // most packets are something else
		if lra, ok := message.(*slg.LocationReportAnswer); ok && lra.OriginHost == relayHost && lra.Code == unableToDeliver {
			p.bounced[i].Add(1)
		}
	}
	p.mmes = append(p.mmes, startMME(t, config, lcstest.NewSubscriber(i+1)))
	p.gmlcs = append(p.gmlcs, gmlcFor(t, gmlc, name))
}

func (p *pool) wantRequestsRouted(t *testing.T) {
	t.Helper()
	for i, m := range p.mmes {
		for _, n := range []int{1, 2} {
			got, want := locate(t, p.gmlcs[i], n), slg.UserUnknown
			if n == i+1 {
				want = slg.Success
			}
			if got.OriginHost != m.name || got.Code != want || got.Answer.Fix.Shape.IsZero() == want.IsSuccess() {
				t.Errorf("for subscriber %d %s answered %s with %v, want %s from %s", n, got.OriginHost, got.Code, got.Answer.Fix.Shape, want, m.name)
			}
		}
	}
}

func (p *pool) eachUE(do func(*lcstest.UE)) {
	for i, m := range p.mmes {
		do(m.host.UE(mmeadapter.Handle(i + 1)))
	}
}

// wantReports checks that the first GMLC has had exactly these events from each MME, in order.
func (p *pool) wantReports(t *testing.T, want ...location.ReportEvent) {
	t.Helper()
	// The simulator answers a report before it files it.
	eventually(t, "the GMLC has filed the reports", func() bool { return len(p.gmlcs[0].Reports()) >= len(p.mmes)*len(want) })
	for i, m := range p.mmes {
		var got []location.ReportEvent
		for _, r := range p.gmlcs[0].Reports() {
			located := !r.Report.Fix.Shape.IsZero()
			if r.OriginHost == m.name && r.Report.UE == lcstest.NewSubscriber(i+1).Identity && (located || r.Report.Event != location.EmergencyOrigination) {
				got = append(got, r.Report.Event)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s reported %v, want %v", m.name, got, want)
		}
	}
}

func (p *pool) wantDelivered(t *testing.T, each uint64) {
	t.Helper()
	for _, m := range p.mmes {
		m.wantDelivered(t, each)
	}
}

func (p *pool) awaitBacklog(t *testing.T, reports int) {
	t.Helper()
	for _, m := range p.mmes {
		eventually(t, m.name+" holds its reports", func() bool {
			outbox := m.module.Status().Outbox
			return len(outbox) == 1 && outbox[0].Emergency == reports
		})
	}
}

func TestPoolBehindFreeDiameter(t *testing.T) {
	outside.Tool(t, "freeDiameterd")
	inNamespace(t, testPool)
}

func testPool(t *testing.T) {
	const start, end = location.EmergencyOrigination, location.EmergencyRelease
	dir := relayFolder(t)
	killRelay := startRelay(t, dir)
	p := new(pool)
	p.join(t, "mme1.lab.example", "gmlc1.lab.example")
	p.join(t, "mme2.lab.example", "gmlc2.lab.example")
	for _, m := range p.mmes {
		m.awaitLinks(t)
	}
	p.wantRequestsRouted(t)
	// The relay itself refuses a request for an absent MME, and shows it to no other peer.
	astray := gmlcFor(t, "gmlc3.lab.example", "mme3.lab.example")
	if got := locate(t, astray, 1); got.Code != unableToDeliver || got.OriginHost != relayHost {
		t.Errorf("for an absent MME %s answered %s", got.OriginHost, got.Code)
	}
	_ = astray.Close() // only its one request matters
	p.eachUE((*lcstest.UE).StartEmergency)
	p.wantDelivered(t, 1)
	p.wantReports(t, start)

	killRelay()
	for _, m := range p.mmes {
		eventually(t, m.name+" misses the relay", func() bool { return m.linksDown() == 1 })
	}
	p.eachUE((*lcstest.UE).HangUp)
	p.eachUE((*lcstest.UE).StartEmergency)
	p.awaitBacklog(t, 2)
	p.eachUE((*lcstest.UE).HangUp)
	p.awaitBacklog(t, 3)

	startRelay(t, dir)
	p.wantDelivered(t, 4)
	p.wantReports(t, start, end, start, end)
	for _, gmlc := range p.gmlcs {
		if err := gmlc.WaitConnected(bounded(t)); err != nil {
			t.Fatal(err)
		}
	}
	p.wantRequestsRouted(t)

	// With the relay up and the GMLC away, reports come back undelivered and are kept.
	_ = p.gmlcs[0].Close() // it is replaced below
	before := []int64{p.bounced[0].Load(), p.bounced[1].Load()}
	p.eachUE((*lcstest.UE).StartEmergency)
	for i, m := range p.mmes {
		eventually(t, "a report of "+m.name+" comes back", func() bool { return p.bounced[i].Load() > before[i] })
	}
	p.eachUE((*lcstest.UE).HangUp)
	p.awaitBacklog(t, 2)
	p.gmlcs[0] = gmlcFor(t, "gmlc1.lab.example", "mme1.lab.example")
	p.wantDelivered(t, 6)
	p.wantReports(t, start, end)
}
