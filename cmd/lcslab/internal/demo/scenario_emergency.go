package demo

import (
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

// call starts an emergency call in the home cell, and checks its first report (TS 23.271 9.1.17).
func (s *stage) call(ue *lcstest.UE, caller location.Identity) {
	s.say("An emergency call starts. The MME locates it, and reports it.")
	ue.StartEmergency()
	report := s.report(location.EmergencyOrigination, caller)
	expect(s, "the report's cell", report.Cell, homeCell)
	s.expectAt(report.Fix, homeCell)
	expect(s, "the report's accuracy", report.Fix.Accuracy, location.Fulfilled)
}

func (s *stage) hangUp(ue *lcstest.UE, caller location.Identity) {
	s.say("The caller hangs up.")
	ue.HangUp()
	s.expectNoEstimate(s.report(location.EmergencyRelease, caller).Fix)
}

func (s *stage) update(target location.Identity, cell location.Cell) {
	answer := s.locate(emergencyRequest(target), location.Success)
	expect(s, "the answer's cell", answer.Cell, cell)
	s.expectAt(answer.Fix, cell)
}

func emergency(s *stage) {
	ue := s.ue(1)
	caller := identityOf(ue)
	s.call(ue, caller)
	s.say("The caller moves to the next cell. The GMLC asks for an update.")
	ue.FinishHandover(nextCell)
	s.update(location.Identity{IMSI: caller.IMSI}, nextCell)
	s.hangUp(ue, caller)
}

func noSIM(s *stage) {
	caller := lcstest.HandsetWithoutSIM().Identity
	ue := s.mme.host.Find(string(caller.IMEI))
	s.call(ue, caller)
	s.say("The GMLC asks for an update by IMEI.")
	s.update(caller, homeCell)
	s.hangUp(ue, caller)
}

func withoutESMLC(config *lcs.Config) { config.ESMLCs = nil }

func noESMLC(s *stage) {
	ue := s.ue(1)
	s.say("An emergency call starts, and the MME has no E-SMLC to ask.")
	ue.StartEmergency()
	report := s.report(location.EmergencyOrigination, identityOf(ue))
	expect(s, "the report's cell", report.Cell, homeCell)
	s.expectNoEstimate(report.Fix)
	s.hangUp(ue, identityOf(ue))
}

func withCallbackNumber(config *lcs.Config) { config.Emergency.CallbackNumber = true }

func callbackNumber(s *stage) {
	// 911 and the last seven digits of the IMEI (TS 23.271 6.4.3).
	caller := location.Identity{IMEI: lcstest.HandsetWithoutSIM().Identity.IMEI, MSISDN: "9110323751"}
	ue := s.mme.host.Find(string(caller.IMEI))
	s.call(ue, caller)
	s.say("The GMLC asks for an update by that number.")
	s.update(location.Identity{MSISDN: caller.MSISDN}, homeCell)
	s.hangUp(ue, caller)
}
