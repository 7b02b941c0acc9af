package lcs_test

import (
	"context"
	"net"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/slg"
)

// crowd adds subscribers 100 to last.
func (l *lab) crowd(last int) {
	for n := 100; n <= last; n++ {
		l.host.Add(lcstest.NewSubscriber(n))
	}
}

// wantShed checks that a request gets 3004 at once, with the name of the limit.
func (l *lab) wantShed(request location.Request, limit string) {
	l.Helper()
	wantEqual(l, "delay", elapsed(func() {
		if answer := l.locate(request, location.Overloaded); answer.Code != slg.TooBusy || !strings.Contains(answer.Answer.Reason, limit) {
			l.Errorf("answered %s (%s), want 3004 and %q", answer.Code, answer.Answer.Reason, limit)
		}
	}), 0)
}

func TestLowPriorityIsShedFirstAndEachClassHasItsOwnRoom(t *testing.T) {
	inLab(t, func(l *lab) {
		l.esmlc.SetPlan(lcstest.Plan{SkipExchange: true, Delay: time.Second})
		l.crowd(120)
		var admitted []func() *slg.ProvideLocationAnswer
		for _, class := range []struct {
			client location.ClientType
			high   bool
			room   int
			limit  string
		}{
			{location.ClientValueAdded, false, 8, "limit on requests"},
			{location.ClientValueAdded, true, 2, "limit on requests"},
			{location.ClientLawfulIntercept, false, 3, "limit on emergency-requests"},
			{location.ClientEmergency, false, 3, "limit on emergency-requests"},
		} {
			next := func() location.Request {
				request := requestFor(100+len(admitted), class.client)
				request.HighPriority = class.high
				return request
			}
			for range class.room {
				admitted = append(admitted, l.ask(next()))
			}
			l.wantShed(next(), class.limit)
		}
		wantEqual(l, "counts", [2]uint64{l.counted("limit-requests"), l.counted("limit-emergency-requests")}, [2]uint64{2, 2})
		l.host.UE(1).StartEmergency()
		l.wantFixInCell(l.report(location.EmergencyOrigination).Report.Fix, l.host.UE(1).Subscriber().Cell)
		for _, answer := range admitted {
			l.expect(answer(), location.Success)
		}
		l.locate(requestFor(100, location.ClientValueAdded), location.Success)
	}, func(c *lcs.Config) { c.Limits.Requests, c.Limits.EmergencyRequests = 10, 3 })
}

func TestLimitForOneUEIsRefusedByName(t *testing.T) {
	inLab(t, func(l *lab) {
		waiting := l.ask(requestFor(3, location.ClientOperator))
		l.wantShed(requestFor(3, location.ClientOperator), "too many requests are under way for the UE")
		wantEqual(l, "count", l.counted("limit-ue"), 1)
		l.expect(waiting(), location.Unreachable)
	}, func(c *lcs.Config) { c.Limits.RequestsPerUE = 1 })
}

// flood sends one request for each of count numbers. The function waits for the
// answers, and counts them by result. A request with none is unspecified.
func (l *lab) flood(gmlc *lcstest.GMLC, count int, request func(i int) location.Request) func() map[location.Result]int {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	var mu sync.Mutex
	var asking sync.WaitGroup
	results := map[location.Result]int{}
	for i := range count {
		asking.Go(func() {
			result := location.ResultUnspecified
			if answer, err := gmlc.Locate(ctx, request(i)); err == nil {
				result = answer.Answer.Result
			}
			mu.Lock()
			defer mu.Unlock()
			results[result]++
		})
	}
	synctest.Wait()
	return func() map[location.Result]int {
		asking.Wait()
		cancel()
		return results
	}
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the second empties the pools
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestTenTimesCapacityServesEveryEmergencyInLevelMemory(t *testing.T) {
	const capacity, callers, rounds = 100, 10, 24
	inLab(t, func(l *lab) {
		// The simulators remember nothing, so that only the module could grow.
		l.esmlc = closed(l.T, must(lcstest.NewESMLC(lcstest.ESMLCConfig{Network: l.network, URL: "sctp://forgetful:9082", Keep: -1})))
		l.gmlc = closed(l.T, must(lcstest.NewGMLC(lcstest.GMLCConfig{Network: l.network, Listen: "sctp://forgetful:3868", Keep: -1})))
		l.esmlc.SetPlan(lcstest.Plan{SkipExchange: true, Delay: 5 * time.Second})
		var located atomic.Int32
		l.gmlc.SetBehaviour(func(r *slg.LocationReportRequest) lcstest.ReportReply {
			if !r.Report.Fix.IsZero() {
				located.Add(1)
			}
			return lcstest.ReportReply{}
		})
		l.restart(func(c *lcs.Config) { c.Limits.Requests, c.Limits.LastKnown = capacity, capacity })
		l.crowd(100 + 10*capacity)

		var heap [rounds]int64
		var goroutines [rounds]int
		for round := range rounds {
			commercial := l.flood(l.gmlc, 10*capacity, func(i int) location.Request {
				request := requestFor(100+i, location.ClientValueAdded)
				request.HighPriority = true
				return request
			})
			wantEqual(l, "requests under way", l.module.Status().Requests, capacity)
			for i := range callers {
				l.host.UE(mmeadapter.Handle(100 + i)).StartEmergency()
			}
			emergency := l.flood(l.gmlc, callers, func(i int) location.Request { return requestFor(200+i, location.ClientEmergency) })
			heap[round], goroutines[round] = liveHeap(), runtime.NumGoroutine()

			wantEqual(l, "emergency requests served", emergency()[location.Success], callers)
			results := commercial()
			wantEqual(l, "served and shed", [2]int{results[location.Success], results[location.Overloaded]}, [2]int{capacity, 9 * capacity})
			synctest.Wait()
			wantEqual(l, "calls located", int(located.Swap(0)), callers)
			for i := range callers {
				l.host.UE(mmeadapter.Handle(100 + i)).HangUp()
			}
			time.Sleep(time.Minute) // duplicate detection holds the answers of four rounds
		}
		const warm = 8
		l.Logf("heap %d to %d octets, goroutines %d to %d", heap[warm], heap[rounds-1], goroutines[warm], goroutines[rounds-1])
		// Maps take long to settle at their size, which shows as up to 25 octets.
		if each := (heap[rounds-1] - heap[warm]) / ((rounds - 1 - warm) * 10 * capacity); each > 48 {
			l.Errorf("the heap grows by %d octets for each request: %v", each, heap)
		}
		if goroutines[rounds-1] > goroutines[warm]+callers*2+32 {
			l.Errorf("the goroutines grow: %v", goroutines)
		}
		l.atRest(0)
	})
}

// unreadConn is a connection whose peer stops reading, once told to.
type unreadConn struct {
	net.Conn
	stopped *atomic.Bool
	life    context.Context
	end     context.CancelFunc
}

func (c unreadConn) Write(p []byte) (int, error) {
	if c.stopped.Load() {
		<-c.life.Done()
	}
	return c.Conn.Write(p)
}

func (c unreadConn) Close() error {
	err := c.Conn.Close()
	c.end()
	return err
}

func stopsReading(peerURL string, stopped *atomic.Bool) func(*lcs.Config) {
	return func(c *lcs.Config) {
		dial := c.Dialer
		c.Links.QueueOctets = 2 << 10
		c.Dialer = func(ctx context.Context, url string) (net.Conn, error) {
			conn, err := dial(ctx, url)
			if err == nil && url == peerURL {
				life, end := context.WithCancel(context.Background())
				conn = unreadConn{conn, stopped, life, end}
			}
			return conn, err
		}
	}
}

func TestGMLCThatStopsReadingStallsNothingElse(t *testing.T) {
	inLab(t, func(l *lab) {
		var stopped atomic.Bool
		deaf, add := l.addForeignGMLC()
		l.restart(add, stopsReading(deaf.URL(), &stopped))
		stopped.Store(true)
		unanswered := l.flood(deaf, 200, func(int) location.Request { return requestFor(7, location.ClientOperator) })
		l.shortCall(9)
		wantEqual(l, "answers are dropped, not queued", l.counted("answer-undelivered") > 150, true)
		wantEqual(l, "delay", elapsed(l.wantWholeCall), 0)

		stopped.Store(false)
		wantEqual(l, "time to the cut", elapsed(func() { unanswered() }), 10*time.Second)
		l.atRest(2)
		wantEqual(l, "reports once it reads again", len(deaf.Reports()), 2)
	})
}

func TestESMLCThatStopsReadingStallsNothingElse(t *testing.T) {
	var stopped atomic.Bool
	inPool(t, []lcs.ESMLC{{TrackingAreas: homeArea()}, {}}, func(p poolLab) {
		p.esmlcs[1].SetPlan(lcstest.Plan{SkipExchange: true})
		stopped.Store(true)
		p.host.UE(1).StartEmergency()
		start := time.Now()
		p.locateTimes(1, 9, location.ClientOperator)
		p.crowd(299)
		for n := 100; n < 300; n++ {
			p.ask(requestFor(n, location.ClientOperator))
		}
		p.wantElapsed(start, 0)
		// What its queue had no room for has gone to the other, and been answered.
		held := p.module.Status().Links[1].Positionings
		wantEqual(p.lab, "its queue is bounded", held > 1 && held < 100, true)
		wantEqual(p.lab, "requests under way", p.module.Status().Requests, held-1)
		p.wantAsked(0, 202-held)

		p.wantFixInCell(p.report(location.EmergencyOrigination).Report.Fix, p.host.UE(1).Subscriber().Cell)
		p.wantElapsed(start, 10*time.Second)
		stopped.Store(false)
	}, stopsReading("sctp://pool1:9082", &stopped), func(c *lcs.Config) { c.Limits.ServerSilence = time.Minute })
}

func TestUplinkFloodIsBoundedWhileAUEWaitsForTheHost(t *testing.T) {
	inLab(t, func(l *lab) {
		l.host.UE(4).StartEmergency()
		synctest.Wait()
		before := runtime.NumGoroutine()
		for range 10_000 {
			l.module.Post(mmeadapter.UplinkLPPa{Handle: 4, RoutingID: 1, PDU: []byte{0}})
		}
		wantEqual(l, "dropped", l.counted("relay-overflow"), 10_000-256)
		wantEqual(l, "no more goroutines", runtime.NumGoroutine() <= before, true)
		requests := l.flood(l.gmlc, 200, func(int) location.Request { return requestFor(4, location.ClientOperator) })
		wantEqual(l, "requests in its inbox", l.module.Status().Requests, 64)
		l.locate(requestFor(1, location.ClientOperator), location.Success)
		requests()
		l.report(location.EmergencyOrigination)
	}, func(c *lcs.Config) {
		c.Limits.Requests = 100
		c.ChooseGMLC = func(location.Report) string {
			time.Sleep(time.Second)
			return ""
		}
	})
}

func TestUEsThatOriginateAreBounded(t *testing.T) {
	inLab(t, func(l *lab) {
		l.crowd(149)
		for round := range uint64(2) {
			for n := range mmeadapter.Handle(50) {
				must(l.host.UE(100 + n).SendMOLR(location.MORequest{}))
			}
			wantEqual(l, "refused", l.counted("limit-originating-ues"), 40*(round+1))
			wantEqual(l, "UEs held", l.module.Status().UEs, 10)
			l.wantWholeCall()
			l.atRest(2 * int(round+1))
		}
	}, func(c *lcs.Config) { c.Limits.OriginatingUEs = 10 })
}

func TestLimitsOnALinkAreRefusedByName(t *testing.T) {
	inLab(t, func(l *lab) {
		dial := func() net.Conn { return closed(l.T, must(l.network.Dial(l.ctx(), "tcp://mme:3868"))) }
		// The header of a CER that claims to be 1 MiB long.
		must(dial().Write([]byte{1, 0x10, 0, 0, 0x80, 0, 1, 1, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 1}))
		wantEqual(l, "too long", l.counted("diameter-message-size"), 1)
		for range 5 {
			dial()
			synctest.Wait()
		}
		wantEqual(l, "too many", l.counted("diameter-connection-limit"), 3)
		l.wantWholeCall()
		time.Sleep(5 * time.Second)
		wantEqual(l, "too slow", l.counted("diameter-capabilities-timeout"), 2)

		wantEqual(l, "error", l.esmlc.SendRaw(make([]byte, 5000)), nil)
		synctest.Wait()
		if link := l.module.Status().Links[1]; link.Up || !strings.Contains(link.LastError, "size limit") {
			l.Errorf("after too long a PDU the link is %+v", link)
		}
	}, func(c *lcs.Config) {
		c.Listen, c.Links.Connections, c.Limits.MessageOctets = []string{"tcp://mme:3868"}, 2, 4096
	})
}
