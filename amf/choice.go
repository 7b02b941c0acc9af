package amf

import (
	"context"
	"slices"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/engine/hostcall"
	"github.com/mmelcs/mmelcs/internal/front"
	"github.com/mmelcs/mmelcs/location"
)

// candidates returns the LMFs for a positioning, in the order in which to ask them.
func (m *Module) candidates(ctx context.Context, start *fsm.StartPositioning) []LMF {
	client := start.Order.Client
	lmfs := m.chosenLMFs(ctx, start)
	add := func(wanted func(*LMF) bool) {
		for _, lmf := range m.current().LMFs {
			if wanted(&lmf) && !slices.ContainsFunc(lmfs, lmf.is) {
				lmfs = append(lmfs, lmf)
			}
		}
	}
	add(func(l *LMF) bool { return admits(l.TrackingAreas, start.UE.TAI) && admits(l.ClientTypes, client) })
	if client == location.ClientEmergency {
		add(func(*LMF) bool { return true })
	}
	front.HealthyFirst(m.health, front.Setback, lmfs, func(l LMF) string { return l.URL })
	return lmfs
}

func admits[T comparable](list []T, value T) bool {
	return len(list) == 0 || slices.Contains(list, value)
}

func (m *Module) chosenLMFs(ctx context.Context, start *fsm.StartPositioning) []LMF {
	if m.config.ChooseLMF == nil {
		return nil
	}
	ue, client := start.UE, start.Order.Client
	ue.APNs = slices.Clone(ue.APNs)
	chosen := hostcall.Consult(ctx, m.hooks.chooseLMF, nil, func(ctx context.Context) []LMF { return slices.Clone(m.config.ChooseLMF(ctx, ue, client)) })
	return slices.DeleteFunc(chosen, func(lmf LMF) bool {
		err := lmf.validate()
		if err != nil {
			m.engine.Fault("bad-lmf-chosen", "").Err(err).Msg("the host chose an LMF that is malformed")
		}
		return err != nil
	})
}

// peerName is what the counters call an LMF. Those from ChooseLMF share one name,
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
	return m.healthyFirst(urls)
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
