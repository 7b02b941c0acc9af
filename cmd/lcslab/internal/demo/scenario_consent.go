package demo

import (
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

func (s *stage) expectNotified(ue *lcstest.UE, times int) {
	notifications := ue.Received().Notifications
	expect(s, "the number of notifications", len(notifications), times)
	for _, notification := range notifications {
		expect(s, "the client shown to the user", notification.Client.Name.Text, "Fleet Tracker")
	}
}

func consentGranted(s *stage) {
	ue := s.ue(1)
	s.say(`"Fleet Tracker" asks, and needs the user's consent.`)
	s.expectAt(s.locate(commercialRequest(ue, location.PrivacyVerifyRefuseOnSilence), location.Success).Fix, homeCell)
	s.expectNotified(ue, 1)
}

func consentDenied(s *stage) {
	ue := s.ue(4)
	s.say(`"Fleet Tracker" asks. The E-SMLC never hears of it.`)
	s.expectNothingRevealed(s.locate(commercialRequest(ue, location.PrivacyVerifyAllowOnSilence), location.Denied))
	s.expectNotified(ue, 1)
}

func withShortNotification(config *lcs.Config) { config.Timers.Notification = shortWait }

func consentSilent(s *stage) {
	ue := s.ue(5)
	s.say("For the first request, silence means no.")
	s.expectNothingRevealed(s.locate(commercialRequest(ue, location.PrivacyVerifyRefuseOnSilence), location.Denied))
	s.say("For the second, silence means yes.")
	s.expectAt(s.locate(commercialRequest(ue, location.PrivacyVerifyAllowOnSilence), location.Success).Fix, homeCell)
	s.expectNotified(ue, 2)
}

func notifyOnly(s *stage) {
	ue := s.ue(2)
	request := commercialRequest(ue, location.PrivacyVerifyRefuseOnSilence)
	request.Type = location.NotificationOnly
	s.say("The GMLC has a position, and needs consent to pass it on.")
	s.expectNothingRevealed(s.locate(request, location.Success))
	s.expectNotified(ue, 1)
}
