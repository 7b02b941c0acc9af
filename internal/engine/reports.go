package engine

import (
	"context"
	"errors"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/report/journal"
	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

func (e *Engine) newOutbox() *outbox.Outbox {
	return outbox.New(outbox.Config{
		Send:           e.sendReport,
		Done:           e.reportDone,
		Capacity:       e.limits.Reports,
		Window:         e.limits.ReportsInFlight,
		LateFixes:      e.config.Machine.Emergency.ReportLateFix,
		AttemptTimeout: e.limits.ReportAttempt,
		Lifetime:       e.limits.ReportLifetime,
	})
}

func (ue *UE) report(effect *fsm.Report) {
	e := ue.engine
	entry := &outbox.Entry{Sequence: e.sequence.Add(1), GMLC: effect.GMLC, Report: effect.Report, Queued: time.Now()}
	if err := entry.Report.UE.Validate(); err != nil {
		e.Count("bad-identity", "")
		e.noisy.Warn().Err(err).Msg("the host gave a malformed identity, which the report cannot carry")
	}
	e.config.Network.Identify(entry)
	switch {
	case effect.Receipt != 0: // its UE does not wait across a restart
		e.receipts.expect(entry.Sequence, receipt{ue, effect.Receipt})
	case e.journal != nil:
		ue.store(journal.PutReport(entry))
	}
	ue.step.reports = append(ue.step.reports, entry)
}

// sendReport lets the store go first, so that the GMLC never hears of a call that
// a crash could make this node forget.
func (e *Engine) sendReport(ctx context.Context, entry *outbox.Entry) error {
	e.journal.Await(ctx, entry.Sequence)
	identified := entry.SessionID != ""
	err := e.sendFitted(ctx, entry)
	if identified && entry.SessionID == "" && e.journal.Has(entry.Sequence) {
		// The next attempt is a new request. A copy sent after a restart must
		// have its ids, or the GMLC could not tell it for a duplicate.
		e.config.Network.Identify(entry)
		if change, err := journal.PutReport(entry); err == nil {
			e.journal.Apply(change)
		}
	}
	return err
}

// RouteUp retries the reports for a GMLC at once.
func (e *Engine) RouteUp(gmlc string) { e.outbox.Wake(gmlc) }

func (e *Engine) reportDone(entry *outbox.Entry, err error) {
	event, closed := entry.Report.Event, errors.Is(err, outbox.ErrClosed)
	e.receipts.settle(entry.Sequence, err == nil)
	if !closed {
		e.journal.Apply(ops.Change{Key: entry.Sequence})
	} else if e.journal.Await(context.Background(), entry.Sequence) {
		return // the next start sends it
	}
	e.counters.countReport(event, entry.GMLC, err == nil)
	if err == nil {
		return
	}
	if closed {
		e.lostAtClose.Add(1)
	}
	line := e.noisy.Warn
	if event.IsEmergency() {
		line = e.config.Logger.Error // every one of these deserves its line
	}
	line().Stringer("event", event).Str("gmlc", entry.GMLC).Str("error", withoutIdentities(err.Error())).Msg("a report was not delivered")
	if tell := e.config.OnReportFailure; tell != nil {
		e.failures.add(func() { tell(ops.ReportFailure{GMLC: entry.GMLC, Report: entry.Report, Err: err}) })
	}
}

// finished counts a procedure, and gives the host its record.
func (e *Engine) finished(record *location.Record) {
	e.counters.countProcedure(record)
	tell := e.config.OnRecord
	if tell != nil && (record.Client.Type != location.ClientLawfulIntercept || e.config.RecordLawfulIntercept) {
		copied := *record
		e.records.add(func() { tell(copied) })
	}
}
