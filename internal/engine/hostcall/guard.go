// Package hostcall runs the host's code, which may block, panic or end its
// goroutine, so that it harms nothing but its own call.
package hostcall

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"runtime/debug"
	"time"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/internal/base/logs"
	"github.com/mmelcs/mmelcs/internal/engine/counters"
	"github.com/mmelcs/mmelcs/internal/engine/spawn"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

var errPanicked = errors.New("the host panicked")

// Guard makes the calls of one engine.
type Guard struct {
	// Deadline bounds each call, and LaneDepth the calls that wait in each Lane.
	Deadline  time.Duration
	LaneDepth int

	Goroutines *spawn.Group
	Counters   *counters.Set
	Log        zerolog.Logger
}

// Call runs do on the caller's goroutine. If the deadline passes first, overdue
// runs beside it. then follows both. It must hold all that the caller has left to
// do, since Call does not return if the host calls runtime.Goexit.
func (g *Guard) Call(name string, do func(context.Context) error, overdue func(), then func(inTime bool, err error)) {
	ctx := &callContext{guard: g, name: name, overdue: overdue, deadline: time.Now().Add(g.Deadline)}

	timer := time.AfterFunc(g.Deadline, ctx.late)
	returned, err := false, errPanicked
	defer func() {
		// The host may see its deadline pass a moment before the timer fires.
		inTime := timer.Stop() && time.Until(ctx.deadline) > 0
		if ctx.end(); !inTime {
			ctx.late()
			err = context.DeadlineExceeded
		}
		if !returned {
			g.panicked(name, "runtime.Goexit")
		}
		then(inTime, err)
	}()
	err, returned = g.contain(ctx, name, do), true
}

// contain turns a panic into an error. The methods of the host's error are its code too.
func (g *Guard) contain(ctx context.Context, name string, do func(context.Context) error) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = errPanicked
			g.panicked(name, fmt.Sprint(value))
		}
	}()
	deadline, _ := ctx.Deadline()
	if err = do(ctx); err != nil && !ordinary(err) && time.Until(deadline) > 0 {
		text := logs.WithoutIdentities(err.Error())
		g.Counters.Incident("host-call-failed", "")
		g.Log.Warn().Str("call", name).Str("error", text).Msg("a call to the host failed")
	}
	return err
}

func ordinary(err error) bool {
	return errors.Is(err, mmeadapter.ErrUnknownUE) || errors.Is(err, mmeadapter.ErrNotConnected) || errors.Is(err, mmeadapter.ErrUnknownENB)
}

var argumentValues = regexp.MustCompile(`0x[0-9a-f]+`)

func (g *Guard) panicked(name, value string) {
	g.Counters.Incident("host-panic", "")
	LogPanic(&g.Log, name, value)
}

// LogPanic logs a panic that is being recovered, with no identity in its value or stack.
func LogPanic(log *zerolog.Logger, name, value string) {
	if line := log.Error(); line.Enabled() {
		line.Str("call", name).Str("panic", logs.WithoutIdentities(value)).
			Str("stack", argumentValues.ReplaceAllString(string(debug.Stack()), "")).Msg("the host panicked")
	}
}
