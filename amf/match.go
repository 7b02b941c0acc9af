package amf

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/mmelcs/mmelcs/mmeadapter"
)

const (
	// ownIDSuffix marks the module's correlation ids, so that one that has ended is
	// not taken for one that an LMF made up.
	ownIDSuffix = "-AMF"
	// maxRemembered bounds the LMFs that are known only from having been asked.
	maxRemembered = 256
)

// match returns the one open session among a UE's that a message belongs to. lmf is
// its sender, if the host knows, and without it only the module's own id will do.
// It needs s.mu.
func (s *sessions) match(candidates []*session, lmf, correlation string) (found *session) {
	own := strings.HasSuffix(correlation, ownIDSuffix)
	for _, c := range candidates {
		open := s.byID.Get(c.correlation) == c && c.transaction.ctx.Err() == nil
		asked := strings.EqualFold(lmf, c.lmf.Load().ID)
		if open && (correlation == c.correlation && lmf == "" || asked && (!own || correlation == c.correlation)) {
			if found != nil {
				return nil // two handsets claim one PEI
			}
			found = c
		}
	}
	return found
}

// named finds a session by the ueContextId. It goes by what the LMF was told, so an
// unauthenticated caller cannot be taken for the holder of the SUPI that they claim.
func (s *sessions) named(ue, lmf, correlation string) *session {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.match(s.byName.Get(ue), lmf, correlation)
}

func (s *sessions) of(ue mmeadapter.Handle, lmf string) *session {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.match(s.byHandle.Get(ue), lmf, "")
}

// relaying returns the transaction that a payload belongs to, or nil. If only is
// set, no other session will do.
func (s *sessions) relaying(payload *Payload, only *session) *transaction {
	s.mu.Lock()
	defer s.mu.Unlock()
	found := s.match(s.byHandle.Get(payload.Handle), payload.LMF, payload.CorrelationID)
	if found == nil || only != nil && found != only {
		return nil
	}
	found.relayed = true
	if payload.Protocol == LPP {
		found.lppID = cmp.Or(payload.CorrelationID, found.lppID)
	} else {
		found.nrppaID = cmp.Or(payload.CorrelationID, found.nrppaID)
	}
	return found.transaction
}

// uplinkID returns the correlation id by which the LMF knows a session.
func (s *sessions) uplinkID(of *session, protocol Protocol) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	if protocol == LPP {
		return cmp.Or(of.lppID, of.nrppaID, of.correlation)
	}
	return cmp.Or(of.nrppaID, of.lppID, of.correlation)
}

// remember notes an LMF that is asked for a position. A configured one is known
// already, and only until a reload removes it.
func (m *Module) remember(lmf LMF) {
	if slices.ContainsFunc(m.current().LMFs, lmf.is) {
		return
	}
	s := &m.sessions
	s.mu.Lock()
	defer s.mu.Unlock()
	id := strings.ToLower(lmf.ID)
	if _, known := s.asked[id]; s.asked == nil || !known && len(s.asked) == maxRemembered {
		s.asked = map[string]LMF{} // each that is in use is soon asked again
	}
	s.asked[id] = lmf
}

func (s *sessions) lately() []LMF {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Collect(maps.Values(s.asked))
}
