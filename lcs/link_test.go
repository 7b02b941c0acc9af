package lcs_test

import (
	"context"
	"encoding/binary"
	"net"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

func (l *lab) linkIsUp(peer string) bool {
	synctest.Wait()
	return slices.ContainsFunc(l.module.Status().Links, func(link ops.Link) bool { return link.Peer == peer && link.Up })
}

// wantWholeCall has subscriber 1 located, updated and released.
func (l *lab) wantWholeCall() {
	l.Helper()
	ue := l.host.UE(1)
	ue.StartEmergency()
	l.wantFixInCell(l.report(location.EmergencyOrigination).Report.Fix, ue.Subscriber().Cell)
	l.wantFixInCell(l.locate(requestFor(1, location.ClientEmergency), location.Success).Answer.Fix, ue.Subscriber().Cell)
	ue.HangUp()
	l.report(location.EmergencyRelease)
}

func TestGMLCThatDialsInGetsTheReportsThatWaitedForIt(t *testing.T) {
	for _, url := range []string{"sctp://mme:3868", "tcp://mme:3868"} {
		inLab(t, func(l *lab) {
			l.host.UE(9).StartEmergency()
			time.Sleep(time.Hour)
			l.gmlc = closed(l.T, must(lcstest.NewGMLC(lcstest.GMLCConfig{Network: l.network, Dial: l.module.ListenURLs()})))
			wantEqual(l, "delay", elapsed(func() { l.report(location.EmergencyOrigination) }), 0)
			l.wantWholeCall()
		}, func(c *lcs.Config) { c.Listen, c.GMLCs[0].URLs = []string{url}, nil })
	}
}

func TestLinksAreDialledAgain(t *testing.T) {
	inLab(t, func(l *lab) {
		for peer, url := range map[string]string{lcstest.LabGMLC: l.gmlc.URL(), "1": l.esmlc.URL()} {
			wantEqual(l, "connections cut", l.network.Cut(url), 1)
			time.Sleep(time.Minute)
			wantEqual(l, peer+" is up", l.linkIsUp(peer), true)
			l.wantWholeCall()
		}
		l.atRest(4)
	})
}

func TestReportInFlightSurvivesALostLink(t *testing.T) {
	inLab(t, func(l *lab) {
		l.gmlc.SetReply(lcstest.ReportReply{Silent: true})
		l.host.UE(1).StartEmergency()
		first := l.report(location.EmergencyOrigination)
		l.host.UE(1).HangUp()
		l.gmlc.SetReply(lcstest.ReportReply{})
		l.network.Cut(l.gmlc.URL())
		again := l.report(location.EmergencyOrigination)
		wantEqual(l, "marked as a copy", again.Retransmitted && again.EndToEnd == first.EndToEnd, true)
		l.report(location.EmergencyRelease)
		l.atRest(3)
	})
}

// deafConn drops what is written to it, once told to.
type deafConn struct {
	net.Conn
	deaf *atomic.Bool
}

func (c deafConn) Write(p []byte) (int, error) {
	if c.deaf.Load() {
		return len(p), nil
	}
	return c.Conn.Write(p)
}

func TestWatchdogFindsASilentGMLC(t *testing.T) {
	var deaf atomic.Bool
	inLab(t, func(l *lab) {
		deaf.Store(true)
		time.Sleep(20 * time.Second)
		wantEqual(l, "up while silent", l.linkIsUp(lcstest.LabGMLC), false)
		deaf.Store(false)
		time.Sleep(2 * time.Minute)
		l.wantWholeCall()
	}, func(c *lcs.Config) {
		dial := c.Dialer
		c.Links.Watchdog = 6 * time.Second
		c.Dialer = func(ctx context.Context, url string) (net.Conn, error) {
			conn, err := dial(ctx, url)
			if err != nil {
				return nil, err
			}
			return deafConn{conn, &deaf}, nil
		}
	})
}

func TestSlowRequestDelaysNeitherTheWatchdogNorAnotherRequest(t *testing.T) {
	const deviceWatchdog = 280
	var watchdogAnswers atomic.Int32
	inLab(t, func(l *lab) {
		l.host.UE(4).SetFault(lcstest.MethodLookUp, lcstest.Fault{Block: true})
		l.host.UE(5).SetFault(lcstest.MethodSendLPPa, lcstest.Fault{Block: true})
		paging, lookingUp := l.ask(requestFor(3, location.ClientEmergency)), l.ask(requestFor(4, location.ClientEmergency))
		sending := l.ask(requestFor(5, location.ClientEmergency))
		wantEqual(l, "delay", elapsed(l.wantWholeCall), 0)
		l.expect(lookingUp(), location.PositioningFailed)
		l.expect(sending(), location.Success)
		l.expect(paging(), location.Unreachable)
		if n := watchdogAnswers.Load(); n < 5 {
			l.Errorf("%d watchdogs were answered in a minute, want one in 8 s at least", n)
		}
		l.atRest(2)
	}, func(c *lcs.Config) {
		c.Links.Watchdog, c.Timers.Paging = 6*time.Second, time.Minute
		c.Tap = func(p lcs.Packet) {
			if p.Interface == ops.SLg && binary.BigEndian.Uint32(p.Bytes[4:]) == deviceWatchdog {
				watchdogAnswers.Add(1)
			}
		}
	})
}

func TestTapThatPanicsHarmsNoCall(t *testing.T) {
	inLab(t, func(l *lab) {
		l.wantWholeCall()
		wantEqual(l, "panics are counted", l.counted("host-panic") > 0, true)
	}, func(c *lcs.Config) { c.Tap = func(lcs.Packet) { panic("disk full") } })
}

// TS 29.171 7.4.35.
func TestESMLCIsToldOfExtendedCoverage(t *testing.T) {
	inLab(t, func(l *lab) {
		for n, extended := range []bool{false, true} {
			subscriber := lcstest.NewSubscriber(100 + n)
			subscriber.ExtendedCoverage = extended
			l.host.Add(subscriber)
			l.locate(requestFor(100+n, location.ClientOperator), location.Success)
			wantEqual(l, "Coverage Level", l.esmlc.Requests()[n].ExtendedCoverage, extended)
		}
	})
}
