//go:build unix

package main

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"os"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// The lab's subscribers that keep a request waiting, and one that does not.
const (
	connectedUE = 1
	unpagedUE   = 3
	silentUser  = 5
	sleepingUE  = 8
)

// promise is what the GMLC knows of a deferred request. Each has an H-GMLC address of
// its own, which its report repeats.
type promise struct {
	request                         location.Request
	accepted, cancelling, cancelled bool
}

func TestKillsLeaveNoDeferredRequestWithoutItsReport(t *testing.T) {
	t.Parallel()
	o := newOrdeal(t)
	o.esmlc.SetPlan(lcstest.Plan{SkipExchange: true, Delay: 2 * time.Millisecond})
	var promises []*promise
	for range kills() {
		promises = o.killWhileRequestsWait(promises)
		if o.random.IntN(4) == 0 {
			o.killWhileStarting()
		}
	}
	o.emptyFolder()

	reports := map[netip.Addr][]location.Termination{}
	for id, lrr := range o.heard {
		if o.acknowledged[id] {
			reports[lrr.Report.HomeGMLC] = append(reports[lrr.Report.HomeGMLC], lrr.Report.Termination)
		}
	}
	var accepted, cancelled, closed int
	for _, p := range promises {
		got := reports[p.request.Deferred.HomeGMLC]
		restarted := len(got) == 1 && got[0] == location.TerminatedForRestart
		if len(got) > 1 || p.accepted && !p.cancelling && len(got) == 0 || p.cancelled && restarted {
			t.Errorf("%+v has the reports %v", *p, got)
		}
		accepted, cancelled, closed = accepted+count(p.accepted), cancelled+count(p.cancelled), closed+count(p.accepted && restarted)
	}
	t.Logf("seed %d: of %d accepted requests, %d were cancelled and %d closed after a kill", *killSeed, accepted, cancelled, closed)
	if closed < kills() {
		t.Error("some kill met no waiting request")
	}
}

func count(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

func (o *ordeal) killWhileRequestsWait(promises []*promise) []*promise {
	cmd, stdin, stderr := o.start(time.Millisecond)
	gmlc := o.connect(o.listenURL(stderr), []int{0, 0, 0, 10, 100}[o.random.IntN(5)])
	o.check(gmlc.WaitConnected(o.Context()))
	succeeds := func(request location.Request) bool {
		answer, err := gmlc.Locate(o.Context(), request)
		return err == nil && (answer.Answer.Deferred || answer.Answer.Delayed)
	}
	next := func(subscriber mmeadapter.Handle, kind int) *promise {
		promises = append(promises, &promise{request: deferredRequest(len(promises), subscriber, kind)})
		return promises[len(promises)-1]
	}
	// This one is sure to be waiting at the kill.
	first := next(unpagedUE, 1+o.random.IntN(4))
	if first.accepted = succeeds(first.request); !first.accepted {
		o.Errorf("%+v is refused", first.request)
	}
	var asking sync.WaitGroup
	for range o.random.IntN(12) {
		p := next([]mmeadapter.Handle{connectedUE, silentUser, sleepingUE, sleepingUE}[o.random.IntN(4)], o.random.IntN(5))
		p.cancelling = o.random.IntN(4) == 0
		asking.Go(func() {
			p.accepted = succeeds(p.request)
			if p.cancelling = p.cancelling && p.accepted; p.cancelling {
				cancel := p.request
				cancel.Type, cancel.DelayedReporting = location.CancelDeferred, false
				cancel.Deferred = location.Deferred{Reference: cancel.Deferred.Reference, HomeGMLC: cancel.Deferred.HomeGMLC}
				p.cancelled = succeeds(cancel)
			}
		})
		if o.random.IntN(10) == 0 {
			_, err := fmt.Fprintln(stdin, "wake", lcstest.NewSubscriber(sleepingUE).Identity.IMSI)
			o.check(err)
		}
		time.Sleep(o.within(5 * time.Millisecond))
	}
	o.kill(cmd)
	o.hangUp(gmlc)
	asking.Wait()
	return promises
}

// deferredRequest returns request n, which by kind is delayed, "UE available", periodic,
// for an area or for motion.
func deferredRequest(n int, subscriber mmeadapter.Handle, kind int) location.Request {
	request := location.Request{
		Type: location.ActivateDeferred, Target: location.Identity{IMSI: lcstest.NewSubscriber(int(subscriber)).Identity.IMSI},
		Client:   location.Client{Type: location.ClientValueAdded, Name: location.Name{Text: "Fleet"}},
		Deferred: location.Deferred{Reference: location.Some(uint8(n)), HomeGMLC: netip.AddrFrom4([4]byte{10, 0, byte(n >> 8), byte(n)})},
	}
	request.Privacy.NonSession = location.PrivacyVerifyRefuseOnSilence
	switch d := &request.Deferred; kind {
	case 0:
		request.Type, request.DelayedReporting = location.Current, true
	case 1:
		d.Events = location.UEAvailable
	case 2:
		d.Events, d.Periodic = location.PeriodicEvent, &location.PeriodicTrigger{Amount: 2, IntervalSeconds: 60}
	case 3:
		d.Events, d.Area = location.EnteringArea, &location.AreaTrigger{Areas: []location.Area{{Cell: lcstest.LabCell(1)}}}
	default:
		d.Events, d.Motion = location.MotionEvent, &location.MotionTrigger{Metres: 200}
	}
	return request
}

// The folder is what the first release's "lcslab mme --state" left when it was killed,
// with its GMLC away, after a delayed request was served and during an emergency call.
func TestFolderOfAKilledFirstReleaseIsSentWhole(t *testing.T) {
	if binary.NativeEndian.Uint16([]byte{1, 0}) != 1 {
		t.Skip("a bbolt file has the byte order of its machine, and the fixture is little-endian")
	}
	o := newOrdeal(t)
	o.check(os.CopyFS(o.dir, os.DirFS("../../boltstore/testdata/killed")))
	o.check(os.Chmod(o.dir, 0o700))
	o.emptyFolder()
	var got []string
	for _, lrr := range o.heard {
		r := &lrr.Report
		got = append(got, fmt.Sprintf("%s %s located=%t", r.UE.IMSI, r.Event, !r.Fix.Shape.IsZero()))
	}
	slices.Sort(got)
	want := []string{
		"001010000000001 emergency-origination located=true",
		"001010000000001 emergency-release located=false",
		"001010000000008 delayed-response located=true",
	}
	if !slices.Equal(got, want) {
		t.Errorf("the GMLC heard %q, want %q", got, want)
	}
}
