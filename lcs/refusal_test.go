package lcs_test

import (
	"bytes"
	"context"
	"fmt"
	"net"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
)

func (l *lab) wantEvents(want ...location.ReportEvent) {
	l.Helper()
	synctest.Wait()
	var got []location.ReportEvent
	for _, r := range l.gmlc.Reports() {
		got = append(got, r.Report.Event)
	}
	wantEqual(l, "reports", fmt.Sprintf("%v", got), fmt.Sprintf("%v", want))
}

// The second is 4226 as a plain Result-Code, and the third is not a GMLC's to send.
var verdictsForNow = []slg.ResultCode{slg.UnknownOrUnreachableClient, 4226, slg.PositioningFailed}

func TestUnreachableClientIsTriedTenTimes(t *testing.T) {
	for _, code := range verdictsForNow {
		failures := make(givenUp, 10)
		inLab(t, func(l *lab) {
			l.gmlc.SetReply(lcstest.ReportReply{Code: code})
			l.host.UE(1).StartEmergency()
			time.Sleep(30 * time.Minute)
			wantEqual(l, "copies", len(l.gmlc.Reports()), 10)
			failures.want(l, location.EmergencyOrigination, 1, code.String())
			l.gmlc.SetReply(lcstest.ReportReply{})
			l.host.UE(1).HangUp()
			l.atRest(11)
			wantEqual(l, "last report", l.gmlc.Reports()[10].Report.Event, location.EmergencyRelease)
		}, failures.collect)
	}
}

func TestClientThatReturnsSoonHearsOfTheCall(t *testing.T) {
	failures := make(givenUp, 10)
	inLab(t, func(l *lab) {
		l.gmlc.SetReply(lcstest.ReportReply{Code: slg.UnknownOrUnreachableClient})
		l.host.UE(1).StartEmergency()
		time.Sleep(5 * time.Second)
		l.gmlc.SetReply(lcstest.ReportReply{})
		time.Sleep(time.Minute)
		wantEqual(l, "delivered", l.module.Status().Reports[0].Delivered, 1)
		wantEqual(l, "failures", len(failures), 0)
	}, failures.collect)
}

func TestDeclinedReportHoldsUpNothingAndIsNotReplayed(t *testing.T) {
	const origination, release = location.EmergencyOrigination, location.EmergencyRelease
	for _, code := range verdictsForNow {
		// With a delay, the next report is made while the answer is on its way.
		for _, delay := range []time.Duration{0, 10 * time.Millisecond} {
			failures := make(givenUp, 10)
			inLab(t, func(l *lab) {
				l.gmlc.SetReply(lcstest.ReportReply{Code: code, Delay: delay})
				l.shortCall(1)
				time.Sleep(delay)
				l.wantEvents(origination, release)
				failures.want(l, origination, 1, code.String())

				l.gmlc.SetReply(lcstest.ReportReply{})
				l.shortCall(1)
				time.Sleep(delay)
				l.wantEvents(origination, release, origination, release)
				failures.want(l, release, 1, code.String())
				l.atRest(4)
			}, failures.collect)
		}
	}
}

func TestDeclinedOriginationIsNotReplayedAfterAnOutage(t *testing.T) {
	failures := make(givenUp, 10)
	inLab(t, func(l *lab) {
		l.gmlc.SetReply(lcstest.ReportReply{Code: slg.UnknownOrUnreachableClient})
		l.host.UE(1).StartEmergency()
		l.report(location.EmergencyOrigination)
		l.gmlc.SetReply(lcstest.ReportReply{Silent: true})
		l.report(location.EmergencyOrigination)
		l.host.UE(1).HangUp()
		synctest.Wait()
		l.stopGMLC()
		l.startGMLC()
		l.report(location.EmergencyRelease)
		failures.want(l, location.EmergencyOrigination, 1, "4226")
	}, failures.collect)
}

// renamed changes a name in what a peer sends, to one that is as long.
type renamed struct {
	net.Conn
	from, to string
}

func (c renamed) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if n > 8 && p[7] == slg.CommandLocationReport&0xff { // the link itself keeps its name
		copy(p, bytes.ReplaceAll(p[:n], []byte(c.from), []byte(c.to)))
	}
	return n, err
}

// answersFrom makes the answers that come through the first relay seem to be from
// another node.
func (l *lab) answersFrom(origin string, edits ...func(*lcs.Config)) *lcstest.GMLC {
	const name, url = "dra1.lab.example", "sctp://dra1:3868"
	relay := closed(l.T, must(lcstest.NewGMLC(lcstest.GMLCConfig{Network: l.network, Host: name, Listen: url})))
	l.restart(append(edits, func(c *lcs.Config) {
		c.Relays, c.GMLCs[0].Via, c.GMLCs[0].URLs = []lcs.Relay{{Host: name, URLs: []string{url}}}, []string{name}, nil
		c.Dialer = func(ctx context.Context, to string) (net.Conn, error) {
			conn, err := l.network.Dial(ctx, to)
			if to == url && err == nil {
				conn = renamed{readdressed{conn, name}, name, origin}
			}
			return conn, err
		}
	})...)
	return relay
}

func TestOnlyTheGMLCsOwnRefusalIsFinal(t *testing.T) {
	for _, code := range []slg.ResultCode{slg.UnableToComply, slg.UserUnknown, slg.UnknownOrUnreachableClient} {
		for origin, final := range map[string]bool{"dra9.lab.example": false, "GMLC.lab.example": true} {
			failures := make(givenUp, 10)
			inLab(t, func(l *lab) {
				relay := l.answersFrom(origin, failures.collect)
				relay.SetReply(lcstest.ReportReply{Code: code})
				l.host.UE(1).StartEmergency()
				time.Sleep(time.Minute)
				relay.SetReply(lcstest.ReportReply{})
				time.Sleep(time.Minute)
				wantEqual(l, fmt.Sprint("given up after ", code, " from ", origin), len(failures) == 1, final)
				if reports := relay.Reports(); !final {
					wantEqual(l, "delivered", l.module.Status().Reports[0].Delivered, 1)
					wantEqual(l, "estimate", reports[len(reports)-1].Report.Fix.Shape, reports[0].Report.Fix.Shape)
				}
			})
		}
	}
}

func TestEmergencyReportsAloneHaveTheHighestPriority(t *testing.T) {
	inLab(t, func(l *lab) {
		l.shortCall(1)
		wantEqual(l, "origination", l.report(location.EmergencyOrigination).Priority, location.Some[uint8](0))
		wantEqual(l, "release", l.report(location.EmergencyRelease).Priority, location.Some[uint8](0))
		l.locate(delayableRequest(8), location.Success)
		l.host.UE(8).Wake()
		wantEqual(l, "delayed report", l.report(location.DelayedResponse).Priority.Set, false)
	})
}

func TestGMLCThatRefusesThePriorityStillGetsTheWholeCall(t *testing.T) {
	for _, code := range []slg.ResultCode{slg.AVPUnsupported, slg.AVPNotAllowed, slg.UnableToComply} {
		failures := make(givenUp, 10)
		inLab(t, func(l *lab) {
			l.gmlc.SetBehaviour(func(r *slg.LocationReportRequest) (reply lcstest.ReportReply) {
				if r.Priority.Set {
					reply.Code = code
				}
				return reply
			})
			l.shortCall(1)
			l.atRest(4)
			reports := l.gmlc.Reports()
			wantEqual(l, "estimate", reports[1].Report.Fix.Shape, reports[0].Report.Fix.Shape)
			wantEqual(l, "failures", len(failures), 0)
		}, failures.collect)
	}
}

func TestReportsInFlightSetsThePaceOfASurge(t *testing.T) {
	const roundTrip = 50 * time.Millisecond
	calls := 20_000
	if testing.Short() {
		calls = 2_000
	}
	for setting, window := range map[int]int{0: 64, 1024: 1024} {
		inLab(t, func(l *lab) {
			l.gmlc.SetReply(lcstest.ReportReply{Delay: roundTrip})
			l.esmlc.SetPlan(lcstest.Plan{SkipExchange: true})
			took := elapsed(func() {
				for n := range calls {
					l.host.Add(lcstest.NewSubscriber(100 + n)).StartEmergency()
				}
				synctest.Wait()
				for len(l.module.Status().Outbox) > 0 {
					time.Sleep(roundTrip)
					synctest.Wait()
				}
			})
			l.Logf("%d calls, %d in flight: %v", calls, window, took)
			wantEqual(l, "time to report", took, time.Duration((calls+window-1)/window)*roundTrip)
			wantEqual(l, "delivered", l.module.Status().Reports[0].Delivered, uint64(calls))
		}, func(c *lcs.Config) { c.Limits.ReportsInFlight = setting })
	}
}
