package lcs_test

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/slg"
	"github.com/mmelcs/mmelcs/sls"
)

// circleFix is a fix that a test can tell from others by its latitude.
func circleFix(latitude, metres float64) location.Fix {
	return location.Fix{Shape: must(location.NewShape(location.Geometry{
		Kind: location.Circle, Coordinates: location.Coordinates{Latitude: latitude, Longitude: 2}, Uncertainty: metres,
	}))}
}

// planFor gives a fix after a delay, with no LPP or LPPa.
func planFor(fix location.Fix, delay time.Duration) lcstest.Plan {
	return lcstest.Plan{SkipExchange: true, Fix: fix, Delay: delay}
}

func failingPlan() lcstest.Plan { return lcstest.Plan{SkipExchange: true, Cause: sls.CauseUnspecified} }

// commercialRequest is a value added client's, with this non-session indicator.
func commercialRequest(n int, action location.PrivacyAction) location.Request {
	request := requestFor(n, location.ClientValueAdded)
	request.Privacy.NonSession = action
	return request
}

// letPass moves fake time on, and lets the lab settle.
func letPass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

func sentToESMLC[M sls.Message](l *lab) (messages []M) {
	synctest.Wait()
	for _, message := range l.esmlc.Received() {
		if m, ok := message.(M); ok {
			messages = append(messages, m)
		}
	}
	return messages
}

// wantAtESMLC checks how many requests and aborts the E-SMLC has had in all.
func (l *lab) wantAtESMLC(requests, aborts int) {
	l.Helper()
	if r, a := len(sentToESMLC[*sls.LocationRequest](l)), len(sentToESMLC[*sls.LocationAbort](l)); r != requests || a != aborts {
		l.Fatalf("the E-SMLC has %d requests and %d aborts, want %d and %d", r, a, requests, aborts)
	}
}

func (l *lab) wantEstimate(answer *slg.ProvideLocationAnswer, want location.Fix, age uint32) {
	l.Helper()
	if got := l.expect(answer, location.Success).Answer.Fix.Shape; got != want.Shape || answer.AgeMinutes != location.Some(age) {
		l.Errorf("estimate %v of age %v, want %v of age %d", got, answer.AgeMinutes, want.Shape, age)
	}
}

// wantNothingRevealed checks an answer's result, and that it says nothing of where the UE is or was.
func (l *lab) wantNothingRevealed(answer *slg.ProvideLocationAnswer, want location.Result) {
	l.Helper()
	if a := l.expect(answer, want).Answer; !a.Fix.IsZero() || !a.Cell.IsZero() || !a.Target.IsZero() || answer.AgeMinutes.Set {
		l.Errorf("the answer reveals %+v, of age %v", a, answer.AgeMinutes)
	}
}

func (l *lab) wantElapsed(since time.Time, want time.Duration) {
	l.Helper()
	if got := time.Since(since); got != want {
		l.Errorf("it took %v, want %v", got, want)
	}
}

// TS 23.271 A.3.
func TestSessionIndicatorLoosensOnlyWithASession(t *testing.T) {
	const (
		absent, allowed, barred = location.PrivacyUnspecified, location.PrivacyAllowed, location.PrivacyNotAllowed
		notify, verify          = location.PrivacyNotify, location.PrivacyVerifyRefuseOnSilence
	)
	for name, c := range map[string]struct {
		nonSession, session location.PrivacyAction
		apn                 string
		want                location.Result
		shown               location.PrivacyAction
	}{
		"the looser is the session's":   {barred, allowed, "fleet", location.Success, absent},
		"the looser is the other":       {allowed, barred, "fleet", location.Success, absent},
		"the looser notifies":           {verify, notify, "fleet", location.Success, notify},
		"the looser verifies":           {barred, verify, "fleet", location.Denied, verify},
		"an APN has no letter case":     {barred, allowed, "FLEET", location.Success, absent},
		"no session on that APN":        {barred, allowed, "other", location.Denied, absent},
		"no APN":                        {verify, allowed, "", location.Denied, verify},
		"a session, but no indicator":   {barred, absent, "fleet", location.Denied, absent},
		"both bar it, despite the link": {barred, barred, "fleet", location.Denied, absent},
	} {
		t.Run(name, func(t *testing.T) {
			inLab(t, func(l *lab) {
				ue := l.host.UE(4) // denies
				ue.Update(func(s *lcstest.Subscriber) { s.APNs = []string{"internet", "fleet"} })
				request := commercialRequest(4, c.nonSession)
				request.Privacy.Session, request.Client.APN = c.session, c.apn
				l.locate(request, c.want)
				shown := absent
				if all := ue.Received().Notifications; len(all) > 0 {
					shown = all[0].Action
				}
				if shown != c.shown {
					l.Errorf("the UE was shown %s, want %s", shown, c.shown)
				}
			})
		})
	}
}

func TestMissingIndicatorCanBeMadeToRefuse(t *testing.T) {
	inLab(t, func(l *lab) {
		l.wantNothingRevealed(l.ask(requestFor(1, location.ClientValueAdded))(), location.Denied)
		l.wantNothingRevealed(l.ask(requestFor(1, location.ClientOperator))(), location.Denied)
		l.wantAtESMLC(0, 0)
		l.locate(commercialRequest(1, location.PrivacyAllowed), location.Success)
		l.locate(requestFor(1, location.ClientEmergency), location.Success)
		l.locate(requestFor(1, location.ClientLawfulIntercept), location.Success)
	}, func(c *lcs.Config) { c.Privacy.RefuseWithoutIndicator = true })
}

// TS 23.271 9.1.15, step 3: a GMLC that may not ask learns nothing, not even who is here.
func TestRequestingNetworkIsCheckedBeforeTheUE(t *testing.T) {
	inLab(t, func(l *lab) {
		for _, client := range []location.ClientType{location.ClientEmergency, location.ClientValueAdded, location.ClientLawfulIntercept} {
			for _, n := range []int{1, 2, 7, 99} { // connected, idle, detached, unknown
				request := requestFor(n, client)
				request.Privacy.NonSession = location.PrivacyNotify
				l.wantNothingRevealed(l.ask(request)(), location.UnauthorizedNetwork)
			}
		}
		if got := len(l.host.UE(1).Received().All) + len(l.host.UE(2).Received().All); got != 0 {
			l.Errorf("the UEs got %d downlinks", got)
		}
		l.wantAtESMLC(0, 0)
		l.locate(requestFor(1, location.ClientOperator), location.Success)
	}, func(c *lcs.Config) { c.GMLCs[0].ClientTypes = []location.ClientType{location.ClientOperator} })
}

func TestSuspensionIsCheckedBeforePrivacy(t *testing.T) {
	inLab(t, func(l *lab) {
		l.host.UE(1).Update(func(s *lcstest.Subscriber) { s.State = mmeadapter.StateSuspended })
		l.wantNothingRevealed(l.ask(commercialRequest(1, location.PrivacyNotAllowed))(), location.Suspended)
	})
}
