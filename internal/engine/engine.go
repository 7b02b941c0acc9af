// Package engine runs one fsm.Machine for each UE that is being located, and
// carries out its effects. What goes on a wire is left to a Network. This package
// orders each UE's inputs; all other state belongs to one of the parts below it.
//
// Engine.mu comes before the lock of any part. No lock is held while the host, a
// callback or the logger runs.
package engine

import (
	"context"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/base/logs"
	"github.com/mmelcs/mmelcs/internal/base/shrink"
	"github.com/mmelcs/mmelcs/internal/base/tally"
	"github.com/mmelcs/mmelcs/internal/engine/admission"
	"github.com/mmelcs/mmelcs/internal/engine/callers"
	"github.com/mmelcs/mmelcs/internal/engine/counters"
	"github.com/mmelcs/mmelcs/internal/engine/freshness"
	"github.com/mmelcs/mmelcs/internal/engine/gmlcs"
	"github.com/mmelcs/mmelcs/internal/engine/hostcall"
	"github.com/mmelcs/mmelcs/internal/engine/remembered"
	"github.com/mmelcs/mmelcs/internal/engine/reporting"
	"github.com/mmelcs/mmelcs/internal/engine/schedule"
	"github.com/mmelcs/mmelcs/internal/engine/spawn"
	"github.com/mmelcs/mmelcs/internal/engine/trace"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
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
	GMLCs      gmlcs.List
	ChooseGMLC func(location.Report) string
	// Requester, if set, may name the GMLC that asked for an event report.
	Requester func(*location.Report) string
	// RequesterGone, if set, holds for an address that stands for a GMLC that is not configured.
	RequesterGone func(home netip.Addr) bool

	// GMLCsOptional lets the list be empty. OnEmergencyReport gets a copy of each
	// emergency report, until it returns nil.
	GMLCsOptional     bool
	OnEmergencyReport func(context.Context, location.Report) error

	OnRecord              func(location.Record)
	RecordLawfulIntercept bool
	OnReportFailure       func(ops.ReportFailure)

	// Reword may put the names of the front end's own messages into a line of a trace.
	Reword func(*ops.TraceEntry)
}

// Engine runs the machines of one node.
type Engine struct {
	// These parts serve the front end too.
	Calls    hostcall.Guard
	Counters counters.Set
	Reports  *reporting.Keeper
	Traces   trace.Set

	// config is as New got it. Its Machine and GMLCs are superseded by live.
	config Config
	live   atomic.Pointer[settings]
	debts  gmlcs.Debts
	limits ops.Limits
	noisy  zerolog.Logger
	failed zerolog.Logger

	// mu guards the UEs, their inboxes and freshness, and so puts each UE's inputs
	// in one order. It is held only for a few map accesses and an append.
	mu  sync.Mutex
	ues shrink.Map[mmeadapter.Handle, *UE]
	// departed holds the UEs that still wind up after giving their handle back.
	departed  shrink.Map[*UE, *UE]
	freshness freshness.Tracker
	// originating counts the UEs that exist because of a message of their own.
	originating int

	closing atomic.Bool
	// unsettled counts the machines and the unanswered requests.
	unsettled tally.Count
	// deferred counts what the machines hold after they have answered.
	deferred    atomic.Int64
	lastRequest atomic.Uint64
	grace       *time.Timer

	admitted   admission.Gate
	callers    callers.Index
	holds      holds
	lastKnown  remembered.Fixes
	orders     remembered.Orders
	schedule   *schedule.Schedule[*UE]
	reuse      reuse
	goroutines spawn.Group

	records, failures *hostcall.Notices
	gmlcChoice        *hostcall.Callback
	handoverPolicy    *hostcall.Callback
}

// New checks config and returns a running engine.
func New(config Config) (*Engine, error) {
	if err := config.validate(); err != nil {
		return nil, err
	}
	limits := config.Limits.WithDefaults()
	e := &Engine{config: config, limits: limits, noisy: logs.Throttled(config.Logger), schedule: schedule.New((*UE).wake)}
	e.failed = logs.Throttled(config.Logger)
	e.lastKnown.Capacity = limits.LastKnown
	e.orders.PerUE, e.orders.UEs = limits.DeferredPerUE, limits.Deferred
	e.Calls = hostcall.Guard{Deadline: limits.HostCall, LaneDepth: limits.RelayedPerUE, Goroutines: &e.goroutines, Counters: &e.Counters, Log: e.noisy}
	e.records, e.failures = e.Calls.NewNotices("record"), e.Calls.NewNotices("report-failure")
	e.gmlcChoice, e.handoverPolicy = e.Calls.NewDecision("choose-gmlc"), e.Calls.NewDecision("handover-policy")
	e.putInForce(e.newSettings(&config))
	e.Reports = reporting.New(reporting.Config{
		Sender: config.Network, Self: config.Machine.Self, GMLCs: e.gmlcs, Limits: &e.limits, LateFixes: e.machine().Emergency.ReportLateFix,
		ToHost: config.OnEmergencyReport, Calls: &e.Calls, OnFailure: e.reportFailed, Counters: &e.Counters, Log: config.Logger, Noisy: e.noisy,
		OnAttempt: e.tellAttempt,
	})
	return e, nil
}

// Count counts an incident. name is a fixed word, and peer is a configured name or empty.
func (e *Engine) Count(name, peer string) { e.Counters.Incident(name, peer) }
