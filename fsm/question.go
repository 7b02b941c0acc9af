package fsm

import "slices"

// question is a verification that the user has not answered. It may stay on their
// screen long after its dialogue has timed out or lost its link, so a denial counts
// for as long as the owner lives.
type question struct {
	id    DialogueID
	owner procedure
}

func (m *Machine) noteQuestion(d *dialogue) {
	put := question{d.id, d.owner}
	if n, ok := d.operation.(*notification); ok && n.verifies() && !slices.Contains(m.questions, put) {
		m.questions = append(m.questions, put)
	}
}

// answerQuestions settles the questions that an answer is for, and reports whether
// there was one. A denial with no known invoke id goes to the newest question of
// its transaction.
func (m *Machine) answerQuestions(e *DialogueAnswered) bool {
	id := e.ID
	if e.Outcome == UEReleased {
		return false // it names no question: the open dialogue's is settled with the dialogue
	}
	if e.Outcome == UEDenied && !slices.ContainsFunc(m.questions, func(q question) bool { return q.id == id }) {
		for _, q := range m.questions {
			if q.id.Transaction == id.Transaction && (m.dialogueOn(id.Transaction) == nil || m.dialogueOn(id.Transaction).id == q.id) {
				id = q.id
			}
		}
	}
	before := len(m.questions)
	m.questions = slices.DeleteFunc(m.questions, func(q question) bool {
		if q.id == id && e.Outcome == UEDenied {
			m.send(signal{to: q.owner, trigger: denied, failure: userRefused})
		}
		return q.id == id
	})
	return len(m.questions) < before
}

// mayYetBeDenied reports whether the user has left a question of owner's unanswered.
func (m *Machine) mayYetBeDenied(owner procedure) bool {
	return slices.ContainsFunc(m.questions, func(q question) bool { return q.owner == owner })
}

func (m *Machine) forgetQuestions(owner procedure) {
	m.questions = slices.DeleteFunc(m.questions, func(q question) bool { return q.owner == owner })
}

func (m *Machine) passQuestions(from, to procedure) {
	for i := range m.questions {
		if m.questions[i].owner == from {
			m.questions[i].owner = to
		}
	}
}
