package demo

import (
	"github.com/mmelcs/mmelcs/internal/sim/lppsamples"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/sls"
)

// positionAcross interrupts a positioning between two LPP exchanges, and checks
// that the same one ends with the UE in cell (TS 23.271 9.4.3a).
func (s *stage) positionAcross(ue *lcstest.UE, cell location.Cell, interruption func()) {
	s.holdPositioning()
	s.say("A client asks, and positioning starts.")
	answer := s.ask(commercialRequest(ue, location.PrivacyAllowed))
	positioning := received[sls.LocationRequest](s)
	s.exchangeLPP(positioning, lppsamples.RequestCapabilities(1))
	interruption()
	s.exchangeLPP(positioning, lppsamples.RequestLocationInformation(2))
	s.finishPositioning(positioning, cell)
	s.expectAt(answer(location.Success).Fix, cell)
	s.expectPositionings(1)
}

func inactivity(s *stage) {
	ue := s.ue(1)
	s.positionAcross(ue, homeCell, func() {
		s.say("The eNB releases the quiet UE. The next downlink pages it.")
		ue.Release(mmeadapter.ReleaseInactivity)
	})
	expect(s, "the number of pages", ue.Received().Pages, 1)
}

func x2Handover(s *stage) {
	ue := s.ue(1)
	s.positionAcross(ue, nextCell, func() {
		s.say("The UE moves to the next cell, and positioning goes on.")
		ue.FinishHandover(nextCell)
	})
}

func withCellRefresh(config *lcs.Config) { config.RefreshCell = true }

func cellRefresh(s *stage) {
	ue := s.ue(1)
	ue.Update(func(subscriber *lcstest.Subscriber) { subscriber.ActualCell = nextCell })
	s.say("The UE has changed cell within its eNB, unknown to the MME.")
	s.update(location.Identity{IMSI: identityOf(ue).IMSI}, nextCell)
	expect(s, "the number of cell refreshes", ue.Received().Refreshes, 1)
}
