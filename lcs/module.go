// Package lcs gives an LTE MME its location services (TS 23.271). The MME
// implements [mmeadapter.Host], calls [New], and posts events to the [Module].
// The module talks to GMLCs and E-SMLCs, locates emergency callers, asks users
// for consent, and pages and signals UEs through the host.
//
// Write structs with field names, as they may gain fields.
package lcs

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/internal/engine/gmlcs"
	"github.com/mmelcs/mmelcs/internal/front"
	"github.com/mmelcs/mmelcs/internal/front/builtin"
	"github.com/mmelcs/mmelcs/internal/link/transport"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/ops"
)

// ErrClosed is in the error of a wait that Close has ended.
var ErrClosed = front.ErrClosed

// Module is the location service of one MME. Its methods are safe for concurrent
// use, and any number of modules can live in one process.
type Module struct {
	// config is as New got it. What a reload may change is in peers, or in the engine.
	config Config
	peers  atomic.Pointer[peers]

	host   mmeadapter.Host
	engine front.Engine
	tap    front.Tap // nil without Config.Tap
	gmlcs  *gmlcSide
	esmlcs *esmlcSide
	// builtIn is nil without Config.Cells.
	builtIn *builtin.Runner
}

// network is the Module as the engine sees it, a front.End: SLs, SLg and NAS.
type network struct {
	*Module
	*esmlcSide
	*gmlcSide
	*ueSide
}

// New checks config, opens its listeners and returns. Peers are dialled in the
// background, and again whenever a link fails.
//
// A request may arrive at once, so a Host method may run, on another goroutine,
// before the caller has stored the Module. A host whose methods post events can
// hold its own lock across New: New itself never calls the host.
func New(config Config, host mmeadapter.Host) (*Module, error) {
	m := &Module{config: config, host: host}
	m.esmlcs, m.gmlcs = &esmlcSide{Module: m}, &gmlcSide{Module: m}
	m.config.Logger = m.engine.Logger(config.Slog, config.Logger)
	m.peers.Store(new(peers).replacedBy(&config))
	settings := m.forEngine(&m.config)
	var err error
	if m.builtIn, err = builtin.NewRunner(config.Cells, &m.engine, &settings, builtin.Result.ForEPS); err != nil {
		return nil, fmt.Errorf("lcs: %w", err)
	}
	if err := m.engine.Attach("lcs", network{m, m.esmlcs, m.gmlcs, &ueSide{m}}, settings); err != nil {
		return nil, err
	}
	return m, nil
}

func (n network) Open() error {
	n.config.Links = n.config.Links.WithDefaults()
	if tap := n.config.Tap; tap != nil {
		n.tap = n.engine.Guard(func(link ops.Interface, peer string, sent bool, message []byte) {
			tap(Packet{Interface: link, Peer: peer, Sent: sent, Bytes: message})
		})
	}
	if err := n.esmlcs.open(); err != nil {
		return err
	}
	return n.gmlcs.open() // the listeners come last, so that no failure leaves one open
}

func (n network) Connect() {
	n.pool.Start()
	if n.node != nil {
		n.node.Start()
	}
}

func (n network) Links() []ops.Link { return append(n.gmlcs.links(), n.esmlcs.links()...) }

func (n network) Disconnect(ctx context.Context) error {
	n.engine.Reloading.Lock()
	n.watchRemoved() // it stops, now that the engine is closing
	n.engine.Reloading.Unlock()
	if n.node == nil {
		return n.pool.Close(ctx)
	}
	return errors.Join(n.node.Close(ctx), n.pool.Close(ctx))
}

func (m *Module) forEngine(c *Config) engine.Config {
	list := make(gmlcs.List, len(c.GMLCs))
	for i, g := range c.GMLCs {
		list[i] = gmlcs.GMLC{Name: g.Host, ClientTypes: g.ClientTypes, Cells: g.Cells, TrackingAreas: g.TrackingAreas, Shapes: g.Shapes}
	}
	return engine.Config{
		Machine: fsm.Config{
			Timers: c.Timers, Emergency: c.Emergency, Privacy: c.Privacy, RefreshCell: c.RefreshCell,
			Self: location.Node{Kind: location.NodeMME, Name: c.OriginHost, Realm: c.OriginRealm},
		},
		Limits: c.Limits, Store: c.Store, Host: m.host, Logger: c.Logger,
		GMLCs: list, ChooseGMLC: c.ChooseGMLC, Requester: m.requester, RequesterGone: m.requesterGone,
		GMLCsOptional: c.mayLackGMLC(), OnEmergencyReport: c.OnEmergencyReport,
		OnRecord: c.OnRecord, RecordLawfulIntercept: c.RecordLawfulIntercept, OnReportFailure: c.OnReportFailure,
	}
}

func (c *Config) transport() transport.Options {
	return transport.Options{
		TLS: c.TLS, Dial: c.Dialer, Listen: c.Listener,
		MaxMessage: c.Limits.WithDefaults().MessageOctets, QueueBytes: c.Links.QueueOctets, StallTimeout: c.Links.Stall,
		DeadAfter: c.Links.DeadAfter,
	}
}

// Status returns the state of the links, the work under way and the counters.
func (m *Module) Status() ops.Status {
	status := m.engine.Status()
	m.builtIn.AddTo(&status)
	return status
}

// ListenURLs returns Config.Listen as bound, with the real port in place of 0.
func (m *Module) ListenURLs() []string {
	if m.gmlcs.node == nil {
		return nil
	}
	return m.gmlcs.node.ListenURLs()
}

// Close answers every pending request, aborts at the E-SMLCs, delivers the
// reports that it can, and disconnects. ctx can cut the wait for peers short,
// though even one that has ended leaves half a second for what is queued.
// The error names what was left undone. No goroutine remains, unless the host
// never returns from a call.
//
// An emergency call that is still up is not reported as released: post its end
// first, if it ends with the host. Events posted after Close are ignored. Do not
// call Close from a Host method or a callback.
func (m *Module) Close(ctx context.Context) error { return m.engine.Close(ctx) }
