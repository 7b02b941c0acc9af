// Package engine runs one fsm.Machine for each UE that is being located, and
// carries out its effects. It holds all that lcs and amf have in common: intake,
// look-ups, timers, calls to the host, the outbox and the counters. What goes on
// a wire is left to a Network.
//
// Lock order: a shard, then callers, lastKnown or a lane. The workers and the
// counters come last of all. No lock is held while the host, a callback or the logger runs.
//
// The workers are few. A job that waits for anything but a lock must say so with
// workers.leave, or other UEs wait with it.
package engine

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/report/journal"
	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

// Config configures an Engine.
type Config struct {
	Machine fsm.Config
	Limits  ops.Limits
	Host    Host
	Network Network
	Store   ops.Store
	Logger  zerolog.Logger

	// GMLCs are where reports may go. ChooseGMLC is the host's say among them.
	GMLCs      []GMLC
	ChooseGMLC func(location.Report) string
	// Requester, if set, may name the GMLC that asked for an event report.
	Requester func(*location.Report) string

	// Tapped says that the Network waits for the host under its links' locks.
	Tapped bool

	OnRecord              func(location.Record)
	RecordLawfulIntercept bool
	OnReportFailure       func(ops.ReportFailure)
}

// Engine runs the machines of one node.
type Engine struct {
	config Config
	limits ops.Limits
	noisy  zerolog.Logger

	// epoch is before every deadline, so that none is zero.
	epoch time.Time

	shards [shardCount]shard
	// clock orders lifecycle events against look-ups.
	clock     atomic.Uint64
	closing   atomic.Bool
	callers   callers
	lastKnown lastKnown
	orders    orders
	admitted  admission

	// idleWork and searches only save allocations.
	idleWork, searches sync.Pool

	workers  *workers
	watchdog watchdog
	// unsettled counts the machines and the unanswered requests.
	unsettled tally

	outbox            *outbox.Outbox
	sequence          atomic.Uint64
	journal           *journal.Journal
	grace             *time.Timer
	receipts          receipts
	lostAtClose       atomic.Int64
	records, failures notices
	gmlcChoice        *Callback
	counters          counters
}

// New checks config and returns a running engine.
func New(config Config) (*Engine, error) {
	if err := config.validate(); err != nil {
		return nil, err
	}
	e := &Engine{config: config, limits: config.Limits.WithDefaults(), noisy: Throttled(config.Logger), workers: newWorkers()}
	e.lastKnown.capacity, e.watchdog.engine = e.limits.LastKnown, e
	e.workers.unbounded = config.Tapped
	e.records = notices{engine: e, name: "record"}
	e.failures = notices{engine: e, name: "report-failure"}

	e.epoch = time.Now().Add(-time.Second)
	e.idleWork.New = func() any { return &work{machine: fsm.New(&e.config.Machine)} }
	e.searches.New = func() any { return new(search) }
	e.gmlcChoice = e.NewDecision("choose-gmlc")

	machine := &e.config.Machine
	machine.Timers, machine.RequestsPerUE = machine.Timers.WithDefaults(), e.limits.RequestsPerUE
	machine.DeferredPerUE, machine.OriginatingPerMinute = e.limits.DeferredPerUE, e.limits.OriginatingPerMinute
	machine.ChooseGMLC, machine.KeepCalls = e.chooseGMLC, config.Store != nil
	if policy := machine.Emergency.ReportHandover; policy != nil {
		callback := e.NewDecision("handover-policy")
		machine.Emergency.ReportHandover = func(h fsm.Handover) bool {
			return consultInTurn(callback, h.Default, func(context.Context) bool { return policy(h) })
		}
	}
	e.outbox = e.newOutbox()
	return e, nil
}
