//go:build linux && !race

package main

import (
	"net/netip"
	"testing"

	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
)

func (l library) testDeferred(t *testing.T) {
	s := newStage(t, l.compile(t, "testdata/deferred.c"), "")
	s.hear(t)
	ue := attachRadio(t, s.process)
	once := location.Schedule{DurationSeconds: 3600, EstimateWanted: true}
	for _, trigger := range []location.Deferred{
		{Events: location.MotionEvent, Motion: &location.MotionTrigger{Metres: 200, Schedule: once}},
		{Events: location.EnteringArea, Area: &location.AreaTrigger{Areas: []location.Area{{Cell: lcstest.LabCell(nextCell)}}, Schedule: once}},
	} {
		s.activate(trigger)
		s.event(ue, trigger.Events, location.TerminatedNormally)
	}
	s.activate(location.Deferred{Events: location.PeriodicEvent, Periodic: &location.PeriodicTrigger{Amount: 2, IntervalSeconds: 60}})
	s.event(ue, location.PeriodicEvent, location.NotTerminated)

	// The host hears of the report that is refused, and then makes a request of its own.
	s.gmlc.SetReply(lcstest.ReportReply{Code: slg.InvalidAVPValue})
	circle, err := location.NewShape(location.Geometry{Kind: location.Circle, Uncertainty: 100})
	check(t, err)
	s.esmlc.SetPlan(lcstest.Plan{SkipExchange: true, Fix: location.Fix{
		Shape: circle, Cell: lcstest.LabCell(nextCell), Pressure: 101325, CivicAddress: "<civicAddress/>",
	}})
	_, err = ue.SendEventReport()
	check(t, err)
	s.wait(t)
	shown := ue.Received().Notifications
	client := shown[len(shown)-1].Client
	s.same([]string{client.Name.Text, client.Requestor.Text, client.Codeword, string(client.Number)},
		[]string{"Taxi", "Dispatcher", "sesame", "12025550199"})
	s.same(client.ServiceType, location.Some[uint32](9))
}

func (s *stage) activate(trigger location.Deferred) {
	s.t.Helper()
	trigger.Reference, trigger.HomeGMLC = location.Some[uint8](7), netip.MustParseAddr("192.0.2.7")
	got, err := s.gmlc.Locate(patience(s.t), location.Request{
		Target: location.Identity{IMSI: imsi}, Type: location.ActivateDeferred, Deferred: trigger,
		Client:  location.Client{Type: location.ClientValueAdded, Name: location.Name{Text: "Fleet"}},
		Privacy: location.Privacy{NonSession: location.PrivacyVerifyRefuseOnSilence},
	})
	check(s.t, err)
	s.same(got.Answer, location.Answer{Result: location.Success, Deferred: true})
	s.same(s.report(location.DeferredResponse).Events, location.Activated)
}

func (s *stage) event(ue *lcstest.UE, event location.Events, cause location.Termination) {
	s.t.Helper()
	dialogue, err := ue.SendEventReport()
	check(s.t, err)
	_, err = dialogue.Wait(patience(s.t))
	check(s.t, err)
	report := s.report(location.DeferredResponse)
	s.same(report.Events, event)
	s.same(report.Termination, cause)
	s.same(report.Fix.Shape.IsZero(), false)
}
