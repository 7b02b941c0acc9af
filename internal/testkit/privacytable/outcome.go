package privacytable

import "github.com/mmelcs/mmelcs/location"

// rule is a row of TS 23.271 table A.1, as 9.1.15 steps 4, 5 and 9 apply it.
type rule struct {
	notifies, verifies bool
	// Whether the request goes on.
	onGrant, onDenial, onSilence bool
}

func ruleOf(client location.ClientType, action location.PrivacyAction) rule {
	const yes, no = true, false
	if client == location.ClientEmergency || client == location.ClientLawfulIntercept {
		action = location.PrivacyAllowed // 9.5.1, 9.5.2
	}
	return [...]rule{
		//                                    notify, verify, grant, denial, silence
		location.PrivacyUnspecified:           {no, no, yes, yes, yes}, // TS 29.172 6.2.2
		location.PrivacyAllowed:               {no, no, yes, yes, yes},
		location.PrivacyNotify:                {yes, no, yes, yes, yes},
		location.PrivacyVerifyAllowOnSilence:  {yes, yes, yes, no, yes},
		location.PrivacyVerifyRefuseOnSilence: {yes, yes, yes, no, no},
		location.PrivacyNotAllowed:            {no, no, no, no, no},
	}[action]
}

// Outcome follows the steps of 9.1.15.
func (c Case) Outcome() Outcome {
	if c.Behaviour == Detached { // step 3, before the privacy action
		return Outcome{Result: location.Detached, Source: NoFix}
	}
	r := ruleOf(c.Client, c.Action)
	// Step 4 notifies only of a value added client, and only on a capable UE.
	notified := r.notifies && c.Client == location.ClientValueAdded && c.Behaviour != Incapable
	if notified && c.Behaviour == Unpageable {
		// The privacy step has not passed, so step 9 allows no stored fix.
		return Outcome{Result: location.Unreachable, Source: NoFix}
	}
	// Whatever is neither a grant nor a denial counts as silence.
	passes := r.onSilence
	switch {
	case notified && c.Behaviour == Grants:
		passes = r.onGrant
	case notified && c.Behaviour == Denies:
		passes = r.onDenial
	}
	outcome := Outcome{Result: location.Denied, Source: NoFix}
	if passes {
		outcome = c.afterConsent(notified && r.verifies)
	}
	outcome.Notified = notified
	return outcome
}

// afterConsent covers steps 6 to 9. waited says that they start only once the user
// has answered or the timer has run out.
func (c Case) afterConsent(waited bool) Outcome {
	otherRuns := c.Setting == OtherEndsLast || c.Setting == OtherEndsFirst && !waited
	var failed Outcome
	switch {
	case c.Type == location.NotificationOnly: // 9.1.18
		return Outcome{Result: location.Success, Source: NoFix}
	case c.Type == location.Initial && c.Setting == InCall: // 9.1.4.1
		return Outcome{Result: location.Success, Source: StoredFix}
	case c.Type == location.Initial:
		return Outcome{Result: location.PositioningFailed, Source: NoFix}
	case otherRuns && c.Client != location.ClientEmergency: // 4.5; an emergency pre-empts instead
		return Outcome{Result: location.Success, Source: SharedFix}
	case c.Behaviour == Unpageable:
		failed = Outcome{Result: location.Unreachable, Source: NoFix}
	case c.Setting == ServerFails:
		failed = Outcome{Result: location.PositioningFailed, Source: NoFix, Positions: true}
	default:
		return Outcome{Result: location.Success, Source: OwnFix, Positions: true}
	}
	if c.Type == location.CurrentOrLastKnown && c.Setting != Fresh { // step 9
		failed.Result, failed.Source = location.Success, StoredFix
	}
	return failed
}
