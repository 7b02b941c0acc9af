package amf

import (
	"context"
	"strings"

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

// nameOperation adds the service operation to a message that crossed the SBI.
func nameOperation(entry *ops.TraceEntry) {
	var operation string
	gmlc, lmf := strings.HasPrefix(entry.Peer, "gmlc "), strings.HasPrefix(entry.Peer, "lmf ") || entry.Peer == location.PeerServer
	if entry.Name == "LPPa" {
		entry.Name = "NRPPa"
	}
	switch sent := entry.Kind == ops.TraceSent; {
	case !sent && entry.Kind != ops.TraceReceived:
		return
	case gmlc && entry.Name == "report":
		operation = "EventNotify"
	case gmlc:
		operation = "ProvidePositioningInfo"
	case !lmf:
		return
	case entry.Name == "LPP" && sent:
		operation = "N1MessageNotify"
	case entry.Name == "NRPPa" && sent:
		operation = "N2InfoNotify"
	case entry.Name == "LPP", entry.Name == "NRPPa":
		operation = "N1N2MessageTransfer"
	default:
		operation = "DetermineLocation"
	}
	entry.Detail = strings.TrimSuffix(operation+", "+entry.Detail, ", ")
}
