package amf_test

import (
	"maps"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/free5gc/openapi/models"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/internal/testkit/privacytable"
	"github.com/mmelcs/mmelcs/internal/testkit/serverspy"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/test/behaving"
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

// privacyLab is a lab with one of the location servers, and one of the ways to ask.
type privacyLab struct {
	*lab
	// builtIn is nil where the LMF serves.
	builtIn  *serverspy.Spy
	byLocate bool
}

func TestPrivacyTable(t *testing.T) {
	counts := map[string]int{}
	for _, setting := range privacytable.Settings() {
		all := privacytable.Cases(setting)
		expressible := slices.DeleteFunc(slices.Clone(all), func(c privacytable.Case) bool {
			counts[inexpressible(c)]++
			return inexpressible(c) != ""
		})
		for name, way := range map[string]struct {
			builtIn, byLocate bool
			cases             []privacytable.Case
		}{"lmf": {false, false, expressible}, "built-in by Locate": {true, true, all}} {
			t.Run(name+"/"+string(setting), func(t *testing.T) {
				t.Parallel()
				for cases := range slices.Chunk(way.cases, 50) {
					p := privacyLab{byLocate: way.byLocate}
					inLab(t, func(l *lab) {
						p.lab = l
						for i, c := range cases {
							runPrivacyCase(p, 100+i, c)
						}
						letPass(time.Minute)
						l.atRest()
					}, func(c *amf.Config) {
						if way.builtIn {
							p.builtIn = serverspy.On(cellTable())
							c.Cells, c.LMFs = p.builtIn, nil
						}
					})
				}
			})
		}
	}
	if want := (map[string]int{"": 3000, "initial location": 1200, "privacy action not-allowed": 600}); !maps.Equal(counts, want) {
		t.Errorf("cases by reason to skip them: %v, want %v", counts, want)
	}
}

// plan has the server answer with fix after delay, or fail if fix is zero.
func (l privacyLab) plan(fix location.Fix, delay time.Duration) {
	switch {
	case l.builtIn != nil:
		l.builtIn.Answer(fix, delay)
	case fix.IsZero():
		l.lmf.SetPlan(lcstest.LMFPlan{Status: 500, Cause: "POSITIONING_FAILED"})
	default:
		l.lmf.SetPlan(lcstest.LMFPlan{Fix: fix, Delay: delay})
	}
}

// heard has the client of each request to the server.
func (l privacyLab) heard() (clients []location.ClientType) {
	if l.builtIn != nil {
		for _, request := range l.builtIn.Requests() {
			clients = append(clients, request.Order.Client)
		}
	}
	for _, request := range l.lmf.Requests() {
		clients = append(clients, request.ClientType)
	}
	return clients
}

// answerTo returns an answer, and the age of its estimate if it has one.
func (l privacyLab) answerTo(request location.Request) (location.Answer, time.Duration) {
	if l.byLocate {
		answer, _ := l.module.Locate(l.ctx(), request)
		return answer, time.Since(answer.Fix.Time).Truncate(time.Minute)
	}
	answer := l.ask(request)()
	if answer.Fix.IsZero() {
		return answer.Answer, 0
	}
	return answer.Answer, time.Duration(strictly[models.ProvidePosInfo](l.lab, answer.Body).AgeOfLocationEstimate) * time.Minute
}

func runPrivacyCase(l privacyLab, n int, c privacytable.Case) {
	stored, others, own := circleFix(10), circleFix(20), circleFix(30)
	ue := l.host.Add(lcstest.NewSubscriber(n))
	defer synctest.Wait()
	defer ue.Remove()

	if c.Setting != privacytable.Fresh {
		l.plan(stored, 0)
		if c.Setting == privacytable.InCall {
			ue.StartEmergency()
		} else {
			l.locate(requestFor(n, location.ClientOperator), location.Success)
		}
		letPass(privacytable.StoredAge)
	}
	if takes := c.Setting.OthersTime(); takes > 0 {
		l.plan(others, takes)
		defer l.ask(requestFor(n, location.ClientOperator))()
	}
	l.plan(own, 0)
	if c.Setting == privacytable.ServerFails {
		l.plan(location.Fix{}, 0)
	}
	behaving.As(ue, c.Behaviour)
	synctest.Wait()

	before, cancelled, reports := len(l.heard()), len(l.lmf.Cancellations()), len(l.gmlc.Reports())
	request := requestFor(n, c.Client)
	request.Type, request.Privacy.NonSession = c.Type, c.Action
	if l.byLocate && c.Action == location.PrivacyUnspecified {
		// Locate asks the user unless it is told otherwise.
		c.Action = location.PrivacyVerifyRefuseOnSilence
		c.Want = c.Outcome()
	}
	lpp := len(ue.Received().LPP)
	answer, age := l.answerTo(request)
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
	for _, client := range l.heard()[before:] {
		if client == c.Client && !got.Positions {
			got.Positions = true
		} else {
			unasked++
		}
	}
	if unasked > 0 && c.Client != location.ClientEmergency { // which cancels and restarts the other's
		l.Errorf("%v: the server got %d more messages", c, unasked)
	}
	othersRuns := c.Setting == privacytable.OtherEndsFirst || c.Setting == privacytable.OtherEndsLast
	if sent := len(ue.Received().LPP) - lpp; sent > 0 && !c.Want.Positions && !othersRuns {
		l.Errorf("%v: the UE got %d LPP messages", c, sent)
	}
	if got != c.Want {
		l.Errorf("%v:\n got %+v\nwant %+v", c, got, c.Want)
	}
	if c.Want.Source == privacytable.NoFix && !answer.Fix.IsZero() || !c.MayNameCell() && !answer.Cell.IsZero() {
		l.Errorf("%v: the answer holds %+v", c, answer)
	}
	if c.Want.Source != privacytable.NoFix {
		equal(l.lab, c.String()+": age", age, map[privacytable.Source]time.Duration{privacytable.StoredFix: privacytable.StoredAge}[c.Want.Source])
	}
	equal(l.lab, c.String()+": reports", len(l.gmlc.Reports()), reports)
}
