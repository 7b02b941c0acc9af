// Package amf gives a 5G AMF its location services, on the machines that package
// lcs runs for an MME. The AMF implements [Host], calls [New], mounts the [Module]
// as an HTTP handler and posts events to it. The module serves Namf_Location
// (TS 29.518) to GMLCs, notifies them of emergency calls, and asks LMFs for
// positions (TS 29.572). [Module.Handler] adds the part of Namf_Communication
// that carries LPP and NRPPa.
package amf

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/internal/engine/gmlcs"
	"github.com/mmelcs/mmelcs/internal/front"
	"github.com/mmelcs/mmelcs/internal/front/builtin"
	"github.com/mmelcs/mmelcs/internal/link/nrf"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

// ErrClosed is in the error of a call that Close has ended or refused.
var ErrClosed = front.ErrClosed

// Module is the location service of one AMF. Its methods are safe for concurrent
// use, and any number of modules can live in one process.
type Module struct {
	// config is as New got it. Read GMLCs, LMFs and TLS from current, as Reload changes them.
	config   Config
	live     atomic.Pointer[inForce]
	builtIn  *builtin.Runner // nil without Config.Cells
	limits   ops.Limits
	host     Host
	engine   front.Engine
	hooks    hooks
	client   *client
	health   *front.Health
	pauses   pauses
	nrf      *nrf.Client
	sessions sessions
	comm     communication
	// asking counts the goroutines that wait for an LMF or the NRF.
	asking sync.WaitGroup
}

// network is the Module as the engine sees it, a front.End.
type network struct{ *Module }

// New checks config and returns. It opens no listener, and dials a peer when it
// first needs it. New itself never calls the host.
func New(config Config, host Host) (*Module, error) {
	m := &Module{config: config, limits: config.Limits.WithDefaults(), host: host}
	m.config.Logger = m.engine.Logger(config.Slog, config.Logger)
	m.live.Store(&inForce{Config: m.config})
	settings := m.config.forEngine(host)
	var err error
	if m.builtIn, err = builtin.NewRunner(config.Cells, &m.engine, &settings, for5GS); err != nil {
		return nil, fmt.Errorf("amf: %w", err)
	}
	if err := m.engine.Attach("amf", network{m}, settings); err != nil {
		return nil, err
	}
	return m, nil
}

func (n network) Open() error {
	n.comm.open(&n.engine.Calls)
	n.hooks, n.client, n.health = newHooks(&n.engine.Calls), newClient(&n.config), front.NewHealth(n.config.urls())
	n.nrf = n.newDiscovery()
	n.client.DialTLSContext = n.dialTLS
	return nil
}

// Connect starts discovery. The host listens, and other peers are dialled when needed.
func (n network) Connect() {
	if len(n.config.NRF.URLs) > 0 {
		n.asking.Go(func() { n.nrf.Run(n.client.open) })
	}
}

func (n network) Links() (links []ops.Link) {
	for _, gmlc := range n.current().GMLCs {
		if len(gmlc.URLs) > 0 {
			links = append(links, n.health.Link(ops.Namf, gmlc.Name, n.healthyFirst(slices.Clone(gmlc.URLs))[0]))
		}
	}
	for _, lmf := range n.current().LMFs {
		link := n.health.Link(ops.Nlmf, lmf.ID, lmf.URL)
		link.Positionings = n.sessions.openAt(lmf.ID)
		links = append(links, link)
	}
	return links
}

func (n network) Disconnect(context.Context) error {
	n.sessions.close()
	n.client.close()
	n.asking.Wait()
	return nil
}

func (c *Config) forEngine(host Host) engine.Config {
	list := make(gmlcs.List, len(c.GMLCs))
	for i, g := range c.GMLCs {
		list[i] = gmlcs.GMLC{Name: g.Name, ClientTypes: g.ClientTypes, Cells: g.Cells, TrackingAreas: g.TrackingAreas, Shapes: withNamesakes(g.Shapes)}
	}
	return engine.Config{
		Machine: fsm.Config{
			Timers: c.Timers, Emergency: c.Emergency, Privacy: c.Privacy,
			Self: location.Node{Kind: location.NodeAMF, Name: c.ID},
			// ProvidePosInfo can say that an MSC has the call, but not which.
			AnswerTargets: []location.NodeKind{location.NodeAMF, location.NodeMME},
		},
		Limits: c.Limits, Store: c.Store, Host: host, Logger: c.Logger, GMLCs: list, ChooseGMLC: c.ChooseGMLC,
		Reword: nameOperation, GMLCsOptional: c.OnEmergencyReport != nil, OnEmergencyReport: c.OnEmergencyReport,
		OnRecord: c.OnRecord, RecordLawfulIntercept: c.RecordLawfulIntercept, OnReportFailure: c.OnReportFailure,
	}
}

// Status returns the work under way and the counters, and a link for each LMF and
// each GMLC with URLs. Nothing is probed, so a link is up unless the last request
// to each of its URLs failed.
func (m *Module) Status() ops.Status {
	status := m.engine.Status()
	m.builtIn.AddTo(&status)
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
func (m *Module) Close(ctx context.Context) error { return m.engine.Close(ctx) }
