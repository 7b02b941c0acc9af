package engine

import (
	"context"
	"errors"
	"maps"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/ops"
)

// holdLimit is shorter than the waits for the store and for the host.
const holdLimit = 300 * time.Millisecond

var (
	hostKeys     = location.RoutingKeys{ESRK: "11", ESRD: "22"}
	assignedKeys = location.RoutingKeys{ESRK: "33", ESRD: "22"}
)

func (r *rig) hold(ue mmeadapter.UE) <-chan location.Routing {
	return r.PostCall(mmeadapter.EmergencyStarted{UE: ue}, Setup{Keys: hostKeys, Hold: holdLimit, KeysWanted: true})
}

// assignKeys has the GMLC answer after a delay, and returns the reports that it took.
func (r *rig) assignKeys(delay time.Duration) <-chan location.Report {
	taken := make(chan location.Report, 8)
	r.onReport = func(_ context.Context, entry *outbox.Entry) error {
		time.Sleep(delay)
		entry.Assigned.ESRK = assignedKeys.ESRK
		taken <- entry.Report
		return nil
	}
	return taken
}

type slowStore struct {
	delay   time.Duration
	mu      sync.Mutex
	entries map[uint64][]byte
}

func (s *slowStore) Load(each func(uint64, []byte)) error {
	for key, value := range maps.Clone(s.entries) {
		each(key, value)
	}
	return nil
}

func (s *slowStore) Write(changes []ops.Change) error {
	time.Sleep(s.delay)
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, change := range changes {
		if delete(s.entries, change.Key); change.Value != nil {
			s.entries[change.Key] = change.Value
		}
	}
	return nil
}

func TestAnAssignedKeyRoutesTheCallAndOutlivesARestart(t *testing.T) {
	store, copies := &slowStore{entries: map[uint64][]byte{}}, 0
	stored := func(c *Config) {
		c.Store = store
		c.OnEmergencyReport = func(context.Context, location.Report) error { copies++; return nil }
	}
	inRigWith(t, stored, func(t *testing.T, r *rig) {
		taken := r.assignKeys(0)
		routing := <-r.hold(subscriber(1))
		equal(t, "keys", routing.Keys, assignedKeys)
		equal(t, "assigned in time", routing.Assigned && !routing.TimedOut, true)
		equal(t, "estimate", routing.Fix.Shape, placeOf(subscriber(1).Identity.IMSI))
		first := <-taken
		equal(t, "the origination asks, with the host's keys", first.KeysWanted && first.Keys == hostKeys, true)
	})
	equal(t, "the host's copies", copies, 1)
	inRigWith(t, stored, func(t *testing.T, r *rig) {
		taken := r.assignKeys(0)
		r.Post(mmeadapter.EmergencyStarted{UE: subscriber(1), Resumed: true})
		r.Post(goneEvent(1))
		last := <-taken
		equal(t, "event", last.Event, location.EmergencyRelease)
		equal(t, "keys of the release", last.Keys, assignedKeys)
	})
}

func TestNothingHoldsACallPastItsTimer(t *testing.T) {
	const slow = 3 * holdLimit
	for name, test := range map[string]struct {
		change  func(*Config)
		prepare func(*rig)
		located bool
	}{
		"the radio network": {func(*Config) {}, func(r *rig) { r.silent = true }, false},
		"the GMLC":          {func(*Config) {}, func(r *rig) { r.assignKeys(slow) }, true},
		"the store":         {func(c *Config) { c.Store = &slowStore{delay: slow, entries: map[uint64][]byte{}} }, func(*rig) {}, true},
		"a callback in the UE's turn": {func(c *Config) {
			c.ChooseGMLC = func(location.Report) string { time.Sleep(slow); return "" }
		}, func(*rig) {}, false},
	} {
		t.Run(name, func(t *testing.T) {
			inRigWith(t, test.change, func(t *testing.T, r *rig) {
				test.prepare(r)
				start, routed := time.Now(), r.hold(subscriber(1))
				routing := <-routed
				equal(t, "held for", time.Since(start), holdLimit)
				equal(t, "timed out with the host's keys", routing.TimedOut && !routing.Assigned && routing.Keys == hostKeys, true)
				equal(t, "has an estimate", routing.Fix.HasEstimate(), test.located)
				time.Sleep(time.Minute)
				equal(t, "further answers", len(routed), 0)
			})
		})
	}
}

func TestTheEndOfACallOrOfTheEngineLetsItGoAtOnce(t *testing.T) {
	for name, end := range map[string]func(*rig){
		"release": func(r *rig) { r.Post(mmeadapter.EmergencyEnded{UE: subscriber(1)}) },
		"gone":    func(r *rig) { r.Post(goneEvent(1)) },
		"close":   (*rig).beginClosing,
	} {
		t.Run(name, func(t *testing.T) {
			stuck := func(c *Config) {
				c.ChooseGMLC = func(location.Report) string { time.Sleep(2 * holdLimit); return "" }
			}
			inRigWith(t, stuck, func(t *testing.T, r *rig) {
				start, routed := time.Now(), r.hold(subscriber(1))
				synctest.Wait()
				equal(t, "answers before the end", len(routed), 0)
				end(r)
				equal(t, "keys", (<-routed).Keys, hostKeys)
				equal(t, "held for", time.Since(start), 0)
			})
		})
	}
}

func TestACallAfterCloseIsNotHeld(t *testing.T) {
	inRig(t, func(t *testing.T, r *rig) {
		r.beginClosing()
		equal(t, "answers", len(r.hold(subscriber(1))), 1)
	})
}

func TestAReportThatIsSentAfterTheHoldAsksForNoKey(t *testing.T) {
	inRig(t, func(t *testing.T, r *rig) {
		back, taken := time.Now().Add(holdLimit), make(chan location.Report, 2)
		r.onReport = func(_ context.Context, entry *outbox.Entry) error {
			if time.Now().Before(back) {
				return errors.New("no answer")
			}
			entry.Assigned.ESRK = assignedKeys.ESRK
			taken <- entry.Report
			return nil
		}
		<-r.hold(subscriber(1))
		equal(t, "asks", (<-taken).KeysWanted, false)
		synctest.Wait()
		r.Post(goneEvent(1))
		equal(t, "keys of the release", (<-taken).Keys, hostKeys)
	})
}

func TestAMalformedKeyIsLeftOut(t *testing.T) {
	inRig(t, func(t *testing.T, r *rig) {
		taken := r.assignKeys(0)
		routing := <-r.PostCall(mmeadapter.EmergencyStarted{UE: subscriber(1)}, Setup{Keys: location.RoutingKeys{ESRK: "+1", ESRD: "22"}})
		equal(t, "keys", routing.Keys, location.RoutingKeys{ESRD: "22"})
		equal(t, "keys of the origination", (<-taken).Keys, routing.Keys)
	})
}

// The rig's host finds nobody by a number or an IMEI, as a VLR finds no caller without a SIM.
func TestACallerWithNoSIMIsFoundByCallbackNumberOrIMEI(t *testing.T) {
	inRigWith(t, func(c *Config) { c.Machine.Emergency.CallbackNumber = true }, func(t *testing.T, r *rig) {
		caller := subscriber(1)
		caller.Unauthenticated, caller.Identity.IMEI = true, "490154203237518"
		r.onLookUp = func(ue *mmeadapter.UE) {
			if ue.Handle == caller.Handle {
				*ue = caller
			}
		}
		taken := r.assignKeys(0)
		<-r.hold(caller)
		equal(t, "reported as", (<-taken).UE, location.Identity{MSISDN: "9110323751", IMEI: caller.Identity.IMEI})
		for _, target := range []location.Identity{{MSISDN: "9110323751"}, {IMEI: "49015420323751"}} {
			answer := <-r.ask(&location.Request{Target: target, Client: location.Client{Type: location.ClientEmergency}})
			equal(t, "place", answer.Fix.Shape, placeOf(caller.Identity.IMSI))
		}
	})
}
