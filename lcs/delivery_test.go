package lcs_test

import (
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/nasloc"
	"github.com/mmelcs/mmelcs/sls"
)

func (l *lab) giveBack(message nasloc.Message) {
	encoded, err := nasloc.Append(nil, message)
	if err != nil {
		l.Fatal(err)
	}
	l.module.Post(mmeadapter.NASNotDelivered{Handle: 1, Message: encoded})
	letPass(0)
}

func TestQuestionThatWasNotDeliveredIsNotSilence(t *testing.T) {
	inLab(t, func(l *lab) {
		ue, request := l.host.UE(1), requestFor(1, location.ClientValueAdded)
		ue.Update(func(s *lcstest.Subscriber) { s.Consent = lcstest.ConsentSilent })
		request.Privacy.NonSession = location.PrivacyVerifyAllowOnSilence
		pending := l.ask(request)
		ue.Update(func(s *lcstest.Subscriber) { s.Consent, s.ConsentDelay = lcstest.ConsentDeny, 15*time.Second })
		letPass(10 * time.Second)
		l.giveBack(ue.Received().All[0].Dialogue)
		l.wantNothingRevealed(pending(), location.Denied)
		l.wantAtESMLC(0, 0)
	})
}

func TestLPPThatWasNotDeliveredIsSentAgain(t *testing.T) {
	inLab(t, func(l *lab) {
		ue := l.host.UE(1)
		ue.Update(func(s *lcstest.Subscriber) { s.IgnoreLPP = true })
		l.esmlc.SetPlan(lcstest.Plan{Silent: true, Steps: []lcstest.Step{{Payload: sls.LPP, APDU: []byte{1, 2, 3}}}})
		pending := l.ask(requestFor(1, location.ClientValueAdded))
		l.giveBack(ue.Received().All[0].LPP)
		letPass(100 * time.Millisecond)
		wantEqual(l, "LPP messages during the X2 handover", len(ue.Received().LPP), 1)
		ue.FinishHandover(nextCell)
		letPass(0)
		wantEqual(l, "LPP messages", len(ue.Received().LPP), 2)
		pending()
	})
}

func TestAssistanceDataOutlastsAHandover(t *testing.T) {
	inLab(t, func(l *lab) {
		ue := l.host.UE(1)
		l.esmlc.SetBehaviour(func(*sls.LocationRequest) lcstest.Plan {
			ue.StartHandover()
			return lcstest.Plan{Steps: []lcstest.Step{{Payload: sls.LPP, APDU: []byte{1, 2, 3}, NoAnswer: true}}}
		})
		asked := l.originate(location.MORequest{Type: location.MOAssistanceData})
		letPass(time.Second)
		ue.FinishHandover(lcstest.LabCell(0x19B02))
		l.wantReply(asked, molrResult(1, location.Shape{}))
		wantEqual(l, "LPP messages", len(ue.Received().LPP), 1)
	})
}

// The UE has no subscription, and does not say whether it wants an estimate.
func TestEventReportHasAnEstimateIfItsRequestAskedForOne(t *testing.T) {
	for _, wanted := range []bool{false, true} {
		inLab(t, func(l *lab) {
			request := motionRequest(wanted)
			l.host.UE(1).Update(func(s *lcstest.Subscriber) { s.MORights = 0 })
			l.activate(request)
			located := func(event location.MORequest) bool {
				event.Type, event.Event, event.HomeGMLC = location.MOEventReport, location.MotionEvent, request.Deferred.HomeGMLC
				l.originate(event)
				return !l.report(location.DeferredResponse).Report.Fix.IsZero()
			}
			ordered := request.Deferred.Reference
			wantEqual(l, "located", located(location.MORequest{Reference: ordered}), wanted)
			wantEqual(l, "located for no request", located(location.MORequest{Reference: location.Some(ordered.Value + 1), EstimateWanted: true}), false)
			wantEqual(l, "located for the last event", located(location.MORequest{Reference: ordered, Termination: location.TerminatedNormally}), wanted)
			wantEqual(l, "located after it", located(location.MORequest{Reference: ordered, EstimateWanted: true}), false)
		}, func(c *lcs.Config) { c.Privacy.EventReportsNeedSubscription = true })
	}
}
