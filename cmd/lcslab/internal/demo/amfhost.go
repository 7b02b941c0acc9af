package demo

import (
	"context"
	"errors"
	"sync/atomic"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/internal/sim/lppsamples"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/nasloc"
)

// amfHost makes an AMF of the simulated host. Its UEs speak the NAS of EPS, which
// carries the same LPP and TS 24.080 messages, so each is moved between containers.
type amfHost struct {
	*lcstest.Host
	module  *amf.Module
	ladder  *ladder
	uplinks chan amf.Payload
	// exchanges counts the LPP requests whose answers reached the LMF.
	exchanges atomic.Int32
}

func (h *amfHost) SendN1(ctx context.Context, ue mmeadapter.Handle, n1 amf.N1Message) (err error) {
	var message nasloc.Message = &nasloc.LPP{RoutingID: n1.RoutingID, Payload: n1.Payload}
	if n1.Container == amf.ContainerLCS {
		if message, err = nasloc.DecodeDialogue(n1.Payload, false); err != nil {
			return err
		}
	}
	plain, err := nasloc.Append(nil, message)
	if err != nil {
		return err
	}
	return h.SendNAS(ctx, ue, plain)
}

func (h *amfHost) SendNRPPa(context.Context, mmeadapter.Handle, []byte, []byte) error {
	return errors.New("the lab's gNB has no NRPPa")
}

func (h *amfHost) NotifyLMF(ctx context.Context, _ amf.LMF, payload amf.Payload) error {
	h.ladder.draw(lcstest.Trace{Interface: namfCommunication, FromMME: true, Label: "N1MessageNotify (LPP)"})
	select {
	case h.uplinks <- payload:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// post passes on an event of the simulated host, whose UEs send only sound NAS.
func (h *amfHost) post(event mmeadapter.Event) {
	uplink, isNAS := event.(mmeadapter.UplinkNAS)
	if !isNAS {
		h.module.Post(event)
		return
	}
	message, _ := nasloc.Decode(uplink.Message)
	switch m := message.(type) {
	case *nasloc.LPP:
		h.module.PostN1(uplink.Handle, amf.N1Message{Container: amf.ContainerLPP, RoutingID: m.RoutingID, Payload: m.Payload})
	case *nasloc.Dialogue:
		if payload, err := nasloc.AppendDialogue(nil, m); err == nil {
			h.module.PostN1(uplink.Handle, amf.N1Message{Container: amf.ContainerLCS, Payload: payload})
		}
	}
}

// exchangeLPP is the LMF asking the UE for its measurements.
func (h *amfHost) exchangeLPP(ctx context.Context, request lcstest.LMFRequest) {
	ue := h.Find(string(request.UE.IMSI))
	if ue == nil {
		return
	}
	h.ladder.draw(lcstest.Trace{Interface: namfCommunication, Label: "N1N2MessageTransfer (LPP)"})
	payload := amf.Payload{Handle: ue.Handle(), CorrelationID: request.CorrelationID, Protocol: amf.LPP, PDU: lppsamples.RequestLocationInformation(1)}
	if h.module.Transfer(payload) != nil {
		return
	}
	select {
	case uplink := <-h.uplinks:
		if uplink.CorrelationID == request.CorrelationID {
			h.exchanges.Add(1)
		}
	case <-ctx.Done():
	}
}
