package amf

import (
	"crypto/rand"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mmelcs/mmelcs/internal/base/shrink"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// session is one DetermineLocation at one LMF. Each has a correlation id of its
// own, so an LMF that was given up on has no way into the next one's work.
type session struct {
	transaction *transaction
	// lmf is where uplinks go, which a redirect changes. peer and url stay those of
	// the one asked.
	lmf         atomic.Pointer[LMF]
	peer, url   string
	correlation string
	// relayed says that the LMF has sent the UE or its NG-RAN node something. It
	// is guarded by sessions.mu.
	relayed bool
	// lppID and nrppaID are the last correlation ids that the LMF sent, which may be
	// its own. They are guarded by sessions.mu.
	lppID, nrppaID string
	// names are the values of ueContextId by which the LMF may address the UE.
	names []string
	// replyTo is where an LMF that does not subscribe has asked for its NRPPa.
	replyTo atomic.Pointer[string]
}

// follow takes the LMF that a redirect leads to, and returns its id.
func (s *session) follow(url, nfID string) string {
	next := s.transaction.current().lmfAt(url, nfID, *s.lmf.Load())
	if found, ok := s.transaction.discoveredLMFAt(url); ok && !s.transaction.current().hasOrigin(nfLMF, url) {
		next = found
	}
	s.lmf.Store(&next)
	s.transaction.remember(next)
	return next.ID
}

// sessions finds the open sessions by correlation id and by UE.
type sessions struct {
	mu       sync.Mutex
	byID     shrink.Map[string, *session]
	byHandle shrink.Map[mmeadapter.Handle, []*session]
	byName   shrink.Map[string, []*session]
	byPeer   map[string]int
	asked    map[string]LMF
	closed   bool
}

func (s *sessions) open(t *transaction, lmf LMF) *session {
	opened := &session{transaction: t, peer: t.peerName(&lmf), url: lmf.URL, correlation: rand.Text() + ownIDSuffix}
	opened.lmf.Store(&lmf)
	told := t.input(opened.correlation)
	opened.names = slices.DeleteFunc([]string{"cid-" + opened.correlation, told.SUPI, told.PEI}, func(name string) bool { return name == "" })
	t.remember(lmf)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.byPeer == nil {
		s.byPeer = map[string]int{}
	}
	s.byID.Set(opened.correlation, opened)
	enlist(&s.byHandle, t.ue.Handle(), opened)
	for _, name := range opened.names {
		enlist(&s.byName, name, opened)
	}
	s.byPeer[opened.peer]++
	return opened
}

func (s *sessions) end(ended *session) (relayed bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.byID.Delete(ended.correlation)
	delist(&s.byHandle, ended.transaction.ue.Handle(), ended)
	for _, name := range ended.names {
		delist(&s.byName, name, ended)
	}
	s.byPeer[ended.peer]--
	return ended.relayed
}

func (s *sessions) openAt(peer string) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.byPeer[peer]
}

// unlessClosed runs start and returns true, unless close has been called.
func (s *sessions) unlessClosed(start func()) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.closed {
		start()
	}
	return !s.closed
}

func (s *sessions) close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed = true
}
