package demo

import (
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

func paging(s *stage) {
	ue := s.ue(2)
	s.say("The GMLC asks for an idle UE, last seen in cell 0x0019B01.")
	s.update(location.Identity{MSISDN: identityOf(ue).MSISDN}, nextCell)
	expect(s, "the number of pages", ue.Received().Pages, 1)
}

func withShortPaging(config *lcs.Config) { config.Timers.Paging = shortWait }

func unreachable(s *stage) {
	ue := s.ue(3)
	s.say("The GMLC asks for an idle UE that is out of coverage.")
	answer := s.locate(emergencyRequest(location.Identity{IMSI: identityOf(ue).IMSI}), location.Unreachable)
	s.expectNoEstimate(answer.Fix)
	s.expectPositionings(0)
	expect(s, "the number of pages", ue.Received().Pages, 1)
}

func lastKnown(s *stage) {
	ue := s.ue(1)
	request := commercialRequest(ue, location.PrivacyAllowed)
	s.say("A client locates the UE.")
	s.expectAt(s.locate(request, location.Success).Fix, homeCell)

	s.say("The UE goes idle and loses coverage. The client asks for the current or last known position.")
	ue.Update(func(subscriber *lcstest.Subscriber) { subscriber.Paging = lcstest.PagingSilent })
	ue.Release(mmeadapter.ReleaseInactivity)
	request.Type = location.CurrentOrLastKnown
	s.expectAt(s.locate(request, location.Success).Fix, homeCell)
	s.expectPositionings(1)
}
