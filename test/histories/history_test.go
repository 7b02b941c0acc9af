package histories_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/fsm/fsmtest"
	"github.com/mmelcs/mmelcs/internal/testkit/histories"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

func TestHistories(t *testing.T) {
	histories.Check(t, 10_000, func(t *rapid.T, setting *rand.Rand, moves []*rand.Rand) {
		h := newHistory(t, setting)
		for _, h.dice = range moves {
			h.move()
		}
		h.finish()
	})
}

// history is one machine in a world that loses, repeats and delays what it sends.
type history struct {
	*oracle
	harness *fsmtest.Harness
	dice    *rand.Rand
	// closes says that the history ends with Closing, not with silence.
	closes bool
	// circuit makes the host an MSC, which may hold a call and give it keys.
	circuit bool
	// apns are the UE's sessions, which change with no event.
	apns []string
	// inFlight holds the world's replies, and past what it may repeat.
	inFlight, past []fsm.Event
	timers         map[fsm.TimerID]time.Duration
	log            []logEntry
}

type logEntry struct {
	at      time.Duration
	event   fsm.Event
	effects []fsm.Effect
}

func newHistory(t *rapid.T, setting *rand.Rand) *history {
	h := &history{dice: setting, timers: map[fsm.TimerID]time.Duration{}}
	config := fsm.Config{
		RefreshCell: h.oneIn(3), Emergency: fsm.Emergency{OnBearer: h.oneIn(4), ReportWithin: oneOf(h, 0, 2*time.Second)},
		Privacy:       fsm.Privacy{RefuseWithoutIndicator: h.oneIn(2), NoLastKnown: h.oneIn(4), EventReportsNeedSubscription: h.oneIn(2)},
		RequestsPerUE: oneOf(h, 0, 0, 2), DeferredPerUE: oneOf(h, 0, 0, 1),
	}
	if h.oneIn(2) {
		config.CellEstimate = func(location.Cell) location.Fix { return *someFix() }
	}
	h.apns = oneOf(h, nil, []string{"fleet"})
	h.harness, h.closes = fsmtest.New(config, nil), h.oneIn(5)
	h.oracle = newOracle(config, h.subscription(), func(rule string) {
		t.Fatalf("broken: %s\n%s\n%s", rule, brief(fmt.Sprintf("%T %+[1]v", config)), h.transcript())
	})
	h.circuit, h.began = !config.Emergency.OnBearer && h.oneIn(2), h.harness.Now()
	return h
}

func (h *history) move() {
	switch n := h.dice.IntN(41); {
	case n == 40:
		h.apns = oneOf(h, nil, nil, []string{"fleet"})
		h.wait(oneOf(h, 0, time.Hour))
	case n < 7:
		h.step(h.request())
	case n < 9:
		h.step(h.fromUE())
	case n < 14:
		h.step(h.withSetup(h.fromHost()))
	case n < 18:
		h.wait(oneOf(h, time.Second, 10*time.Second, 19*time.Second, 20*time.Second, 20*time.Second, 45*time.Second))
	case n < 20 && len(h.past) > 0: // a duplicate
		h.step(h.past[len(h.past)-1-h.dice.IntN(min(len(h.past), 8))])
	case len(h.inFlight) == 0:
		h.step(h.request())
	case n < 21: // a loss
		h.take(h.dice.IntN(len(h.inFlight)))
	case n < 25: // one reply overtakes others
		h.step(h.take(h.dice.IntN(len(h.inFlight))))
	case n < 31: // the older replies are held up, while the newest exchange goes on
		for range 1 + h.dice.IntN(4) {
			if len(h.inFlight) > 0 {
				h.step(h.take(len(h.inFlight) - 1))
			}
		}
	default:
		h.step(h.take(0))
	}
}

func (h *history) take(i int) fsm.Event {
	event := h.inFlight[i]
	h.inFlight = append(h.inFlight[:i], h.inFlight[i+1:]...)
	return event
}

func (h *history) step(event fsm.Event) {
	// The Diameter layer drops a repeated request, and each hold has a number of its own.
	_, isRequest := event.(fsm.Requested)
	if fromHost, _ := event.(fsm.FromHost); !isRequest && fromHost.Setup == nil {
		h.past = append(h.past, event)
	}
	h.note(event, h.harness.Step(event))
}

func (h *history) note(event fsm.Event, effects []fsm.Effect) {
	h.log = append(h.log, logEntry{h.now, event, effects})
	h.judge(event, effects)
	for _, effect := range effects {
		switch e := effect.(type) {
		case fsm.StartTimer:
			h.timers[e.ID] = h.now + e.After
		case fsm.StopTimer:
			delete(h.timers, e.ID)
			h.past = append(h.past, fsm.TimerExpired(e)) // the expiry may cross it
		default:
			h.inFlight = append(h.inFlight, h.repliesTo(effect)...)
		}
	}
}

// wait stops at each expiry, so that the oracle knows the time of each effect.
func (h *history) wait(d time.Duration) {
	for end := h.now + d; h.now < end; {
		next := end
		for _, due := range h.timers {
			next = min(next, due)
		}
		h.requireUrgency(next)
		effects := h.harness.Advance(next - h.now)
		h.now = next
		h.note(nil, effects)
		maps.DeleteFunc(h.timers, func(_ fsm.TimerID, due time.Duration) bool { return due <= next })
	}
}

func (h *history) finish() {
	if h.closes {
		h.step(fsm.Closing{})
	} else {
		h.wait(10 * time.Minute)
		h.requireAllAnswered()
		h.wait(30 * 24 * time.Hour) // a deferred request's lifetime, and that of its recall
		h.step(fsm.FromHost{Event: mmeadapter.EmergencyEnded{}})
	}
	h.requireNothingOwed()
	h.require(h.harness.Idle(), "no state or timer remains")
}

func (h *history) transcript() string {
	var text strings.Builder
	for _, entry := range h.log {
		switch event := entry.event.(type) {
		case nil:
			fmt.Fprintf(&text, "%v\n", entry.at)
		case fsm.FromHost:
			fmt.Fprintf(&text, "%v %s\n", entry.at, describe(event.Event))
		default:
			fmt.Fprintf(&text, "%v %s\n", entry.at, describe(entry.event))
		}
		for _, effect := range entry.effects {
			switch effect.(type) {
			case fsm.StartTimer, fsm.StopTimer, fsm.Transition, fsm.Finished, fsm.Remember:
			default:
				fmt.Fprintf(&text, "    > %s\n", describe(effect))
			}
		}
	}
	return text.String()
}

// describe uses JSON, which has words for enumerations.
func describe(value any) string {
	fields, err := json.Marshal(value)
	if err != nil {
		return fmt.Sprintf("%T %+v", value, value)
	}
	return fmt.Sprintf("%T %s", value, brief(strings.NewReplacer(`"`, "", ",", " ").Replace(string(fields))))
}

var zeroField = regexp.MustCompile(`\w+:(?:0|0s|false|null|<nil>|unspecified|\[\]|\{\}|)(?: +|(\}))`)

// brief drops the fields that are zero.
func brief(text string) string {
	for zeroField.MatchString(text) {
		text = zeroField.ReplaceAllString(text, "$1")
	}
	return strings.ReplaceAll(text, " }", "}")
}
