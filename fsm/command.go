package fsm

import (
	"github.com/mmelcs/mmelcs/location"
)

var (
	ueRefused = failure{location.Unsupported, inDialogue, "the UE refused the operation"}
	ueSilent  = failure{location.PositioningFailed, inDialogue, "the UE did not answer the operation"}
)

// acknowledged is the usual word of a command.
const acknowledged trigger = "acknowledged"

// command is an operation that needs only a result: 108 or 109 of TS 24.080.
type command struct {
	effect func(DialogueID) Effect
	// done is the owner's trigger, if the UE acknowledges.
	done trigger
}

func (c command) invoke(id DialogueID) Effect { return c.effect(id) }
func (command) sent() (signal, bool)          { return signal{}, false }
func (command) unanswered() signal            { return signal{trigger: failed, failure: ueSilent} }

func (c command) answered(outcome DialogueOutcome) signal {
	if outcome == UEAcknowledged {
		return signal{trigger: c.done}
	}
	return signal{trigger: failed, failure: ueRefused}
}
