// Package gmlcs knows the configured GMLCs: what each may ask, and which one gets
// a report.
package gmlcs

import (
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

// List holds the GMLCs in the configured order.
type List []GMLC

// Find returns the GMLC with a name in any letter case, or nil.
func (l List) Find(name string) *GMLC {
	for i := range l {
		if strings.EqualFold(l[i].Name, name) {
			return &l[i]
		}
	}
	return nil
}

// Permits reports whether the GMLC may use a client type.
func (g *GMLC) Permits(client location.ClientType) bool {
	return slices.Contains(g.ClientTypes, client) || len(g.ClientTypes) == 0 && client == location.ClientEmergency
}

// fit says how well the GMLC suits a report. More is better.
func (g *GMLC) fit(report *location.Report) int {
	client := location.ClientValueAdded
	if report.Event.IsEmergency() {
		client = location.ClientEmergency
	}
	switch {
	case !g.Permits(client):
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

// Best names the GMLC for a report (TS 23.271 9.1.17, step 5). An emergency call
// always gets one, or the host if there is none. A UE's own report gets none if no GMLC
// may have value added clients.
func (l List) Best(report *location.Report) string {
	best, bestFit := 0, 0
	for i := range l {
		if fit := l[i].fit(report); fit > bestFit {
			best, bestFit = i, fit
		}
	}
	if bestFit == 0 && !report.Event.IsEmergency() {
		return ""
	}
	if len(l) == 0 {
		return location.OwnHost
	}
	return l[best].Name
}
