package reporting

import (
	"sync"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/base/shrink"
	"github.com/mmelcs/mmelcs/internal/report/outbox"
)

// Waiter is a machine that waits to hear what became of a report.
type Waiter interface{ Deliver(event fsm.Event) }

// receipts ties the outbox's entries to the machines that wait for them.
type receipts struct {
	mu         sync.Mutex
	bySequence shrink.Map[uint64, receipt]
	sequences  shrink.Map[receipt, uint64]
}

type receipt struct {
	ue Waiter
	id fsm.ReportID
}

func (r *receipts) expect(sequence uint64, wanted receipt) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.bySequence.Set(sequence, wanted)
	r.sequences.Set(wanted, sequence)
}

// settle tells the machine that waits for an entry, if one does.
func (r *receipts) settle(entry *outbox.Entry, acknowledged bool) {
	sequence := entry.Sequence
	r.mu.Lock()
	wanted := r.bySequence.Get(sequence)
	r.bySequence.Delete(sequence)
	r.sequences.Delete(wanted)
	r.mu.Unlock()
	if wanted.ue != nil {
		settled := fsm.ReportSettled{ID: wanted.id, Acknowledged: acknowledged}
		if acknowledged && entry.Report.KeysWanted && entry.Assigned.Validate() == nil {
			settled.Keys = entry.Assigned
		}
		wanted.ue.Deliver(settled)
	}
}

// Cancel withdraws a report, since the UE has been told that it failed.
func (k *Keeper) Cancel(ue Waiter, id fsm.ReportID) {
	r := &k.receipts
	r.mu.Lock()
	sequence := r.sequences.Get(receipt{ue, id})
	r.mu.Unlock()
	k.outbox.Cancel(sequence)
}
