// Package admission bounds the work that peers and UEs can start.
package admission

import (
	"sync"

	"github.com/mmelcs/mmelcs/internal/base/shrink"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

// Class has room of its own, so no flood of commercial requests can shut an
// emergency out.
type Class uint8

const (
	commercial Class = iota
	lawfulIntercept
	emergency
)

// IsEmergency reports whether the requests are an emergency client's.
func (c Class) IsEmergency() bool { return c == emergency }

// IsCovert reports whether the requests must leave no trace.
func (c Class) IsCovert() bool { return c == lawfulIntercept }

// Place is what an admitted request holds.
type Place struct {
	Class  Class
	target location.Identity
}

// Gate counts the requests under way. Its zero value is ready to use.
type Gate struct {
	mu       sync.Mutex
	underWay [emergency + 1]int
	// searches counts each target's requests that no machine limits yet: those in
	// a look-up, which the host may never return from, or in an inbox. Requests
	// for one stuck UE could otherwise use up the room of all.
	searches shrink.Map[Place, int]
}

// Admit takes a place for a request, until Leave, and one for the search for its
// target, until EndSearch. Without room it returns the name of the limit.
func (g *Gate) Admit(request *location.Request, target location.Identity, limits *ops.Limits) (Place, string) {
	class, limit, name := commercial, limits.Requests, "requests"
	switch {
	case request.Client.Type == location.ClientEmergency:
		class, limit, name = emergency, limits.EmergencyRequests, "emergency-requests"
	case request.Client.Type == location.ClientLawfulIntercept:
		class, limit, name = lawfulIntercept, limits.EmergencyRequests, "emergency-requests"
	case !request.HighPriority:
		limit -= limit / 5 // low priority is shed first (TS 29.171 6.4.2)
	}
	place := Place{class, target}
	g.mu.Lock()
	defer g.mu.Unlock()
	searches := g.searches.Get(place)
	switch {
	case g.underWay[class] >= limit:
		return place, name
	case searches >= limits.RequestsPerUE+2*limits.DeferredPerUE: // all that its machine could take
		return place, "look-ups-per-ue"
	}
	g.underWay[class]++
	g.searches.Set(place, searches+1)
	return place, ""
}

// EndSearch says that a request has reached its machine, or never will.
func (g *Gate) EndSearch(place Place) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if left := g.searches.Get(place) - 1; left > 0 {
		g.searches.Set(place, left)
	} else {
		g.searches.Delete(place)
	}
}

// Leave gives a request's place back.
func (g *Gate) Leave(class Class) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.underWay[class]--
}

// Len returns how many requests are under way, and how many targets are searched for.
func (g *Gate) Len() (requests, searches int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.underWay[commercial] + g.underWay[lawfulIntercept] + g.underWay[emergency], g.searches.Len()
}
