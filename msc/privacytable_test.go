package msc_test

import (
	"context"
	"errors"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/internal/sim/circuit"
	"github.com/mmelcs/mmelcs/internal/testkit/privacytable"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/msc"
	"github.com/mmelcs/mmelcs/test/behaving"
	"github.com/mmelcs/mmelcs/test/mschost"
)

// consentLab is an MSC with one kind of radio network, and one of the ways to ask.
type consentLab struct {
	*testing.T
	host     *mschost.MSC
	module   *msc.Module
	cell     location.Cell
	byLocate bool
}

func TestPrivacyTable(t *testing.T) {
	for _, setting := range privacytable.Settings() {
		for name, kind := range map[string]location.CellKind{"bsc by MAP": location.GERANCell, "rnc by Locate": location.UTRANCell} {
			t.Run(name+"/"+string(setting), func(t *testing.T) {
				t.Parallel()
				for cases := range slices.Chunk(privacytable.Cases(setting), 50) {
					synctest.Test(t, func(t *testing.T) {
						l := consentLab{T: t, cell: circuit.LabCell(kind, 1), byLocate: kind == location.UTRANCell}
						l.runAll(cases)
					})
				}
			})
		}
	}
}

func (l consentLab) runAll(cases []privacytable.Case) {
	l.host = &mschost.MSC{Host: lcstest.NewHost(lcstest.HostConfig{}), RAN: circuit.NewRAN(nil), GMLC: circuit.NewGMLC(nil)}
	var err error
	if l.module, err = l.host.Start(mschost.Config()); err != nil {
		l.Fatal(err)
	}
	for i, c := range cases {
		l.run(100+i, c)
	}
	time.Sleep(time.Minute)
	if s := l.module.Status(); s.UEs+s.Requests+s.EmergencyCalls+len(s.Outbox) > 0 {
		l.Errorf("state remains: %+v", s)
	}
	if err := errors.Join(l.module.Close(context.Background()), l.host.Close(), l.host.GMLC.Err()); err != nil {
		l.Error(err)
	}
}

// answerTo returns an answer, and the age of its estimate if it has one.
func (l consentLab) answerTo(request location.Request) (location.Answer, time.Duration) {
	if l.byLocate {
		answer, _ := l.module.Locate(l.Context(), request)
		return answer, time.Since(answer.Fix.Time).Truncate(time.Minute)
	}
	answer, err := l.host.GMLC.Locate(l.Context(), request)
	if err != nil {
		l.Error(err)
	}
	return answer.Answer, time.Duration(answer.AgeMinutes.Value) * time.Minute
}

// fixAt is a fix that a test can tell from others by its latitude.
func (l consentLab) fixAt(latitude float64) location.Fix {
	shape, err := location.NewShape(location.Geometry{Kind: location.Circle, Coordinates: location.Coordinates{Latitude: latitude}, Uncertainty: 20})
	if err != nil {
		l.Fatal(err)
	}
	return location.Fix{Shape: shape}
}

func (l consentLab) run(n int, c privacytable.Case) {
	stored, others, own := l.fixAt(10), l.fixAt(20), l.fixAt(30)
	ran, ue := l.host.RAN, l.host.Add(mschost.InCell(lcstest.NewSubscriber(n), l.cell))
	defer synctest.Wait()
	defer ue.Remove()
	request := location.Request{Target: location.Identity{IMSI: ue.Subscriber().Identity.IMSI}, Client: location.Client{Type: location.ClientOperator}}
	request.Privacy.NonSession = location.PrivacyAllowed

	if c.Setting != privacytable.Fresh {
		ran.SetPlan(circuit.Plan{Fix: stored})
		if c.Setting == privacytable.InCall {
			ue.StartEmergency()
		} else if answer, _ := l.answerTo(request); answer.Fix.Shape != stored.Shape {
			l.Errorf("%v: the first answer is %+v", c, answer)
		}
		time.Sleep(privacytable.StoredAge)
	}
	if takes := c.Setting.OthersTime(); takes > 0 {
		ran.SetPlan(circuit.Plan{Fix: others, Delay: takes})
		done := make(chan struct{})
		go func(other location.Request) { defer close(done); l.answerTo(other) }(request)
		defer func() { <-done }()
		synctest.Wait()
	}
	ran.SetPlan(circuit.Plan{Fix: own, Fails: c.Setting == privacytable.ServerFails})
	behaving.As(ue, c.Behaviour)
	synctest.Wait()

	before, aborts, reports := len(ran.Orders()), ran.Aborts(), len(l.host.GMLC.Reports())
	request.Client = location.Client{Type: c.Client, Name: location.Name{Text: "Fleet Tracker"}}
	request.Type, request.Privacy.NonSession = c.Type, c.Action
	c = inCircuitDomain(c)
	answer, age := l.answerTo(request)
	synctest.Wait()

	got := privacytable.Outcome{Result: answer.Result, Source: map[location.Shape]privacytable.Source{
		{}: privacytable.NoFix, stored.Shape: privacytable.StoredFix, others.Shape: privacytable.SharedFix, own.Shape: privacytable.OwnFix,
	}[answer.Fix.Shape]}
	notifications := ue.Received().Notifications
	if got.Notified = len(notifications) > 0; len(notifications) > 1 || got.Notified && notifications[0].Action != c.Action {
		l.Errorf("%v: notifications %+v", c, notifications)
	}
	unasked := ran.Aborts() - aborts
	for _, order := range ran.Orders()[before:] {
		if order.Client == c.Client && !got.Positions {
			got.Positions = true
		} else {
			unasked++
		}
	}
	if unasked > 0 && c.Client != location.ClientEmergency { // which aborts and restarts the other's
		l.Errorf("%v: the radio network got %d more messages", c, unasked)
	}
	if got != c.Want {
		l.Errorf("%v:\n got %+v\nwant %+v", c, got, c.Want)
	}
	if c.Want.Source == privacytable.NoFix && !answer.Fix.IsZero() || !c.MayNameCell() && !answer.Cell.IsZero() {
		l.Errorf("%v: the answer holds %+v", c, answer)
	}
	if want := map[privacytable.Source]time.Duration{privacytable.StoredFix: privacytable.StoredAge}[c.Want.Source]; c.Want.Source != privacytable.NoFix && age != want {
		l.Errorf("%v: the age is %v, want %v", c, age, want)
	}
	if more := len(l.host.GMLC.Reports()) - reports; more > 0 {
		l.Errorf("%v: the GMLC got %d reports", c, more)
	}
}

// inCircuitDomain returns the case whose outcome c must have here.
func inCircuitDomain(c privacytable.Case) privacytable.Case {
	if c.Action == location.PrivacyUnspecified {
		c.Action = location.PrivacyVerifyRefuseOnSilence // Both MAP and Locate ask the user unless they are told otherwise.
	}
	if c.Behaviour == privacytable.Unpageable && c.Setting.OthersTime() > 0 {
		c.Setting = privacytable.ServerFails // The other client's positioning ended with the UE's connection.
	}
	c.Want = c.Outcome()
	return c
}
