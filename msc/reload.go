package msc

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/internal/front"
	"github.com/mmelcs/mmelcs/location"
)

const defaultHold = 5 * time.Second

// live is what a reload replaces.
type live struct {
	gmlcs []GMLC
	// removed may ask no more, but still get the reports that they are owed.
	removed []GMLC
	hold    time.Duration
	// refuseUnchecked is Privacy.RefuseWithoutIndicator.
	refuseUnchecked bool
}

func (l *live) replacedBy(c *Config) *live {
	removed := slices.DeleteFunc(slices.Concat(l.gmlcs, l.removed), func(g GMLC) bool { return named(c.GMLCs, g.Name) != nil })
	return &live{gmlcs: c.GMLCs, removed: removed, hold: cmp.Or(c.Hold, defaultHold), refuseUnchecked: c.Privacy.RefuseWithoutIndicator}
}

func named(list []GMLC, name string) *GMLC {
	if i := slices.IndexFunc(list, func(g GMLC) bool { return strings.EqualFold(g.Name, name) }); i >= 0 {
		return &list[i]
	}
	return nil
}

// caller returns the GMLC that has a calling address, or nil.
func (l *live) caller(from Address) *GMLC {
	if i := slices.IndexFunc(l.gmlcs, func(g GMLC) bool { return g.Address.covers(from) }); i >= 0 {
		return &l.gmlcs[i]
	}
	return nil
}

// covers reports whether other has every member that a has.
func (a Address) covers(other Address) bool {
	return a.filledFrom(other) == other
}

func (a Address) filledFrom(other Address) Address {
	return Address{cmp.Or(a.GlobalTitle, other.GlobalTitle), cmp.Or(a.PointCode, other.PointCode), cmp.Or(a.Subsystem, other.Subsystem)}
}

func (c *Config) names() (names []string) {
	for _, gmlc := range c.GMLCs {
		names = append(names, gmlc.Name)
	}
	return names
}

// Reload puts a changed Config in force while the module runs. It takes GMLCs, Cells,
// Emergency, Privacy, Timers, Hold and the level of Logger. Slog, Store and the callbacks
// stay those that New was given. A removed GMLC may ask no more, but still gets its answers
// and reports.
//
// After an error nothing has changed. It is an error to change Number, Limits or
// RecordLawfulIntercept, or whether there are Cells.
func (m *Module) Reload(config Config) error {
	if err := m.engine.Reload(config.Logger, func() error { return m.reload(&config) }); err != nil {
		return err
	}
	m.config.Logger.Info().Int("gmlcs", len(config.GMLCs)).Msg("the configuration was reloaded")
	return nil
}

func (m *Module) reload(given *Config) error {
	config := m.config
	config.GMLCs, config.Cells, config.Hold = given.GMLCs, given.Cells, given.Hold
	config.Emergency, config.Privacy, config.Timers = given.Emergency, given.Privacy, given.Timers
	config.Limits, config.RecordLawfulIntercept = given.Limits, given.RecordLawfulIntercept

	settings := m.forEngine(&config)
	commitCells, cellsErr := m.builtIn.Prepare(config.Cells, &settings)
	commitEngine, engineErr := m.engine.Prepare(settings)
	if err := errors.Join(engine.Unchanged("Number", config.Number, given.Number), config.validate(), cellsErr, engineErr); err != nil {
		return err
	}
	m.health.Add(config.names())
	m.live.Store(m.live.Load().replacedBy(&config)) // before the engine can choose a new GMLC
	commitCells()
	commitEngine()
	return nil
}

// Validate implements front.End. The engine checks its own settings.
func (n network) Validate() error { return n.config.validate() }

func (c *Config) validate() error {
	var problems []error
	if !isNumber(string(c.Number)) {
		problems = append(problems, errors.New("the MSC's Number is required, as 1 to 15 digits"))
	}
	if c.Hold < 0 {
		problems = append(problems, errors.New("the Hold is negative; leave it zero for the default"))
	}
	return errors.Join(append(problems, front.ValidateEach("GMLCs", c.GMLCs, c.validateGMLC))...)
}

func (c *Config) validateGMLC(i int, gmlc *GMLC) error {
	address := gmlc.Address
	switch {
	case gmlc.Name == "":
		return errors.New("its Name is required")
	case address.GlobalTitle == "" && address.PointCode == 0:
		return errors.New("its Address needs a GlobalTitle or a PointCode")
	case address.GlobalTitle != "" && !isNumber(address.GlobalTitle):
		return fmt.Errorf("its GlobalTitle %q is not 1 to 15 digits", address.GlobalTitle)
	}
	for _, other := range c.GMLCs[:i] {
		// Otherwise one caller could be either, and have the rights of the wrong one.
		if other.Address.covers(address.filledFrom(other.Address)) {
			return fmt.Errorf("its Address cannot be told from that of %q", other.Name)
		}
	}
	return nil
}

func isNumber(digits string) bool {
	return digits != "" && location.Identity{MSISDN: location.MSISDN(digits)}.Validate() == nil
}
