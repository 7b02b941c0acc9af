package engine

import (
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine/schedule"
	"github.com/mmelcs/mmelcs/location"
)

func TestEveryTimerFiresOnTime(t *testing.T) {
	inRig(t, func(t *testing.T, r *rig) {
		r.silent = true
		timers := fsm.Timers{}.WithDefaults()
		var waiting sync.WaitGroup
		// Short timers come behind long ones, and some are stopped.
		for n := 1; n <= 640; n++ {
			request, want := requestFor(n), timers.DelayTolerant
			if n%3 == 0 {
				request.QoS.ResponseTime, want = location.LowDelay, timers.LowDelay
			}
			asked, answer := time.Now(), r.ask(request)
			if n%5 == 0 {
				want = time.Duration(n) * time.Millisecond
				time.AfterFunc(want, func() { r.Post(goneEvent(n)) })
			}
			waiting.Go(func() {
				<-answer
				equal(t, "answered after", time.Since(asked), want)
			})
			time.Sleep(3 * time.Millisecond)
		}
		waiting.Wait()
		synctest.Wait()
		equal(t, "UEs left", r.Status().UEs, 0)
	})
}

func TestTurnThatOutlastsTheEngineSetsNoTimer(t *testing.T) {
	inRig(t, func(t *testing.T, r *rig) {
		release := make(chan struct{})
		var stuck *UE
		r.Uplink(1, true, func(ue *UE) {
			<-release
			ue.alarm.start(1, r.schedule.At(time.Now()), time.Second)
			stuck = ue
		})
		if r.Drain(t.Context()) == nil || r.Stop(t.Context()) == nil {
			t.Error("the stuck turn went unreported")
		}
		close(release)
		synctest.Wait()
		equal(t, "place in the schedule", stuck.alarm.slot, schedule.Slot[*UE]{})
	})
}
