package demo

import (
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/sls"
)

func TestAWrongOutcomeFails(t *testing.T) {
	for want, play := range map[string]func(*stage){
		"there is no estimate": func(s *stage) {
			s.esmlc.SetPlan(lcstest.Plan{Cause: sls.CauseHardwareFailure})
			emergency(s)
		},
		"want denied": func(s *stage) {
			s.ue(4).Update(func(subscriber *lcstest.Subscriber) { subscriber.Consent = lcstest.ConsentGrant })
			consentDenied(s)
		},
		"the estimate is at": func(s *stage) {
			s.expectAt(s.locate(commercialRequest(s.ue(9), location.PrivacyAllowed), location.Success).Fix, homeCell)
		},
		"the number of reports is 1, want 0": func(s *stage) { s.ue(1).StartEmergency() },
	} {
		var out strings.Builder
		err := Run(t.Context(), []Scenario{{Name: "broken", play: play}}, &out, nil, nil)
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(out.String(), "FAILED: ") {
			t.Errorf("got %v, want a failure with %q:\n%s", err, want, &out)
		}
	}
}
