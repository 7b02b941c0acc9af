package lcs

import (
	"context"
	"encoding/binary"
	"math"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/internal/front/builtin"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/nasloc"
	"github.com/mmelcs/mmelcs/sls"
)

// address is how one positioning is known to the UE and its eNB, whichever server it is
// at. All servers share one series of correlation IDs, so no two clash.
type address struct {
	side        *esmlcSide
	ue          *engine.UE
	id          fsm.PositioningID
	correlation sls.CorrelationID
	// routingID names only the server (TS 36.413 9.2.3.33).
	routingID uint8
}

func (s *esmlcSide) newAddress(ue *engine.UE, id fsm.PositioningID, routingID uint8) address {
	return address{side: s, ue: ue, id: id, correlation: sls.CorrelationID(s.correlation.Add(1)), routingID: routingID}
}

// addressOf returns that of the UE's open positioning, or nil.
func addressOf(ue *engine.UE) *address {
	switch t := ue.Transaction().(type) {
	case *transaction:
		return &t.address
	case *builtin.Transaction:
		return t.Route.(*address)
	}
	return nil
}

// Downlink implements engine.Transaction.
func (a *address) Downlink(ctx context.Context, payload *fsm.Payload) error {
	if payload.Protocol == fsm.LPPa {
		return a.side.host.SendLPPa(ctx, a.ue.Handle(), a.routingID, payload.PDU)
	}
	routingID := binary.BigEndian.AppendUint32(nil, uint32(a.correlation))
	return a.side.sendNAS(ctx, a.ue, &nasloc.LPP{RoutingID: routingID, Payload: payload.PDU})
}

// routes reports whether a UE's routing identifier is this positioning's
// (TS 24.171 5.3.2.1). A UE has only one, so a missing identifier is no obstacle.
func (a *address) routes(routingID []byte) bool {
	return len(routingID) == 0 || len(routingID) == 4 && sls.CorrelationID(binary.BigEndian.Uint32(routingID)) == a.correlation
}

// spareRoutingID returns the highest Routing ID that no E-SMLC has, if there is one.
func (s *esmlcSide) spareRoutingID() location.Optional[uint8] {
	p := s.peers.Load()
	for id := math.MaxUint8; id >= 0; id-- {
		if !p.hasESMLC(uint8(id)) {
			return location.Some(uint8(id))
		}
	}
	return location.Optional[uint8]{}
}
