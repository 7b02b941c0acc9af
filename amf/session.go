package amf

import (
	"crypto/rand"
	"sync"
	"sync/atomic"

	"github.com/mmelcs/mmelcs/internal/base/shrink"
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
}

// follow takes the LMF that a redirect leads to, and returns its id.
func (s *session) follow(url, nfID string) string {
	next := s.transaction.current().lmfAt(url, nfID, *s.lmf.Load())
	if found, ok := s.transaction.discoveredLMFAt(url); ok && !s.transaction.current().hasOrigin(nfLMF, url) {
		next = found
	}
	s.lmf.Store(&next)
	return next.ID
}

// sessions finds the open sessions by correlation id.
type sessions struct {
	mu     sync.Mutex
	byID   shrink.Map[string, *session]
	byPeer map[string]int
	closed bool
}

func (s *sessions) open(t *transaction, lmf LMF) *session {
	opened := &session{transaction: t, peer: t.peerName(&lmf), url: lmf.URL, correlation: rand.Text()}
	opened.lmf.Store(&lmf)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.byPeer == nil {
		s.byPeer = map[string]int{}
	}
	s.byID.Set(opened.correlation, opened)
	s.byPeer[opened.peer]++
	return opened
}

func (s *sessions) end(ended *session) (relayed bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.byID.Delete(ended.correlation)
	s.byPeer[ended.peer]--
	return ended.relayed
}

// relaying returns the transaction that a payload belongs to, or nil.
func (s *sessions) relaying(payload *Payload) *transaction {
	s.mu.Lock()
	defer s.mu.Unlock()
	found := s.byID.Get(payload.CorrelationID)
	if found == nil || found.transaction.ue.Handle() != payload.Handle || found.transaction.ctx.Err() != nil {
		return nil
	}
	found.relayed = true
	return found.transaction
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
