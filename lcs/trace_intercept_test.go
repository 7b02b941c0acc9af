package lcs_test

import (
	"bytes"
	"fmt"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/sls"
)

// scene is what happens to an idle UE, which answers paging after 2 s. Its positioning
// exchanges LPP and then takes 3 s.
type scene struct {
	name string
	// overt runs at 10 s, and the intercept comes at each of these times in turn.
	overt       func(l *lab)
	interceptAt []time.Duration
	intercept   func(*location.Request)
}

// observed returns the subscriber's trace and the debug log. A zero time means no intercept.
func (s *scene) observed(t *testing.T, interceptAt time.Duration) (trace, log string) {
	var written bytes.Buffer
	inLab(t, func(l *lab) {
		l.host.UE(2).Update(func(s *lcstest.Subscriber) { s.PagingDelay = 2 * time.Second })
		l.esmlc.SetPlan(lcstest.Plan{Delay: 3 * time.Second})
		written.Reset()
		lines, intercepted := l.trace(requestFor(2, 0).Target), make(chan error, 1)
		if interceptAt != 0 {
			time.AfterFunc(interceptAt, func() {
				request := requestFor(2, location.ClientLawfulIntercept)
				if s.intercept != nil {
					s.intercept(&request)
				}
				_, err := l.gmlc.Locate(l.Context(), request)
				intercepted <- err
			})
		}
		letPass(10 * time.Second)
		s.overt(l)
		letPass(2 * time.Minute)
		if interceptAt != 0 {
			wantEqual(l, "the intercept's error", <-intercepted, nil)
		}
		trace, log = lines(), written.String()
	}, func(c *lcs.Config) { c.Logger = zerolog.New(zerolog.SyncWriter(&written)).Level(zerolog.DebugLevel) })
	return trace, log
}

func TestTraceAndDebugLogAreTheSameWithALawfulIntercept(t *testing.T) {
	const ms = time.Millisecond
	asking := func(action location.PrivacyAction, want location.Result) func(*lab) {
		return func(l *lab) {
			request := requestFor(2, location.ClientValueAdded)
			request.Privacy.NonSession = action
			l.locate(request, want)
		}
	}
	allowed := asking(location.PrivacyAllowed, location.Success)
	// The intercept is at its server, is paging, joins the paging, and joins the positioning.
	overlaps := []time.Duration{6500 * ms, 9000 * ms, 11000 * ms, 13000 * ms}
	for _, s := range []scene{
		{name: "alone", overt: func(*lab) {}, interceptAt: overlaps[:1]},
		{name: "alone and deferred", overt: func(*lab) {}, interceptAt: overlaps[:1], intercept: func(r *location.Request) {
			r.Type, r.Deferred.Events = location.ActivateDeferred, location.UEAvailable
		}},
		{name: "alone and refused", overt: func(*lab) {}, interceptAt: overlaps[:1], intercept: func(r *location.Request) { r.Type = location.Initial }},
		{name: "shared", overt: allowed, interceptAt: overlaps},
		{name: "another QoS", overt: allowed, interceptAt: overlaps, intercept: func(r *location.Request) { r.QoS.ResponseTime = location.DelayTolerant }},
		{name: "consent", overt: asking(location.PrivacyVerifyRefuseOnSilence, location.Success), interceptAt: overlaps[1:]},
		{name: "not allowed", overt: asking(location.PrivacyNotAllowed, location.Denied), interceptAt: overlaps},
		{name: "server fails", interceptAt: overlaps[2:], overt: func(l *lab) {
			l.esmlc.SetPlan(lcstest.Plan{Delay: 3 * time.Second, Cause: sls.CauseUnspecified})
			asking(location.PrivacyAllowed, location.PositioningFailed)(l)
		}},
		{name: "detach", interceptAt: overlaps[1:], overt: func(l *lab) {
			time.AfterFunc(500*ms, l.host.UE(2).Detach)
			asking(location.PrivacyAllowed, location.Detached)(l)
		}},
		{name: "call", interceptAt: overlaps[1:], overt: func(l *lab) {
			l.host.UE(2).StartEmergency()
			letPass(20 * time.Second)
			l.host.UE(2).HangUp()
		}},
		{name: "emergency", interceptAt: overlaps[1:], overt: func(l *lab) {
			l.locate(requestFor(2, location.ClientEmergency), location.Success)
		}},
	} {
		t.Run(s.name, func(t *testing.T) {
			wantTrace, wantLog := s.observed(t, 0)
			for _, at := range s.interceptAt {
				t.Run(fmt.Sprint(at), func(t *testing.T) {
					if trace, log := s.observed(t, at); trace != wantTrace {
						t.Errorf("with an intercept the trace is\n%s\nand without one\n%s", trace, wantTrace)
					} else if log != wantLog {
						t.Errorf("with an intercept the log is\n%s\nand without one\n%s", log, wantLog)
					}
				})
			}
		})
	}
}
