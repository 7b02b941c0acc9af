package fsm

import (
	"slices"
	"strings"

	"github.com/mmelcs/mmelcs/location"
)

// The word of the consent step, which may also be failed. denied can follow
// consented, when the user's refusal crosses the timer.
const (
	consented trigger = "consented"
	denied    trigger = "denied"
	// sessionEnded voids the privacy step, which must run again.
	sessionEnded trigger = "sessionEnded"
)

var (
	notAllowed     = failure{location.Denied, inSettings, "the subscriber's privacy settings do not allow it"}
	rightsLost     = failure{location.Denied, inSettings, "the GMLC may no longer use this client type"}
	userRefused    = failure{location.Denied, inConsent, "the user refused"}
	userNotAskable = failure{location.Denied, inConsent, "the user did not consent"}
)

// privacyAction chooses between the request's indicators (TS 23.271 A.3).
func (m *Machine) privacyAction(request *location.Request) location.PrivacyAction {
	return m.config.Privacy.action(request, m.hasSession(request.Client.APN))
}

func (p *Privacy) action(request *location.Request, inSession bool) location.PrivacyAction {
	if rankOf(request) >= rankLawfulIntercept {
		return location.PrivacyAllowed // TS 23.271 9.5.1, 9.5.2
	}
	action := request.Privacy.NonSession
	if action == location.PrivacyUnspecified {
		action = location.PrivacyAllowed
		if p.RefuseWithoutIndicator {
			action = location.PrivacyNotAllowed
		}
	}
	if session := request.Privacy.Session; session != location.PrivacyUnspecified && inSession {
		action = min(action, session)
	}
	return min(action, location.PrivacyNotAllowed)
}

// hasSession reports whether the UE has a PDN connection on the client's APN.
func (m *Machine) hasSession(apn string) bool {
	return apn != "" && slices.ContainsFunc(m.ue.APNs, func(active string) bool { return strings.EqualFold(active, apn) })
}

// notifiable reports whether the user can be told of a request. Only a value added
// client is shown, and only on a UE that can show it (TS 23.271 9.1.15, step 4).
// Otherwise the user counts as silent.
func (m *Machine) notifiable(request *location.Request) bool {
	return m.ue.SupportsNotification && request.Client.Type <= location.ClientValueAdded
}

// refusalOf returns the refusal that needs no word from the user, if there is one.
func (m *Machine) refusalOf(request *location.Request, action location.PrivacyAction) failure {
	switch {
	case action == location.PrivacyNotAllowed:
		return notAllowed
	case m.notifiable(request):
		return failure{}
	default:
		return onSilence(action).failure
	}
}

// askConsent runs the privacy step of TS 23.271 9.1.15, steps 3 to 5.
// Nothing before its word may reveal a position, a cell or an age.
func (r *requester) askConsent(m *Machine, s signal) {
	owner := s.to.(procedure)
	m.leaveSteps(owner) // those of an earlier privacy step
	r.applied = m.privacyAction(&r.request)
	why := m.refusalOf(&r.request, r.applied)
	if _, waited := owner.(deferred); waited && m.config.Permits != nil && !m.config.Permits(r.gmlc, r.request.Client.Type) {
		why = rightsLost
	}
	if why != (failure{}) {
		m.send(signal{to: owner, trigger: denied, failure: why})
	} else if r.applied != location.PrivacyAllowed && m.notifiable(&r.request) {
		m.openDialogue(owner, notificationOf(&r.request, r.applied))
	} else {
		m.send(signal{to: owner, trigger: consented})
	}
}

// reconsider asks again for each request whose privacy action has become stricter,
// because the session that it relied on has ended (TS 23.271 9.5.4).
func (m *Machine) reconsider() {
	for _, p := range m.procedures {
		if r := requesterOf(p); r != nil && r.applied != location.PrivacyUnspecified && m.privacyAction(&r.request) > r.applied {
			r.applied = location.PrivacyUnspecified
			m.send(signal{to: p, trigger: sessionEnded})
		}
	}
}

// doubtSession makes the next step look the UE up, if time has passed and the
// request's privacy action depends on the UE's sessions. No event tells of those.
func (m *Machine) doubtSession(r *requester) {
	if r.request.Privacy.Session != location.PrivacyUnspecified && r.request.Client.APN != "" && m.now.UnixNano() > m.observed {
		m.stale = true
	}
}

func onSilence(action location.PrivacyAction) signal {
	if action == location.PrivacyVerifyRefuseOnSilence {
		return signal{trigger: denied, failure: userNotAskable}
	}
	return signal{trigger: consented}
}

// notification is operation 116 of TS 24.080.
type notification location.Notification

func notificationOf(request *location.Request, action location.PrivacyAction) *notification {
	n := &notification{Action: action, Type: request.Type, Client: request.Client}
	// TS 24.080 4.4.2 has no notification for an initial location, or for a UE
	// that becomes available: both are shown as current.
	events := request.Deferred.Events &^ location.UEAvailable
	switch {
	case n.Type == location.ActivateDeferred && events != 0:
		n.Events = events
	case n.Type == location.ActivateDeferred || n.Type == location.Initial:
		n.Type = location.Current
	}
	return n
}

func (n *notification) invoke(id DialogueID) Effect {
	return Notify{ID: id, Notification: location.Notification(*n)}
}

func (n *notification) verifies() bool { return n.Action != location.PrivacyNotify }

// informsOnly reports whether the owner goes on once the host has taken the
// notification (step 4), with no answer to wait for.
func (n *notification) informsOnly() bool {
	return n.Action == location.PrivacyNotify && n.Type != location.NotificationOnly
}

func (n *notification) sent() (signal, bool) { return signal{trigger: consented}, n.informsOnly() }

func (n *notification) unanswered() signal { return onSilence(n.Action) }

func (n *notification) answered(outcome DialogueOutcome) signal {
	switch {
	case outcome == UEDenied && n.verifies():
		return signal{trigger: denied, failure: userRefused}
	case outcome == UEGranted:
		return signal{trigger: consented}
	default:
		return onSilence(n.Action)
	}
}
