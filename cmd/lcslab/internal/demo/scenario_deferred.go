package demo

import (
	"net/netip"

	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

// reference ties a deferred request to its reports and its cancellation.
const reference = 42

func ueAvailable(s *stage) {
	ue := s.ue(8)
	request := commercialRequest(ue, location.PrivacyVerifyRefuseOnSilence)
	request.DelayedReporting = true
	s.say("A client asks for a UE in power saving, and is told that a report will follow.")
	answer := s.locate(request, location.Success)
	expect(s, "whether the answer promises a report", answer.Delayed, true)
	s.expectNothingRevealed(answer)

	s.say("The UE wakes. The user is asked, and the UE is located.")
	ue.Wake()
	s.expectAt(s.report(location.DelayedResponse, request.Target).Fix, homeCell)
	s.expectNotified(ue, 1)
}

// activate starts periodic or triggered location in the UE (TS 23.271 9.1.19.1), and returns the request.
func (s *stage) activate(ue *lcstest.UE, story string, deferred location.Deferred) location.Request {
	request := commercialRequest(ue, location.PrivacyAllowed)
	request.Type, request.Deferred = location.ActivateDeferred, deferred
	request.Deferred.Reference, request.Deferred.HomeGMLC = location.Some[uint8](reference), netip.MustParseAddr("192.0.2.1")
	s.say(story)
	s.expectNoEstimate(s.locate(request, location.Success).Fix)
	s.deferredReport(ue, location.Activated, location.NotTerminated)
	s.expectActive(ue, 1)
	return request
}

func (s *stage) deferredReport(ue *lcstest.UE, events location.Events, termination location.Termination) location.Report {
	report := s.report(location.DeferredResponse, subscriberOf(ue))
	expect(s, "the report's reference", report.Reference, location.Some[uint8](reference))
	expect(s, "the report's deferred events", report.Events, events)
	expect(s, "the report's termination", report.Termination, termination)
	if termination != location.NotTerminated {
		s.ladder.detail("the request has ended: " + report.Termination.String())
	}
	return report
}

// event has the UE report an event, and returns the fix that the GMLC gets with it.
func (s *stage) event(ue *lcstest.UE, story string, events location.Events, termination location.Termination) location.Fix {
	s.say(story)
	s.granted(ue.SendEventReport())
	return s.deferredReport(ue, events, termination).Fix
}

func (s *stage) expectActive(ue *lcstest.UE, want int) {
	expect(s, "the number of requests in the UE", len(ue.Subscriber().Active), want)
}

func eachMinute(reports uint32) location.Deferred {
	return location.Deferred{Events: location.PeriodicEvent, Periodic: &location.PeriodicTrigger{Amount: reports, IntervalSeconds: 60}}
}

func periodic(s *stage) {
	ue := s.ue(1)
	s.activate(ue, "A client asks for two reports. The UE keeps the time; the demo does not wait.", eachMinute(2))
	s.expectAt(s.event(ue, "A minute has passed.", location.PeriodicEvent, location.NotTerminated), homeCell)
	s.say("The UE moves to the next cell.")
	ue.FinishHandover(nextCell)
	s.expectAt(s.event(ue, "The last report is due.", location.PeriodicEvent, location.TerminatedNormally), nextCell)
}

func area(s *stage) {
	ue := s.ue(1)
	s.activate(ue, "A client asks to hear when the UE enters cell 0x0019B02, with no position.", location.Deferred{
		Events: location.EnteringArea, Area: &location.AreaTrigger{Areas: []location.Area{{Cell: nextCell}}},
	})
	s.say("The UE moves to that cell.")
	ue.FinishHandover(nextCell)
	s.expectNoEstimate(s.event(ue, "It reports the event.", location.EnteringArea, location.TerminatedNormally))
	s.expectPositionings(0)
}

func motion(s *stage) {
	ue := s.ue(1)
	s.activate(ue, "A client asks for the position once the UE has moved by 1 km.", location.Deferred{
		Events: location.MotionEvent, Motion: &location.MotionTrigger{Metres: 1000, Schedule: location.Schedule{EstimateWanted: true}},
	})
	s.say("The UE moves 3 km, to the next cell.")
	ue.FinishHandover(nextCell)
	s.expectAt(s.event(ue, "It reports the event.", location.MotionEvent, location.TerminatedNormally), nextCell)
}

func cancelByClient(s *stage) {
	ue := s.ue(1)
	request := s.activate(ue, "A client asks for a report each minute, for an hour.", eachMinute(60))
	s.say("The client cancels, and is answered once the UE has stopped.")
	request.Type, request.Deferred.Periodic = location.CancelDeferred, nil
	s.locate(request, location.Success)
	s.expectActive(ue, 0)
}

func cancelByUE(s *stage) {
	ue := s.ue(1)
	s.activate(ue, "A client asks for a report each minute, for an hour.", eachMinute(60))
	s.say("The user cancels, and the GMLC is told why.")
	s.granted(ue.CancelDeferred())
	s.expectNoEstimate(s.deferredReport(ue, 0, location.TerminatedBySubscriber).Fix)
}
