package lcs

import (
	"errors"
	"slices"
	"strings"

	"github.com/mmelcs/mmelcs/internal/engine"
)

// Reload puts a changed Config in force while the module runs. It takes GMLCs, Relays,
// ESMLCs, Cells, Emergency, Privacy, Timers, RefreshCell, TLS and the level of Logger.
// A zero Logger leaves the level as it is. Slog, Store, Dialer, Listener and the callbacks
// stay those that New was given.
//
// After an error nothing has changed. It is an error to change OriginHost, OriginRealm,
// Listen, Limits, Links or RecordLawfulIntercept, or whether there are Cells.
//
// Links that did not change stay up. A removed E-SMLC finishes its positionings. A
// removed GMLC may ask no more, but still gets its answers and reports. A peer whose
// certificate is no longer trusted is cut off. Reload waits for none of this, and never
// calls the host. It keeps the slices and TLS, so pass new ones rather than edit the old.
func (m *Module) Reload(config Config) error {
	if err := m.engine.Reload(config.Logger, func() error { return m.reload(&config) }); err != nil {
		return err
	}
	m.config.Logger.Info().Int("gmlcs", len(config.GMLCs)).Int("relays", len(config.Relays)).Int("esmlcs", len(config.ESMLCs)).
		Msg("the configuration was reloaded")
	return nil
}

// reload checks every part before it changes any.
func (m *Module) reload(given *Config) error {
	config := m.config
	config.GMLCs, config.Relays, config.ESMLCs, config.Cells = given.GMLCs, given.Relays, given.ESMLCs, given.Cells
	config.Emergency, config.Privacy, config.Timers, config.RefreshCell = given.Emergency, given.Privacy, given.Timers, given.RefreshCell
	config.TLS, config.Limits, config.RecordLawfulIntercept = given.TLS, given.Limits, given.RecordLawfulIntercept

	settings := m.forEngine(&config)
	commitCells, cellsErr := m.builtIn.Prepare(config.Cells, &settings)
	commitEngine, engineErr := m.engine.Prepare(settings)
	if err := errors.Join(m.config.unchangedIn(given), config.validate(m.host), cellsErr, engineErr); err != nil {
		return err
	}
	next := m.peers.Load().replacedBy(&config)
	commitSLg, slgErr := m.gmlcs.prepare(next)
	commitSLs, slsErr := m.esmlcs.pool.Prepare(config.servers())
	if err := errors.Join(slgErr, slsErr); err != nil {
		return err
	}

	m.esmlcs.addServers(config.ESMLCs)
	m.peers.Store(next) // before the engine can choose a new GMLC
	commitCells()
	commitEngine()
	commitSLs()
	commitSLg()
	return nil
}

// unchangedIn names what next changes that only a restart can. The engine does so for its own settings.
func (c *Config) unchangedIn(next *Config) error {
	listen := func(c *Config) string { return strings.Join(slices.Sorted(slices.Values(c.Listen)), " ") }
	return errors.Join(
		engine.Unchanged("OriginHost", c.OriginHost, next.OriginHost),
		engine.Unchanged("OriginRealm", c.OriginRealm, next.OriginRealm),
		engine.Unchanged("Listen", listen(c), listen(next)),
		engine.Unchanged("Links", c.Links, next.Links.WithDefaults()),
	)
}
