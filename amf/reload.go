package amf

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"slices"

	"github.com/mmelcs/mmelcs/internal/engine"
)

// inForce is a configuration as the last reload left it. It never changes.
type inForce struct {
	Config
	// removed holds the GMLCs that reloads took away, which may still be owed reports.
	// An entry holds no connection, so it is kept for good.
	removed []GMLC
}

func (m *Module) current() *inForce { return m.live.Load() }

// recipient finds a GMLC that reports may go to.
func (f *inForce) recipient(name string) *GMLC {
	return cmp.Or(f.gmlcNamed(name), (&Config{GMLCs: f.removed}).gmlcNamed(name))
}

// Reload puts a changed Config in force while the module runs. It takes GMLCs, LMFs,
// Cells, Emergency, Privacy, Timers, TLS and the level of Logger. A zero Logger leaves the
// level as it is. Slog, Store, Dialer and the callbacks stay those that New was given.
//
// After an error nothing has changed. It is an error to change ID, NRF, Limits or
// RecordLawfulIntercept, or whether there are Cells.
//
// A removed LMF finishes its positionings. A removed GMLC may ask no more, but still gets
// its answers and reports. A new TLS is for new connections, and the idle ones are closed.
// Reload never calls the host. It keeps the slices and TLS, so pass new ones rather than
// edit the old.
func (m *Module) Reload(config Config) error {
	if err := m.engine.Reload(config.Logger, func() error { return m.reload(&config) }); err != nil {
		return err
	}
	m.config.Logger.Info().Int("gmlcs", len(config.GMLCs)).Int("lmfs", len(config.LMFs)).Msg("the configuration was reloaded")
	return nil
}

func (m *Module) reload(given *Config) error {
	old, next := m.current(), &inForce{Config: m.config}
	next.GMLCs, next.LMFs, next.Cells, next.TLS = given.GMLCs, given.LMFs, given.Cells, given.TLS
	next.Emergency, next.Privacy, next.Timers = given.Emergency, given.Privacy, given.Timers
	next.Limits, next.RecordLawfulIntercept = given.Limits, given.RecordLawfulIntercept
	next.removed = slices.DeleteFunc(slices.Concat(old.GMLCs, old.removed), func(g GMLC) bool { return next.gmlcNamed(g.Name) != nil })

	settings := next.forEngine(m.host)
	commitCells, cellsErr := m.builtIn.Prepare(next.Cells, &settings)
	commitEngine, engineErr := m.engine.Prepare(settings)
	sameNRF := engine.Unchanged("NRF", fmt.Sprint(old.NRF), fmt.Sprint(given.NRF))
	if err := errors.Join(engine.Unchanged("ID", old.ID, given.ID), sameNRF, next.validate(), cellsErr, engineErr); err != nil {
		return err
	}
	m.health.Add(next.urls())
	m.live.Store(next) // before the engine can choose a new GMLC
	commitCells()
	commitEngine()
	if next.TLS != old.TLS {
		m.client.CloseIdleConnections()
	}
	for _, gmlc := range next.GMLCs {
		m.engine.Reports.Wake(gmlc.Name) // it may have a new URL
	}
	return nil
}

// dialTLS secures a connection with the settings in force. The transport's own are
// fixed once it has been used.
func (m *Module) dialTLS(ctx context.Context, network, address string) (net.Conn, error) {
	conn, err := m.client.dial(ctx, network, address)
	if err != nil {
		return nil, err
	}
	config := cmp.Or(m.current().TLS.Clone(), new(tls.Config))
	host, _, _ := net.SplitHostPort(address)
	config.ServerName, config.NextProtos = cmp.Or(config.ServerName, host), []string{"h2"}
	ctx, cancel := context.WithTimeout(m.client.open, connectTimeout)
	defer cancel()
	secured := tls.Client(conn, config)
	if err := secured.HandshakeContext(ctx); err != nil {
		conn.Close()
		return nil, err
	}
	return secured, nil
}
