package front

import (
	"context"
	"errors"
	"fmt"

	"github.com/mmelcs/mmelcs/internal/engine/trace"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

// Trace follows one subscriber until ctx ends or the engine closes.
func (e *Engine) Trace(ctx context.Context, subscriber location.Identity) (<-chan ops.TraceEntry, error) {
	entries, err := e.Traces.Start(ctx, subscriber)
	if errors.Is(err, trace.ErrClosed) {
		err = ErrClosed
	}
	if err != nil {
		return nil, fmt.Errorf("%s: tracing: %w", e.name, err)
	}
	return entries, nil
}
