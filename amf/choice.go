package amf

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine/hostcall"
	"github.com/mmelcs/mmelcs/internal/front"
	"github.com/mmelcs/mmelcs/internal/link/nrf"
	"github.com/mmelcs/mmelcs/internal/wire/sbi"
	"github.com/mmelcs/mmelcs/location"
)

// candidates returns the LMFs for a positioning, in the order in which to ask them.
func (m *Module) candidates(ctx context.Context, start *fsm.StartPositioning) []LMF {
	query, found := m.newQuery(ctx, start), m.nrf.LMFs.Get()
	query.Candidates = m.known(&query, found)
	lmfs := m.chosenLMFs(ctx, &query)
	if len(lmfs)+len(query.Candidates) == 0 && len(m.config.NRF.URLs) > 0 {
		query.Candidates = m.known(&query, m.nrf.LMFs.Await(ctx, nrfPatience))
	}
	chosen := lmfs
	for _, lmf := range query.Candidates {
		if !slices.ContainsFunc(chosen, lmf.is) {
			lmfs = append(lmfs, lmf)
		}
	}
	front.HealthyFirst(m.health, front.Setback, lmfs, func(l LMF) string { return l.URL })
	ready, resting := split(lmfs, func(l LMF) bool { return m.pauses.holds(l.locationURL()) })
	if query.Client == location.ClientEmergency {
		return append(ready, resting...)
	}
	return ready
}

// known ranks the configured and the discovered LMFs. What is configured for an LMF
// overrides its profile.
func (m *Module) known(query *LMFQuery, found nrf.Found) []LMF {
	profiles, configured := found.Profiles, m.current().LMFs
	if len(profiles) == 0 && query.Client == location.ClientEmergency {
		profiles = found.Former
	}
	offers := slices.DeleteFunc(m.offers(profiles), func(o offer) bool {
		return slices.ContainsFunc(configured, func(l LMF) bool { return l.is(o.LMF) || l.locationURL() == o.locationURL() })
	})
	for _, lmf := range configured {
		offers = append(offers, offer{LMF: lmf})
	}
	return rank(offers, query)
}

func (l *LMF) locationURL() string { return strings.TrimSuffix(l.URL, "/") + sbi.DetermineLocationPath }

func (c *Config) validateChoice() error {
	if c.ChooseLMF != nil && c.SelectLMF != nil {
		return errors.New("set ChooseLMF or SelectLMF, not both")
	}
	return c.NRF.validate()
}

func admits[T comparable](list []T, value T) bool {
	return len(list) == 0 || slices.Contains(list, value)
}

func (m *Module) chosenLMFs(ctx context.Context, query *LMFQuery) []LMF {
	choose := m.config.SelectLMF
	if plain := m.config.ChooseLMF; plain != nil {
		choose = func(ctx context.Context, q LMFQuery) []LMF { return plain(ctx, q.UE, q.Client) }
	}
	if choose == nil {
		return nil
	}
	own := query.forHost()
	chosen := hostcall.Consult(ctx, m.hooks.chooseLMF, nil, func(ctx context.Context) []LMF { return slices.Clone(choose(ctx, own)) })
	return slices.DeleteFunc(chosen, func(lmf LMF) bool {
		err := lmf.validate()
		if err != nil {
			m.engine.Fault("bad-lmf-chosen", "").Err(err).Msg("the host chose an LMF that is malformed")
		}
		return err != nil
	})
}

// peerName is what the counters call an LMF. Those not configured share one name,
// so that no NRF can make the counters grow.
func (m *Module) peerName(lmf *LMF) string {
	if i := slices.IndexFunc(m.current().LMFs, lmf.is); i >= 0 {
		return m.current().LMFs[i].ID
	}
	return "chosen"
}

// urlsOf returns a GMLC's URLs, in the order in which to try them.
func (m *Module) urlsOf(ctx context.Context, gmlc *GMLC) []string {
	var urls []string
	if resolve := m.config.ResolveGMLC; resolve != nil {
		urls = hostcall.Consult(ctx, m.hooks.resolveGMLC, nil, func(ctx context.Context) []string { return slices.Clone(resolve(ctx, gmlc.Name)) })
		urls = slices.DeleteFunc(urls, func(url string) bool {
			_, err := parseURL(url)
			if err != nil {
				m.engine.Fault("bad-gmlc-resolved", gmlc.Name).Str("gmlc", gmlc.Name).Err(err).Msg("the host gave a malformed URL for a GMLC")
			}
			return err != nil
		})
	}
	for _, url := range gmlc.URLs {
		if !slices.Contains(urls, url) {
			urls = append(urls, url)
		}
	}
	ready, resting := split(m.healthyFirst(m.withDiscovered(ctx, gmlc, urls)), m.pauses.holds)
	return append(ready, resting...)
}

func (m *Module) healthyFirst(urls []string) []string {
	front.HealthyFirst(m.health, front.Setback, urls, func(url string) string { return url })
	return urls
}

func (c *Config) urls() (urls []string) {
	for _, gmlc := range c.GMLCs {
		urls = append(urls, gmlc.URLs...)
	}
	for _, lmf := range c.LMFs {
		urls = append(urls, lmf.URL)
	}
	return urls
}
