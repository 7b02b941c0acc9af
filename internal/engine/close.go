package engine

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// Drain refuses new work, answers every request, and delivers the reports that
// it can before ctx ends. The Network must still be up.
func (e *Engine) Drain(ctx context.Context) error {
	e.beginClosing()
	if e.grace != nil {
		e.grace.Stop() // unreclaimed calls stay in the store
	}
	e.closeAll()
	// Winding up waits for no peer, so it gets its time even if ctx has none.
	windUp, cancel := context.WithTimeout(context.WithoutCancel(ctx), 4*e.limits.HostCall)
	defer cancel()
	var unsettled error
	if left := e.unsettled.Wait(windUp); left > 0 {
		unsettled = fmt.Errorf("%d UEs or requests were not wound up", left)
	}
	ctx, cancel = WithGrace(ctx)
	defer cancel()
	return errors.Join(unsettled, e.Reports.Close(ctx))
}

// beginClosing lets the held calls go before anything is waited for.
func (e *Engine) beginClosing() {
	e.closing.Store(true)
	e.holds.endAll()
}

// closingGrace is enough for what is queued to reach a healthy peer.
const closingGrace = 250 * time.Millisecond

// WithGrace replaces a context that has ended with a short one. Hosts often close
// with the context that told them to, which must not cost the last messages.
func WithGrace(ctx context.Context) (context.Context, context.CancelFunc) {
	if ctx.Err() == nil {
		return ctx, func() {}
	}
	return context.WithTimeout(context.WithoutCancel(ctx), closingGrace)
}

// Stop follows Drain, and waits for the engine's goroutines. It cannot end one
// that the host holds, so it gives up on those after their deadline.
func (e *Engine) Stop(ctx context.Context) error {
	// The goroutines get a moment even if Drain has used ctx up.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*e.limits.HostCall)
	defer cancel()
	defer e.Traces.Close()
	e.schedule.Stop()
	if left := e.goroutines.Stop(ctx); left > 0 {
		return fmt.Errorf("%d calls to the host or its callbacks have not returned", left)
	}
	return nil
}
