package fsm

import (
	"slices"
)

// A dialogue that the network opens with the UE, for one operation. dialogues.go gives
// each its turn and its ids.
var dialogueTable = newTable("dialogue", "TS 24.171 5.2.1", []row[dg]{
	// state, event, condition, action, next state, step
	{from{begun}, on{queuedUp}, nil, dg.boundWait, awaitingTurn, "TS 23.271 4.5"},
	{from{awaitingTurn}, on{expired}, nil, dg.failAsBusy, ended, "TS 23.271 4.5"},
	{from{begun, awaitingTurn}, on{turnCame}, nil, dg.reachUE, awaitingUE, "TS 23.271 9.1.15 step 3"},
	{from{awaitingUE}, on{unreached}, nil, dg.fail, ended, "TS 23.271 9.1.15 step 3"},
	{from{awaitingUE}, on{reached}, nil, dg.invoke, awaitingAnswer, "5.2.1.1.1"},
	{from{awaitingAnswer}, on{taken}, nil, dg.noteSent, same, "TS 23.271 9.1.15 step 4"},
	{from{awaitingAnswer}, on{undelivered}, nil, dg.reachAgain, awaitingUE, "TS 36.413 8.6.2.4"},
	{from{awaitingAnswer}, on{answered}, nil, dg.passAnswerOn, ended, "5.2.1.1.1"},
	{from{awaitingAnswer}, on{expired}, nil, dg.inferSilence, awaitingStraggler, "TS 23.271 9.1.15 step 5"},
	{from{awaitingAnswer}, on{failed}, nil, dg.cutOff, awaitingStraggler, "TS 23.271 9.4.3a"},
	{from{awaitingAnswer}, on{withdrawn}, nil, dg.giveUp, awaitingStraggler, "5.2.1.1.1"},
	{from{awaitingStraggler}, on{answered, expired}, nil, dg.end, ended, ""},
	{from{awaitingAnswer, awaitingStraggler}, on{forgotten}, nil, dg.end, ended, ""},
	{from{awaitingTurn, awaitingUE}, on{withdrawn}, nil, dg.end, ended, ""},
	{from{begun}, on{withdrawn}, nil, dg.end, same, ""},
})

type dg = *dialogue

const (
	awaitingTurn   state = "awaitingTurn"
	awaitingUE     state = "awaitingUE"
	awaitingAnswer state = "awaitingAnswer"
	// awaitingStraggler keeps the ids of an unanswered dialogue out of use, so
	// that a late grant is never taken as consent for another client.
	awaitingStraggler state = "awaitingStraggler"

	queuedUp trigger = "queued"
	turnCame trigger = "turnCame"
	// taken says that the host has taken the invoke.
	taken       trigger = "taken"
	undelivered trigger = "undelivered"
	answered    trigger = "answered"
	forgotten   trigger = "forgotten"
)

// An operation is what a dialogue asks of the UE, and what its ends mean to the owner.
type operation interface {
	invoke(id DialogueID) Effect
	// sent returns the owner's signal, if the owner waits for no answer.
	sent() (signal, bool)
	answered(outcome DialogueOutcome) signal
	unanswered() signal
}

type dialogue struct {
	part
	// owner is nil once it has ended.
	owner     procedure
	rank      rank
	operation operation
	id        DialogueID
	resent    bool
	// sent says that the host has taken the invoke.
	sent bool
	// told says that the owner has moved on, and needs no news of a failure.
	told bool
}

func (d *dialogue) boundWait(m *Machine, _ signal) { d.timer = m.startTimer(d, m.timeouts().Queue) }

func (d *dialogue) reachUE(m *Machine, _ signal) { m.reachUE(d) }

func (d *dialogue) invoke(m *Machine, _ signal) {
	m.emit(d.operation.invoke(d.id))
	m.noteQuestion(d)
	d.timer = m.startTimer(d, m.timeouts().Notification)
}

func (d *dialogue) noteSent(m *Machine, _ signal) {
	d.sent = true
	if word, ok := d.operation.sent(); ok {
		d.tell(m, word)
	}
}

func (d *dialogue) reachAgain(m *Machine, _ signal) {
	d.resent, d.sent = true, false
	m.disconnected()
	m.reachUE(d)
}

func (d *dialogue) passAnswerOn(m *Machine, s signal) {
	d.end(m, s)
	d.tell(m, d.operation.answered(s.user))
}

func (d *dialogue) inferSilence(m *Machine, s signal) {
	d.giveUp(m, s)
	word := d.operation.unanswered()
	if word.trigger == consented && !d.sent {
		word = signal{trigger: failed, failure: hostFailed} // a user who was not asked is not silent
	}
	d.tell(m, word)
}

func (d *dialogue) cutOff(m *Machine, s signal) {
	d.giveUp(m, s)
	d.tell(m, s)
}

func (d *dialogue) giveUp(m *Machine, _ signal) {
	if m.reachable() {
		m.emit(CloseDialogue{ID: d.id})
	}
	d.timer = m.startTimer(d, m.timeouts().Notification)
}

func (d *dialogue) fail(m *Machine, s signal) {
	d.end(m, s)
	d.tell(m, signal{trigger: failed, failure: s.failure})
}

func (d *dialogue) failAsBusy(m *Machine, _ signal) { d.fail(m, signal{failure: tooBusy}) }

func (d *dialogue) end(m *Machine, _ signal) {
	m.stopReaching(d)
	m.dialogues.all = slices.DeleteFunc(m.dialogues.all, func(other *dialogue) bool { return other == d })
}

// tell gives the owner the dialogue's one result.
func (d *dialogue) tell(m *Machine, word signal) {
	if d.owner != nil && !d.told {
		word.to, d.told = d.owner, true
		m.send(word)
	}
}

func (e DialogueAnswered) apply(m *Machine) {
	d, wasAsked := m.dialogueOn(e.ID.Transaction), m.answerQuestions(&e)
	late := d != nil && d.state == awaitingStraggler
	if d == nil || !d.isAnsweredBy(&e) || !m.fire(d, signal{trigger: answered, user: e.Outcome}) {
		if !wasAsked {
			m.emit(Ignored{"unexpected-answer"})
		}
		return
	}
	m.answerQuestions(&DialogueAnswered{ID: d.id, Outcome: UERefused}) // a release or a reject may have no invoke id
	m.stale, m.cellSeen = true, m.now.UnixNano()                       // TS 23.271 9.1.15, step 6: use the cell that the answer came from
	if e.StillOpen && !late {
		m.emit(CloseDialogue{ID: d.id})
	}
}

// isAnsweredBy keeps the answer to an earlier dialogue on the same transaction from
// passing for consent, or for silence. A denial need not match the invoke id, and a
// release or a reject may have none.
func (d *dialogue) isAnsweredBy(e *DialogueAnswered) bool {
	switch e.Outcome {
	case UEDenied:
		n, notifies := d.operation.(*notification)
		return e.ID == d.id || notifies && n.verifies()
	case UERefused:
		return e.ID == d.id || e.ID.Invoke == 0
	default:
		return e.ID == d.id || e.Outcome == UEReleased
	}
}

func (e InvokeSent) apply(m *Machine) {
	if d := m.dialogueOn(e.ID.Transaction); d != nil && d.id == e.ID {
		m.raise(d, taken)
	}
}

func (e InvokeFailed) apply(m *Machine) {
	d := m.dialogueOn(e.ID.Transaction)
	returned := e.Failure == NotDelivered
	switch {
	case d != nil && d.id == e.ID && returned && d.state == awaitingStraggler && slices.Contains(m.questions, question{d.id, d.owner}):
		m.send(signal{to: d.owner, trigger: denied, failure: userNotAskable}) // what passed for silence was none
	case d == nil || d.id != e.ID || d.state != awaitingAnswer || d.sent && !returned:
		m.emit(Ignored{"late-send-failure"})
	case (e.Failure == NotConnected || returned) && !d.resent:
		if m.raise(d, undelivered); returned {
			m.nudgeReach(givenBack)
		}
	default:
		// The user was never asked, so this must not count as their silence.
		m.raise(d, forgotten)
		d.tell(m, signal{trigger: failed, failure: e.Failure.cause()})
	}
}
