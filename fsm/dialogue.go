package fsm

import "slices"

// A dialogue that the network opens with the UE, for one operation
// (TS 24.171 5.2.1).
var dialogueTable = newTable("dialogue", []row{
	{from{begun}, queuedUp, awaitingTurn},
	{from{begun, awaitingTurn}, turnCame, awaitingUE},
	{from{awaitingUE}, reached, awaitingAnswer},
	{from{awaitingUE}, unreached, ended},
	{from{awaitingAnswer}, undelivered, awaitingUE},
	{from{awaitingAnswer, awaitingStraggler}, answered, ended},
	{from{awaitingAnswer}, failed, awaitingStraggler},
	{from{awaitingAnswer}, expired, awaitingStraggler},
	{from{awaitingAnswer}, withdrawn, awaitingStraggler},
	{from{awaitingTurn, awaitingUE}, withdrawn, ended},
	{from{awaitingTurn, awaitingStraggler}, expired, ended},
	{from{awaitingAnswer, awaitingStraggler}, forgotten, ended},
})

const (
	awaitingTurn   state = "awaitingTurn"
	awaitingUE     state = "awaitingUE"
	awaitingAnswer state = "awaitingAnswer"
	// awaitingStraggler keeps the ids of an unanswered dialogue out of use, so
	// that a late grant is never taken as consent for another client.
	awaitingStraggler state = "awaitingStraggler"

	queuedUp    trigger = "queued"
	turnCame    trigger = "turnCame"
	undelivered trigger = "undelivered"
	answered    trigger = "answered"
	forgotten   trigger = "forgotten"
)

// Transaction 7 announces an extended identifier (TS 24.007 11.2.3.1.3).
const transactionCount = 7

// An operation is what a dialogue asks of the UE, and what its ends mean.
type operation interface {
	invoke(id DialogueID) Effect
	// sent, answered and unanswered return the owner's signal, if there is one.
	// An answer is late if it follows unanswered.
	sent() (signal, bool)
	answered(outcome DialogueOutcome, late bool) (signal, bool)
	unanswered() signal
}

type dialogues struct {
	all []*dialogue
	// last is the newest id. Ids rotate, so that none comes back soon.
	last DialogueID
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

// openDialogue runs an operation for owner, which gets the operation's signal, or
// failed.
func (m *Machine) openDialogue(owner procedure, op operation) {
	m.dialogues.all = append(m.dialogues.all, &dialogue{part: dialogueTable.begin(), owner: owner, rank: owner.rank(), operation: op})
}

func (m *Machine) advanceDialogues() {
	for {
		var next *dialogue
		for _, d := range m.dialogues.all {
			if (d.state == begun || d.state == awaitingTurn) && (next == nil || d.rank > next.rank) {
				next = d
			}
		}
		if next == nil || !m.assignID(next) {
			break
		}
		m.fire(&next.part, turnCame)
		m.reachUE(next)
	}
	for _, d := range m.dialogues.all {
		if m.fire(&d.part, queuedUp) {
			d.timer = m.startTimer(d, m.timeouts().Queue)
		}
	}
}

// assignID finds a free transaction, or failing that takes a straggler's.
func (m *Machine) assignID(d *dialogue) bool {
	last := &m.dialogues.last
	for _, takeOver := range []bool{false, true} {
		for offset := range uint8(transactionCount) {
			transaction := (last.Transaction + offset) % transactionCount
			holder := m.dialogueOn(transaction)
			if holder != nil && (!takeOver || holder.state != awaitingStraggler) {
				continue
			}
			if holder != nil {
				holder.end(m, forgotten)
			}
			d.id = DialogueID{Transaction: transaction, Invoke: last.Invoke%127 + 1}
			*last = DialogueID{Transaction: transaction + 1, Invoke: d.id.Invoke}
			return true
		}
	}
	return false
}

func (m *Machine) dialogueOn(transaction uint8) *dialogue {
	for _, d := range m.dialogues.all {
		if d.id.Invoke != 0 && d.id.Transaction == transaction {
			return d
		}
	}
	return nil
}

func (d *dialogue) on(m *Machine, s signal) {
	switch {
	case s.trigger == reached && m.fire(&d.part, reached):
		m.emit(d.operation.invoke(d.id))
		m.noteQuestion(d)
		d.timer = m.startTimer(d, m.timeouts().Notification)
	case s.trigger == unreached && d.end(m, unreached):
		d.tell(m, signal{trigger: failed, failure: s.failure})
	case s.trigger == expired && d.state == awaitingAnswer:
		d.giveUp(m, expired)
		word := d.operation.unanswered()
		if word.trigger == consented && !d.sent {
			word = signal{trigger: failed, failure: hostFailed} // a user who was not asked is not silent
		}
		d.tell(m, word)
	case s.trigger == expired && d.end(m, expired):
		d.tell(m, signal{trigger: failed, failure: tooBusy})
	}
}

// tell gives the owner the dialogue's one result.
func (d *dialogue) tell(m *Machine, word signal) {
	if d.owner != nil && !d.told {
		word.to, d.told = d.owner, true
		m.send(word)
	}
}

// giveUp leaves a dialogue that the UE has not answered.
func (d *dialogue) giveUp(m *Machine, on trigger) {
	if m.fire(&d.part, on) {
		if m.reachable() {
			m.emit(CloseDialogue{ID: d.id})
		}
		d.timer = m.startTimer(d, m.timeouts().Notification)
	}
}

func (d *dialogue) end(m *Machine, on trigger) bool {
	if !m.fire(&d.part, on) {
		return false
	}
	m.stopReaching(d)
	m.dialogues.all = slices.DeleteFunc(m.dialogues.all, func(other *dialogue) bool { return other == d })
	return true
}

func (e DialogueAnswered) apply(m *Machine) {
	d, wasAsked := m.dialogueOn(e.ID.Transaction), m.answerQuestions(&e)
	late := d != nil && d.state == awaitingStraggler
	if d == nil || !d.isAnsweredBy(&e) || !d.end(m, answered) {
		if !wasAsked {
			m.emit(Ignored{"unexpected-answer"})
		}
		return
	}
	m.answerQuestions(&DialogueAnswered{ID: d.id, Outcome: UERefused}) // a release or a reject may have no invoke id
	m.stale, m.cellSeen = true, m.now                                  // TS 23.271 9.1.15, step 6: use the cell that the answer came from
	if e.StillOpen && !late {
		m.emit(CloseDialogue{ID: d.id})
	}
	if word, ok := d.operation.answered(e.Outcome, late); ok {
		d.told = d.told && word.trigger != denied // a refusal overrules silence
		d.tell(m, word)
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
	if d := m.dialogueOn(e.ID.Transaction); d != nil && d.id == e.ID && d.state == awaitingAnswer {
		d.sent = true
		if word, ok := d.operation.sent(); ok {
			d.tell(m, word)
		}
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
		m.fire(&d.part, undelivered)
		d.resent, d.sent = true, false
		m.disconnected()
		m.reachUE(d)
	default:
		// The user was never asked, so this must not count as their silence.
		d.end(m, forgotten)
		d.tell(m, signal{trigger: failed, failure: e.Failure.cause()})
	}
}

// breakDialogues fails the open dialogues, as the radio link has gone.
func (m *Machine) breakDialogues(why failure) {
	for _, d := range m.dialogues.all {
		if d.state == awaitingAnswer {
			d.giveUp(m, failed)
			d.tell(m, signal{trigger: failed, failure: why})
		}
	}
}

// withdrawDialogues closes the dialogues that owner still waits on. A plain
// notification outlives its owner: the user is told, however quick the fix was.
func (m *Machine) withdrawDialogues(owner procedure) {
	for _, d := range slices.Clone(m.dialogues.all) {
		if d.owner != owner {
			continue
		}
		d.owner = nil
		switch {
		case d.told:
		case d.state == awaitingAnswer:
			d.giveUp(m, withdrawn)
		default:
			d.drop(m, withdrawn)
		}
	}
}

// forgetDialogues ends every dialogue, as no answer can come or be of use.
func (m *Machine) forgetDialogues() {
	for _, d := range slices.Clone(m.dialogues.all) {
		if d.state == awaitingAnswer && m.reachable() {
			m.emit(CloseDialogue{ID: d.id})
		}
		if !d.end(m, forgotten) {
			d.drop(m, withdrawn)
		}
	}
}

// drop ends a dialogue that may not have left its first state.
func (d *dialogue) drop(m *Machine, on trigger) {
	if !d.end(m, on) {
		m.dialogues.all = slices.DeleteFunc(m.dialogues.all, func(other *dialogue) bool { return other == d })
	}
}
