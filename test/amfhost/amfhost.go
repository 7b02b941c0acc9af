// Package amfhost makes an AMF of the simulated MME, for tests.
package amfhost

import (
	"context"
	"sync"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/nasloc"
)

// AMF reaches the UEs of its Host by putting the EPS transport around each message.
type AMF struct {
	*lcstest.Host

	mu        sync.Mutex
	routingID []byte
}

// SendN1 implements amf.Host.
func (h *AMF) SendN1(ctx context.Context, ue mmeadapter.Handle, message amf.N1Message) (err error) {
	var eps nasloc.Message = &nasloc.LPP{RoutingID: message.RoutingID, Payload: message.Payload}
	if message.Container == amf.ContainerLCS {
		if eps, err = nasloc.DecodeDialogue(message.Payload, false); err != nil {
			return err
		}
	}
	return h.SendNAS(ctx, ue, must(nasloc.Append(nil, eps)))
}

// SendNRPPa implements amf.Host.
func (h *AMF) SendNRPPa(ctx context.Context, ue mmeadapter.Handle, routingID, pdu []byte) error {
	h.mu.Lock()
	h.routingID = routingID
	h.mu.Unlock()
	return h.SendLPPa(ctx, ue, 1, pdu)
}

// LastRoutingID returns that of the latest NRPPa to any UE.
func (h *AMF) LastRoutingID() []byte {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.routingID
}

// NotifyLMF implements amf.Host, for an LMF that waits for nothing.
func (*AMF) NotifyLMF(context.Context, amf.LMF, amf.Payload) error { return nil }

// Serve posts the host's events to module.
func (h *AMF) Serve(module *amf.Module) {
	h.PostTo(func(event mmeadapter.Event) {
		switch event := event.(type) {
		case mmeadapter.UplinkNAS:
			switch eps := must(nasloc.Decode(event.Message)).(type) {
			case *nasloc.LPP:
				module.PostN1(event.Handle, amf.N1Message{Container: amf.ContainerLPP, RoutingID: eps.RoutingID, Payload: eps.Payload})
			case *nasloc.Dialogue:
				module.PostN1(event.Handle, amf.N1Message{Container: amf.ContainerLCS, Payload: must(nasloc.AppendDialogue(nil, eps))})
			}
		case mmeadapter.UplinkLPPa:
			module.PostNRPPa(event.Handle, h.LastRoutingID(), event.PDU)
		default:
			module.Post(event)
		}
	})
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
