package trace

import (
	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/ops"
)

// Log ends a line of the log with an entry.
func Log(line *zerolog.Event, entry *ops.TraceEntry) {
	line.Str("name", entry.Name)
	if entry.Peer != "" {
		line.Str("peer", entry.Peer)
	}
	if entry.Kind == ops.TraceTransition {
		line.Str("from", entry.From).Str("to", entry.To)
	}
	if entry.Detail != "" {
		line.Str("detail", entry.Detail)
	}
	line.Msg(string(entry.Kind))
}
