//go:build linux && cgo

package bridge

// #include "mmelcs.h"
import "C"

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"github.com/mmelcs/mmelcs/location"
)

const maxTraceLines = 4096

// traces holds what mmelcs_trace has switched on.
type traces struct {
	running sync.WaitGroup

	mu    sync.Mutex
	stops map[location.Identity]context.CancelFunc
	lines notices
}

//export mmelcsGoTrace
func mmelcsGoTrace(name C.mmelcs_module, subscriber *C.mmelcs_identity, on C.uint32_t, out *C.mmelcs_error) C.int32_t {
	return withModule(name, out, func(m *module) (int, error) {
		if subscriber == nil {
			return 0, badArgument("subscriber is NULL")
		}
		if on > 1 {
			return 0, badArgument("on is %d, and not 0 or 1", on)
		}
		var r reader
		id := r.identity("subscriber", subscriber)
		if r.err != nil {
			return 0, r.err
		}
		return 0, m.trace(id, on == 1)
	})
}

func (m *module) trace(id location.Identity, on bool) error {
	m.intake.RLock()
	defer m.intake.RUnlock()
	if m.shuttingDown {
		return errShuttingDown
	}
	t := &m.traces
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.stops == nil {
		t.stops, t.lines = map[location.Identity]context.CancelFunc{}, m.notices(maxTraceLines)
	}
	stop, wasOn := t.stops[id]
	if wasOn && !on {
		stop()
		delete(t.stops, id)
	}
	if wasOn || !on {
		return nil
	}
	ctx, stop := context.WithCancel(context.Background())
	entries, err := m.lcs.Trace(ctx, id)
	if err != nil {
		stop()
		return badArgument("%w", err)
	}
	t.stops[id] = stop
	label := cmp.Or(string(id.IMSI), string(id.MSISDN), string(id.IMEI))
	t.running.Go(func() {
		for entry := range entries {
			text := fmt.Sprint(entry.Time.UTC().Format("15:04:05.000 "), label, " ", entry)
			t.lines.add(C.MMELCS_NOTICE_TRACE, func(l *loan, out *C.mmelcs_message) { out.text = l.text(text) })
		}
	})
	return nil
}
