package reporting

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/base/shrink"
	"github.com/mmelcs/mmelcs/internal/report/journal"
	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

// requests are the deferred requests that the store has.
type requests struct {
	mu   sync.Mutex
	byID shrink.Map[fsm.RequestID, *keptRequest]
}

type keptRequest struct {
	key      uint64
	answered <-chan struct{}
}

type heldAnswer struct {
	urgent bool
	send   func()
}

// closesRequest reports whether a report may be the one that a deferred request is owed.
func closesRequest(r *location.Report) bool {
	deferred := r.Event == location.DelayedResponse || r.Event == location.DeferredResponse
	return deferred && (r.Termination != location.NotTerminated || r.Events == location.Activated)
}

// HoldAnswer has send called once the store has the batch, or has failed to take it.
// It needs a store.
func (b *Batch) HoldAnswer(urgent bool, send func()) {
	b.answers = append(b.answers, heldAnswer{urgent, send})
	b.whenAnswered()
}

func (b *Batch) whenAnswered() <-chan struct{} {
	if b.answered == nil {
		b.answered = make(chan struct{})
	}
	return b.answered
}

// KeepRequest stores a deferred request, as the report that closes it after a crash.
func (b *Batch) KeepRequest(id fsm.RequestID, closing fsm.Report) {
	k := b.keeper
	kept := &keptRequest{k.lastKey.Add(1), b.whenAnswered()}
	b.store(journal.PutRequest(kept.key, closing.GMLC, closing.Report))
	k.requests.mu.Lock()
	defer k.requests.mu.Unlock()
	k.requests.byID.Set(id, kept)
}

// ForgetRequest deletes a stored request.
func (b *Batch) ForgetRequest(id fsm.RequestID) {
	r := &b.keeper.requests
	r.mu.Lock()
	kept := r.byID.Get(id)
	r.byID.Delete(id)
	r.mu.Unlock()
	b.store(ops.Change{Key: kept.key}, nil)
	b.after = append(b.after, kept.answered)
}

// answerOnceStored waits outside the UE's turn, which an emergency may need. Admission
// bounds the goroutines, as a request holds its place until it is answered.
func (k *Keeper) answerOnceStored(answers []heldAnswer, answered chan struct{}) {
	limit := k.Limits.HostCall
	for _, answer := range answers {
		if answer.urgent {
			limit = min(limit, journal.Patience)
		}
	}
	k.Calls.Goroutines.Go(func() {
		defer close(answered)
		if !k.journal.Sync(limit) {
			k.Counters.Incident("deferred-unstored", "")
		}
		for _, answer := range answers {
			answer.send()
		}
	})
}

func awaitAnswers(ctx context.Context, entry *outbox.Entry) error {
	for _, answered := range entry.After {
		select {
		case <-answered:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// closeRequests turns each stored request into its closing report. That is one write,
// so another crash finds one or the other.
func (k *Keeper) closeRequests(closing []*outbox.Entry) {
	batch := k.Begin()
	for _, entry := range closing {
		batch.store(ops.Change{Key: entry.Sequence}, nil)
		entry.Sequence, entry.Queued = k.lastKey.Add(1), time.Now()
		k.Sender.Identify(entry)
		batch.store(journal.PutReport(entry))
	}
	batch.Commit()
}

// overflow holds the stored closing reports that the outbox had no room for. A restart
// closes all requests at once, and there may be more of those than the outbox holds.
type overflow struct {
	mu      sync.Mutex
	entries []*outbox.Entry
}

// setAside takes an entry that has left the outbox, and reports whether it is kept for
// later. One that has left room behind gives that to the oldest that was kept.
func (k *Keeper) setAside(entry *outbox.Entry, err error) bool {
	o := &k.overflow
	o.mu.Lock()
	defer o.mu.Unlock()
	switch {
	case errors.Is(err, outbox.ErrEvicted):
		if closesRequest(&entry.Report) && k.journal.Has(entry.Sequence) && len(o.entries) < k.Limits.Deferred {
			o.entries = append(o.entries, entry)
			return true
		}
	case len(o.entries) > 0 && !errors.Is(err, outbox.ErrClosed):
		next := o.entries[0]
		o.entries[0], o.entries = nil, o.entries[1:]
		next.Queued = time.Now()
		k.outbox.Add(next)
	}
	return false
}
