package lcs_test

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/internal/testkit/privacytable"
	"github.com/mmelcs/mmelcs/internal/testkit/serverspy"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/sls"
	"github.com/mmelcs/mmelcs/test/behaving"
)

// privacyLab is a lab with one of the location servers, and one of the ways to ask.
type privacyLab struct {
	*lab
	// builtIn is nil where the E-SMLC serves.
	builtIn  *serverspy.Spy
	byLocate bool
}

func TestPrivacyTable(t *testing.T) {
	for name, way := range map[string]struct{ builtIn, byLocate bool }{
		"e-smlc": {}, "built-in": {builtIn: true}, "locate": {builtIn: true, byLocate: true},
	} {
		for _, setting := range privacytable.Settings() {
			t.Run(name+"/"+string(setting), func(t *testing.T) {
				t.Parallel()
				// Each case has a UE of its own. A lab takes no more than its E-SMLC remembers.
				for cases := range slices.Chunk(privacytable.Cases(setting), 24) {
					p := privacyLab{byLocate: way.byLocate}
					inLab(t, func(l *lab) {
						p.lab = l
						for i, c := range cases {
							p.run(100+i, c)
						}
						letPass(time.Minute)
						l.atRest(len(l.gmlc.Reports()))
					}, func(c *lcs.Config) {
						if way.builtIn {
							p.builtIn = serverspy.On(twoCells())
							c.Cells, c.ESMLCs = p.builtIn, nil
						}
					})
				}
			})
		}
	}
}

// serve has the server answer with fix after delay, or fail if fix is zero.
func (l privacyLab) serve(fix location.Fix, delay time.Duration) {
	switch {
	case l.builtIn != nil:
		l.builtIn.Answer(fix, delay)
	case fix.IsZero():
		l.esmlc.SetPlan(failingPlan())
	default:
		l.esmlc.SetPlan(planFor(fix, delay))
	}
}

// heard has the client of each request to the server, and no client for any other message.
func (l privacyLab) heard() (clients []location.ClientType) {
	if l.builtIn != nil {
		for _, request := range l.builtIn.Requests() {
			clients = append(clients, request.Order.Client)
		}
	}
	for _, message := range l.esmlc.Received() {
		var client location.ClientType
		if request, is := message.(*sls.LocationRequest); is {
			client = request.Client
		}
		clients = append(clients, client)
	}
	return clients
}

// answerTo returns an answer, and the age of its estimate in minutes.
func (l privacyLab) answerTo(request location.Request) (answer location.Answer, age location.Optional[uint32]) {
	if !l.byLocate {
		reply := l.ask(request)()
		return reply.Answer, reply.AgeMinutes
	}
	answer, err := l.module.Locate(l.ctx(), request)
	if (err == nil) != (answer.Result == location.Success) {
		l.Errorf("the result is %v, but the error is %v", answer.Result, err)
	}
	if !answer.Fix.Time.IsZero() {
		age = location.Some(uint32(time.Since(answer.Fix.Time) / time.Minute))
	}
	return answer, age
}

func (l privacyLab) run(n int, c privacytable.Case) {
	stored, others, own := circleFix(10, 20), circleFix(20, 20), circleFix(30, 20)
	ue := l.host.Add(lcstest.NewSubscriber(n))
	defer synctest.Wait()
	defer ue.Remove()

	if c.Setting != privacytable.Fresh {
		l.serve(stored, 0)
		if c.Setting == privacytable.InCall {
			ue.StartEmergency()
		} else {
			l.locate(requestFor(n, location.ClientOperator), location.Success)
		}
		letPass(privacytable.StoredAge)
	}
	if takes := c.Setting.OthersTime(); takes > 0 {
		l.serve(others, takes)
		defer l.ask(requestFor(n, location.ClientOperator))()
	}
	l.serve(own, 0)
	if c.Setting == privacytable.ServerFails {
		l.serve(location.Fix{}, 0)
	}
	behaving.As(ue, c.Behaviour)
	synctest.Wait()

	before, reports, payloads := len(l.heard()), len(l.gmlc.Reports()), payloadsTo(ue)
	request := requestFor(n, c.Client)
	request.Type, request.Privacy.NonSession = c.Type, c.Action
	if l.byLocate && c.Action == location.PrivacyUnspecified {
		// Locate asks the user unless it is told otherwise.
		c.Action = location.PrivacyVerifyRefuseOnSilence
		c.Want = c.Outcome()
	}
	answer, gotAge := l.answerTo(request)
	synctest.Wait()

	got := privacytable.Outcome{Result: answer.Result, Source: map[location.Shape]privacytable.Source{
		{}: privacytable.NoFix, stored.Shape: privacytable.StoredFix, others.Shape: privacytable.SharedFix, own.Shape: privacytable.OwnFix,
	}[answer.Fix.Shape]}
	notifications := ue.Received().Notifications
	got.Notified = len(notifications) > 0
	if len(notifications) > 1 || got.Notified && notifications[0].Action != c.Action {
		l.Errorf("%v: notifications %+v", c, notifications)
	}
	for _, client := range l.heard()[before:] {
		switch {
		case client == c.Client && !got.Positions:
			got.Positions = true
		case c.Client != location.ClientEmergency: // which aborts and restarts the other's
			l.Errorf("%v: the server got a message for client %v", c, client)
		}
	}
	othersRuns := c.Setting == privacytable.OtherEndsFirst || c.Setting == privacytable.OtherEndsLast
	if sent := payloadsTo(ue) - payloads; sent > 0 && !c.Want.Positions && !othersRuns {
		l.Errorf("%v: the UE and its eNB got %d positioning messages", c, sent)
	}
	if got != c.Want {
		l.Errorf("%v:\n got %+v\nwant %+v", c, got, c.Want)
	}

	var age location.Optional[uint32]
	switch c.Want.Source {
	case privacytable.StoredFix:
		age = location.Some(uint32(privacytable.StoredAge / time.Minute))
	case privacytable.OwnFix, privacytable.SharedFix:
		age = location.Some[uint32](0)
	case privacytable.NoFix:
	}
	if gotAge != age || !age.Set && !answer.Fix.IsZero() || !c.MayNameCell() && !answer.Cell.IsZero() {
		l.Errorf("%v: the answer holds %+v of age %v", c, answer, gotAge)
	}
	if len(l.gmlc.Reports()) != reports {
		l.Errorf("%v: the request caused a report", c)
	}
}

func payloadsTo(ue *lcstest.UE) int {
	received := ue.Received()
	return len(received.LPP) + len(received.LPPa)
}
