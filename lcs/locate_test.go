package lcs_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

func withoutDiameter(c *lcs.Config) { c.OriginHost, c.OriginRealm, c.GMLCs = "", "", nil }

func allowedRequest(n int) location.Request {
	return location.Request{Target: lcstest.NewSubscriber(n).Identity, Privacy: location.Privacy{NonSession: location.PrivacyAllowed}}
}

func (l *lab) firstUE() *lcstest.UE {
	return l.host.Find(string(lcstest.NewSubscriber(1).Identity.IMSI))
}

// hostLocates calls Locate, and checks the kind of its error.
func (l *lab) hostLocates(request location.Request, want error) location.Answer {
	l.Helper()
	answer, err := l.module.Locate(l.ctx(), request)
	if !errors.Is(err, want) || answer.Fix.Shape.IsZero() != (want != nil) {
		l.Fatalf("Locate gave %v and the error %v, want the error %v", answer.Fix.Shape, err, want)
	}
	return answer
}

func (l *lab) startLocating(ctx context.Context, request location.Request) <-chan error {
	done := make(chan error, 1)
	go func() {
		_, err := l.module.Locate(ctx, request)
		done <- err
	}()
	synctest.Wait()
	return done
}

func TestLocateWithZeroValuesNeedsTheUsersYes(t *testing.T) {
	for name, user := range map[string]struct {
		edit func(*lcstest.Subscriber)
		want error
	}{
		"grants":          {func(s *lcstest.Subscriber) { s.Consent = lcstest.ConsentGrant }, nil},
		"refuses":         {func(s *lcstest.Subscriber) { s.Consent = lcstest.ConsentDeny }, location.ErrDenied},
		"is silent":       {func(s *lcstest.Subscriber) { s.ConsentDelay = time.Hour }, location.ErrDenied},
		"cannot be asked": {func(s *lcstest.Subscriber) { s.SupportsNotification = false }, location.ErrDenied},
	} {
		t.Run(name, func(t *testing.T) {
			records := make(chan location.Record, 1)
			inLab(t, func(l *lab) {
				l.firstUE().Update(user.edit)
				answer := l.hostLocates(location.Request{Target: lcstest.NewSubscriber(1).Identity}, user.want)
				wantEqual(l, "positioned", len(l.esmlc.Requests()) > 0, user.want == nil)
				synctest.Wait()
				if r := <-records; r.GMLC != location.OwnHost || r.Client.Type != location.ClientValueAdded || r.Result != answer.Result {
					l.Errorf("the record is %+v", r)
				}
			}, withoutDiameter, func(c *lcs.Config) { c.OnRecord = func(r location.Record) { records <- r } })
		})
	}
}

func TestLocateTellsFailuresApart(t *testing.T) {
	inLab(t, func(l *lab) {
		l.hostLocates(allowedRequest(1), nil)
		l.hostLocates(allowedRequest(999), location.ErrUnknownUE)
		l.esmlc.SetPlan(failingPlan())
		l.hostLocates(allowedRequest(1), location.ErrFailed)
		l.firstUE().EnterPowerSaving()
		l.hostLocates(allowedRequest(1), location.ErrUnreachable)
		l.atRest(0)
	})
}

func TestLocateRefusesAMalformedRequest(t *testing.T) {
	inLab(t, func(l *lab) {
		for _, edit := range []func(*location.Request){
			func(r *location.Request) { r.Target = location.Identity{} },
			func(r *location.Request) { r.Target.MSISDN = "+4412" },
			func(r *location.Request) { r.Type = location.ActivateDeferred },
			func(r *location.Request) { r.Type = 77 },
			func(r *location.Request) { r.DelayedReporting = true },
			func(r *location.Request) { r.Client.Type = 77 },
			func(r *location.Request) { r.Privacy.NonSession = 77 },
			func(r *location.Request) { r.QoS.Horizontal = location.Some[location.HorizontalAccuracy](200) },
			func(r *location.Request) { r.Client.Number = "+4412" },
			func(r *location.Request) { r.MaxAge = -1 },
		} {
			request := allowedRequest(1)
			edit(&request)
			l.hostLocates(request, location.ErrUnsupported)
		}
		wantEqual(l, "positionings", len(l.esmlc.Requests()), 0)
	})
}

func TestLocateShowsTheUserAnyName(t *testing.T) {
	inLab(t, func(l *lab) {
		for i, name := range []string{"Taxi", "Такси 🚕", strings.Repeat("long ", 1000), "bad \xff\x00 octets"} {
			l.hostLocates(location.Request{
				Target: lcstest.NewSubscriber(1).Identity, Client: location.Client{Name: location.Name{Text: name}},
			}, nil)
			wantEqual(l, "notifications", len(l.firstUE().Received().Notifications), i+1)
		}
	})
}

func TestLocateSharesTheLimitsOfTheGMLCs(t *testing.T) {
	inLab(t, func(l *lab) {
		l.esmlc.SetPlan(lcstest.Plan{Delay: time.Second})
		answer := l.ask(requestFor(1, location.ClientOperator))
		l.hostLocates(allowedRequest(1), location.ErrBusy)
		l.hostLocates(requestFor(1, location.ClientEmergency), nil)
		answer()
	}, func(c *lcs.Config) { c.Limits.Requests = 1 })
}

func TestLocateTakesARecentFixOnlyAfterConsent(t *testing.T) {
	inLab(t, func(l *lab) {
		made := l.hostLocates(allowedRequest(1), nil).Fix.Time
		l.esmlc.SetPlan(failingPlan())
		time.Sleep(time.Minute)
		request := allowedRequest(1)
		request.MaxAge = 2 * time.Minute
		wantEqual(l, "time of the fix", l.hostLocates(request, nil).Fix.Time, made)
		wantEqual(l, "positionings", len(l.esmlc.Requests()), 1)

		refused, finer, newer := request, request, request
		refused.Privacy.NonSession, finer.QoS.Horizontal, newer.MaxAge = location.PrivacyNotAllowed, location.Some(location.HorizontalWithin(1)), time.Second
		l.hostLocates(refused, location.ErrDenied)
		l.hostLocates(finer, location.ErrFailed)
		l.hostLocates(newer, location.ErrFailed)
	})
}

func TestLocateEndsWithItsContextOrTheModule(t *testing.T) {
	inLab(t, func(l *lab) {
		l.esmlc.SetPlan(lcstest.Plan{Delay: time.Hour})
		ctx, cancel := context.WithCancel(l.ctx())
		cancelled, waiting := l.startLocating(ctx, allowedRequest(1)), l.startLocating(l.ctx(), allowedRequest(1))
		cancel()
		wantEqual(l, "wait", elapsed(func() { wantEqual(l, "cancelled", errors.Is(<-cancelled, context.Canceled), true) }), 0)
		wantEqual(l, "closing", l.module.Close(l.ctx()), nil)
		wantEqual(l, "closed", errors.Is(<-waiting, lcs.ErrClosed), true)
		l.hostLocates(allowedRequest(1), lcs.ErrClosed)
	}, withoutDiameter)
}

// loopHost serves one call at a time, as an event loop does.
type loopHost struct {
	*lcstest.Host
	turn chan struct{}
}

func (h loopHost) LookUp(ctx context.Context, query mmeadapter.Query) (mmeadapter.UE, error) {
	h.turn <- struct{}{}
	defer func() { <-h.turn }()
	return h.Host.LookUp(ctx, query)
}

func TestLocateFromTheHostsOwnLoopFailsAloud(t *testing.T) {
	inLab(t, func(l *lab) {
		host := loopHost{l.host, make(chan struct{}, 1)}
		l.module = must(lcs.New(lcs.Config{}, host))
		host.turn <- struct{}{}
		wait := elapsed(func() { l.hostLocates(allowedRequest(1), location.ErrFailed) })
		<-host.turn
		wantEqual(l, "wait", wait, lcs.Limits{}.WithDefaults().HostCall)
		wantEqual(l, "overdue calls", l.counted("host-call-overdue"), 1)
		wantEqual(l, "closing", l.module.Close(l.ctx()), nil)
	})
}
