package ss

import (
	"context"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/nasloc"
)

// receiveRequests takes the UE's side of a dialogue that it opened
// (TS 24.171 5.2.2).
func (d Dialogues) receiveRequests(ue *engine.UE, dialogue *nasloc.Dialogue) {
	transaction := dialogue.Transaction.ID
	if dialogue.Type == nasloc.ReleaseComplete {
		ue.Step(fsm.SessionReleased{Transaction: transaction})
		return
	}
	var requests []*nasloc.MOLR
	var refusals []nasloc.Component
	incident := "malformed-nas"
	for _, component := range dialogue.Components {
		invoke, isRequest := component.(*nasloc.MOLR)
		if isRequest && !d.Originating {
			incident = "mo-lr-refused"
		}
		if isRequest && d.Originating {
			requests = append(requests, invoke)
		} else if refusal := refusalOf(component); refusal != nil && len(refusals) < refusalsPerMessage {
			refusals = append(refusals, refusal)
		}
	}
	// A message with no request in it is a failure, which ends the dialogue.
	release := len(requests) == 0
	if release {
		ue.Step(fsm.SessionReleased{Transaction: transaction})
	}
	// Refusals go first, since the reply to a request may release the dialogue.
	if release || len(refusals) > 0 {
		d.Engine.Count(incident, "")
		ue.Send(func(ctx context.Context) error { return d.Send(ctx, ue, respond(transaction, release, refusals...)) })
	}
	for i, invoke := range requests {
		opens := dialogue.Type == nasloc.Register && i == 0
		ue.Step(fsm.Invoked{ID: fsm.DialogueID{Transaction: transaction, Invoke: invoke.InvokeID}, Opens: opens, Request: invoke.Request})
	}
}

// refusalsPerMessage keeps the reply within one Facility.
const refusalsPerMessage = 16

// refusalOf returns what is owed to a component that is not served
// (TS 24.080 3.6.7). The network invokes nothing in the UE's dialogue, so no
// result or error has a place in it. A reject is never answered.
func refusalOf(component nasloc.Component) nasloc.Component {
	switch component := component.(type) {
	case *nasloc.MOLR:
		return &nasloc.ReturnError{InvokeID: component.InvokeID, Code: nasloc.FacilityNotSupported}
	case *nasloc.Invalid:
		return component.Reply
	case *nasloc.Result:
		return &nasloc.Reject{InvokeID: location.Some(component.InvokeID), Problem: nasloc.UnrecognizedResultID}
	case *nasloc.ReturnError:
		return &nasloc.Reject{InvokeID: location.Some(component.InvokeID), Problem: nasloc.UnrecognizedErrorID}
	default:
		return nil
	}
}

// respond returns the network's message in a dialogue that the UE opened.
func respond(transaction uint8, release bool, components ...nasloc.Component) *nasloc.Dialogue {
	message := &nasloc.Dialogue{Type: nasloc.Facility, Transaction: nasloc.Transaction{ID: transaction, Responder: true}, Components: components}
	if release {
		message.Type = nasloc.ReleaseComplete
	}
	return message
}

func replyComponent(reply *fsm.Reply) nasloc.Component {
	id := reply.ID.Invoke
	switch reply.Outcome {
	case fsm.ReplySuccess:
		return &nasloc.Result{InvokeID: id, Operation: nasloc.OpMOLR, Estimate: reply.Estimate, Velocity: reply.Velocity}
	case fsm.ReplyNotSubscribed:
		return &nasloc.ReturnError{InvokeID: id, Code: nasloc.SubscriptionViolation}
	case fsm.ReplyUnsupported, fsm.ReplyShapeUnsupported:
		return &nasloc.ReturnError{InvokeID: id, Code: nasloc.FacilityNotSupported, ShapeNotSupported: reply.Outcome == fsm.ReplyShapeUnsupported}
	case fsm.ReplyPositioningFailed:
		return &nasloc.ReturnError{InvokeID: id, Code: nasloc.PositionMethodFailure}
	case fsm.ReplyOverloaded: // operation 115 has no error for this
		return &nasloc.Reject{InvokeID: location.Some(id), Problem: nasloc.InvokeResourceLimitation}
	case fsm.ReplyDuplicate:
		return &nasloc.Reject{InvokeID: location.Some(id), Problem: nasloc.DuplicateInvokeID}
	default:
		return &nasloc.ReturnError{InvokeID: id, Code: nasloc.SystemFailure}
	}
}
