package lcs_test

import (
	"testing"

	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

func TestEmergencyWithAHandleAloneIsReported(t *testing.T) {
	inLab(t, func(l *lab) {
		bare, known := mmeadapter.UE{Handle: 1}, lcstest.NewSubscriber(1)
		l.module.Post(mmeadapter.EmergencyStarted{UE: bare})
		origination := l.report(location.EmergencyOrigination).Report
		wantEqual(l, "the caller", origination.UE, known.Identity)
		wantEqual(l, "the cell", origination.Cell, known.Cell)
		wantEqual(l, "whether there is no estimate", origination.Fix.Shape.IsZero(), false)
		l.module.Post(mmeadapter.EmergencyEnded{UE: bare})
		wantEqual(l, "the released caller", l.report(location.EmergencyRelease).Report.UE, known.Identity)
		l.atRest(2)
	})
}

func TestMalformedIdentityIsCountedAndTheRestReported(t *testing.T) {
	inLab(t, func(l *lab) {
		ue := l.host.UE(1)
		want := ue.Subscriber().Identity
		ue.Update(func(s *lcstest.Subscriber) { s.Identity.MSISDN = "+" + want.MSISDN })
		ue.StartEmergency()
		want.MSISDN = ""
		wantEqual(l, "the caller", l.report(location.EmergencyOrigination).Report.UE, want)
		wantEqual(l, "bad identities", l.counted("bad-identity"), 1)
	})
}

func TestMissingCellIsNamedAsTheCause(t *testing.T) {
	inLab(t, func(l *lab) {
		l.host.UE(1).Update(func(s *lcstest.Subscriber) { s.Cell = location.Cell{} })
		answer := l.locate(requestFor(1, location.ClientEmergency), location.PositioningFailed)
		wantEqual(l, "the reason", answer.Answer.Reason, "the host gave no valid cell for the UE (step positioning, peer host)")
	})
}
