package demo

import (
	"net/http"

	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

// expectLMFAsked checks how many positionings the LMF has run, each with its LPP exchange.
func (s *stage) expectLMFAsked(times int) {
	expect(s, "the number of requests to the LMF", len(s.core.lmf.Requests()), times)
	expect(s, "the number of LPP answers at the LMF", int(s.core.host.exchanges.Load()), times)
}

func coreEmergency(s *stage) {
	ue := s.core.ue(1)
	caller := identityOf(ue)
	s.say("An emergency call starts. The AMF locates it, and notifies the GMLC.")
	ue.StartEmergency()
	s.expectAt(s.notified(location.EmergencyOrigination, caller).Fix, lcstest.LabNRCell())
	s.say("The GMLC asks for an update.")
	s.expectAt(s.provide(emergencyRequest(location.Identity{IMSI: caller.IMSI}), location.Success, http.StatusOK).Fix, lcstest.LabNRCell())
	s.say("The caller hangs up.")
	ue.HangUp()
	s.expectNoEstimate(s.notified(location.EmergencyRelease, caller).Fix)
	s.expectLMFAsked(2)
}

func coreLocate(s *stage) {
	refusing, idle := s.core.ue(4), s.core.ue(2)
	s.say(`"Fleet Tracker" asks for a user who refuses. The LMF never hears of it.`)
	answer := s.provide(commercialRequest(refusing, location.PrivacyVerifyAllowOnSilence), location.Denied, http.StatusForbidden)
	s.expectNoEstimate(answer.Fix)
	expect(s, "the answer's cell", answer.Cell, location.Cell{})
	s.expectNotified(refusing, 1)
	s.expectLMFAsked(0)

	s.say("It asks for another, who is idle, and consents.")
	answer = s.provide(commercialRequest(idle, location.PrivacyVerifyRefuseOnSilence), location.Success, http.StatusOK)
	s.expectAt(answer.Fix, lcstest.LabNRCell())
	expect(s, "the answer's cell", answer.Cell, lcstest.LabNRCell())
	s.expectNotified(idle, 1)
	s.expectLMFAsked(1)
}
