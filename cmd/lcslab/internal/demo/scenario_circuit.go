package demo

import (
	"github.com/mmelcs/mmelcs/internal/sim/circuit"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/msc"
	"github.com/mmelcs/mmelcs/test/mschost"
)

// The NA-ESRKs of the answering points on either side of the zones' border, and the MSC's default.
const westESRK, eastESRK, defaultESRK location.MSISDN = "12025550171", "12025550172", "12025550170"

// zoneOf is the GMLC's map of emergency service zones (TS 23.271 9.1.5A, step 7).
func zoneOf(_ location.Identity, position location.Fix) location.MSISDN {
	const border = 2.32 // degrees east
	if position.Shape.Geometry().Longitude < border {
		return westESRK
	}
	return eastESRK
}

func (s *stage) expectBSCAsked(times int) {
	expect(s, "the number of requests to the BSC", len(s.msc.RAN.Orders()), times)
}

func (s *stage) updateInMAP(target location.Identity, cell location.Cell) {
	answer := s.askInMAP(emergencyRequest(target), location.Success)
	expect(s, "the answer's cell", answer.Cell, cell)
	s.expectAt(answer.Fix, cell)
}

func circuitEmergency(s *stage) {
	ue := s.inGSM(1)
	caller := identityOf(ue)
	s.msc.GMLC.SetReply(circuit.Reply{ESRK: zoneOf})
	s.say("An emergency call starts in a cell that spans two zones. The MSC holds it, locates it, and asks the GMLC for a key.")
	routed := s.msc.Call(ue, msc.Setup{Keys: location.RoutingKeys{ESRK: defaultESRK}, AskGMLC: true})
	origination := s.reportedInMAP(location.EmergencyOrigination, caller, homeGSMCell)
	s.expectAt(origination.Fix, homeGSMCell)
	expect(s, "the origination's NA-ESRK", origination.Keys.ESRK, defaultESRK)

	routing := <-routed
	expect(s, "the call's NA-ESRK", routing.Keys.ESRK, westESRK)
	s.expectAt(routing.Fix, homeGSMCell)
	s.say("The call goes on to its answering point, with NA-ESRK " + string(routing.Keys.ESRK) + ".")

	s.say("The caller moves to the next cell. The GMLC asks for an update.")
	ue.FinishHandover(nextGSMCell)
	s.updateInMAP(location.Identity{MSISDN: caller.MSISDN}, nextGSMCell)

	s.say("The caller hangs up. The release has the key, which the GMLC may now give to another call.")
	ue.HangUp()
	expect(s, "the release's NA-ESRK", s.reportedInMAP(location.EmergencyRelease, caller, nextGSMCell).Keys.ESRK, westESRK)
	s.expectBSCAsked(2)
}

func circuitLocate(s *stage) {
	refusing, idle := s.inGSM(4), s.inGSM(2)
	s.say(`"Fleet Tracker" asks for a user who refuses. The BSC is never asked for a position.`)
	answer := s.askInMAP(commercialRequest(refusing, location.PrivacyVerifyAllowOnSilence), location.Denied)
	s.expectNoEstimate(answer.Fix)
	s.expectNotified(refusing, 1)
	s.expectBSCAsked(0)

	s.say("It asks for another, who is idle, answers the page from the next cell, and consents.")
	idle.Update(func(subscriber *lcstest.Subscriber) { subscriber.ActualCell = nextGSMCell })
	answer = s.askInMAP(commercialRequest(idle, location.PrivacyVerifyRefuseOnSilence), location.Success)
	s.expectAt(answer.Fix, nextGSMCell)
	expect(s, "the number of pages", idle.Received().Pages, 1)
	s.expectNotified(idle, 1)
	s.expectBSCAsked(1)
}

// srvcc is TS 23.271 9.4.5.4, with the source reporting. Closing checks that neither node reported more.
func srvcc(s *stage) {
	ue := s.ue(1)
	moved := mschost.InCell(ue.Subscriber(), homeGSMCell)
	s.callAndHandOver(ue, "The call moves to an MSC by SRVCC. The MME reports where it has gone.", location.Node{Kind: location.NodeMSC, Number: circuit.LabMSC})
	s.await("the MME's reports to be acknowledged", func() bool { return len(s.mme.module.Status().Outbox) == 0 })
	if s.startMSC(); s.err != nil {
		return
	}

	s.ladder.head(circuitSwitched)
	s.say("The MSC takes the call over. The GMLC asks it for an update, now in MAP.")
	ue = s.msc.Add(moved)
	ue.ArriveInEmergency(mmeNode(lcstest.LabMME))
	s.updateInMAP(location.Identity{IMSI: moved.Identity.IMSI}, homeGSMCell)

	s.say("The caller hangs up.")
	ue.HangUp()
	s.expectNoEstimate(s.reportedInMAP(location.EmergencyRelease, moved.Identity, homeGSMCell).Fix)
}
