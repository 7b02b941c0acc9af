// Package ss runs the supplementary service dialogues of location (TS 24.080)
// between a UE and its machine. They are the same in EPS and 5GS, where only the
// NAS message around them differs.
package ss

import (
	"context"
	"fmt"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/nasloc"
)

// Dialogues turns effects into messages, and messages into events.
type Dialogues struct {
	Engine *engine.Engine
	// Send gives a *nasloc.Dialogue to the host.
	Send func(context.Context, *engine.UE, nasloc.Message) error
	// Originating serves a UE's own requests, which are otherwise refused.
	Originating bool
}

// Signal sends the message that an effect stands for.
func (d Dialogues) Signal(ctx context.Context, ue *engine.UE, effect fsm.Effect) error {
	switch effect := effect.(type) {
	case fsm.Notify:
		return d.Send(ctx, ue, Register(effect.ID, &nasloc.Notify{InvokeID: effect.ID.Invoke, Notification: effect.Notification}))
	case fsm.StartReporting:
		return d.Send(ctx, ue, Register(effect.ID, &nasloc.StartReporting{InvokeID: effect.ID.Invoke, Deferred: effect.Deferred, QoS: effect.QoS}))
	case fsm.CancelReporting:
		cancel := &nasloc.CancelReporting{InvokeID: effect.ID.Invoke, Reference: effect.Reference, HomeGMLC: effect.HomeGMLC}
		return d.Send(ctx, ue, Register(effect.ID, cancel))
	case fsm.Reply:
		return d.Send(ctx, ue, respond(effect.ID.Transaction, effect.Release, replyComponent(&effect)))
	case fsm.CloseSession:
		return d.Send(ctx, ue, respond(effect.Transaction, true))
	case fsm.CloseDialogue:
		return d.Send(ctx, ue, &nasloc.Dialogue{Type: nasloc.ReleaseComplete, Transaction: nasloc.Transaction{ID: effect.ID.Transaction}})
	default:
		return fmt.Errorf("no NAS message stands for %T", effect)
	}
}

// Register returns the message with which the network opens a dialogue.
func Register(id fsm.DialogueID, invoke nasloc.Component) *nasloc.Dialogue {
	return &nasloc.Dialogue{Type: nasloc.Register, Transaction: nasloc.Transaction{ID: id.Transaction}, Components: []nasloc.Component{invoke}}
}

// Opened returns the dialogue that a message of the network opens, if it opens one.
func Opened(message *nasloc.Dialogue) (id fsm.DialogueID, opens bool) {
	if message.Uplink || message.Type != nasloc.Register || len(message.Components) != 1 {
		return id, false
	}
	switch invoke := message.Components[0].(type) {
	case *nasloc.Notify:
		id.Invoke = invoke.InvokeID
	case *nasloc.StartReporting:
		id.Invoke = invoke.InvokeID
	case *nasloc.CancelReporting:
		id.Invoke = invoke.InvokeID
	}
	id.Transaction = message.Transaction.ID
	return id, id.Invoke != 0
}

// Receive takes a UE's message. Call it in the UE's turn.
func (d Dialogues) Receive(ue *engine.UE, message *nasloc.Dialogue) {
	switch {
	case !message.Uplink:
		d.Engine.Count("stray-uplink", "")
	case message.Transaction.Responder:
		receiveAnswer(ue, message)
	default:
		d.receiveRequests(ue, message)
	}
}

// receiveAnswer takes the UE's side of a dialogue that the network opened. Of
// several components, the one that is least like consent counts.
func receiveAnswer(ue *engine.UE, dialogue *nasloc.Dialogue) {
	answer := fsm.DialogueAnswered{
		ID: fsm.DialogueID{Transaction: dialogue.Transaction.ID}, StillOpen: dialogue.Type != nasloc.ReleaseComplete,
	}
	for i, component := range dialogue.Components {
		outcome, invoke := fsm.UERefused, int8(0)
		if result, ok := component.(*nasloc.Result); ok {
			outcome, invoke = resultOutcomes[result.Verification], result.InvokeID
		}
		if i == 0 || outcome == fsm.UEDenied || answer.Outcome == fsm.UEGranted {
			answer.Outcome, answer.ID.Invoke = outcome, invoke
		}
	}
	ue.Step(answer)
}

var resultOutcomes = [...]fsm.DialogueOutcome{
	nasloc.NoVerification: fsm.UEAcknowledged, nasloc.Denied: fsm.UEDenied, nasloc.Granted: fsm.UEGranted,
}
