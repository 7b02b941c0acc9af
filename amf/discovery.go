package amf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/nrf"
	"github.com/mmelcs/mmelcs/internal/wire/sbi"
	"github.com/mmelcs/mmelcs/location"
)

// nrfPatience is how long a request that has nothing else to try waits for the NRF.
const nrfPatience = 2 * time.Second

// NRF is where the module discovers LMFs and GMLCs (TS 29.510). The host registers
// the AMF there itself, under Config.ID.
type NRF struct {
	// URLs are API roots, which /nnrf-disc/v1 follows. They are tried in turn. With
	// none, nothing is discovered.
	URLs []string
	// OAuth has the module get access tokens from the NRF, for discovery and for the
	// LMFs. If Config.Token is set, it gives those for the LMFs.
	OAuth bool
	// LMFPort is for an LMF whose profile has no port. Zero means 80, or 443 for https.
	LMFPort uint16
}

func (n *NRF) validate() error {
	if n.OAuth && len(n.URLs) == 0 {
		return errors.New("NRF: OAuth needs URLs")
	}
	for _, text := range n.URLs {
		if root, err := parseURL(text); err != nil {
			return fmt.Errorf("NRF: %w", err)
		} else if root.RawQuery != "" {
			return errors.New("NRF: a URL is an API root, which has no query")
		}
	}
	return nil
}

func (c *Config) validateDiscovery(gmlc *GMLC) (err error) {
	switch {
	case gmlc.Discover && len(c.NRF.URLs) == 0:
		return errors.New("it has Discover set, which needs NRF.URLs")
	case !gmlc.Discover && len(gmlc.Instances) > 0:
		return errors.New("it has Instances, which need Discover")
	}
	for _, id := range gmlc.Instances {
		err = errors.Join(err, validateID(id))
	}
	return err
}

func (m *Module) newDiscovery() *nrf.Client {
	c := &m.config
	return nrf.New(nrf.Config{
		URLs: c.NRF.URLs, AMFID: c.ID, OAuth: c.NRF.OAuth, Send: m.client.deliver,
		GMLCs: func() bool {
			now := m.current()
			return slices.ContainsFunc(slices.Concat(now.GMLCs, now.removed), func(g GMLC) bool { return g.Discover })
		},
		Failed:    func(err error) { m.engine.Fault("nrf-failed", "").Err(err).Msg("a request to the NRF failed") },
		Malformed: m.badProfile,
	})
}

func (m *Module) badProfile(err error) {
	m.engine.Fault("malformed-nnrf", "").Err(err).Msg("a profile from the NRF is left out")
}

// offers returns an LMF for each API root in the profiles. Of several at one root
// the last is kept: an LMF that restarts may register under a new id, and free5GC's
// NRF goes on listing the old one before it.
func (m *Module) offers(profiles []sbi.Profile) (offers []offer) {
	for i := range profiles {
		profile, config := &profiles[i], &m.config.NRF
		scheme, _, _ := strings.Cut(strings.ToLower(config.URLs[0]), ":")
		for _, root := range profile.LocationRoots(scheme, config.LMFPort) {
			lmf := LMF{
				ID: profile.ID, URL: root.URL, Shapes: withNamesakes(profile.LMF.ShapeSet()),
				Priority: valueOf(root.Priority), Capacity: max(valueOf(cmp.Or(root.Capacity, new(uint16(100)))), 1), Load: min(valueOf(root.Load), 100),
			}
			lpp, nrppa := profile.UplinkCallbacks()
			lmf.N1NotifyURL, lmf.N2NotifyURL = m.callback(lpp), m.callback(nrppa)
			if err := lmf.validate(); err != nil {
				m.badProfile(err)
				continue
			}
			offers = append(slices.DeleteFunc(offers, func(o offer) bool { return o.URL == lmf.URL }), offer{lmf, profile})
		}
	}
	return offers
}

// callback returns a URL from a profile, or nothing if it is malformed.
func (m *Module) callback(url string) string {
	if _, err := parseURL(url); err != nil && url != "" {
		m.badProfile(err)
		return ""
	}
	return url
}

func valueOf[T any](pointer *T) (value T) {
	if pointer != nil {
		value = *pointer
	}
	return value
}

// discoveredURLs returns the callbacks of the instances that stand for a GMLC. Their
// order does not depend on load or chance, so a call's reports go to one instance.
func (m *Module) discoveredURLs(gmlc *GMLC, found nrf.Found) (urls []string) {
	profiles := slices.SortedFunc(slices.Values(slices.Concat(found.Profiles, found.Former)), func(a, b sbi.Profile) int {
		return cmp.Or(cmp.Compare(valueOf(a.Priority), valueOf(b.Priority)), strings.Compare(a.ID, b.ID))
	})
	for _, profile := range profiles {
		named := slices.ContainsFunc(gmlc.Instances, func(id string) bool { return strings.EqualFold(id, profile.ID) })
		if !named && (len(gmlc.Instances) > 0 || !profile.GMLC.ServesClient(location.ClientEmergency)) {
			continue
		}
		for _, url := range profile.LocationCallbacks() {
			if m.callback(url) != "" {
				urls = append(urls, url)
			}
		}
	}
	return urls
}

// withDiscovered adds the NRF's URLs for a GMLC to those that it has.
func (m *Module) withDiscovered(ctx context.Context, gmlc *GMLC, urls []string) []string {
	if !gmlc.Discover {
		return urls
	}
	found := m.discoveredURLs(gmlc, m.nrf.GMLCs.Get())
	if len(urls)+len(found) == 0 {
		found = m.discoveredURLs(gmlc, m.nrf.GMLCs.Await(ctx, nrfPatience))
	}
	for _, url := range found {
		if !slices.Contains(urls, url) {
			urls = append(urls, url)
		}
	}
	return urls
}

// discoveredLMFAt returns the discovered LMF that a redirect leads to.
func (m *Module) discoveredLMFAt(target string) (LMF, bool) {
	if len(m.config.NRF.URLs) == 0 {
		return LMF{}, false
	}
	for _, o := range m.offers(m.nrf.LMFs.Get().Profiles) {
		if o.URL+sbi.DetermineLocationPath == target {
			return o.LMF, true
		}
	}
	return LMF{}, false
}

// nrfToken never fails. Without a fresh token the request goes with the last one or
// with none, as only the LMF knows whether it will do.
func (m *Module) nrfToken(ctx context.Context, request TokenRequest) string {
	switch {
	case !m.config.NRF.OAuth || request.NFType != nfLMF:
		return ""
	case request.Refused:
		return m.nrf.LMFToken.Await(ctx, nrfPatience)
	}
	return m.nrf.LMFToken.Get()
}

// doubt has the NRF asked again after a peer gave no answer, as it may have moved.
func (m *Module) doubt(ctx context.Context, nfType string) {
	switch {
	case errors.Is(context.Cause(ctx), context.Canceled): // the peer is not to blame
	case nfType == nfLMF:
		m.nrf.LMFs.Doubt()
	default:
		m.nrf.GMLCs.Doubt()
	}
}
