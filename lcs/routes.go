package lcs

import (
	"slices"
	"time"

	"github.com/mmelcs/mmelcs/internal/front"
)

// route names one way to a GMLC: its own link, or a relay.
func (g *GMLC) route(peer string) string { return g.Host + " by " + peer }

func (p *peers) routes() (routes []string) {
	for _, gmlc := range p.gmlcs {
		for _, peer := range gmlc.peers() {
			routes = append(routes, gmlc.route(peer))
		}
	}
	return routes
}

func (g *GMLC) peers() []string {
	if g.direct() {
		return append([]string{g.Host}, g.Via...)
	}
	return slices.Clone(g.Via)
}

// routesTo returns the peers that lead to a GMLC and are up, in the configured order.
// Those that lately left a report unanswered go last. A relay can do that and still
// answer its watchdog, and every report would then lose an attempt.
func (s *gmlcSide) routesTo(gmlc *GMLC) []string {
	peers := slices.DeleteFunc(gmlc.peers(), func(peer string) bool { return !s.node.Up(peer) })
	oneRound := time.Duration(len(peers)) * s.config.Limits.WithDefaults().ReportAttempt
	front.HealthyFirst(s.health, front.Setback+oneRound, peers, gmlc.route)
	return peers
}
