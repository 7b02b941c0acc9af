package outbox_test

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/location"
)

// history plays the GMLCs from a script, and watches what the outbox does.
type history struct {
	mu       sync.Mutex
	script   []error // the answers; after them every report is acknowledged
	window   int
	inFlight map[string]int    // by GMLC and by lane
	latest   map[string]uint64 // by lane
	answers  map[uint64]error
	done     outcomes
	faults   []string
}

func (h *history) check(holds bool, fault string, e *outbox.Entry) {
	if !holds {
		h.faults = append(h.faults, fmt.Sprintf("entry %d %s", e.Sequence, fault))
	}
}

func (h *history) send(ctx context.Context, e *outbox.Entry) (err error) {
	lane := fmt.Sprint(e.GMLC, e.Report.UE, e.Report.Event.IsEmergency())
	h.mu.Lock()
	_, ended := h.done[e.Sequence]
	h.check(!ended, "sent after Done", e)
	h.check(h.inFlight[lane] == 0 && h.latest[lane] <= e.Sequence, "sent out of order", e)
	h.check(h.inFlight[e.GMLC] < h.window, "sent past the window", e)
	h.latest[lane] = e.Sequence
	h.inFlight[lane]++
	h.inFlight[e.GMLC]++
	if len(h.script) > 0 {
		err, h.script = h.script[0], h.script[1:]
	}
	h.mu.Unlock()

	if errors.Is(err, context.DeadlineExceeded) {
		<-ctx.Done()
	}
	time.Sleep(10 * time.Millisecond)

	h.mu.Lock()
	defer h.mu.Unlock()
	h.inFlight[lane]--
	h.inFlight[e.GMLC]--
	h.answers[e.Sequence] = err
	return err
}

func (h *history) end(e *outbox.Entry, err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	_, twice := h.done[e.Sequence]
	answer, answered := h.answers[e.Sequence]
	h.check(!twice, "ended twice", e)
	h.check((err == nil) == (answered && answer == nil), "ended against its answer", e)
	givenUp := errors.Is(err, outbox.ErrExpired) || errors.Is(err, outbox.ErrCancelled)
	h.check(!givenUp || !e.Report.Event.IsEmergency(), "is an emergency and was given up", e)
	h.done[e.Sequence] = err
}

func TestRandomHistories(t *testing.T) {
	answers := []error{
		nil, errBusy, outbox.ErrUnreachable, outbox.Permanent(errBusy), context.DeadlineExceeded,
		outbox.Declined(errBusy), outbox.ErrRewritten,
	}
	rapid.Check(t, func(t *rapid.T) {
		rapid.SyncTest(t, func(t *rapid.T) {
			h := &history{
				script: rapid.SliceOfN(rapid.SampledFrom(answers), 10, 60).Draw(t, "script"),
				window: rapid.IntRange(1, 5).Draw(t, "window"), done: outcomes{}, answers: outcomes{},
				inFlight: map[string]int{}, latest: map[string]uint64{},
			}
			capacity := rapid.IntRange(1, 30).Draw(t, "capacity")
			box := outbox.New(outbox.Config{
				Send: h.send, Done: h.end, Capacity: capacity, Window: h.window,
				AttemptTimeout: time.Second, Lifetime: 3 * time.Second,
			})
			added, originations := play(t, box, capacity)
			drained := rapid.Bool().Draw(t, "drained")
			if drained {
				time.Sleep(time.Hour)
			}
			left := box.Pending()
			box.Close(context.Background())

			if len(h.faults) > 0 || len(h.done) != added || drained && len(left) > 0 {
				t.Fatalf("%d of %d ended, %v left, faults %q", len(h.done), added, left, h.faults)
			}
			for ending, start := range originations {
				if h.done[ending] == nil && errors.Is(h.done[start], outbox.ErrEvicted) {
					t.Fatalf("release %d delivered without origination %d", ending, start)
				}
			}
		})
	})
}

// play returns the number of entries, and the origination of each release.
func play(t *rapid.T, box *outbox.Outbox, capacity int) (added int, originations map[uint64]uint64) {
	originations = map[uint64]uint64{}
	inCall := map[string]uint64{}
	for range rapid.IntRange(20, 100).Draw(t, "steps") {
		gmlc := rapid.SampledFrom([]string{"a", "b"}).Draw(t, "gmlc")
		ue := rapid.SampledFrom([]string{"1", "2", "3"}).Draw(t, "ue")
		e := &outbox.Entry{Sequence: uint64(added + 1), GMLC: gmlc}
		e.Report.UE.MSISDN = location.MSISDN(ue)
		switch rapid.SampledFrom([]string{"call", "report", "sleep", "cancel", "wake"}).Draw(t, "step") {
		case "call":
			if start := inCall[gmlc+ue]; start != 0 {
				e.Report.Event, originations[e.Sequence], inCall[gmlc+ue] = release, start, 0
			} else {
				e.Report.Event, inCall[gmlc+ue] = origination, e.Sequence
			}
		case "report":
			e.Report.Event = commercial
		case "sleep":
			time.Sleep(time.Duration(rapid.IntRange(0, 2000).Draw(t, "ms")) * time.Millisecond)
			synctest.Wait()
		case "cancel":
			box.Cancel(rapid.Uint64Range(0, e.Sequence).Draw(t, "sequence"))
		case "wake":
			box.Wake(gmlc)
		}
		if e.Report.Event != location.EventUnspecified {
			box.Add(e)
			added++
		}
		held := 0
		for _, backlog := range box.Pending() {
			held += backlog.Count
		}
		if held > capacity {
			t.Errorf("%d entries in an outbox for %d", held, capacity)
		}
	}
	return added, originations
}
