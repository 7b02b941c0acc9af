package reporting

import (
	"bytes"
	"context"
	"errors"

	"github.com/mmelcs/mmelcs/internal/engine/hostcall"
	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/location"
)

var (
	errNotAccepted = errors.New("the host did not accept the report")
	errNoReceiver  = errors.New("neither a GMLC nor the host takes the report")
)

// hostLanes keep a handset's next report, and a repeat, out of the host until its
// last call has returned. The host thus sees them in order even if it overruns.
func hostLanes(calls hostcall.Guard, config *Config) *hostcall.Lanes[location.Identity] {
	calls.Deadline = config.Limits.ReportAttempt
	return hostcall.NewLanes[location.Identity](&calls)
}

// sendToHost makes one attempt to have the host accept a report.
func (k *Keeper) sendToHost(ctx context.Context, entry *outbox.Entry) error {
	if k.ToHost == nil {
		return outbox.Permanent(errNoReceiver)
	}
	k.journal.Await(ctx, entry.Sequence)
	report := entry.Report
	// The GMLC's copy shares these, and the host may write to its own.
	report.Fix.PositioningData = bytes.Clone(report.Fix.PositioningData)
	report.Node.ReferenceCell = bytes.Clone(report.Node.ReferenceCell)
	result := make(chan error, 1)
	k.hostCalls.Call(outbox.HandsetKey(report.UE), "emergency-report",
		func(context.Context) error { return k.ToHost(ctx, report) }, func(err error) { result <- err })
	select {
	case err := <-result:
		if errors.Is(err, outbox.ErrUnreachable) {
			return outbox.ErrUnreachable
		} else if err != nil {
			return errNotAccepted // the host's own error is its code, and the guard has logged it
		}
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// outboxFor keeps the host's reports apart, so that neither side's backlog can evict
// the other's.
func (k *Keeper) outboxFor(entry *outbox.Entry) *outbox.Outbox {
	if entry.GMLC == location.OwnHost {
		return k.hostOutbox
	}
	return k.outbox
}
