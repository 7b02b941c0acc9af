package main

import (
	"context"
	"fmt"
	"io"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// host stands for an AMF that has one UE, which is always connected. The UE and
// its gNB answer each message at once.
type host struct {
	module *amf.Module
	ue     mmeadapter.UE
	out    io.Writer
}

func (h *host) LookUp(_ context.Context, query mmeadapter.Query) (mmeadapter.UE, error) {
	if query.Identity.IsZero() && query.Handle == h.ue.Handle || query.Identity.IMSI == h.ue.Identity.IMSI {
		return h.ue, nil
	}
	return mmeadapter.UE{}, mmeadapter.ErrUnknownUE
}

func (h *host) Page(context.Context, mmeadapter.Handle) error { return nil }

func (h *host) SendN1(_ context.Context, ue mmeadapter.Handle, message amf.N1Message) error {
	fmt.Fprintf(h.out, "DL NAS Transport, container type %d: %s\n", message.Container, message.Payload)
	// This is the call for an UL NAS Transport.
	h.module.PostN1(ue, amf.N1Message{Container: amf.ContainerLPP, RoutingID: message.RoutingID, Payload: []byte("LPP answer")})
	return nil
}

func (h *host) SendNRPPa(_ context.Context, ue mmeadapter.Handle, routingID, pdu []byte) error {
	fmt.Fprintf(h.out, "Downlink UE Associated NRPPa Transport: %s\n", pdu)
	// This is the call for an Uplink UE Associated NRPPa Transport.
	h.module.PostNRPPa(ue, routingID, []byte("NRPPa answer"))
	return nil
}

// NotifyLMF leaves the notification to the module, which has the LMF's subscriptions.
func (h *host) NotifyLMF(ctx context.Context, lmf amf.LMF, payload amf.Payload) error {
	return h.module.NotifyLMF(ctx, lmf, payload)
}
