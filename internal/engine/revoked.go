package engine

import (
	"net/netip"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/location"
)

// revoked reports whether the GMLC that started a UE's reporting is known to have lost
// the right to it. The user consented to that GMLC's request, and to no other.
func (ue *UE) revoked(reference location.Optional[uint8], home netip.Addr) bool {
	e := ue.engine
	if order, known := e.orders.Find(ue.handle, reference, home); known {
		return !e.machine().Permits(order.GMLC, order.Client)
	}
	return e.config.RequesterGone != nil && e.config.RequesterGone(home)
}

// noteDenial has a location server's denial withhold the UE's stored fix, until the UE is
// next positioned for a client that needs consent.
func (ue *UE) noteDenial(result *fsm.Positioned) {
	denied := result.Outcome == fsm.ServerDenied
	if result.ID == ue.positioning && !ue.overriding && (denied || result.Fix.HasEstimate()) {
		ue.engine.lastKnown.SetDenied(ue.handle, denied)
	}
}
