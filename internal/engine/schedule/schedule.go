// Package schedule wakes any number of sleepers from one runtime timer. It is there
// for memory: with a runtime timer for each UE, a waiting request takes over 2 KB, and
// the runtime keeps 16 octets for each timer of its busiest moment for good.
package schedule

import (
	"container/heap"
	"math"
	"slices"
	"sync"
	"time"
)

// Slot is one sleeper's place in a Schedule. Its zero value is not scheduled.
type Slot[T any] struct {
	sleeper T
	due     time.Duration
	index   int
}

// Schedule has times that count from its start, which take a third of the room of
// a time.Time. None is zero.
type Schedule[T any] struct {
	epoch time.Time
	wake  func(T)

	mu    sync.Mutex
	slots byDue[T]
	timer *time.Timer // nil once stopped
	// armed is when timer fires. A slot that leaves does not put it off.
	armed time.Duration
}

const never = math.MaxInt64

// New returns a schedule that calls wake, with no lock held, for each sleeper that is due.
func New[T any](wake func(T)) *Schedule[T] {
	s := &Schedule[T]{epoch: time.Now().Add(-time.Second), wake: wake, armed: never}
	s.timer = time.AfterFunc(never, func() {
		for sleeper, due := s.next(); due; sleeper, due = s.next() {
			s.wake(sleeper)
		}
	})
	return s
}

// At returns a moment as the schedule counts it.
func (s *Schedule[T]) At(t time.Time) time.Duration { return t.Sub(s.epoch) }

// Set wakes sleeper once at due, in place of any earlier Set. Zero means never.
func (s *Schedule[T]) Set(slot *Slot[T], sleeper T, due time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if slot.due == due || s.timer == nil {
		return
	}
	if slot.due != 0 {
		heap.Remove(&s.slots, slot.index)
	}
	if slot.sleeper, slot.due = sleeper, due; due != 0 {
		heap.Push(&s.slots, slot)
		s.arm()
	}
}

func (s *Schedule[T]) arm() {
	if len(s.slots) > 0 && s.slots[0].due < s.armed {
		s.armed = s.slots[0].due
		s.timer.Reset(s.armed - time.Since(s.epoch))
	}
}

// next takes a sleeper that is due, or sets the timer for the first.
func (s *Schedule[T]) next() (sleeper T, due bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.slots) == 0 || s.slots[0].due > time.Since(s.epoch) {
		s.armed = never
		s.arm()
		return sleeper, false
	}
	slot := heap.Pop(&s.slots).(*Slot[T])
	slot.due = 0
	return slot.sleeper, true
}

// Stop lets go of every sleeper, and takes no more.
func (s *Schedule[T]) Stop() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.timer != nil {
		s.timer.Stop()
	}
	s.slots, s.timer = nil, nil
}

// byDue is a container/heap, the earliest first.
type byDue[T any] []*Slot[T]

func (h byDue[T]) Len() int           { return len(h) }
func (h byDue[T]) Less(i, j int) bool { return h[i].due < h[j].due }

func (h byDue[T]) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].index, h[j].index = i, j
}

func (h *byDue[T]) Push(item any) {
	slot := item.(*Slot[T])
	slot.index, *h = len(*h), append(*h, slot)
}

func (h *byDue[T]) Pop() any {
	last := len(*h) - 1
	slot := (*h)[last]
	if *h = slices.Delete(*h, last, last+1); cap(*h) > 64 && last < cap(*h)/8 {
		*h = append(byDue[T](nil), *h...)
	}
	return slot
}
