package webmap

import (
	"cmp"
	"strings"

	"github.com/mmelcs/mmelcs/location"
)

var explanations = map[location.Result]string{
	location.Success:             "Answered",
	location.UnknownUE:           "No such subscriber here",
	location.UnauthorizedNetwork: "The client is not authorized",
	location.Detached:            "The handset is detached",
	location.Suspended:           "The handset is suspended",
	location.Unreachable:         "The handset could not be reached",
	location.Denied:              "Consent was not given",
	location.PositioningFailed:   "Positioning failed",
	location.Overloaded:          "The MME is too busy",
	location.Unsupported:         "Not supported",
	location.Cancelled:           "Cancelled",
}

// explain words an answer for an operator.
func explain(answer location.Answer) string {
	text := cmp.Or(explanations[answer.Result], "Failed")
	switch {
	case answer.Deferred || answer.Delayed:
		return "A report will follow"
	case answer.Result == location.Success && !answer.Fix.Shape.IsZero():
		return "Located"
	case answer.Reason != "":
		return clip(text + ": " + answer.Reason)
	}
	return text
}

// clip bounds a peer's text, and lets go of the message that held it.
func clip(text string) string {
	if len(text) <= maxText {
		return strings.Clone(text)
	}
	return strings.ToValidUTF8(text[:maxText], "") + "…"
}
