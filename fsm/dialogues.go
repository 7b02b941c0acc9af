package fsm

import (
	"slices"
)

// Transaction 7 announces an extended identifier (TS 24.007 11.2.3.1.3).
const transactionCount = 7

type dialogues struct {
	all []*dialogue
	// last is the newest id. Ids rotate, so that none comes back soon.
	last DialogueID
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
		m.raise(next, turnCame)
	}
	for _, d := range m.dialogues.all {
		m.raise(d, queuedUp)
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
				m.raise(holder, forgotten)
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

// breakDialogues fails the open dialogues, as the radio link has gone.
func (m *Machine) breakDialogues(why failure) {
	for _, d := range m.dialogues.all {
		m.fire(d, signal{trigger: failed, failure: why})
	}
}

// withdrawDialogues closes the dialogues that owner still waits on. A plain
// notification outlives its owner: the user is told, however quick the fix was.
func (m *Machine) withdrawDialogues(owner procedure) {
	for _, d := range slices.Clone(m.dialogues.all) {
		if d.owner == owner {
			if d.owner = nil; !d.told {
				m.raise(d, withdrawn)
			}
		}
	}
}

// forgetDialogues ends every dialogue, as no answer can come or be of use.
func (m *Machine) forgetDialogues() {
	for _, d := range slices.Clone(m.dialogues.all) {
		if d.state == awaitingAnswer && m.reachable() {
			m.emit(CloseDialogue{ID: d.id})
		}
		if !m.raise(d, forgotten) {
			m.raise(d, withdrawn)
		}
	}
}
