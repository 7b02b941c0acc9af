package lcs

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/internal/front"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Validate implements front.End. The links and the engine check their own settings.
func (n network) Validate() error { return n.config.validate(n.host) }

func (c *Config) validate(host mmeadapter.Host) error {
	problems := []error{engine.NoNegatives("Links", reflect.ValueOf(c.Links))}
	if (c.OriginHost == "" || c.OriginRealm == "") && (len(c.GMLCs) > 0 || !c.mayLackGMLC()) {
		problems = append(problems, errors.New("OriginHost and OriginRealm are required"))
	}
	if _, can := host.(mmeadapter.CellRefresher); c.RefreshCell && !can {
		problems = append(problems, errors.New("RefreshCell needs a host that implements mmeadapter.CellRefresher"))
	}
	for i, relay := range c.Relays {
		if relay.Host == "" {
			problems = append(problems, fmt.Errorf("in Relays[%d]: Host is required", i))
		} else if len(relay.URLs) == 0 && len(c.Listen) == 0 {
			problems = append(problems, fmt.Errorf("in Relays[%d]: it cannot be reached: give it URLs, or set Listen", i))
		}
	}
	return errors.Join(append(problems, front.ValidateEach("GMLCs", c.GMLCs, c.validateGMLC))...)
}

// mayLackGMLC is false for half a Diameter configuration, whose missing GMLC is an
// oversight that would cost the emergency reports.
func (c *Config) mayLackGMLC() bool {
	unnamed := c.OriginHost == "" && c.OriginRealm == ""
	return len(c.Listen) == 0 && len(c.Relays) == 0 && (unnamed || c.OnEmergencyReport != nil)
}

func (c *Config) validateGMLC(_ int, gmlc *GMLC) error {
	if gmlc.Host == "" {
		return errors.New("its Host is required")
	}
	if len(gmlc.URLs) == 0 && len(gmlc.Via) == 0 && len(c.Listen) == 0 {
		return errors.New("it cannot be reached: give it URLs or Via, or set Listen")
	}
	for _, name := range gmlc.Via {
		if !slices.ContainsFunc(c.Relays, func(r Relay) bool { return strings.EqualFold(r.Host, name) }) {
			return fmt.Errorf("its Via names %q, which is not in Relays", name)
		}
	}
	return gmlc.Dialect.validate()
}

func (c *Config) realmOr(realm string) string { return cmp.Or(realm, c.OriginRealm) }
