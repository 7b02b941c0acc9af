// Package privacytable lists the cases of the privacy step of a terminating
// location request (TS 23.271 9.1.15, 9.1.18), each with the outcome that it must
// have. It knows no interface and none of the code under test, so every front end
// is held to the same table.
package privacytable

import (
	"fmt"
	"time"

	"github.com/mmelcs/mmelcs/location"
)

// Behaviour is what the UE and its user do.
type Behaviour string

// The behaviours. All but the last two are those of a connected UE.
const (
	Grants       Behaviour = "grants"
	Denies       Behaviour = "denies"
	Silent       Behaviour = "silent"
	ReturnsError Behaviour = "returns-error"
	Rejects      Behaviour = "rejects"
	// Releases ends the dialogue with no component.
	Releases Behaviour = "releases"
	// Acknowledges returns a result that holds no verification.
	Acknowledges Behaviour = "acknowledges"
	// Incapable does not support notification.
	Incapable Behaviour = "incapable"
	// Unpageable has been released for inactivity, and paging for it fails.
	Unpageable Behaviour = "unpageable"
	// Detached has detached just before the request.
	Detached Behaviour = "detached"
)

// Setting is what the serving node has, or is doing, when the request arrives. In
// all but Fresh it made a fix of the UE StoredAge ago.
type Setting string

// The settings.
const (
	// Fresh has never located the UE.
	Fresh Setting = "fresh"
	// ServerFails has a location server that fails every new positioning.
	ServerFails Setting = "server-fails"
	// OtherEndsFirst is positioning the UE for another commercial client, with the
	// same QoS. That takes ShortPositioning, and so ends before the user answers.
	OtherEndsFirst Setting = "other-ends-first"
	// OtherEndsLast is the same with LongPositioning, which outlasts the privacy step.
	OtherEndsLast Setting = "other-ends-last"
	// InCall made the stored fix at the start of an emergency call that goes on.
	InCall Setting = "in-call"
)

// The times that the outcomes assume, with a notification timer of 20 s.
const (
	StoredAge        = 3 * time.Minute
	ShortPositioning = 2 * time.Second
	AnswerDelay      = 5 * time.Second
	LongPositioning  = 30 * time.Second
)

// OthersTime is how long the other client's positioning takes, or zero if there is none.
func (s Setting) OthersTime() time.Duration {
	return map[Setting]time.Duration{OtherEndsFirst: ShortPositioning, OtherEndsLast: LongPositioning}[s]
}

// Source says which fix an answer holds.
type Source string

// The sources.
const (
	NoFix     Source = "no fix"
	OwnFix    Source = "its own fix"
	SharedFix Source = "the other client's fix"
	StoredFix Source = "the stored fix"
)

// Outcome is all that may be seen of a request from outside.
type Outcome struct {
	Result location.Result
	Source Source
	// Notified says that the UE got one notification, and otherwise it got none.
	Notified bool
	// Positions says that the location server got one request on the client's
	// behalf. Otherwise it got no message at all.
	Positions bool
}

// Case is one request and its outcome.
type Case struct {
	Setting   Setting
	Behaviour Behaviour
	Client    location.ClientType
	// Action is the non-session indicator.
	Action location.PrivacyAction
	Type   location.Type
	Want   Outcome
}

// String names the case as a subtest would.
func (c Case) String() string {
	return fmt.Sprintf("%s/%s/%s/%s/%s", c.Setting, c.Behaviour, c.Client, c.Action, c.Type)
}

// MayNameCell reports whether the answer may hold a cell. With no estimate, only
// a rescuer is told it.
func (c Case) MayNameCell() bool {
	return c.Want.Source != NoFix || c.Client == location.ClientEmergency && c.Want.Result == location.PositioningFailed
}

// Cases returns every combination for one setting.
func Cases(setting Setting) []Case {
	var cases []Case
	for _, behaviour := range []Behaviour{
		Grants, Denies, Silent, ReturnsError, Rejects, Releases, Acknowledges, Incapable, Unpageable, Detached,
	} {
		for _, client := range []location.ClientType{
			location.ClientEmergency, location.ClientValueAdded, location.ClientOperator, location.ClientLawfulIntercept,
		} {
			for action := location.PrivacyUnspecified; action <= location.PrivacyNotAllowed; action++ {
				for _, kind := range []location.Type{location.Current, location.CurrentOrLastKnown, location.Initial, location.NotificationOnly} {
					c := Case{Setting: setting, Behaviour: behaviour, Client: client, Action: action, Type: kind}
					c.Want = c.Outcome()
					cases = append(cases, c)
				}
			}
		}
	}
	return cases
}

// Settings returns every setting.
func Settings() []Setting {
	return []Setting{Fresh, ServerFails, OtherEndsFirst, OtherEndsLast, InCall}
}
