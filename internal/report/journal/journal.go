// Package journal writes the outbox, the open emergency calls and the waiting deferred
// requests to an ops.Store, off the path of whoever changes them. A store that is slow,
// full or broken never stops reporting.
package journal

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/ops"
)

const (
	// Patience is how long a report waits for the store before it goes anyway.
	Patience = 500 * time.Millisecond
	// retryPause follows a failed write.
	retryPause = time.Second
	// maxDoubtful bounds the keys that are deleted in case a failed write took
	// effect after all, as one does whose last sync fails.
	maxDoubtful = 10_000
)

// Journal batches changes, in order, into writes of a store. A nil *Journal
// stores nothing.
type Journal struct {
	store    ops.Store
	onChange func(error)
	wake     chan struct{}
	closing  chan struct{}
	closed   chan struct{}

	mu sync.Mutex
	// dirty is the next batch. Only the last change to a key counts, so it stays
	// as small as the outbox while the store fails.
	dirty map[uint64][]byte
	// writing is the batch under way.
	writing map[uint64][]byte
	// stored holds the keys that the store has, and doubtful those it may have.
	stored, doubtful map[uint64]bool
	// next and current are closed when the next write and the one under way end.
	next, current chan struct{}
	began         time.Time
	err           error
	readOnly      bool
}

// Open loads a store. What is unreadable stays in it, and goes to onChange, as
// does each later change between failing (an error) and working (nil).
func Open(store ops.Store, onChange func(error)) (*Journal, Contents) {
	j := &Journal{
		store: store, onChange: onChange, wake: make(chan struct{}, 1), closing: make(chan struct{}), closed: make(chan struct{}),
		dirty: map[uint64][]byte{}, stored: map[uint64]bool{}, doubtful: map[uint64]bool{}, next: make(chan struct{}),
	}
	var contents Contents
	err := contained(func() error {
		return store.Load(func(key uint64, value []byte) {
			j.stored[key] = true
			if err := contents.add(key, value); err != nil {
				onChange(fmt.Errorf("entry %d is unreadable, and is left as it is: %w", key, err))
			}
		})
	})
	if err != nil {
		j.err, j.readOnly = fmt.Errorf("loading failed, so nothing more is written: %w", err), true
		onChange(j.err)
	}
	contents.sort()
	go j.run()
	return j, contents
}

func contained(call func() error) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("the store panicked: %v", value)
		}
	}()
	return call()
}

// Apply queues changes, which are written together. It does not block.
func (j *Journal) Apply(changes ...ops.Change) {
	if j == nil || j.readOnly || len(changes) == 0 {
		return
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	for _, change := range changes {
		if change.Value == nil && !j.mayHave(change.Key) {
			delete(j.dirty, change.Key)
		} else {
			j.dirty[change.Key] = change.Value
		}
	}
	select {
	case j.wake <- struct{}{}:
	default:
	}
}

func (j *Journal) mayHave(key uint64) bool {
	return j.stored[key] || j.doubtful[key] || j.writing[key] != nil
}

// Has reports whether key is in the store or on its way there.
func (j *Journal) Has(key uint64) bool {
	if j == nil {
		return false
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	if value, queued := j.dirty[key]; queued {
		return value != nil
	}
	return j.mayHave(key)
}

// Await waits until the last change to key is stored, unless the store is
// failing or slow. It reports whether the store has the key.
func (j *Journal) Await(ctx context.Context, key uint64) bool {
	if j == nil {
		return false
	}
	if written := j.writeOf(key); written != nil {
		select {
		case <-written:
		case <-time.After(Patience):
		case <-ctx.Done():
		}
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.stored[key]
}

// writeOf returns the end of the write that is worth waiting for, or nil.
func (j *Journal) writeOf(key uint64) <-chan struct{} {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.err != nil || j.current != nil && time.Since(j.began) >= Patience {
		return nil
	}
	if _, queued := j.dirty[key]; queued {
		return j.next
	}
	if _, underWay := j.writing[key]; underWay {
		return j.current
	}
	return nil
}

// Sync waits until all changes so far are stored, and reports whether they are. It
// waits for no store that is failing, or that has spent limit on a write already.
func (j *Journal) Sync(limit time.Duration) bool {
	j.mu.Lock()
	written, hopeless := j.current, j.err != nil || j.current != nil && time.Since(j.began) >= limit
	if len(j.dirty) > 0 {
		written = j.next
	}
	j.mu.Unlock()
	if hopeless || written == nil {
		return !hopeless
	}
	select {
	case <-written:
		_, err := j.State()
		return err == nil
	case <-time.After(limit):
		return false
	}
}

// State returns how many changes are not stored yet, and why if the store fails.
func (j *Journal) State() (unstored int, err error) {
	if j == nil {
		return 0, nil
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	return len(j.dirty) + len(j.writing), j.err
}

func (j *Journal) run() {
	defer close(j.closed)
	var retry <-chan time.Time
	for wake := j.wake; ; {
		select {
		case <-wake:
		case <-retry:
		case <-j.closing:
			j.flush()
			return
		}
		if wake, retry = j.wake, nil; !j.flush() {
			wake, retry = nil, time.After(retryPause)
		}
	}
}

func (j *Journal) flush() bool {
	batch := j.begin()
	var err error
	if len(batch) > 0 {
		err = contained(func() error { return j.store.Write(batch) })
	}
	if j.end(batch, err) {
		j.onChange(err)
	}
	return err == nil
}

func (j *Journal) begin() []ops.Change {
	j.mu.Lock()
	defer j.mu.Unlock()
	batch := make([]ops.Change, 0, len(j.dirty))
	for key, value := range j.dirty {
		batch = append(batch, ops.Change{Key: key, Value: value})
	}
	j.dirty, j.writing, j.began = map[uint64][]byte{}, j.dirty, time.Now()
	j.current, j.next = j.next, make(chan struct{})
	return batch
}

// end reports whether the store has started or stopped failing.
func (j *Journal) end(batch []ops.Change, err error) bool {
	j.mu.Lock()
	defer j.mu.Unlock()
	close(j.current)
	j.current, j.writing = nil, nil
	if len(batch) == 0 {
		return false
	}
	for _, change := range batch {
		switch {
		case err != nil:
			j.requeue(change)
		case change.Value == nil:
			delete(j.stored, change.Key)
		default:
			j.stored[change.Key] = true
		}
	}
	if err == nil && j.err != nil {
		j.doubtful = map[uint64]bool{} // this batch has settled each
	}
	if len(j.stored) == 0 {
		j.stored = map[uint64]bool{} // gives the room of a backlog back
	}
	changed := (err == nil) != (j.err == nil)
	j.err = err
	return changed
}

// requeue keeps a change of a failed write for the next, unless a newer one waits.
func (j *Journal) requeue(change ops.Change) {
	key := change.Key
	if !j.stored[key] && len(j.doubtful) < maxDoubtful {
		j.doubtful[key] = true
	}
	if _, superseded := j.dirty[key]; !superseded {
		j.dirty[key] = change.Value
	}
	if j.dirty[key] == nil && !j.mayHave(key) {
		delete(j.dirty, key)
	}
}

// Close writes what is left. It gives up on a store that hangs when ctx ends.
func (j *Journal) Close(ctx context.Context) error {
	if j == nil {
		return nil
	}
	close(j.closing)
	select {
	case <-j.closed:
	case <-ctx.Done():
		return errors.New("the store has not finished writing")
	}
	if _, err := j.State(); err != nil {
		return fmt.Errorf("the store: %w", err)
	}
	return nil
}
