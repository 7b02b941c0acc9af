package amf

import (
	"context"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Host is what the module needs from an AMF. The promises and the errors of
// package mmeadapter hold, with CM-CONNECTED for ECM-CONNECTED and N2 for S1. It
// will never gain a method. Byte slices passed in belong to the host.
type Host interface {
	// LookUp returns a copy of what the host knows of a UE, or
	// mmeadapter.ErrUnknownUE. The IMSI stands for the SUPI, the MSISDN for the
	// GPSI and the IMEI for the PEI.
	LookUp(ctx context.Context, query mmeadapter.Query) (mmeadapter.UE, error)

	// Page starts paging and returns without waiting, as in mmeadapter.Host.
	Page(ctx context.Context, ue mmeadapter.Handle) error

	// SendN1 sends a DL NAS Transport with NAS security. It returns
	// mmeadapter.ErrNotConnected for an idle UE.
	SendN1(ctx context.Context, ue mmeadapter.Handle, message N1Message) error

	// SendNRPPa sends a Downlink UE Associated NRPPa Transport to the UE's NG-RAN
	// node. It returns mmeadapter.ErrNotConnected for an idle UE.
	SendNRPPa(ctx context.Context, ue mmeadapter.Handle, routingID, pdu []byte) error

	// NotifyLMF gives an uplink payload to an LMF: LPP by N1MessageNotify, NRPPa by
	// N2InfoNotify. The calls of one positioning come in order, one at a time. They
	// may run beside the UE's other calls, which a slow LMF must not hold up. A host
	// that leaves Namf_Communication to Module.Handler calls Module.NotifyLMF.
	NotifyLMF(ctx context.Context, lmf LMF, payload Payload) error
}

// Container is the payload container type of a NAS Transport (TS 24.501
// 9.11.3.40).
type Container uint8

// The containers of location, with their values on the wire.
const (
	ContainerLPP Container = 3
	// ContainerLCS holds a TS 24.080 message: see nasloc.DecodeDialogue.
	ContainerLCS Container = 7
)

// N1Message is the content of a DL or UL NAS Transport.
type N1Message struct {
	Container Container
	// RoutingID is the Additional information element, which is left out if empty.
	RoutingID []byte
	Payload   []byte
}

// Protocol is a positioning protocol that is relayed unread.
type Protocol = fsm.Protocol

// The relayed protocols.
const (
	LPP   Protocol = fsm.LPP
	NRPPa Protocol = fsm.LPPa
)

// Payload is a message between an LMF and a UE or its NG-RAN node.
type Payload struct {
	Handle mmeadapter.Handle
	// CorrelationID is the lcsCorrelationId of Namf_Communication.
	CorrelationID string
	Protocol      Protocol
	PDU           []byte
	// LMF is the NF instance id of the LMF. For Transfer it is the sender, as the
	// host has authenticated it, and may be empty if the correlation id is the
	// module's.
	LMF string
}
