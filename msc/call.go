package msc

import (
	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Setup is what an MSC may add to the start of an emergency call.
type Setup struct {
	// Keys are the NA-ESRK and NA-ESRD that the MSC has chosen itself. The reports carry them.
	Keys location.RoutingKeys
	// Hold keeps the call's set-up waiting for a position or a failure (TS 23.271 9.1.5.1,
	// step 3).
	Hold bool
	// AskGMLC holds it until the GMLC has assigned a key for that position too (9.1.5A).
	AskGMLC bool
}

// PostCall is Post for an EmergencyStarted or an EmergencyArrived that has a Setup. The channel
// gets exactly one Routing, with which the call goes on, and need not be read. That comes at
// once unless a new call is held, and then within Config.Hold, whatever else happens.
func (m *Module) PostCall(event mmeadapter.Event, setup Setup) <-chan location.Routing {
	given := engine.Setup{Keys: setup.Keys, KeysWanted: setup.AskGMLC}
	if setup.Hold || setup.AskGMLC {
		given.Hold = m.live.Load().hold
	}
	switch pointer := event.(type) { // the compiler lets these through
	case *mmeadapter.EmergencyStarted:
		event = valueOf(pointer)
	case *mmeadapter.EmergencyArrived:
		event = valueOf(pointer)
	}
	return m.engine.PostCall(event, given)
}

func valueOf[E mmeadapter.Event](pointer *E) mmeadapter.Event {
	if pointer == nil {
		return nil
	}
	return *pointer
}
