package amf_test

import (
	"maps"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/free5gc/openapi/models"

	"github.com/mmelcs/mmelcs/internal/testkit/privacytable"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// circleFix is a fix that a test can tell from others by its latitude.
func circleFix(latitude float64) location.Fix {
	return location.Fix{Shape: must(location.NewShape(location.Geometry{
		Kind: location.Circle, Coordinates: location.Coordinates{Latitude: latitude, Longitude: 2}, Uncertainty: 20,
	}))}
}

// inexpressible names what a case needs that RequestPosInfo lacks, if anything.
func inexpressible(c privacytable.Case) string {
	switch {
	case c.Type == location.Initial:
		return "initial location"
	case c.Action == location.PrivacyNotAllowed:
		return "privacy action not-allowed"
	}
	return ""
}

func TestPrivacyTable(t *testing.T) {
	counts := map[string]int{}
	for _, setting := range privacytable.Settings() {
		t.Run(string(setting), func(t *testing.T) {
			expressible := slices.DeleteFunc(privacytable.Cases(setting), func(c privacytable.Case) bool {
				counts[inexpressible(c)]++
				return inexpressible(c) != ""
			})
			for cases := range slices.Chunk(expressible, 50) {
				inLab(t, func(l *lab) {
					for i, c := range cases {
						runPrivacyCase(l, 100+i, c)
					}
					letPass(time.Minute)
					l.atRest()
				})
			}
		})
	}
	if want := (map[string]int{"": 3000, "initial location": 1200, "privacy action not-allowed": 600}); !maps.Equal(counts, want) {
		t.Errorf("cases by reason to skip them: %v, want %v", counts, want)
	}
}

func runPrivacyCase(l *lab, n int, c privacytable.Case) {
	stored, others, own := circleFix(10), circleFix(20), circleFix(30)
	ue := l.host.Add(lcstest.NewSubscriber(n))
	defer synctest.Wait()
	defer ue.Remove()

	if c.Setting != privacytable.Fresh {
		l.lmf.SetPlan(lcstest.LMFPlan{Fix: stored})
		if c.Setting == privacytable.InCall {
			ue.StartEmergency()
		} else {
			l.locate(requestFor(n, location.ClientOperator), location.Success)
		}
		letPass(privacytable.StoredAge)
	}
	if takes, runs := map[privacytable.Setting]time.Duration{
		privacytable.OtherEndsFirst: privacytable.ShortPositioning, privacytable.OtherEndsLast: privacytable.LongPositioning,
	}[c.Setting]; runs {
		l.lmf.SetPlan(lcstest.LMFPlan{Fix: others, Delay: takes})
		defer l.ask(requestFor(n, location.ClientOperator))()
	}
	l.lmf.SetPlan(lcstest.LMFPlan{Fix: own})
	if c.Setting == privacytable.ServerFails {
		l.lmf.SetPlan(lcstest.LMFPlan{Status: 500, Cause: "POSITIONING_FAILED"})
	}
	behaveAs(ue, c.Behaviour)
	synctest.Wait()

	before, cancelled, reports := len(l.lmf.Requests()), len(l.lmf.Cancellations()), len(l.gmlc.Reports())
	request := requestFor(n, c.Client)
	request.Type, request.Privacy.NonSession = c.Type, c.Action
	answer := l.ask(request)()
	synctest.Wait()

	got := privacytable.Outcome{Result: answer.Result, Source: map[location.Shape]privacytable.Source{
		{}: privacytable.NoFix, stored.Shape: privacytable.StoredFix, others.Shape: privacytable.SharedFix, own.Shape: privacytable.OwnFix,
	}[answer.Fix.Shape]}
	notifications := ue.Received().Notifications
	got.Notified = len(notifications) > 0
	if len(notifications) > 1 || got.Notified && notifications[0].Action != c.Action {
		l.Errorf("%v: notifications %+v", c, notifications)
	}
	unasked := len(l.lmf.Cancellations()) - cancelled
	for _, request := range l.lmf.Requests()[before:] {
		if request.ClientType == c.Client && !got.Positions {
			got.Positions = true
		} else {
			unasked++
		}
	}
	if unasked > 0 && c.Client != location.ClientEmergency { // which cancels and restarts the other's
		l.Errorf("%v: the LMF got %d more messages", c, unasked)
	}
	if got != c.Want {
		l.Errorf("%v:\n got %+v\nwant %+v", c, got, c.Want)
	}
	if c.Want.Source == privacytable.NoFix && !answer.Fix.IsZero() || !c.MayNameCell() && !answer.Cell.IsZero() {
		l.Errorf("%v: the answer holds %s", c, answer.Body)
	}
	if c.Want.Source != privacytable.NoFix {
		age := time.Duration(strictly[models.ProvidePosInfo](l, answer.Body).AgeOfLocationEstimate) * time.Minute
		equal(l, c.String()+": age", age, map[privacytable.Source]time.Duration{privacytable.StoredFix: privacytable.StoredAge}[c.Want.Source])
	}
	equal(l, c.String()+": reports", len(l.gmlc.Reports()), reports)
}

func behaveAs(ue *lcstest.UE, behaviour privacytable.Behaviour) {
	ue.Update(func(s *lcstest.Subscriber) {
		s.Consent = map[privacytable.Behaviour]lcstest.ConsentBehaviour{
			privacytable.Denies: lcstest.ConsentDeny, privacytable.Silent: lcstest.ConsentSilent,
			privacytable.ReturnsError: lcstest.ConsentError, privacytable.Rejects: lcstest.ConsentReject,
			privacytable.Releases: lcstest.ConsentRelease, privacytable.Acknowledges: lcstest.ConsentEmpty,
		}[behaviour]
		s.ConsentDelay, s.Paging = privacytable.AnswerDelay, lcstest.PagingFail
		s.SupportsNotification = behaviour != privacytable.Incapable
	})
	if behaviour == privacytable.Unpageable {
		ue.Release(mmeadapter.ReleaseInactivity)
	}
	if behaviour == privacytable.Detached {
		ue.Detach()
	}
}
