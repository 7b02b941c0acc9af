// Package msc gives an MSC its location services (TS 23.271). The MSC implements [Host],
// calls [New], and gives the [Module] its events and the bytes of TCAP, BSSMAP and DTAP.
// The module speaks MAP to GMLCs, locates emergency callers through the BSC or the RNC,
// and asks users for consent. It opens no socket.
//
// Write structs with field names, as they may gain fields.
package msc

import (
	"context"
	"fmt"
	"sync/atomic"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/internal/engine/gmlcs"
	"github.com/mmelcs/mmelcs/internal/front"
	"github.com/mmelcs/mmelcs/internal/front/builtin"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/ops"
)

// ErrClosed is in the error of a wait that Close has ended.
var ErrClosed = front.ErrClosed

// Module is the location service of one MSC. Its methods are safe for concurrent use.
// Post, PostCall and the Receive methods copy what they are given and return: they never
// block and never call the host, so the caller may hold any lock.
type Module struct {
	// config is as New got it. What a reload may change is in live, or in the engine.
	config Config
	live   atomic.Pointer[live]

	host   Host
	engine front.Engine
	health *front.Health
	// builtIn is nil without Config.Cells.
	builtIn *builtin.Runner

	limits    Limits // with the defaults
	dialogues dialogues
	openings  openings
	// These are for reports, for answers to emergency requests, for other answers, and
	// for what strangers and faults are told.
	reports, urgent, answers, refusals budget
}

// maxRefusals bounds the refusals that the host has yet to take.
const maxRefusals = 1024

// network is the Module as the engine sees it, a front.End.
type network struct{ *Module }

// New checks config and returns a running module. It never calls the host, though a
// stored report may reach SendTCAP, on another goroutine, before New has returned.
func New(config Config, host Host) (*Module, error) {
	m := &Module{config: config, host: host, health: front.NewHealth(config.names())}
	m.config.Logger = m.engine.Logger(config.Slog, config.Logger)
	m.live.Store(new(live).replacedBy(&config))
	settings := m.forEngine(&m.config)
	var err error
	if m.builtIn, err = builtin.NewRunner(config.Cells, &m.engine, &settings, cellFix); err != nil {
		return nil, fmt.Errorf("msc: %w", err)
	}
	if err := m.engine.Attach("msc", network{m}, settings); err != nil {
		return nil, err
	}
	return m, nil
}

func (n network) Open() error {
	n.limits = n.config.Limits.WithDefaults()
	n.reports.limit, n.urgent.limit = int64(n.limits.Reports), int64(n.limits.EmergencyRequests)+openingsPerGMLC
	n.answers.limit, n.refusals.limit = int64(n.limits.Requests)+int64(n.limits.EmergencyRequests), maxRefusals
	return nil
}

func (network) Connect() {}

func (n network) Links() (links []ops.Link) {
	for _, gmlc := range n.live.Load().gmlcs {
		links = append(links, n.health.Link(ops.Lg, gmlc.Name, gmlc.Name))
	}
	return links
}

func (n network) Disconnect(context.Context) error {
	n.dialogues.expireAll()
	return nil
}

func (m *Module) forEngine(c *Config) engine.Config {
	list := make(gmlcs.List, len(c.GMLCs))
	for i, g := range c.GMLCs {
		list[i] = gmlcs.GMLC{Name: g.Name, ClientTypes: g.ClientTypes, Cells: g.Cells, TrackingAreas: g.LocationAreas, Shapes: g.Shapes}
	}
	// A circuit is its own bearer, and a MAP report needs an IMSI or an MSISDN (TS 29.002 13A.3.3).
	emergency := c.Emergency
	emergency.OnBearer, emergency.CallbackNumber = false, true
	return engine.Config{
		Machine: fsm.Config{
			Timers: c.Timers, Emergency: emergency, Privacy: c.Privacy,
			Self: location.Node{Kind: location.NodeMSC, Number: c.Number},
		},
		Limits: c.Limits, Store: c.Store, Host: m.host, Logger: c.Logger,
		GMLCs: list, ChooseGMLC: c.ChooseGMLC,
		GMLCsOptional: c.OnEmergencyReport != nil, OnEmergencyReport: c.OnEmergencyReport,
		OnRecord: c.OnRecord, RecordLawfulIntercept: c.RecordLawfulIntercept, OnReportFailure: c.OnReportFailure,
	}
}

// Post tells the module what has happened in the MSC, with the lifecycle events of package
// mmeadapter. EmergencyStarted is an Emergency Setup, EmergencyEnded the call's release,
// and EmergencyArrived the completion of SRVCC.
func (m *Module) Post(event mmeadapter.Event) { m.engine.Post(event, m.Post) }

// Locate finds a UE for the host itself, with the consent, the limits and the errors of
// lcs.Module.Locate. The module calls the host meanwhile, so hold no lock that a Host
// method takes.
func (m *Module) Locate(ctx context.Context, request location.Request) (location.Answer, error) {
	return m.engine.Locate(ctx, request)
}

// Trace follows the subscriber who has any of the given identities, as lcs.Module.Trace
// does, until ctx ends or the module closes.
func (m *Module) Trace(ctx context.Context, subscriber location.Identity) (<-chan ops.TraceEntry, error) {
	return m.engine.Trace(ctx, subscriber)
}

// Status returns the work under way and the counters. Each GMLC is a link, which is up
// unless its last report was not sent, was aborted or had no answer.
func (m *Module) Status() ops.Status {
	status := m.engine.Status()
	m.builtIn.AddTo(&status)
	return status
}

// Close lets every held call go, answers every pending request, and delivers the reports
// that it can until ctx ends. Keep giving it TCAP messages meanwhile. The error names what
// was left undone. An emergency call that is still up is not reported as released. Do not
// call Close from a Host method or a callback.
func (m *Module) Close(ctx context.Context) error { return m.engine.Close(ctx) }
