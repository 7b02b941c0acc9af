package engine

import (
	"context"
	"slices"
	"strings"

	"github.com/mmelcs/mmelcs/location"
)

// GMLC is a configured GMLC, without the way to reach it.
type GMLC struct {
	Name string
	// ClientTypes are those that it may use. None means emergency only.
	ClientTypes   []location.ClientType
	Cells         []location.Cell
	TrackingAreas []location.TAI
	// Shapes are those that it can read. None means all.
	Shapes location.ShapeSet
}

// FindGMLC returns the index of the GMLC with a name in any letter case, or -1.
func FindGMLC(gmlcs []GMLC, name string) int {
	for i := range gmlcs {
		if strings.EqualFold(gmlcs[i].Name, name) {
			return i
		}
	}
	return -1
}

func (g *GMLC) permits(client location.ClientType) bool {
	return slices.Contains(g.ClientTypes, client) || len(g.ClientTypes) == 0 && client == location.ClientEmergency
}

// fit says how well the GMLC suits a report. More is better.
func (g *GMLC) fit(report *location.Report) int {
	client := location.ClientValueAdded
	if report.Event.IsEmergency() {
		client = location.ClientEmergency
	}
	switch {
	case !g.permits(client):
		return 0
	case slices.Contains(g.Cells, report.Cell):
		return 4
	case slices.Contains(g.TrackingAreas, report.TAI):
		return 3
	case len(g.Cells) == 0 && len(g.TrackingAreas) == 0:
		return 2
	default:
		return 1
	}
}

// chooseGMLC serves fsm.Config.ChooseGMLC (TS 23.271 9.1.17, step 5). An
// emergency call always gets one; a UE's own report gets none if no GMLC may have
// value added clients.
func (e *Engine) chooseGMLC(report location.Report) string {
	gmlcs := e.config.GMLCs
	if requester := e.config.Requester; requester != nil {
		if name := requester(&report); name != "" {
			return name
		}
	}
	if choose := e.config.ChooseGMLC; choose != nil {
		if name := consultInTurn(e.gmlcChoice, "", func(context.Context) string { return choose(report) }); name != "" {
			if i := FindGMLC(gmlcs, name); i >= 0 {
				return gmlcs[i].Name
			}
			e.Count("unknown-gmlc-chosen", "")
			e.noisy.Warn().Str("gmlc", name).Msg("the host chose a GMLC that is not configured; the configured one is used")
		}
	}
	return e.bestGMLC(&report)
}

func (e *Engine) bestGMLC(report *location.Report) string {
	gmlcs, best, bestFit := e.config.GMLCs, 0, 0
	for i := range gmlcs {
		if fit := gmlcs[i].fit(report); fit > bestFit {
			best, bestFit = i, fit
		}
	}
	if bestFit == 0 && !report.Event.IsEmergency() {
		return ""
	}
	return gmlcs[best].Name
}
