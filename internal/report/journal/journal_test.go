package journal_test

import (
	"context"
	"errors"
	"maps"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/internal/report/journal"
	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

var errFull = errors.New("disk full")

// fake is a store whose writes take a while and may fail, after taking effect or not.
type fake struct {
	sync.Mutex
	entries          map[uint64]string
	delay            time.Duration
	loadErr, err     error
	appliesIfFailing bool
	writes           int
}

func (f *fake) Load(each func(uint64, []byte)) error {
	for key, value := range f.entries {
		each(key, []byte(value))
	}
	return f.loadErr
}

func (f *fake) Write(changes []ops.Change) error {
	time.Sleep(f.delay)
	f.Lock()
	defer f.Unlock()
	if f.writes++; f.err != nil && !f.appliesIfFailing {
		return f.err
	}
	for _, change := range changes {
		if delete(f.entries, change.Key); change.Value != nil {
			f.entries[change.Key] = string(change.Value)
		}
	}
	return f.err
}

func (f *fake) mend() {
	f.Lock()
	defer f.Unlock()
	f.err = nil
}

type bench struct {
	*testing.T
	*journal.Journal
	contents journal.Contents
	store    *fake
	changes  chan error
}

func onBench(t *testing.T, store *fake, test func(b *bench)) {
	synctest.Test(t, func(t *testing.T) {
		if store.entries == nil {
			store.entries = map[uint64]string{}
		}
		b := &bench{T: t, store: store, changes: make(chan error, 10)}
		b.Journal, b.contents = journal.Open(store, func(err error) { b.changes <- err })
		test(b)
	})
}

func set(key uint64, value string) ops.Change { return ops.Change{Key: key, Value: []byte(value)} }

func (b *bench) await(key uint64, wantStored bool, wantDelay time.Duration) {
	b.Helper()
	start := time.Now()
	if stored := b.Await(b.Context(), key); stored != wantStored || time.Since(start) != wantDelay {
		b.Errorf("Await(%d) = %v after %v, want %v after %v", key, stored, time.Since(start), wantStored, wantDelay)
	}
}

func (b *bench) closeWith(want map[uint64]string) {
	b.Helper()
	if err := b.Close(b.Context()); err != nil || !maps.Equal(b.store.entries, want) {
		b.Errorf("the store ends as %v (%v), want %v", b.store.entries, err, want)
	}
}

func TestChangesDuringAWriteFormTheNextBatch(t *testing.T) {
	onBench(t, &fake{delay: 100 * time.Millisecond}, func(b *bench) {
		b.Apply(set(1, "a"), set(2, "b"))
		synctest.Wait()
		b.Apply(ops.Change{Key: 1}, set(3, "old"), set(4, "brief"))
		b.Apply(set(3, "new"), ops.Change{Key: 4})
		if b.Has(1) || !b.Has(2) || !b.Has(3) || b.Has(4) {
			b.Error("Has does not follow the last change")
		}
		b.await(9, false, 0)
		b.await(2, true, 100*time.Millisecond)
		b.await(3, true, 100*time.Millisecond)
		b.closeWith(map[uint64]string{2: "b", 3: "new"})
		if b.store.writes != 2 {
			b.Errorf("%d writes, want 2", b.store.writes)
		}
	})
}

func TestAHungStoreIsWaitedForOnce(t *testing.T) {
	onBench(t, &fake{delay: time.Hour}, func(b *bench) {
		b.Apply(set(1, "a"))
		b.await(1, false, 500*time.Millisecond)
		b.Apply(set(2, "b"))
		b.await(2, false, 0)
		ctx, cancel := context.WithTimeout(b.Context(), time.Second)
		defer cancel()
		if b.Close(ctx) == nil {
			b.Error("Close hides that nothing is stored")
		}
		time.Sleep(3 * time.Hour)
	})
}

func TestAFailedWriteIsRetriedWithWhatHasChangedSince(t *testing.T) {
	for _, applied := range []bool{false, true} {
		onBench(t, &fake{err: errFull, appliesIfFailing: applied}, func(b *bench) {
			b.Apply(set(1, "a"), set(2, "old"), set(3, "brief"))
			time.Sleep(4500 * time.Millisecond)
			b.Apply(set(2, "new"), ops.Change{Key: 3})
			b.await(2, false, 0)
			if unstored, err := b.State(); unstored != 3 || !errors.Is(err, errFull) {
				b.Errorf("State = %d, %v", unstored, err)
			}
			b.store.mend()
			time.Sleep(time.Second)
			b.await(2, true, 0)
			if len(b.changes) != 2 || !errors.Is(<-b.changes, errFull) || <-b.changes != nil {
				b.Error("want one notice of the failure and one of the recovery")
			}
			b.closeWith(map[uint64]string{1: "a", 2: "new"})
		})
	}
}

func TestALongFailureTakesBoundedMemory(t *testing.T) {
	onBench(t, &fake{err: errFull}, func(b *bench) {
		for round := range uint64(30) {
			for key := range uint64(1000) {
				b.Apply(set(round*1000+key, "a"))
			}
			time.Sleep(1500 * time.Millisecond)
			for key := range uint64(1000) {
				b.Apply(ops.Change{Key: round*1000 + key})
			}
		}
		time.Sleep(1250 * time.Millisecond)
		if unstored, _ := b.State(); unstored > 10_000 {
			b.Errorf("%d changes wait, with an empty outbox", unstored)
		}
		if err := b.Close(b.Context()); !errors.Is(err, errFull) {
			b.Errorf("Close = %v", err)
		}
	})
}

const release = `{"Version":1,"Report":{"GMLC":"g","Report":{"Event":"emergency-release"}}}`

func TestUnreadableEntriesAreNamedAndLeft(t *testing.T) {
	entries := map[uint64]string{2: release, 1: release, 5: "{", 6: `{"Version":1}`, 7: `{"Version":2,"Call":7}`}
	onBench(t, &fake{entries: maps.Clone(entries)}, func(b *bench) {
		if c := b.contents; len(c.Reports) != 2 || c.Reports[0].Sequence != 1 || c.LastKey != 7 || len(b.changes) != 3 {
			b.Fatalf("loaded %+v, with %d errors", c, len(b.changes))
		}
		if err := errors.Join(<-b.changes, <-b.changes, <-b.changes); !strings.Contains(err.Error(), "version 2 is newer") {
			b.Error(err)
		}
		b.closeWith(entries)
	})
}

func TestNothingIsWrittenAfterAFailedLoad(t *testing.T) {
	onBench(t, &fake{entries: map[uint64]string{1: release}, loadErr: errFull}, func(b *bench) {
		b.Apply(ops.Change{Key: 1}, set(2, "b"))
		if err := b.Close(b.Context()); len(b.contents.Reports) != 1 || !errors.Is(err, errFull) || b.store.writes != 0 {
			b.Errorf("%d reports, %d writes, Close = %v", len(b.contents.Reports), b.store.writes, err)
		}
	})
}

func TestWhatTheHostGotWrongDoesNotCostTheEntry(t *testing.T) {
	cell, node := location.Cell{ID: 1 << 40}, location.Node{Kind: 200}
	area, fix := location.TAI{TAC: 1}, location.Fix{Cell: cell, Pressure: 1}
	report, err1 := journal.PutReport(&outbox.Entry{Report: location.Report{Cell: cell, TAI: area, Fix: fix, Node: node}})
	call, err2 := journal.PutCall(2, journal.CallState{Cell: cell, TAI: area, Initial: &fix, Target: &node})
	if err := errors.Join(err1, err2); err != nil {
		t.Fatal(err)
	}
	entries := map[uint64]string{1: string(report.Value), 2: string(call.Value)}
	onBench(t, &fake{entries: maps.Clone(entries)}, func(b *bench) {
		if c := b.contents; len(c.Reports) != 1 || len(c.Calls) != 1 || c.Calls[0].Initial.Pressure != 1 {
			b.Errorf("loaded %+v from %v", c, entries)
		}
		b.closeWith(entries)
	})
}
