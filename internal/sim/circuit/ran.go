package circuit

import (
	"slices"
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// RAN is a radio network with a location server of its own. It runs one positioning at a
// time for each UE, and a new one replaces the old.
type RAN struct {
	hook Hook

	mu      sync.Mutex
	plan    Plan
	orders  []Order
	aborts  int
	running map[mmeadapter.Handle]*Order
}

// Plan is how the RAN answers. The zero value gives the lab's position of the UE's cell at once.
type Plan struct {
	Fix           location.Fix
	Delay         time.Duration
	Silent, Fails bool
}

// Order is a positioning that the MSC asked for.
type Order struct {
	UE     mmeadapter.UE
	Client location.ClientType
	At     time.Time
}

// NewRAN returns a RAN whose hook sees its BSSMAP.
func NewRAN(hook Hook) *RAN { return &RAN{hook: hook, running: map[mmeadapter.Handle]*Order{}} }

// SetPlan changes the answer to later orders.
func (r *RAN) SetPlan(plan Plan) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.plan = plan
}

// Orders returns those that it has had, oldest first.
func (r *RAN) Orders() []Order {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.orders)
}

// Aborts counts the MSC's requests to stop a positioning.
func (r *RAN) Aborts() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.aborts
}

// Locate starts a positioning. respond gets a zero fix if that fails.
func (r *RAN) Locate(ue mmeadapter.UE, client location.ClientType, respond func(location.Fix)) {
	order := &Order{ue, client, time.Now()}
	r.mu.Lock()
	plan := r.plan
	r.orders, r.running[ue.Handle] = append(r.orders, *order), order
	r.mu.Unlock()
	if plan.Silent {
		return
	}
	after(plan.Delay, func() {
		r.mu.Lock()
		runs := r.running[ue.Handle] == order
		if runs {
			delete(r.running, ue.Handle)
		}
		r.mu.Unlock()
		if runs {
			respond(plan.fixIn(ue.Cell))
		}
	})
}

func (p Plan) fixIn(cell location.Cell) location.Fix {
	site, known := LabPositions()[cell]
	switch {
	case p.Fails || p.Fix.IsZero() && !known:
		return location.Fix{}
	case !p.Fix.IsZero():
		return p.Fix
	}
	shape, _ := location.NewShape(location.Geometry{Kind: location.Circle, Coordinates: site, Uncertainty: 45}) // The lab's sites are sound.
	fix := location.Fix{Shape: shape}
	if cell.Kind == location.GERANCell {
		fix.CS = &location.CSMethods{GERAN: []byte{0, 3}} // timing advance, used for the result
	}
	return fix
}

// Abort stops a UE's positioning at the MSC's request, and reports whether it had one.
func (r *RAN) Abort(ue mmeadapter.Handle) bool {
	r.mu.Lock()
	r.aborts++
	r.mu.Unlock()
	return r.Release(ue)
}

// Release ends a UE's positioning with its connection, and reports whether it had one.
func (r *RAN) Release(ue mmeadapter.Handle) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	_, ran := r.running[ue]
	delete(r.running, ue)
	return ran
}
