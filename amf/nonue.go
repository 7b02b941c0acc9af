package amf

import (
	"bytes"
	"cmp"
	"context"
	"net/http"
	"slices"

	"github.com/mmelcs/mmelcs/internal/engine/hostcall"
	"github.com/mmelcs/mmelcs/internal/wire/sbi"
	"github.com/mmelcs/mmelcs/location"
)

// NonUENRPPaSender is a Host that relays NRPPa that concerns no UE (TS 23.273
// 6.11.3). It gives the nodes' messages to PostNonUENRPPa.
type NonUENRPPaSender interface {
	// SendNonUENRPPa sends a Downlink Non UE Associated NRPPa Transport to each
	// node that to includes. It returns an error if it reached none.
	SendNonUENRPPa(ctx context.Context, to RANSelection, routingID, pdu []byte) error
}

// RANNode is the Global RAN Node ID of a gNB or an ng-eNB (TS 38.413 9.3.1.5).
type RANNode struct {
	PLMN location.PLMN
	ID   uint32
	// Bits is the width of ID: 22 to 32 for a gNB, and 18, 20 or 21 for an ng-eNB.
	Bits  uint8
	NgENB bool
}

// RANSelection is the NG-RAN nodes that an LMF addresses.
type RANSelection struct {
	nodes []sbi.RANNode
	areas []location.TAI
	rat   string
}

// Includes reports whether a node that serves these tracking areas is addressed.
func (s RANSelection) Includes(node RANNode, areas []location.TAI) bool {
	inArea := len(s.areas) == 0 || slices.ContainsFunc(areas, func(area location.TAI) bool { return slices.Contains(s.areas, area) })
	return inArea && admits(s.nodes, sbi.RANNode(node)) && (s.rat == "" || node.NgENB == (s.rat == "E-UTRA"))
}

// communication is the state of Namf_Communication. The two tables are apart, so
// that the subscriptions for UEs cannot push the others out.
type communication struct {
	ofUEs, nonUE subscriptions
	// downlinks and uplinks keep each LMF's non-UE messages in order.
	downlinks, uplinks *hostcall.Lanes[string]
}

func (c *communication) open(calls *hostcall.Guard) {
	c.downlinks, c.uplinks = hostcall.NewLanes[string](calls), hostcall.NewLanes[string](calls)
}

func (c *commCall) nonUENotOffered() *sbi.ProblemDetails {
	c.engine.Count("not-offered", "")
	return problem(http.StatusForbidden, sbi.CauseUnspecified, "this AMF does not offer non-UE NRPPa")
}

// transferNonUE is NonUeN2MessageTransfer (TS 29.518 5.2.2.4.1).
func (c *commCall) transferNonUE() *sbi.ProblemDetails {
	pdu, nodes, areas, err := c.message.NonUETransfer(&c.body)
	host, offered := c.host.(NonUENRPPaSender)
	lmf, known := c.senderLMF()
	switch {
	case err != nil:
		return new(sbi.BadRequest(err))
	case !offered:
		return c.nonUENotOffered()
	case !known:
		return unknownLMF()
	}
	to, sent := RANSelection{nodes, areas, c.message.RAT}, make(chan error, 1)
	send := func(ctx context.Context) error { return host.SendNonUENRPPa(ctx, to, lmf.routingID(), pdu) }
	open := c.sessions.unlessClosed(func() { c.comm.downlinks.Call(c.sender, "send-non-ue-nrppa", send, func(err error) { sent <- err }) })
	if !open || <-sent != nil {
		return problem(http.StatusServiceUnavailable, "", "the message reached no NG-RAN node")
	}
	// OpenAirInterface's LMF looks for this cause, which is not in the schema.
	return c.answer(http.StatusOK, sbi.CommAnswer{Result: "N2_INFO_TRANSFER_INITIATED", Cause: "NON_UE_N2_TRANSFER_INITIATED"})
}

// PostNonUENRPPa is Post for the content of an Uplink Non UE Associated NRPPa
// Transport. The module notifies the LMF that the Routing ID names.
func (m *Module) PostNonUENRPPa(from RANNode, routingID, pdu []byte) {
	lmf, known := m.knownLMF(func(l LMF) bool { return bytes.Equal(l.routingID(), routingID) })
	if !known || len(pdu) == 0 || len(pdu) > m.limits.MessageOctets {
		m.engine.Count("stray-uplink", "")
		return
	}
	node, pdu := sbi.RANNode(from), bytes.Clone(pdu)
	send := func(ctx context.Context) error {
		to := m.comm.nonUE.find(lmf.ID, []string{""}, func(s *subscription) bool { return admits(s.nodes, node) && lmf.owns(s.nrppaURI) })
		notification := sbi.CommNotification{NotifyCorrelationID: to.correlation, Node: sbi.NewGlobalRANNodeID(node)}
		return m.sendUplink(ctx, lmf, cmp.Or(to.nrppaURI, lmf.N2NotifyURL), sbi.NonUEN2NotifyCallback, notification.WithNRPPa(to.id, lmf.ID, sbi.ContentNGAP, pdu))
	}
	m.sessions.unlessClosed(func() {
		m.comm.uplinks.Call(lmf.ID, "notify-lmf", send, func(err error) {
			if err != nil {
				m.engine.Count("uplink-unsent", m.peerName(&lmf))
			}
		})
	})
}
