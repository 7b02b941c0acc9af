package lcs_test

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

const otherGMLC = "other.lab.example"

// reloadLab is a lab with a spare GMLC and E-SMLC, which counts the module's dials.
type reloadLab struct {
	*lab
	config     lcs.Config
	other      *lcstest.GMLC
	otherESMLC *lcstest.ESMLC

	mu    sync.Mutex
	dials map[string]int
}

func inReloadLab(t *testing.T, test func(l *reloadLab), edits ...func(*lcs.Config)) {
	t.Helper()
	r := &reloadLab{dials: map[string]int{}}
	inLab(t, func(l *lab) {
		r.lab = l
		r.other = closed(l.T, must(lcstest.NewGMLC(lcstest.GMLCConfig{Network: l.network, Host: otherGMLC, Listen: "sctp://other:3868"})))
		r.otherESMLC = closed(l.T, must(lcstest.NewESMLC(lcstest.ESMLCConfig{Network: l.network, ID: 2, URL: "sctp://other:9082"})))
		test(r)
	}, append(edits, func(c *lcs.Config) {
		dial := c.Dialer
		c.Dialer = func(ctx context.Context, url string) (net.Conn, error) {
			r.mu.Lock()
			r.dials[url]++
			r.mu.Unlock()
			return dial(ctx, url)
		}
		r.config = *c
	})...)
}

// try reloads the first configuration with some edits.
func (l *reloadLab) try(edits ...func(*lcs.Config)) error {
	config := l.config
	config.GMLCs, config.ESMLCs = slices.Clone(config.GMLCs), slices.Clone(config.ESMLCs)
	for _, edit := range edits {
		edit(&config)
	}
	return l.module.Reload(config)
}

func (l *reloadLab) reload(edits ...func(*lcs.Config)) {
	l.Helper()
	if err := l.try(edits...); err != nil {
		l.Fatal(err)
	}
	synctest.Wait()
}

func (l *reloadLab) dialled(url string) int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.dials[url]
}

func (l *reloadLab) replaceGMLC(c *lcs.Config) {
	c.GMLCs = []lcs.GMLC{{Host: otherGMLC, URLs: []string{l.other.URL()}, ClientTypes: allClients}}
}

func (l *reloadLab) caller(n int) *lcstest.UE {
	return l.host.Find(string(lcstest.NewSubscriber(n).Identity.IMSI))
}

func eventsAt(gmlc *lcstest.GMLC) string {
	var events []string
	for _, report := range gmlc.Reports() {
		events = append(events, map[location.ReportEvent]string{
			location.EmergencyOrigination: "origination", location.EmergencyRelease: "release",
		}[report.Report.Event])
	}
	return strings.Join(events, " ")
}

func settle(d time.Duration) {
	time.Sleep(d) // fake time
	synctest.Wait()
}

func TestRefusedReloadChangesNothing(t *testing.T) {
	inReloadLab(t, func(l *reloadLab) {
		for want, edit := range map[string]func(*lcs.Config){
			"OriginHost cannot change":            func(c *lcs.Config) { c.OriginHost = "new.lab.example" },
			"Listen cannot change":                func(c *lcs.Config) { c.Listen = []string{"sctp://mme:3868"} },
			"Limits.Requests cannot change":       func(c *lcs.Config) { c.Limits.Requests = 7 },
			"Links.Watchdog cannot change":        func(c *lcs.Config) { c.Links.Watchdog = time.Hour },
			"RecordLawfulIntercept cannot change": func(c *lcs.Config) { c.RecordLawfulIntercept = true },
			"Timers.Paging is negative":           func(c *lcs.Config) { c.Timers.Paging = -1 },
			"at least one is needed":              func(c *lcs.Config) { c.GMLCs = nil },
			"E-SMLC 1: has no URL":                func(c *lcs.Config) { c.ESMLCs[0].URLs = nil },
			`peer "other.lab.example"`:            func(c *lcs.Config) { c.GMLCs[0].URLs = []string{"ftp://other"} },
		} {
			err := l.try(l.replaceGMLC, func(c *lcs.Config) { c.ESMLCs[0].URLs = []string{l.otherESMLC.URL()} }, edit)
			if err == nil || !strings.Contains(err.Error(), want) {
				l.Errorf("the error is %v, want %q", err, want)
			}
		}
		settle(time.Minute)
		l.locate(requestFor(1, location.ClientValueAdded), location.Success)
		wantEqual(l.lab, "dials of the new peers", l.dialled(l.other.URL())+l.dialled(l.otherESMLC.URL()), 0)
		_ = l.module.Close(l.ctx())
		wantEqual(l.lab, "closed", errors.Is(l.try(), lcs.ErrClosed), true)
	})
}

func TestRemovedGMLCGetsWhatItIsOwedAndNoMore(t *testing.T) {
	inReloadLab(t, func(l *reloadLab) {
		l.caller(1).StartEmergency()
		l.report(location.EmergencyOrigination)
		l.esmlc.SetPlan(lcstest.Plan{Delay: 20 * time.Second})
		pending := l.ask(requestFor(9, location.ClientValueAdded))
		l.reload(l.replaceGMLC)
		l.locate(requestFor(2, location.ClientEmergency), location.UnauthorizedNetwork)
		l.expect(pending(), location.Success)
		l.caller(9).StartEmergency()
		settle(time.Hour)
		l.caller(1).HangUp()
		l.caller(9).HangUp()
		settle(time.Minute)
		wantEqual(l.lab, "at the removed GMLC", eventsAt(l.gmlc), "origination release")
		wantEqual(l.lab, "at the new GMLC", eventsAt(l.other), "origination release")
		wantEqual(l.lab, "links of the removed GMLC", len(l.gmlc.Peers()), 0)
		wantEqual(l.lab, "its dials", l.dialled(l.gmlc.URL()), 1)
	})
}

func TestCallsOfARemovedGMLCThatIsDeadOrSilentGoToAnother(t *testing.T) {
	for name, fail := range map[string]func(*lcstest.GMLC){
		"dead":   func(g *lcstest.GMLC) { _ = g.Close() },
		"silent": func(g *lcstest.GMLC) { g.SetReply(lcstest.ReportReply{Silent: true}) },
	} {
		t.Run(name, func(t *testing.T) {
			inReloadLab(t, func(l *reloadLab) {
				fail(l.gmlc)
				l.caller(1).StartEmergency()
				settle(time.Minute)
				l.reload(l.replaceGMLC)
				settle(10 * time.Second)
				wantEqual(l.lab, "at the new GMLC", eventsAt(l.other), "origination")
				l.gmlc.SetReply(lcstest.ReportReply{})
				l.reload() // the call stays where it went, though that GMLC is now the removed one
				settle(time.Minute)
				l.caller(1).HangUp()
				settle(time.Minute)
				wantEqual(l.lab, "at the new GMLC", eventsAt(l.other), "origination release")
				wantEqual(l.lab, "reports that wait", len(l.module.Status().Outbox), 0)
				wantEqual(l.lab, "links of the new GMLC", len(l.other.Peers()), 0)
			})
		})
	}
}

func TestDivertedArrivalIsReleasedAtTheSameGMLC(t *testing.T) {
	inReloadLab(t, func(l *reloadLab) {
		l.gmlc.SetReply(lcstest.ReportReply{Silent: true})
		l.caller(1).ArriveInEmergency(location.Node{Kind: location.NodeMME, Name: "source.lab.example", Realm: lcstest.LabRealm})
		settle(time.Minute)
		l.reload(l.replaceGMLC)
		settle(time.Minute)
		l.gmlc.SetReply(lcstest.ReportReply{})
		l.caller(1).HangUp()
		settle(time.Minute)
		wantEqual(l.lab, "reports at the new GMLC", len(l.other.Reports()), 2)
	}, func(c *lcs.Config) { c.Emergency.TargetReportsHandover = true })
}

func TestShrunkRightsReachAWaitingDeferredRequest(t *testing.T) {
	inReloadLab(t, func(l *reloadLab) {
		request := requestFor(8, location.ClientValueAdded)
		request.DelayedReporting = true
		l.locate(request, location.Success)
		l.reload(func(c *lcs.Config) { c.GMLCs[0].ClientTypes = nil })
		l.locate(requestFor(1, location.ClientValueAdded), location.UnauthorizedNetwork)
		l.caller(8).Wake()
		report := l.report(location.DelayedResponse).Report
		wantEqual(l.lab, "the termination", report.Termination, location.TerminatedByPrivacy)
		wantEqual(l.lab, "positionings", len(l.esmlc.Requests()), 0)
	})
}

func TestMovedGMLCAnswersOnTheOldLinkAndReportsOnTheNew(t *testing.T) {
	inReloadLab(t, func(l *reloadLab) {
		moved := closed(l.T, must(lcstest.NewGMLC(lcstest.GMLCConfig{Network: l.network, Listen: "sctp://moved:3868"})))
		l.esmlc.SetPlan(lcstest.Plan{Delay: 20 * time.Second})
		pending := l.ask(requestFor(9, location.ClientValueAdded))
		l.reload(func(c *lcs.Config) { c.GMLCs[0].URLs = []string{moved.URL(), l.gmlc.URL()} })
		wantEqual(l.lab, "dials while the link's URL is listed", l.dialled(moved.URL()), 0)
		l.reload(func(c *lcs.Config) { c.GMLCs[0].URLs = []string{moved.URL()} })
		l.caller(1).StartEmergency()
		l.expect(pending(), location.Success)
		settle(time.Minute)
		wantEqual(l.lab, "at the new address", eventsAt(moved), "origination")
		wantEqual(l.lab, "links at the old", len(l.gmlc.Peers()), 0)
	})
}

func TestRemovedOrMovedESMLCDrains(t *testing.T) {
	for _, id := range []uint8{1, 2} {
		inReloadLab(t, func(l *reloadLab) {
			l.esmlc.SetPlan(lcstest.Plan{Delay: 20 * time.Second})
			pending := l.ask(requestFor(9, location.ClientValueAdded))
			l.reload(func(c *lcs.Config) { c.ESMLCs = []lcs.ESMLC{{ID: id, URLs: []string{l.otherESMLC.URL()}}} })
			l.locate(requestFor(1, location.ClientValueAdded), location.Success)
			l.expect(pending(), location.Success)
			settle(time.Minute)
			wantEqual(l.lab, "requests", [2]int{len(l.esmlc.Requests()), len(l.otherESMLC.Requests())}, [2]int{1, 1})
			wantEqual(l.lab, "associations of the removed one", l.esmlc.Associations(), 0)
			wantEqual(l.lab, "links", len(l.module.Status().Links), 2)
		})
	}
}

func TestReloadLeavesRunningTimersAndCallsAsTheyBegan(t *testing.T) {
	inReloadLab(t, func(l *reloadLab) {
		l.caller(1).StartEmergency()
		l.report(location.EmergencyOrigination)
		unreachable := requestFor(3, location.ClientValueAdded)
		pending := l.ask(unreachable)
		l.reload(func(c *lcs.Config) { c.Timers.Paging, c.Emergency.OnBearer = 3*time.Second, true })
		wantEqual(l.lab, "the wait under way", elapsed(func() { pending() }), 20*time.Second)
		wantEqual(l.lab, "the next", elapsed(func() { l.ask(unreachable)() }), 3*time.Second)
		l.caller(1).EndEmergencyBearer()
		l.caller(9).StartEmergency()
		settle(time.Minute)
		wantEqual(l.lab, "reports", eventsAt(l.gmlc), "origination")
		l.caller(1).HangUp()
		l.report(location.EmergencyRelease)
	})
}

func TestReloadSetsTheLogLevel(t *testing.T) {
	var log bytes.Buffer
	logger := zerolog.New(zerolog.SyncWriter(&log))
	inReloadLab(t, func(l *reloadLab) {
		for _, step := range []struct {
			logger zerolog.Logger
			debug  bool
		}{{zerolog.Logger{}, false}, {logger.Level(zerolog.DebugLevel), true}, {logger.Level(zerolog.WarnLevel), false}} {
			l.reload(func(c *lcs.Config) { c.Logger = step.logger })
			log.Reset()
			l.locate(requestFor(1, location.ClientValueAdded), location.Success)
			synctest.Wait()
			wantEqual(l.lab, "debug lines", strings.Contains(log.String(), `"level":"debug"`), step.debug)
		}
	}, func(c *lcs.Config) { c.Logger = logger.Level(zerolog.InfoLevel) })
}

func TestReloadCutsOnlyAPeerThatIsNoLongerTrusted(t *testing.T) {
	roots, onlyUs := x509.NewCertPool(), x509.NewCertPool()
	inReloadLab(t, func(l *reloadLab) {
		theirs := &tls.Config{ServerName: lcstest.LabMME, RootCAs: roots, Certificates: wireCertificate(roots, wirePSAP)}
		connect := func() *wirePeer { return l.wireOn(tls.Client(must(l.network.Dial(l.ctx(), wireTLSURL)), theirs)) }
		p := connect().greet(wirePSAP, 1, 2001)
		renewed := wireCertificate(onlyUs, lcstest.LabMME)
		trusting := func(pool *x509.CertPool) func(*lcs.Config) {
			return func(c *lcs.Config) { c.TLS = &tls.Config{Certificates: renewed, RootCAs: pool} }
		}
		if err := l.try(func(c *lcs.Config) { c.TLS = nil }); err == nil {
			l.Error("a tls:// listener lost its certificate")
		}
		l.reload(trusting(roots.Clone()))
		p.exchange(wireRequest(2, wirePSAP, wireClient(0)), 2001)
		l.reload(trusting(onlyUs))
		p.wantEnded()
		wantEqual(l.lab, "dials of the other GMLC", l.dialled(l.gmlc.URL()), 1)
		l.reload(trusting(roots))
		theirs.RootCAs = onlyUs // only the renewed certificate passes
		connect().greet(wirePSAP, 1, 2001)
	}, wirePeers, func(c *lcs.Config) {
		c.Listen, c.TLS = []string{wireTLSURL}, &tls.Config{Certificates: wireCertificate(roots, lcstest.LabMME), RootCAs: roots}
	})
}
