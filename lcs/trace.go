package lcs

import (
	"context"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

// Trace returns each event, transition, message and timer of the subscriber who has
// any of the given identities, and nothing of a lawful intercept. The trace ends, and
// the channel is closed, when ctx ends or the module closes.
//
// The module never waits for the reader. It drops what exceeds 1,024 unread entries,
// and the next entry says how many. At most 64 traces are on at once.
func (m *Module) Trace(ctx context.Context, subscriber location.Identity) (<-chan ops.TraceEntry, error) {
	return m.engine.Trace(ctx, subscriber)
}
