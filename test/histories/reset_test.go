package histories_test

import (
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/testkit/histories"
)

// Whatever a machine was doing, nothing of it may reach the next UE.
func TestResetMachineActsAsANewOne(t *testing.T) {
	histories.Check(t, 300, func(t *rapid.T, setting *rand.Rand, moves []*rand.Rand) {
		config := &fsm.Config{Trace: true, KeepCalls: true}
		reused := fsm.New(config)
		for range 3 {
			h, fresh := newHistory(t, setting), fsm.New(config)
			for _, h.dice = range moves {
				h.move()
			}
			for _, entry := range h.log {
				if entry.event == nil {
					continue
				}
				now := time.Unix(0, 0).Add(entry.at)
				if got, want := reused.Step(nil, now, entry.event), fresh.Step(nil, now, entry.event); !reflect.DeepEqual(got, want) {
					t.Fatalf("%s gave\n%+v, and on a new machine\n%+v", describe(entry.event), got, want)
				}
			}
			if reused.Reset(); !reused.Idle() || reused.Deferred() != 0 {
				t.Fatalf("after Reset: idle %v, with %d deferred", reused.Idle(), reused.Deferred())
			}
		}
	})
}
