package lcs

import (
	"context"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/internal/testkit/race"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/sls"
)

func liveHeap() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the second empties the pools
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

// wiredRig is a rig with a GMLC on a network in memory, so it runs in fake time too.
func wiredRig(tb testing.TB, waitingUEs int) (*rig, *wireClient) {
	network := lcstest.NewNetwork()
	r := newRig(tb, waitingUEs, func(c *Config) {
		c.Listener, c.Links.Watchdog, c.Limits.LastKnown = network.Listen, 24*time.Hour, 16
	})
	conn, err := network.Dial(context.Background(), r.ListenURLs()[0])
	if err != nil {
		tb.Fatal(err)
	}
	return r, newWireClient(tb, conn)
}

// A wait leaves UE n of a rig in one waiting state.
type wait struct {
	name  string
	start func(tb testing.TB, r *rig, client *wireClient, n int)
}

func waitingRequest(edit func(*mmeadapter.UE, *location.Request)) func(testing.TB, *rig, *wireClient, int) {
	return func(tb testing.TB, r *rig, client *wireClient, n int) {
		request := r.requestFor(n)
		edit(&r.ues[n], &request)
		client.send(tb, r.encodeRequest(tb, n, request))
		client.flush(tb)
	}
}

var waits = []wait{
	{"fix", waitingRequest(func(*mmeadapter.UE, *location.Request) {})},
	{"paging", waitingRequest(func(ue *mmeadapter.UE, _ *location.Request) { ue.State = mmeadapter.StateIdle })},
	{"consent", waitingRequest(func(_ *mmeadapter.UE, request *location.Request) {
		request.Privacy.NonSession = location.PrivacyVerifyRefuseOnSilence
	})},
	{"emergency", func(_ testing.TB, r *rig, _ *wireClient, n int) { r.Post(mmeadapter.EmergencyStarted{UE: r.ues[n]}) }},
}

// cost returns what each waiting UE holds, SLg's share included, and the
// goroutines that all of them add.
func (w wait) cost(tb testing.TB) (octets, goroutines int) {
	const count = 4000
	r, client := wiredRig(tb, count)
	heap, running := liveHeap(), runtime.NumGoroutine()
	for n := activeUEs; n < len(r.ues); n++ {
		// The goroutine descriptors that a burst leaves with the runtime are no request's.
		if w.start(tb, r, client, n); n%32 == 0 {
			synctest.Wait()
		}
	}
	synctest.Wait()
	if waiting := r.Status().UEs; waiting != count {
		tb.Fatalf("%d UEs wait, want %d", waiting, count)
	}
	return (liveHeap() - heap) / count, runtime.NumGoroutine() - running
}

func TestPendingProcedureIsSmall(t *testing.T) {
	for _, w := range waits {
		t.Run(w.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				octets, goroutines := w.cost(t)
				t.Logf("%d octets each", octets)
				if octets > 2048 || goroutines > 32 {
					t.Errorf("each holds %d octets, and %d goroutines were added; want 2048, and only the few kept idle", octets, goroutines)
				}
			})
		})
	}
}

// slack covers buffers that have grown to their working size.
const slack = 512 << 10

func TestUnlocatedUECostsNothing(t *testing.T) {
	r := newRig(t, 0)
	heap := liveHeap()
	for ue := range mmeadapter.Handle(1_000_000) {
		r.Post(mmeadapter.Connected{Handle: ue})
		r.Post(mmeadapter.Released{Handle: ue})
	}
	if grown, ues := liveHeap()-heap, r.Status().UEs; grown > slack || ues != 0 {
		t.Errorf("the heap grew by %d octets, and %d UEs are held", grown, ues)
	}
}

// A tenth of the procedures wait all the while, until their E-SMLC resets.
func TestHeapReturnsAfterAMillionProcedures(t *testing.T) {
	procedures := 1_000_000
	if testing.Short() || race.Enabled {
		procedures = 20_000
	}
	// The runtime keeps caches for each processor, which are not the module's to give back.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(min(2, runtime.GOMAXPROCS(0))))
	waiting := procedures / 10
	r := newRig(t, waiting, func(c *Config) { c.Limits.LastKnown = 16 })
	late, located := make(results, waiting), make(results, inFlight)
	reset, err := sls.Append(nil, &sls.Reset{Cause: sls.CauseOAMIntervention})
	if err != nil {
		t.Fatal(err)
	}
	heap := liveHeap()

	r.leaveWaiting(func(n int) { r.engine.Request(rigGMLC, new(r.requestFor(n)), late) })
	for n := range procedures - waiting + inFlight {
		if n >= inFlight && !<-located {
			t.Fatal("a request failed")
		}
		if n < procedures-waiting {
			r.engine.Request(rigGMLC, new(r.requestFor(n%activeUEs)), located)
		}
	}
	r.esmlc.raw <- reset
	for range waiting {
		<-late
	}
	until(func() bool { return r.Status().UEs == 0 })

	grown := liveHeap() - heap
	runtime.KeepAlive(late)
	t.Logf("after %d procedures the heap has grown by %d octets", procedures, grown)
	if grown > slack {
		t.Errorf("the heap grew by %d octets", grown)
	}
}

func TestAnswersKeptForDuplicatesAreLetGo(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, client := wiredRig(t, 0)
		heap, left := liveHeap(), 10_000
		r.pipeline(t, client, func() bool { left--; return left >= 0 })
		kept := liveHeap() - heap
		time.Sleep(5 * time.Minute) // fake time
		if grown := liveHeap() - heap; kept < 2*slack || grown > slack {
			t.Errorf("the heap grew by %d octets, and by %d after 5 minutes", kept, grown)
		}
	})
}

func TestRequestAllocatesLittle(t *testing.T) {
	if race.Enabled {
		t.Skip("the race detector empties pools at random")
	}
	r, located := newRig(t, 0), make(results, 1)
	request := r.requestFor(0)
	if allocations := testing.AllocsPerRun(1000, func() { r.locate(t, &request, located) }); allocations > 25 {
		t.Errorf("an MT-LR takes %v allocations, want at most 25", allocations)
	}
}
