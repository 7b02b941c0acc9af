package amf

import (
	"encoding/hex"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/mmelcs/mmelcs/internal/engine"
	"github.com/mmelcs/mmelcs/internal/front"
	"github.com/mmelcs/mmelcs/internal/wire/sbi"
)

// Validate implements front.End. The engine checks its own settings.
func (n network) Validate() error { return n.config.validate() }

func (c *Config) validate() error {
	return errors.Join(validateID(c.ID), c.validateChoice(), front.ValidateEach("GMLCs", c.GMLCs, c.validateGMLC), front.ValidateEach("LMFs", c.LMFs, c.validateLMF))
}

func (c *Config) validateLMF(i int, lmf *LMF) error {
	err := lmf.validate()
	if err == nil && slices.ContainsFunc(c.LMFs[:i], lmf.is) {
		return fmt.Errorf("%s is listed twice", lmf.ID)
	}
	return err
}

func (c *Config) validateGMLC(_ int, gmlc *GMLC) error {
	if gmlc.Name == "" {
		return errors.New("its Name is required")
	}
	if len(gmlc.URLs) == 0 && c.ResolveGMLC == nil && !gmlc.Discover {
		return errors.New("it cannot be notified: give it URLs, or set ResolveGMLC or Discover")
	}
	problems := []error{c.validateDiscovery(gmlc)}
	for _, text := range gmlc.URLs {
		_, err := parseURL(text)
		problems = append(problems, err)
	}
	return errors.Join(problems...)
}

func (l *LMF) validate() error {
	root, err := parseURL(l.URL)
	if err == nil && root.RawQuery != "" {
		err = errors.New("its URL is an API root, which has no query")
	}
	for _, notify := range []string{l.N1NotifyURL, l.N2NotifyURL} {
		if err == nil && notify != "" {
			_, err = parseURL(notify)
		}
	}
	return errors.Join(validateID(l.ID), err, l.validateSelection(), engine.ValidateScope(l.TrackingAreas, l.ClientTypes, "an LMF can serve"))
}

func (l *LMF) is(other LMF) bool { return strings.EqualFold(l.ID, other.ID) }

// routingID needs a valid ID (TS 38.413 9.3.3.13).
func (l *LMF) routingID() []byte {
	octets, _ := hex.DecodeString(strings.ReplaceAll(l.ID, "-", ""))
	return octets
}

func validateID(id string) error {
	if !sbi.IsInstanceID(id) {
		return fmt.Errorf("ID %q is not an NF instance id, a UUID such as 0b3e6c52-7d1a-4f08-9c64-5a2e8d17f3b9", id)
	}
	return nil
}

// parseURL does not repeat the text in its errors, as that may hold a password.
func parseURL(text string) (*url.URL, error) {
	u, err := url.Parse(text)
	switch {
	case err != nil || u.Hostname() == "" || u.Scheme != "http" && u.Scheme != "https":
		return nil, errors.New("a URL must be http://host[:port][/path], or the same with https")
	case u.User != nil:
		return nil, errors.New("a URL must hold no user or password; see Token")
	}
	return u, nil
}
