package demo

import (
	"time"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/sls"
)

func sharedFix(s *stage) {
	ue := s.ue(1)
	s.holdPositioning()
	s.say("A client asks, and the E-SMLC takes its time.")
	first := s.ask(commercialRequest(ue, location.PrivacyAllowed))
	positioning := received[sls.LocationRequest](s)

	s.say("A second client asks for the same UE.")
	second := s.ask(commercialRequest(ue, location.PrivacyAllowed))
	s.await("the second request", func() bool { return s.mme.module.Status().Requests == 2 })
	time.Sleep(shortWait) // The module looks the UE up before the request joins, and nothing shows when it has.

	s.say("One estimate answers both.")
	s.finishPositioning(positioning, homeCell)
	s.requests.Wait()
	s.expectAt(first(location.Success).Fix, homeCell)
	s.expectAt(second(location.Success).Fix, homeCell)
	s.expectPositionings(1)
}

func preemption(s *stage) {
	ue := s.ue(1)
	s.holdPositioning()
	s.say("A commercial client asks, and the E-SMLC takes its time.")
	commercial := s.ask(commercialRequest(ue, location.PrivacyAllowed))
	displaced := received[sls.LocationRequest](s)

	s.say("The emergency services ask for the same UE.")
	urgent := s.ask(emergencyRequest(location.Identity{IMSI: identityOf(ue).IMSI}))
	expect(s, "the aborted positioning", received[sls.LocationAbort](s).CorrelationID, displaced.CorrelationID)
	positioning := received[sls.LocationRequest](s)
	expect(s, "the next positioning's client", positioning.Client, location.ClientEmergency)

	s.say("The emergency's estimate also answers the displaced client.")
	s.finishPositioning(positioning, homeCell)
	s.requests.Wait()
	s.expectAt(urgent(location.Success).Fix, homeCell)
	s.expectAt(commercial(location.Success).Fix, homeCell)
}
