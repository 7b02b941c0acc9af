// Package behaving makes a simulated UE play its part in a case of the consent table.
package behaving

import (
	"github.com/mmelcs/mmelcs/internal/testkit/privacytable"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// As gives ue the behaviour.
func As(ue *lcstest.UE, behaviour privacytable.Behaviour) {
	ue.Update(func(s *lcstest.Subscriber) {
		s.Consent = map[privacytable.Behaviour]lcstest.ConsentBehaviour{
			privacytable.Denies: lcstest.ConsentDeny, privacytable.Silent: lcstest.ConsentSilent,
			privacytable.ReturnsError: lcstest.ConsentError, privacytable.Rejects: lcstest.ConsentReject,
			privacytable.Releases: lcstest.ConsentRelease, privacytable.Acknowledges: lcstest.ConsentEmpty,
		}[behaviour]
		s.ConsentDelay, s.Paging = privacytable.AnswerDelay, lcstest.PagingFail
		s.SupportsNotification = behaviour != privacytable.Incapable
	})
	if behaviour == privacytable.Unpageable {
		ue.Release(mmeadapter.ReleaseInactivity)
	}
	if behaviour == privacytable.Detached {
		ue.Detach()
	}
}
