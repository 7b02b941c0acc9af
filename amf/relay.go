package amf

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/internal/front/ss"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/nasloc"
)

// ErrNoPositioning says that a UE has no open positioning that a payload belongs to.
var ErrNoPositioning = errors.New("amf: the UE has no positioning with that correlation id or at that LMF")

// Post tells the module what has happened in the AMF. It takes every event of
// mmeadapter but the three uplinks, for which there are PostN1 and PostNRPPa. It
// copies the event, queues it and returns: it never blocks and never calls the
// host, so the caller may hold any lock.
func (m *Module) Post(event mmeadapter.Event) { m.engine.Post(event, m.Post) }

// PostN1 is Post for the content of an UL NAS Transport. Post only messages that
// passed the integrity check, or that come from an emergency caller with no
// security context: they may hold consent.
func (m *Module) PostN1(handle mmeadapter.Handle, message N1Message) {
	routingID, payload := string(message.RoutingID), bytes.Clone(message.Payload)
	switch message.Container {
	case ContainerLPP:
		// A UE has one positioning, so a missing identifier is no obstacle.
		m.postUplink(handle, LPP, routingID, payload, func(s *session) bool { return routingID == "" || routingID == s.correlation })
	case ContainerLCS:
		m.engine.Uplink(handle, true, func(ue *engine.UE) { m.receiveDialogue(ue, payload) })
	default:
		m.engine.Count("stray-uplink", "")
	}
}

// PostNRPPa is Post for the content of an Uplink UE Associated NRPPa Transport.
func (m *Module) PostNRPPa(handle mmeadapter.Handle, routingID, pdu []byte) {
	routingID = bytes.Clone(routingID)
	m.postUplink(handle, NRPPa, "", bytes.Clone(pdu), func(s *session) bool { return bytes.Equal(routingID, s.lmf.Load().routingID()) })
}

// postUplink passes a payload to the UE's own transaction. There is no table in
// which it could find another UE's.
func (m *Module) postUplink(handle mmeadapter.Handle, protocol Protocol, nasRoutingID string, pdu []byte, addresses func(*session) bool) {
	m.engine.Uplink(handle, false, func(ue *engine.UE) {
		if protocol == LPP && uplinkBuiltIn(ue, nasRoutingID, pdu) {
			return
		}
		if t, ok := ue.Transaction().(*transaction); ok && len(pdu) > 0 {
			if s := t.session.Load(); s != nil && addresses(s) {
				ue.Step(fsm.Uplink{Payload: fsm.Payload{Positioning: t.start.ID, Protocol: protocol, PDU: pdu}})
				return
			}
		}
		m.engine.Count("stray-uplink", "")
	})
}

// Transfer takes the LPP or NRPPa of an LMF's N1N2MessageTransfer. The handle is
// that of the request's ueContextId. Like Post, it copies, queues and returns; the
// module then pages the UE if need be, and calls SendN1 or SendNRPPa. It returns
// ErrNoPositioning unless the UE has an open positioning that the payload belongs
// to. That takes the module's correlation id, or else the id of the LMF that was
// asked, with no correlation id or one that the LMF made up.
func (m *Module) Transfer(payload Payload) error { return m.relay(payload, nil) }

func (m *Module) relay(payload Payload, only *session) error {
	switch size := len(payload.PDU); {
	case payload.Protocol != LPP && payload.Protocol != NRPPa:
		return fmt.Errorf("amf: protocol %d is neither LPP nor NRPPa", payload.Protocol)
	case size == 0 || size > m.limits.MessageOctets || payload.Protocol == LPP && size > nasloc.MaxLPP:
		return fmt.Errorf("amf: a PDU of %d octets cannot be relayed", size)
	}
	t := m.sessions.relaying(&payload, only)
	if t == nil {
		m.engine.Count("stray-payload", "")
		return ErrNoPositioning
	}
	t.ue.Relay(fsm.Downlink{Payload: fsm.Payload{Positioning: t.start.ID, Protocol: payload.Protocol, PDU: bytes.Clone(payload.PDU)}})
	return nil
}

// Downlink implements engine.Transaction.
func (t *transaction) Downlink(ctx context.Context, payload *fsm.Payload) error {
	// The machine sends a refused payload again, and the host owns what it is given.
	s, pdu := t.session.Load(), bytes.Clone(payload.PDU)
	if payload.Protocol == NRPPa {
		return t.host.SendNRPPa(ctx, t.ue.Handle(), s.lmf.Load().routingID(), pdu)
	}
	return t.host.SendN1(ctx, t.ue.Handle(), N1Message{Container: ContainerLPP, RoutingID: []byte(s.correlation), Payload: pdu})
}

// Uplink implements engine.Transaction. The LMF's own timers cover a failure.
func (t *transaction) Uplink(payload *fsm.Payload) {
	if t.uplinks == nil {
		t.uplinks = t.engine.Calls.NewLane(nil)
	}
	s := t.session.Load()
	uplink := Payload{Handle: t.ue.Handle(), LMF: s.lmf.Load().ID, CorrelationID: t.sessions.uplinkID(s, payload.Protocol), Protocol: payload.Protocol, PDU: payload.PDU}
	t.uplinks.Call("notify-lmf", func(ctx context.Context) error {
		if t.ctx.Err() != nil {
			return nil // nobody waits for it, and the handle may be another UE's by now
		}
		return t.host.NotifyLMF(ctx, *s.lmf.Load(), uplink)
	}, func(err error) {
		if err != nil {
			t.engine.Count("uplink-unsent", s.peer)
		}
	})
}

// Signal implements engine.Network.
func (n network) Signal(ctx context.Context, ue *engine.UE, effect fsm.Effect) error {
	return n.dialogues().Signal(ctx, ue, effect)
}

func (m *Module) dialogues() ss.Dialogues {
	return ss.Dialogues{Engine: m.engine.Engine, Send: m.sendDialogue}
}

func (m *Module) sendDialogue(ctx context.Context, ue *engine.UE, message nasloc.Message) error {
	dialogue, _ := message.(*nasloc.Dialogue)
	encoded, err := nasloc.AppendDialogue(nil, dialogue)
	if err != nil {
		return err
	}
	return m.host.SendN1(ctx, ue.Handle(), N1Message{Container: ContainerLCS, Payload: encoded})
}

// receiveDialogue runs in the UE's turn.
func (m *Module) receiveDialogue(ue *engine.UE, encoded []byte) {
	dialogue, err := nasloc.DecodeDialogue(encoded, true)
	if err != nil {
		m.engine.Fault("malformed-nas", "").Err(err).Msg("an uplink location services message is malformed")
		return
	}
	m.dialogues().Receive(ue, dialogue)
}
