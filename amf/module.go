// Package amf gives a 5G AMF its location services, on the machines that package
// lcs runs for an MME. The AMF implements [Host], calls [New], mounts the [Module]
// as an HTTP handler and posts events to it. The module serves Namf_Location
// (TS 29.518) to GMLCs, notifies them of emergency calls, and asks LMFs for
// positions (TS 29.572). Namf_Communication stays with the host.
package amf

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

// Module is the location service of one AMF. Its methods are safe for concurrent
// use, and any number of modules can live in one process.
type Module struct {
	config Config
	limits ops.Limits
	host   Host
	engine *engine.Engine
	// noisy logs what a peer or a UE can cause at will.
	noisy    zerolog.Logger
	hooks    hooks
	client   *client
	health   health
	sessions sessions
	// asking counts the goroutines that wait for an LMF.
	asking sync.WaitGroup

	closeOnce sync.Once
	closeErr  error
}

// network is the Module as the engine sees it.
type network struct{ *Module }

// New checks config and returns. It opens no listener, and dials a peer when it
// first needs it. New itself never calls the host.
func New(config Config, host Host) (*Module, error) {
	m := &Module{config: config, limits: config.Limits.WithDefaults(), host: host, noisy: engine.Throttled(config.Logger)}
	if err := m.assemble(); err != nil {
		return nil, fmt.Errorf("amf: %w", err)
	}
	m.engine.Start()
	return m, nil
}

func (m *Module) assemble() (err error) {
	c := &m.config
	if err := c.validate(m.host); err != nil {
		return err
	}
	m.engine, err = engine.New(engine.Config{
		Machine: fsm.Config{
			Timers: c.Timers, Emergency: c.Emergency, Privacy: c.Privacy,
			Self: location.Node{Kind: location.NodeAMF, Name: c.ID},
			// ProvidePosInfo can say that an MSC has the call, but not which.
			AnswerTargets: []location.NodeKind{location.NodeAMF, location.NodeMME},
		},
		Limits: c.Limits, Store: c.Store, Host: m.host, Network: network{m}, Logger: c.Logger,
		GMLCs: c.engineGMLCs(), ChooseGMLC: c.ChooseGMLC,
		OnRecord: c.OnRecord, RecordLawfulIntercept: c.RecordLawfulIntercept, OnReportFailure: c.OnReportFailure,
	})
	if err != nil {
		return err
	}
	m.hooks, m.client = newHooks(m.engine), newClient(c)
	m.health.watch(c)
	return nil
}

func (c *Config) engineGMLCs() []engine.GMLC {
	gmlcs := make([]engine.GMLC, len(c.GMLCs))
	for i, g := range c.GMLCs {
		gmlcs[i] = engine.GMLC{Name: g.Name, ClientTypes: g.ClientTypes, Cells: g.Cells, TrackingAreas: g.TrackingAreas, Shapes: withNamesakes(g.Shapes)}
	}
	return gmlcs
}

// Status returns the work under way and the counters, and a link for each LMF and
// each GMLC with URLs. Nothing is probed, so a link is up unless the last request
// to each of its URLs failed.
func (m *Module) Status() ops.Status {
	status := m.engine.Status()
	for _, gmlc := range m.config.GMLCs {
		if urls := slices.Clone(gmlc.URLs); len(urls) > 0 {
			healthyFirst(&m.health, urls, func(url string) string { return url })
			status.Links = append(status.Links, m.health.link(ops.Namf, gmlc.Name, urls[0]))
		}
	}
	for _, lmf := range m.config.LMFs {
		link := m.health.link(ops.Nlmf, lmf.ID, lmf.URL)
		link.Positionings = m.sessions.openAt(lmf.ID)
		status.Links = append(status.Links, link)
	}
	return status
}

// Close answers every pending request, cancels at the LMFs, delivers the reports
// that it can, and disconnects. Call it before shutting the HTTP server down, which
// would wait for those requests. ctx can cut the wait for peers short. The error
// names what was left undone. No goroutine remains, unless the host never returns
// from a call.
//
// An emergency call that is still up is not reported as released: post its end
// first, if it ends with the host. After Close, events are ignored and requests get
// 503. Do not call Close from a Host method or a callback.
func (m *Module) Close(ctx context.Context) error {
	m.closeOnce.Do(func() {
		drained := m.engine.Drain(ctx)
		m.sessions.close()
		m.client.close()
		m.asking.Wait()
		if err := errors.Join(drained, m.engine.Stop(ctx)); err != nil {
			m.closeErr = fmt.Errorf("amf: closing: %w", err)
		}
	})
	return m.closeErr
}
