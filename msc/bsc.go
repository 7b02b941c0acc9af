package msc

import (
	"context"
	"errors"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/internal/wire/bssmap"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// bsc is the radio of GERAN.
type bsc struct{ host Host }

func (bsc) name() string { return "bsc" }

func (b bsc) start(ctx context.Context, ue mmeadapter.Handle, start *fsm.StartPositioning) error {
	order, identity := &start.Order, wellFormed(start.UE.Identity)
	request := &bssmap.Request{
		Cell: start.UE.Cell, Client: order.Client, HighPriority: order.HighPriority, QoS: order.QoS, Velocity: order.Velocity, IMEI: identity.IMEI,
	}
	if !start.UE.Unauthenticated {
		request.IMSI = identity.IMSI
	}
	return b.send(ctx, ue, request)
}

func (b bsc) stop(ctx context.Context, ue mmeadapter.Handle) error {
	return b.send(ctx, ue, &bssmap.Abort{Cause: bssmap.RequestAborted})
}

func (b bsc) send(ctx context.Context, ue mmeadapter.Handle, message bssmap.Message) error {
	encoded, err := bssmap.Append(nil, message)
	if err != nil {
		return err
	}
	return b.host.SendBSSMAP(ctx, ue, encoded)
}

// ReceiveBSSMAP takes a Perform Location Response, from its message type on. Any other
// message is counted and ignored.
func (m *Module) ReceiveBSSMAP(ue mmeadapter.Handle, message []byte) {
	decoded, err := bssmap.Decode(message)
	response, isResponse := decoded.(*bssmap.Response)
	if errors.Is(err, bssmap.ErrOtherMessage) || err == nil && !isResponse {
		m.engine.Count("stray-uplink", "")
		return
	}
	m.engine.Uplink(ue, false, func(ue *engine.UE) {
		if err != nil {
			m.engine.Fault("malformed-bssmap", "").Err(err).Msg("a BSSMAP message is malformed")
			m.replied(ue, fsm.ServerFailed, location.Fix{})
			return
		}
		if len(response.Dropped) > 0 {
			m.engine.Fault("malformed-bssmap", "").Strs("dropped", response.Dropped).Msg("a part of a BSSMAP message is malformed")
		}
		m.replied(ue, outcomeOf(response.Cause), response.Fix)
	})
}

func outcomeOf(cause location.Optional[bssmap.Cause]) fsm.PositioningOutcome {
	switch {
	case !cause.Set:
		return fsm.ServerAnswered
	case cause.Value == bssmap.InterBSCHandover || cause.Value == bssmap.IntraBSCHandover:
		return fsm.ServerLost
	case cause.Value == bssmap.RequestAborted: // perhaps the late reply to an earlier request's abort
		return fsm.ServerLost
	case cause.Value == bssmap.TargetUnreachable:
		return fsm.ServerMissedUE
	default:
		return fsm.ServerFailed
	}
}
