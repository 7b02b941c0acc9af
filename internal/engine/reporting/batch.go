package reporting

import (
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/report/journal"
	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

// Batch gathers what one step of a machine reports and stores.
type Batch struct {
	keeper  *Keeper
	changes []ops.Change
	reports []*outbox.Entry
	// answers wait for the store, and answered is closed once they have gone.
	answers  []heldAnswer
	answered chan struct{}
	// after has the answers that the reports of deferred requests must not overtake.
	after []<-chan struct{}
}

// Begin returns an empty batch.
func (k *Keeper) Begin() Batch { return Batch{keeper: k} }

// Report adds a report. ue gets its receipt, if it asks for one.
func (b *Batch) Report(ue Waiter, effect *fsm.Report) {
	k := b.keeper
	entry := &outbox.Entry{Sequence: k.lastKey.Add(1), GMLC: effect.GMLC, Report: effect.Report, Queued: time.Now(), HeldUntil: effect.HeldUntil}
	if err := k.ValidateIdentity(entry.Report.UE); err != nil {
		k.Counters.Incident("bad-identity", "")
		k.Noisy.Warn().Err(err).Msg("the host gave a malformed identity, which the report cannot carry")
	}
	if entry.GMLC == location.OwnHost {
		b.add(entry)
		return
	}
	k.Sender.Identify(entry)
	k.joinRoute(entry)
	if effect.Receipt != 0 {
		k.receipts.expect(entry.Sequence, receipt{ue, effect.Receipt})
		if !entry.Report.Event.IsEmergency() { // its UE does not wait across a restart
			b.reports = append(b.reports, entry)
			return
		}
	}
	b.add(entry)
	if k.ToHost != nil && entry.Report.Event.IsEmergency() {
		b.add(&outbox.Entry{Sequence: k.lastKey.Add(1), GMLC: location.OwnHost, Copy: true, Report: entry.Report, Queued: entry.Queued})
	}
}

func (b *Batch) add(entry *outbox.Entry) {
	if b.keeper.journal != nil {
		b.store(journal.PutReport(entry))
	}
	b.reports = append(b.reports, entry)
}

// ValidateIdentity checks that this node's network can carry an identity.
func (k *Keeper) ValidateIdentity(id location.Identity) error {
	if k.Self.Kind == location.NodeAMF {
		return id.Validate5G()
	}
	return id.Validate()
}

// KeepCall stores a call under key, or under a new one if that is zero, and returns it.
func (b *Batch) KeepCall(key uint64, call fsm.Call) uint64 {
	if key == 0 {
		key = b.keeper.lastKey.Add(1)
	}
	b.store(journal.PutCall(key, journal.CallState(call)))
	return key
}

// ForgetCall deletes a stored call.
func (b *Batch) ForgetCall(key uint64) { b.store(ops.Change{Key: key}, nil) }

func (b *Batch) store(change ops.Change, err error) {
	if err != nil {
		b.keeper.storeChanged(err)
		return
	}
	b.changes = append(b.changes, change)
}

// Commit stores the changes together, so that no crash finds a call marked as
// reported without its report, and before the outbox can delete any.
func (b *Batch) Commit() {
	b.keeper.journal.Apply(b.changes...)
	for _, entry := range b.reports {
		if closesRequest(&entry.Report) {
			entry.After = b.after
		}
		b.keeper.outboxFor(entry).Add(entry)
	}
	if b.answered != nil {
		b.keeper.answerOnceStored(b.answers, b.answered)
	}
}
