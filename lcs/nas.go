package lcs

import (
	"context"
	"fmt"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/internal/front/ss"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/nasloc"
)

// ueSide turns effects into NAS messages.
type ueSide struct{ *Module }

// Signal implements engine.Network.
func (s *ueSide) Signal(ctx context.Context, ue *engine.UE, effect fsm.Effect) error {
	if _, ok := effect.(fsm.RefreshCell); ok {
		return s.host.(mmeadapter.CellRefresher).RefreshCell(ctx, ue.Handle()) // validate has checked
	}
	return s.dialogues().Signal(ctx, ue, effect)
}

func (m *Module) dialogues() ss.Dialogues {
	return ss.Dialogues{Engine: m.engine.Engine, Send: m.sendNAS, Originating: true}
}

// Check implements engine.Network. It encodes operation 108 on trial, so that a
// request that NAS cannot carry whole is refused before it is accepted.
func (*ueSide) Check(request location.Request) error {
	if request.Procedure() != location.DeferredActivation {
		return nil
	}
	if _, err := nasloc.Append(nil, ss.Register(fsm.DialogueID{}, &nasloc.StartReporting{Deferred: request.Deferred, QoS: request.QoS})); err != nil {
		return fmt.Errorf("the request cannot be sent to the UE: %w", err)
	}
	return nil
}

func (m *Module) sendNAS(ctx context.Context, ue *engine.UE, message nasloc.Message) error {
	encoded, err := nasloc.Append(nil, message)
	if err != nil {
		return err
	}
	return m.host.SendNAS(ctx, ue.Handle(), encoded)
}

// opensDialogue reports whether a message may start a procedure: its generic
// container is of type 2, location services (TS 24.301 9.9.3.42).
func opensDialogue(message []byte) bool { return len(message) > 2 && message[2] == 2 }

// receiveNAS runs in the UE's turn.
func (m *Module) receiveNAS(ue *engine.UE, encoded []byte) {
	message, err := nasloc.Decode(encoded)
	if err != nil {
		m.engine.Fault("malformed-nas", "").Err(err).Msg("an uplink NAS message is malformed")
		return
	}
	switch message := message.(type) {
	case *nasloc.LPP:
		to := addressOf(ue)
		m.relayUplink(ue, message.Uplink && to != nil && to.routes(message.RoutingID), fsm.LPP, message.Payload)
	case *nasloc.Dialogue:
		m.dialogues().Receive(ue, message)
	}
}
