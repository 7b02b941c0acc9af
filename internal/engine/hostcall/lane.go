package hostcall

import (
	"context"
	"errors"
	"sync"
)

// The reasons for which a Lane makes no call.
var (
	ErrLaneFull = errors.New("too many calls to the host are waiting")
	errStuck    = errors.New("an earlier call to the host has not returned")
)

type laneCall struct {
	name string
	do   func(context.Context) error
	done func(error)
}

// Lane makes calls to the host in order, one at a time. While one is overdue the
// rest fail at once, so that no procedure takes an unsent message for silence.
type Lane struct {
	guard  *Guard
	onIdle func()

	mu             sync.Mutex
	waiting        []*laneCall
	running, stuck bool
}

// NewLane returns a lane. onIdle, if set, runs whenever its calls have run out.
func (g *Guard) NewLane(onIdle func()) *Lane { return &Lane{guard: g, onIdle: onIdle} }

// Call queues do. done gets its result once, by its deadline, and must not block.
func (l *Lane) Call(name string, do func(context.Context) error, done func(error)) {
	var refusal error
	l.mu.Lock()
	switch {
	case l.stuck:
		refusal = errStuck
	case len(l.waiting) >= l.guard.LaneDepth:
		refusal = ErrLaneFull
	default:
		l.waiting = append(l.waiting, &laneCall{name, do, done})
		if !l.running {
			l.running = true
			l.guard.Goroutines.Go(l.run)
		}
	}
	l.mu.Unlock()
	if refusal != nil {
		l.guard.Counters.Incident("host-call-refused", "")
		done(refusal)
	}
}

func (l *Lane) run() {
	if call := l.next(); call != nil {
		l.guard.Call(call.name, call.do, func() { l.overdue(call) }, func(inTime bool, err error) {
			if inTime {
				call.done(err)
			}
			l.guard.Goroutines.Go(l.run)
		})
	} else if l.onIdle != nil {
		l.onIdle()
	}
}

func (l *Lane) next() (call *laneCall) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.stuck = false
	if len(l.waiting) == 0 {
		l.waiting, l.running = nil, false
		return nil
	}
	call, l.waiting[0], l.waiting = l.waiting[0], nil, l.waiting[1:]
	return call
}

func (l *Lane) overdue(call *laneCall) {
	l.mu.Lock()
	behind := l.waiting
	l.waiting, l.stuck = nil, true
	l.mu.Unlock()
	call.done(context.DeadlineExceeded)
	for _, call := range behind {
		call.done(errStuck)
	}
}

// Busy reports whether a call waits or is out.
func (l *Lane) Busy() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.running
}
