package engine

import (
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

func goneEvent(n int) mmeadapter.Gone { return mmeadapter.Gone{Handle: mmeadapter.Handle(n)} }

// Searches and rooms pass between UEs here, also after a look-up that was late or
// panicked, and while requests share an inbox.
func TestNothingOfOneRequestReachesAnother(t *testing.T) {
	inRig(t, func(t *testing.T, r *rig) {
		r.onLookUp = func(ue *mmeadapter.UE) {
			switch ue.Handle {
			case 1:
				time.Sleep(hostCallLimit + 1)
			case 2:
				panic("oops")
			}
		}
		var clients sync.WaitGroup
		for client := range 4 {
			clients.Go(func() {
				for i := range 500 {
					n := 1 + (i*7+client/2)%40
					request, want := requestFor(n), location.Success
					request.Type = location.CurrentOrLastKnown
					if i%3 == client {
						request.Privacy.NonSession, want = location.PrivacyNotAllowed, location.Denied
					}
					if n <= 2 {
						want = location.PositioningFailed
					}
					answer := <-r.ask(request)
					equal(t, "result", answer.Result, want)
					if want == location.Success {
						equal(t, "place", answer.Fix.Shape, placeOf(request.Target.IMSI))
					} else {
						equal(t, "has no place", answer.Fix.Shape.IsZero(), true)
					}
				}
			})
		}
		clients.Wait()
		time.Sleep(hostCallLimit)
		synctest.Wait()
		requests, searches := r.admitted.Len()
		equal(t, "work left", r.Status().UEs+requests+searches, 0)
	})
}

func TestOvertakenLookUpNeverReachesTheNextHolderOfAHandle(t *testing.T) {
	for freed, want := range map[bool]location.Result{false: location.Success, true: location.UnknownUE} {
		inRig(t, func(t *testing.T, r *rig) {
			attempts := 0
			r.onLookUp = func(ue *mmeadapter.UE) {
				if attempts++; attempts == lookUpAttempts && freed {
					next := subscriber(2)
					next.Handle = ue.Handle
					r.Post(goneEvent(1))
					r.Post(mmeadapter.EmergencyStarted{UE: next})
				} else {
					r.Post(mmeadapter.Reachable{Handle: ue.Handle})
				}
			}
			equal(t, "result", (<-r.ask(requestFor(1))).Result, want)
			synctest.Wait()
			if reports := r.reports[subscriber(2).Identity.IMSI]; slices.Contains(reports, location.EmergencyRelease) {
				t.Errorf("the request ended another UE's call: %v", reports)
			}
			equal(t, "tenures left", r.freshness.Watched(), 0)
		})
	}
}

func TestCallsOfAHandsetAreReportedInTurnUpToClose(t *testing.T) {
	const handsets, calls = 8, 50
	inRig(t, func(t *testing.T, r *rig) {
		var hosts sync.WaitGroup
		for n := 1; n <= handsets; n++ {
			hosts.Go(func() {
				for i := range calls {
					ue := subscriber(n)
					ue.Handle += mmeadapter.Handle(i / 2 % 3 * handsets)
					r.Post(mmeadapter.EmergencyStarted{UE: ue})
					if i%3 == 0 {
						r.Post(mmeadapter.Gone{Handle: ue.Handle})
					} else {
						r.Post(mmeadapter.EmergencyEnded{UE: ue})
					}
				}
			})
		}
		hosts.Wait()
		equal(t, "Drain", r.Drain(t.Context()), nil)
		want := slices.Repeat([]location.ReportEvent{location.EmergencyOrigination, location.EmergencyRelease}, calls)
		for n := 1; n <= handsets; n++ {
			if got := r.reports[subscriber(n).Identity.IMSI]; !slices.Equal(got, want) {
				t.Errorf("handset %d: %v", n, got)
			}
		}
		_, endings := r.callers.Len()
		equal(t, "endings left", endings, 0)
	})
}
