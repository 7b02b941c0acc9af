// Package lcs gives an LTE MME its location services (TS 23.271). The MME
// implements [mmeadapter.Host], calls [New], and posts events to the [Module].
// The module talks to GMLCs and E-SMLCs, locates emergency callers, asks users
// for consent, and pages and signals UEs through the host.
//
// Write structs with field names, as they may gain fields.
package lcs

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/internal/link/transport"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/ops"
)

// ErrClosed is in the error of a wait that Close has ended.
var ErrClosed = errors.New("the module has closed")

// Module is the location service of one MME. Its methods are safe for concurrent
// use, and any number of modules can live in one process.
type Module struct {
	config Config
	host   mmeadapter.Host
	engine *engine.Engine
	// noisy logs what a peer or a UE can cause at will.
	noisy  zerolog.Logger
	gmlcs  *gmlcSide
	esmlcs *esmlcSide

	linkChanges broadcast

	closeOnce sync.Once
	closeErr  error
}

// network is the Module as the engine sees it: SLs, SLg and NAS.
type network struct {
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
	m := &Module{config: config, host: host, noisy: engine.Throttled(config.Logger)}
	if err := m.assemble(); err != nil {
		return nil, fmt.Errorf("lcs: %w", err)
	}
	m.engine.Start()
	m.esmlcs.pool.Start()
	m.gmlcs.node.Start()
	return m, nil
}

func (m *Module) assemble() (err error) {
	c := &m.config
	if err := c.validate(m.host); err != nil {
		return err
	}
	c.Links = c.Links.WithDefaults()
	m.esmlcs, m.gmlcs = &esmlcSide{Module: m}, &gmlcSide{Module: m}
	m.engine, err = engine.New(engine.Config{
		Machine: fsm.Config{
			Timers: c.Timers, Emergency: c.Emergency, Privacy: c.Privacy, RefreshCell: c.RefreshCell,
			Self: location.Node{Kind: location.NodeMME, Name: c.OriginHost, Realm: c.OriginRealm},
		},
		Limits: c.Limits, Store: c.Store, Host: m.host, Network: network{m.esmlcs, m.gmlcs, &ueSide{m}}, Logger: c.Logger,
		GMLCs: c.engineGMLCs(), ChooseGMLC: c.ChooseGMLC, Requester: c.requester, Tapped: c.Tap != nil,
		OnRecord: c.OnRecord, RecordLawfulIntercept: c.RecordLawfulIntercept, OnReportFailure: c.OnReportFailure,
	})
	if err != nil {
		return err
	}
	if tap := c.Tap; tap != nil {
		callback := m.engine.NewCallback("tap", 1)
		c.Tap = func(packet Packet) {
			packet.Bytes = bytes.Clone(packet.Bytes) // an overdue tap outlives the link's buffer
			callback.Run(func() { tap(packet) })
		}
	}
	// The listeners come last, so that no failure leaves one open.
	if err = m.esmlcs.open(); err == nil {
		err = m.gmlcs.open()
	}
	if err != nil {
		return errors.Join(err, m.engine.Drain(context.Background()), m.engine.Stop(context.Background()))
	}
	return nil
}

func (c *Config) engineGMLCs() []engine.GMLC {
	gmlcs := make([]engine.GMLC, len(c.GMLCs))
	for i, g := range c.GMLCs {
		gmlcs[i] = engine.GMLC{Name: g.Host, ClientTypes: g.ClientTypes, Cells: g.Cells, TrackingAreas: g.TrackingAreas, Shapes: g.Shapes}
	}
	return gmlcs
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
	status.Links = m.links()
	return status
}

// ListenURLs returns Config.Listen as bound, with the real port in place of 0.
func (m *Module) ListenURLs() []string { return m.gmlcs.node.ListenURLs() }

// Close answers every pending request, aborts at the E-SMLCs, delivers the
// reports that it can, and disconnects. ctx can cut the wait for peers short,
// though even one that has ended leaves half a second for what is queued.
// The error names what was left undone. No goroutine remains, unless the host
// never returns from a call.
//
// An emergency call that is still up is not reported as released: post its end
// first, if it ends with the host. Events posted after Close are ignored. Do not
// call Close from a Host method or a callback.
func (m *Module) Close(ctx context.Context) error {
	m.closeOnce.Do(func() {
		drained := m.engine.Drain(ctx)
		ctx, cancel := engine.WithGrace(ctx)
		defer cancel()
		err := errors.Join(drained, m.gmlcs.node.Close(ctx), m.esmlcs.close(ctx), m.engine.Stop(ctx))
		if err != nil {
			m.closeErr = fmt.Errorf("lcs: closing: %w", err)
		}
	})
	return m.closeErr
}
