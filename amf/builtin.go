package amf

import (
	"bytes"
	"context"
	"crypto/rand"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/internal/front/builtin"
	"github.com/mmelcs/mmelcs/internal/wire/sbi"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Position implements engine.Network. The built-in server comes after the LMFs that may
// still answer, but before a silent one if it has the cell.
func (n network) Position(ue *engine.UE, start fsm.StartPositioning) (engine.Transaction, fsm.PositioningOutcome) {
	covered := n.builtIn.Covers(&start)
	last, _ := ue.LastTransaction().(*transaction)
	if n.builtIn.Serves(&start.Order) && (!n.current().hasLMFs() || start.Retry && last != nil && last.spent.Load()) {
		return n.builtIn.Position(ue, &start, &n1Route{n.host, ue.Handle(), rand.Text()}, false), fsm.ServerAnswered
	}
	return n.positionAtLMF(ue, start, covered)
}

// hasLMFs reports whether there may be an LMF to ask.
func (c *Config) hasLMFs() bool {
	return len(c.LMFs)+len(c.NRF.URLs) > 0 || c.ChooseLMF != nil || c.SelectLMF != nil
}

// orFallBack turns the failure of the LMFs into a loss, after which the machine starts
// the positioning again, and Position gives it to the built-in server. What an LMF says
// of the UE, such as that its user has refused, stands unless this is an emergency.
func (t *transaction) orFallBack(result fsm.Positioned) fsm.Positioned {
	gaveUp := result.Outcome != fsm.ServerAnswered && result.Outcome != fsm.ServerLost
	if t.start.Order.Client != location.ClientEmergency {
		gaveUp = result.Outcome == fsm.ServerFailed || result.Outcome == fsm.NoServer
	}
	if !gaveUp || t.ctx.Err() != nil || !t.builtIn.Serves(&t.start.Order) {
		return result
	}
	t.spent.Store(true)
	return fsm.Positioned{ID: result.ID, Outcome: fsm.ServerLost}
}

// n1Route takes the built-in server's LPP to a UE. That server speaks no NRPPa.
type n1Route struct {
	host      Host
	handle    mmeadapter.Handle
	routingID string
}

// Downlink implements builtin.Route.
func (r *n1Route) Downlink(ctx context.Context, payload *fsm.Payload) error {
	return r.host.SendN1(ctx, r.handle, N1Message{Container: ContainerLPP, RoutingID: []byte(r.routingID), Payload: bytes.Clone(payload.PDU)})
}

// uplinkBuiltIn passes LPP on, and reports true, if it answers the built-in server.
func uplinkBuiltIn(ue *engine.UE, routingID string, pdu []byte) bool {
	t, ok := ue.Transaction().(*builtin.Transaction)
	if !ok || len(pdu) == 0 {
		return false
	}
	if route, ok := t.Route.(*n1Route); !ok || routingID != "" && routingID != route.routingID {
		return false
	}
	ue.Step(fsm.Uplink{Payload: fsm.Payload{Positioning: t.ID(), Protocol: LPP, PDU: pdu}})
	return true
}

// The words of TS 29.572 6.1.6.3. The systems are in the order of LPP's GNSS-ID.
var (
	usages = [...]string{
		builtin.Failed: "UNSUCCESS", builtin.NotUsed: "SUCCESS_RESULTS_NOT_USED",
		builtin.UsedToVerify: "SUCCESS_RESULTS_USED_TO_VERIFY_LOCATION", builtin.Used: sbi.UsedForLocation,
	}
	satelliteSystems = [...]string{"GPS", "SBAS", "QZSS", "GALILEO", "GLONASS", "BDS", "NAVIC"}
)

// conventional is the mode of a method that the network gives no assistance for.
const conventional = "CONVENTIONAL"

// for5GS returns the fix, with its attempts as the two lists of TS 29.572.
func for5GS(result builtin.Result) location.Fix {
	var methods sbi.Methods
	for _, attempt := range result.Attempts {
		usage := usages[attempt.Usage]
		switch attempt.Method {
		case builtin.CellID:
			methods.Positioning = append(methods.Positioning, sbi.MethodAndUsage{Method: "CELLID", Mode: conventional, Usage: usage})
		case builtin.EnhancedCellID: // the UE's Rx-Tx in an E-UTRA cell, so never NR_ECID
			methods.Positioning = append(methods.Positioning, sbi.MethodAndUsage{Method: "ECID", Mode: "UE_ASSISTED", Usage: usage})
		case builtin.GNSS:
			// An entry must name a system, so GPS stands in where the UE named none.
			if attempt.Satellites == 0 && attempt.Usage == builtin.Used {
				usage = "SUCCESS_METHOD_NOT_DETERMINED"
			}
			for bit, system := range satelliteSystems {
				if max(attempt.Satellites, 1)>>bit&1 != 0 {
					methods.GNSS = append(methods.GNSS, sbi.GNSSMethodAndUsage{Mode: conventional, GNSS: system, Usage: usage})
				}
			}
		}
	}
	result.Fix.PositioningData, _ = methods.PositioningData() // the words above are all well formed
	return result.Fix
}
