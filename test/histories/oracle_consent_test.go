package histories_test

import (
	"slices"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/location"
)

// userTime is how long a user has to answer, and again how long a denial may be late.
const userTime = 20 * time.Second

// sessionMemory is how long a snapshot may vouch for a session: more than all the
// waits of one attempt to locate a UE, and far less than a deferred request lives.
const sessionMemory = 5 * time.Minute

// question is a notification, as the user saw it.
type question struct {
	id       fsm.DialogueID
	about    *asked
	verifies bool
	put      time.Duration
	// delivered needs the host's word, or any answer. A question is cut off if the
	// link was lost or the message came back, while the user still had time.
	delivered, cutOff bool
	answered, granted bool
}

// action is the privacy action that binds a request.
func (o *oracle) action(r *location.Request, inSession bool) location.PrivacyAction {
	if r.Client.Type == location.ClientEmergency || r.Client.Type == location.ClientLawfulIntercept {
		return location.PrivacyAllowed // TS 23.271 9.5.1, 9.5.2
	}
	general := r.Privacy.NonSession
	if general == location.PrivacyUnspecified && o.config.Privacy.RefuseWithoutIndicator {
		general = location.PrivacyNotAllowed
	} else if general == location.PrivacyUnspecified {
		general = location.PrivacyAllowed // TS 29.172 6.2.2
	}
	for _, loosest := range []location.PrivacyAction{ // TS 23.271 A.3
		location.PrivacyAllowed, location.PrivacyNotify, location.PrivacyVerifyAllowOnSilence, location.PrivacyVerifyRefuseOnSilence,
	} {
		if loosest == general || inSession && loosest == r.Privacy.Session {
			return loosest
		}
	}
	return location.PrivacyNotAllowed
}

// consents reports whether a request may have a position now (TS 23.271 9.1.15,
// steps 3 to 5). A denial to any question is final. Otherwise the last one counts.
func (o *oracle) consents(r *asked) bool {
	if o.subscriber.Unauthenticated { // TS 23.271 9.1.16, step 2
		client := r.Request.Client.Type
		return r.Request.Target.IMEI != "" && (client == location.ClientEmergency || client == location.ClientLawfulIntercept)
	}
	seen, hadSession := o.sessions[r.Request.Client.APN]
	inSession := hadSession && o.now <= seen+sessionMemory
	return !r.denied && (o.consentsUnder(r, o.action(&r.Request, false)) || o.consentsUnder(r, o.action(&r.Request, inSession)))
}

func (o *oracle) consentsUnder(r *asked, action location.PrivacyAction) bool {
	q := r.question
	cannotBeTold := !o.subscriber.SupportsNotification || r.Request.Client.Type != location.ClientValueAdded
	switch action {
	case location.PrivacyAllowed:
		return true
	case location.PrivacyNotify:
		return cannotBeTold || q != nil && q.delivered
	case location.PrivacyVerifyAllowOnSilence:
		return cannotBeTold || q != nil && q.delivered && !q.cutOff && (q.answered || o.now >= q.put+userTime)
	case location.PrivacyVerifyRefuseOnSilence:
		return q != nil && q.granted
	default:
		return false
	}
}

func (o *oracle) cutOff(q *question) {
	if q != nil && !q.answered && o.now < q.put+userTime {
		q.cutOff = true
	}
}

// hear notes a user's answer, and returns the request that it denies, if any. Only
// the first answer counts, and a result must have the invoke id (TS 24.080 3.6.3).
func (o *oracle) hear(e fsm.DialogueAnswered) *asked {
	q := o.questions[e.ID.Transaction]
	if i := slices.IndexFunc(o.allQuestions, func(q *question) bool { return q.id == e.ID && !q.answered }); i >= 0 && e.Outcome != fsm.UEReleased {
		q = o.allQuestions[i]
	} else if q == nil || q.answered || e.Outcome != fsm.UEReleased && e.Outcome != fsm.UEDenied || o.now >= q.put+2*userTime {
		return nil
	}
	q.delivered, q.answered = true, true
	q.granted = e.Outcome == fsm.UEGranted && o.now < q.put+userTime
	if e.Outcome != fsm.UEDenied || !q.verifies {
		return nil
	}
	q.about.denied = true
	return q.about
}
