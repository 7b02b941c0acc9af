// Package reporting keeps each report from the step that makes it until a GMLC or the
// host has it, and each emergency call and deferred request until it ends, in the store too
// if there is one.
package reporting

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/internal/base/logs"
	"github.com/mmelcs/mmelcs/internal/engine/counters"
	"github.com/mmelcs/mmelcs/internal/engine/gmlcs"
	"github.com/mmelcs/mmelcs/internal/engine/hostcall"
	"github.com/mmelcs/mmelcs/internal/report/journal"
	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

// Sender puts reports on a wire.
type Sender interface {
	// Identify gives a new report the ids that every copy of it will carry.
	Identify(entry *outbox.Entry)
	// Report makes one attempt to deliver a report, as outbox.Config.Send does.
	Report(ctx context.Context, entry *outbox.Entry) error
}

// Config configures a Keeper.
type Config struct {
	Sender Sender
	// Self is this node, as a report names it.
	Self location.Node
	// GMLCs returns those that are configured now.
	GMLCs  func() gmlcs.List
	Limits *ops.Limits
	// LateFixes is outbox.Config.LateFixes.
	LateFixes bool
	// ToHost, if set, gets a copy of each emergency report, under the guard of Calls.
	ToHost func(context.Context, location.Report) error
	Calls  *hostcall.Guard
	// OnFailure hears of each report that is given up. It must not block.
	OnFailure func(ops.ReportFailure)

	Counters *counters.Set
	// Noisy is Log, throttled.
	Log, Noisy zerolog.Logger
	// OnAttempt hears the outcome of each attempt to give a GMLC a report.
	OnAttempt func(gmlc string, report *location.Report, err error)
}

// Keeper owns the outbox and the journal.
type Keeper struct {
	Config
	outbox      *outbox.Outbox
	hostOutbox  *outbox.Outbox
	hostCalls   *hostcall.Lanes[location.Identity]
	journal     *journal.Journal
	lastKey     atomic.Uint64
	receipts    receipts
	requests    requests
	overflow    overflow
	heirs       heirs
	routes      routes
	lostAtClose atomic.Int64
}

// New returns a keeper that stores nothing until Load.
func New(config Config) *Keeper {
	k := &Keeper{Config: config, routes: routes{open: map[callAt]*route{}, waiting: map[uint64]*route{}}}
	rules := outbox.Config{
		Send:           k.send,
		Done:           k.done,
		Capacity:       k.Limits.Reports,
		Window:         k.Limits.ReportsInFlight,
		LateFixes:      k.LateFixes,
		AttemptTimeout: k.Limits.ReportAttempt,
		Lifetime:       k.Limits.ReportLifetime,
	}
	k.outbox = outbox.New(rules)
	rules.Send = k.sendToHost
	k.hostOutbox = outbox.New(rules)
	if k.ToHost != nil {
		k.hostCalls = hostLanes(*k.Calls, &config)
	}
	return k
}

// send lets the store go first, so that the GMLC never hears of a call that
// a crash could make this node forget.
func (k *Keeper) send(ctx context.Context, entry *outbox.Entry) error {
	k.journal.Await(ctx, entry.Sequence)
	if err := awaitAnswers(ctx, entry); err != nil {
		return err
	}
	if entry.Report.KeysWanted && !time.Now().Before(entry.HeldUntil) {
		// The answering point has the host's keys by now, so the GMLC must keep those.
		if entry.Report.KeysWanted = false; entry.Plainer != nil {
			entry.Plainer.KeysWanted = false
		}
	}
	identified := entry.SessionID != ""
	err := k.sendOrDivert(ctx, entry)
	if identified && entry.SessionID == "" && k.journal.Has(entry.Sequence) {
		// The next attempt is a new request. A copy sent after a restart must
		// have its ids, or the GMLC could not tell it for a duplicate.
		k.Sender.Identify(entry)
		if change, err := journal.PutReport(entry); err == nil {
			k.journal.Apply(change)
		}
	}
	return err
}

func (k *Keeper) done(entry *outbox.Entry, err error) {
	if k.setAside(entry, err) {
		return
	}
	event, closed := entry.Report.Event, errors.Is(err, outbox.ErrClosed)
	k.heirs.settle(entry, k.Self)
	k.receipts.settle(entry, err == nil)
	if !closed {
		k.journal.Apply(ops.Change{Key: entry.Sequence})
		k.leaveRoute(entry)
	} else if k.journal.Await(context.Background(), entry.Sequence) {
		return // the next start sends it
	}
	k.Counters.Report(event, entry.GMLC, err == nil)
	if err == nil {
		return
	}
	if closed {
		k.lostAtClose.Add(1)
	}
	line := k.Noisy.Warn
	if event.IsEmergency() {
		line = k.Log.Error // every one of these deserves its line
	}
	line().Stringer("event", event).Str("gmlc", entry.GMLC).Str("error", logs.WithoutIdentities(err.Error())).Msg("a report was not delivered")
	k.OnFailure(ops.ReportFailure{GMLC: entry.GMLC, Report: entry.Report, Err: err})
}

// Wake retries the reports for a GMLC at once.
func (k *Keeper) Wake(gmlc string) { k.outbox.Wake(gmlc) }

// Close delivers what it can before ctx ends, and stores the rest.
func (k *Keeper) Close(ctx context.Context) error {
	flush, cancel := context.WithTimeout(ctx, k.Limits.ReportAttempt)
	defer cancel()
	var both sync.WaitGroup
	both.Go(func() { k.hostOutbox.Close(flush) })
	k.outbox.Close(flush)
	both.Wait()
	lastWrite, cancel := context.WithTimeout(context.WithoutCancel(ctx), k.Limits.HostCall)
	defer cancel()
	err := k.journal.Close(lastWrite)
	if lost := k.lostAtClose.Load(); lost > 0 {
		err = errors.Join(err, fmt.Errorf("%d reports were not acknowledged", lost))
	}
	return err
}

// AddTo adds the backlogs and the store's state to status.
func (k *Keeper) AddTo(status *ops.Status) {
	for _, pending := range append(k.hostOutbox.Pending(), k.outbox.Pending()...) {
		if n := len(status.Outbox); n == 0 || status.Outbox[n-1].GMLC != pending.GMLC {
			status.Outbox = append(status.Outbox, ops.Backlog{GMLC: pending.GMLC})
		}
		backlog := &status.Outbox[len(status.Outbox)-1]
		backlog.Oldest = max(backlog.Oldest, pending.Oldest)
		if pending.Emergency {
			backlog.Emergency = pending.Count
		} else {
			backlog.Other = pending.Count
		}
	}
	var err error
	if status.Unstored, err = k.journal.State(); err != nil {
		status.StoreError = logs.WithoutIdentities(err.Error())
	}
}
