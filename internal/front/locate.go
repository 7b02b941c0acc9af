package front

import (
	"bytes"
	"context"
	"fmt"

	"github.com/mmelcs/mmelcs/location"
)

// Locate serves a request of the host's own, and waits for the answer. If ctx ends
// first, the procedure runs to its end and is recorded, as when a GMLC's link fails.
func (e *Engine) Locate(ctx context.Context, request location.Request) (location.Answer, error) {
	answer, err := e.await(ctx, request)
	if err == nil {
		err = answer.Err()
	}
	switch {
	case err == nil:
		return answer, nil
	case e.Closing() && (answer.Result == location.Overloaded || answer.Result == location.PositioningFailed):
		return answer, fmt.Errorf("%s: locating: %w: %w", e.name, ErrClosed, err)
	default:
		return answer, fmt.Errorf("%s: locating: %w", e.name, err)
	}
}

func (e *Engine) await(ctx context.Context, request location.Request) (location.Answer, error) {
	if err := ctx.Err(); err != nil {
		return location.Answer{}, err
	}
	answered := make(awaited, 1)
	e.RequestOfHost(request, answered)
	select {
	case answer := <-answered:
		return answer, nil
	case <-ctx.Done():
		return location.Answer{}, ctx.Err()
	case <-e.closed:
	}
	select {
	case answer := <-answered:
		return answer, nil
	default: // the host has held this UE up past the end of Close
		return location.Answer{Result: location.Overloaded, Reason: ErrClosed.Error()}, nil
	}
}

// awaited is an engine.Responder with room for its one answer.
type awaited chan location.Answer

func (a awaited) Respond(answer location.Answer) error {
	// The engine keeps the fix as the last known location, and the host may write to its own.
	answer.Fix.PositioningData = bytes.Clone(answer.Fix.PositioningData)
	a <- answer
	return nil
}
