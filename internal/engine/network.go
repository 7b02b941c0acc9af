package engine

import (
	"context"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine/reporting"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Host is the part of the host that does not depend on the generation.
type Host interface {
	LookUp(ctx context.Context, query mmeadapter.Query) (mmeadapter.UE, error)
	Page(ctx context.Context, ue mmeadapter.Handle) error
}

// Network turns effects into the messages of one generation.
type Network interface {
	// Check says why a request cannot be carried out on this network, if so.
	Check(request location.Request) error
	// Position opens a transaction and returns without blocking. What comes of
	// it goes to ue.Deliver or ue.Relay. If it cannot start, Position returns
	// nil and the reason.
	Position(ue *UE, start fsm.StartPositioning) (Transaction, fsm.PositioningOutcome)
	// Signal carries out an effect that is addressed to the UE, such as
	// fsm.Notify. It runs as a call to the host.
	Signal(ctx context.Context, ue *UE, effect fsm.Effect) error
	reporting.Sender
}

// Transaction is a positioning at a location server.
type Transaction interface {
	// Downlink gives a payload to the host. It runs as a call to the host.
	Downlink(ctx context.Context, payload *fsm.Payload) error
	// The rest run in the UE's turn, and do not block. Close is always called.
	Uplink(payload *fsm.Payload)
	Abort(timedOut bool)
	// Peer names the server, in the form of location.Answer.Peer.
	Peer() string
	Close()
}
