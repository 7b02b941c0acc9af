package lcs

import (
	"bytes"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/internal/front/ss"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/nasloc"
)

// Post tells the module what has happened in the MME. It copies the event, queues
// it and returns: it never blocks and never calls the host, so the caller may
// hold any lock.
func (m *Module) Post(event mmeadapter.Event) {
	switch event := event.(type) {
	case mmeadapter.UplinkNAS:
		message := bytes.Clone(event.Message)
		m.engine.Uplink(event.Handle, opensDialogue(message), func(ue *engine.UE) { m.receiveNAS(ue, message) })
	case mmeadapter.NASNotDelivered:
		message := bytes.Clone(event.Message)
		m.engine.Uplink(event.Handle, false, func(ue *engine.UE) { m.takeBack(ue, message) })
	case mmeadapter.UplinkLPPa:
		routingID, pdu := event.RoutingID, bytes.Clone(event.PDU)
		m.engine.Uplink(event.Handle, false, func(ue *engine.UE) {
			to := addressOf(ue)
			m.relayUplink(ue, to != nil && to.routingID == routingID, fsm.LPPa, pdu)
		})
	case mmeadapter.UplinkNonUELPPa:
		m.esmlcs.relayFromENB(&event)
	default:
		m.engine.Post(event, m.Post)
	}
}

// relayUplink passes a payload to the UE's own transaction. There is no table in
// which it could find another UE's.
func (m *Module) relayUplink(ue *engine.UE, addressed bool, protocol fsm.Protocol, pdu []byte) {
	if !addressed {
		m.engine.Count("stray-uplink", "")
		return
	}
	ue.Step(fsm.Uplink{Payload: fsm.Payload{Positioning: addressOf(ue).id, Protocol: protocol, PDU: pdu}})
}

// takeBack tells the machine of a message that the eNB could not deliver. A lost
// reply or release is left to the UE's own timer.
func (m *Module) takeBack(ue *engine.UE, encoded []byte) {
	m.engine.Count("nas-not-delivered", "")
	message, _ := nasloc.Decode(encoded) // the host may post those of other procedures too
	switch message := message.(type) {
	case *nasloc.LPP:
		if to := addressOf(ue); to != nil && !message.Uplink && to.routes(message.RoutingID) {
			sent := fsm.SendDownlink{Payload: fsm.Payload{Positioning: to.id, Protocol: fsm.LPP, PDU: message.Payload}}
			ue.Step(fsm.DownlinkFailed{Sent: sent, Failure: fsm.NotDelivered})
		}
	case *nasloc.Dialogue:
		if id, opens := ss.Opened(message); opens {
			ue.Step(fsm.InvokeFailed{ID: id, Failure: fsm.NotDelivered})
		}
	}
}
