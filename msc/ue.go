package msc

import (
	"bytes"
	"context"
	"errors"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/internal/front/ss"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/nasloc"
)

// Signal implements engine.Network.
func (n network) Signal(ctx context.Context, ue *engine.UE, effect fsm.Effect) error {
	return n.supplementary().Signal(ctx, ue, effect)
}

// Check implements engine.Network.
func (network) Check(request location.Request) error {
	if request.Procedure() != location.Terminating {
		return errors.New("this MSC serves no deferred location")
	}
	return nil
}

func (m *Module) supplementary() ss.Dialogues {
	return ss.Dialogues{Engine: m.engine.Engine, Send: m.sendDTAP}
}

func (m *Module) sendDTAP(ctx context.Context, ue *engine.UE, message nasloc.Message) error {
	encoded, err := nasloc.AppendDialogue(nil, message.(*nasloc.Dialogue))
	if err != nil {
		return err
	}
	return m.host.SendDTAP(ctx, ue.Handle(), encoded)
}

// ReceiveDTAP takes a UE's TS 24.080 message, from its protocol discriminator on. Give it
// those of the transactions that SendDTAP opened: they may hold consent. A UE's own location
// request is refused.
func (m *Module) ReceiveDTAP(ue mmeadapter.Handle, message []byte) {
	message = bytes.Clone(message)
	const responderFlag = 0x80 // TS 24.007 11.2.3.1.3
	opens := len(message) > 0 && message[0]&responderFlag == 0
	m.engine.Uplink(ue, opens, func(ue *engine.UE) {
		dialogue, err := nasloc.DecodeDialogue(message, true)
		if err != nil {
			m.engine.Fault("malformed-nas", "").Err(err).Msg("an uplink DTAP message is malformed")
			return
		}
		m.supplementary().Receive(ue, dialogue)
	})
}
