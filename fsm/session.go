package fsm

import (
	"cmp"
	"slices"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// A dialogue that the UE opens, for one or more of its own requests. It is numbered
// apart from the network's dialogues.
var sessionTable = newTable("session", "TS 24.171 5.2.2", []row[sn]{
	// state, event, condition, action, next state, step
	{from{begun, awaitingRelease}, on{invoked}, nil, nil, awaitingReplies, "5.2.2.1.1"},
	{from{awaitingReplies}, on{replied}, nil, sn.boundIdleTime, awaitingRelease, "5.2.2.1.1"},
	{from{awaitingReplies}, on{failed}, nil, sn.end, ended, "5.2.2.1.1"},
	{from{awaitingRelease}, on{expired}, nil, sn.release, ended, "5.2.2.1.1"},
	{from{awaitingReplies, awaitingRelease}, on{withdrawn, linkLost}, nil, sn.end, ended, "5.2.2.1.1"},
	{from{awaitingReplies, awaitingRelease}, on{interrupted}, nil, sn.release, ended, "TS 23.271 9.4.3a"},
})

type sn = *session

const (
	awaitingReplies state = "awaitingReplies"
	awaitingRelease state = "awaitingRelease"

	invoked trigger = "invoked"
	replied trigger = "replied"
)

var ueGaveUp = failure{location.Cancelled, inDialogue, "the UE's dialogue has ended"}

type session struct {
	part
	transaction uint8
	open        []*originating
}

func (*session) rank() rank { return rankNormal }
func (*session) pool() pool { return noPool }

func (m *Machine) sessionOn(transaction uint8) *session {
	for _, p := range m.procedures {
		if s, ok := p.(*session); ok && s.transaction == transaction {
			return s
		}
	}
	return nil
}

func (e Invoked) apply(m *Machine) {
	m.ue.State, m.stale, m.cellSeen = mmeadapter.StateConnected, true, m.now.UnixNano()
	s := m.sessionOn(e.ID.Transaction)
	if s != nil && e.Opens {
		m.raise(s, withdrawn) // the UE has forgotten it
		s = nil
	}
	switch {
	case s == nil && !e.Opens:
		m.emit(CloseSession{Transaction: e.ID.Transaction})
	case s != nil && slices.ContainsFunc(s.open, func(o *originating) bool { return o.id == e.ID }):
		m.emit(Reply{ID: e.ID, Outcome: ReplyDuplicate})
	case !m.spendAllowance():
		m.emit(Ignored{"limit-originating"})
		m.emit(Reply{ID: e.ID, Outcome: ReplyOverloaded, Release: s == nil})
	default:
		if s == nil {
			s = &session{part: sessionTable.begin(), transaction: e.ID.Transaction}
			m.enlist(s)
		}
		m.raise(s, invoked)
		s.open = append(s.open, m.startOriginating(s, &e))
	}
}

func (e SessionReleased) apply(m *Machine) {
	if s := m.sessionOn(e.Transaction); s != nil {
		m.raise(s, withdrawn)
	} else {
		m.emit(Ignored{"unexpected-release"})
	}
}

func (s *session) boundIdleTime(m *Machine, _ signal) {
	s.timer = m.startTimer(s, m.timeouts().Session)
}

func (s *session) release(m *Machine, sig signal) {
	if m.reachable() {
		m.emit(CloseSession{Transaction: s.transaction})
	}
	s.end(m, sig)
}

func (s *session) end(m *Machine, sig signal) {
	m.dismiss(s)
	for _, o := range s.open {
		if o.concernsDeferred() && o.state == awaitingSubscription {
			continue // the GMLC is owed the news, which needs the look-up
		}
		m.send(signal{to: o, trigger: interrupted, failure: cmp.Or(sig.failure, ueGaveUp)})
	}
}

// reply answers one request. A success leaves the release to the UE; a failure is
// the release, unless other requests still need the dialogue (5.2.2.1.1).
func (s *session) reply(m *Machine, o *originating, reply Reply) {
	if s.state == ended {
		return
	}
	s.open = slices.DeleteFunc(s.open, func(other *originating) bool { return other == o })
	reply.ID = o.id
	switch {
	case len(s.open) > 0:
	case reply.Outcome == ReplySuccess:
		m.raise(s, replied)
	default:
		m.raise(s, failed)
		reply.Release = true
	}
	m.emit(reply)
}
