package remembered

import (
	"net/netip"
	"slices"
	"sync"

	"github.com/mmelcs/mmelcs/internal/base/shrink"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Orders remembers who made each periodic and triggered request and whether it asked for
// estimates, since a UE's event reports need not say so and its machine keeps nothing.
type Orders struct {
	// The newest PerUE orders are kept, of at most UEs UEs.
	PerUE, UEs int

	mu       sync.Mutex
	byHandle shrink.Map[mmeadapter.Handle, *[]order]
}

// Order is what is remembered of a request.
type Order struct {
	GMLC      string
	Client    location.ClientType
	Estimates bool
}

type order struct {
	Order
	reference location.Optional[uint8]
	home      netip.Addr
}

func (o order) is(reference location.Optional[uint8], home netip.Addr) bool {
	return o.reference == reference && (o.home == home || !home.IsValid())
}

// Note takes a request in place of any with its reference, and reports whether
// there was room.
func (o *Orders) Note(handle mmeadapter.Handle, gmlc string, client location.ClientType, d *location.Deferred) bool {
	o.End(handle, d.Reference, d.HomeGMLC)
	estimates := d.Periodic != nil || d.Area != nil && d.Area.EstimateWanted || d.Motion != nil && d.Motion.EstimateWanted
	noted := order{Order{gmlc, client, estimates}, d.Reference, d.HomeGMLC}
	o.mu.Lock()
	defer o.mu.Unlock()
	switch held := o.byHandle.Get(handle); {
	case held != nil:
		*held = append((*held)[max(len(*held)+1-o.PerUE, 0):], noted)
	case o.byHandle.Len() < o.UEs:
		o.byHandle.Set(handle, &[]order{noted})
	default:
		return false
	}
	return true
}

// Find returns a request, if it is remembered.
func (o *Orders) Find(handle mmeadapter.Handle, reference location.Optional[uint8], home netip.Addr) (Order, bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if held := o.byHandle.Get(handle); held != nil {
		if i := slices.IndexFunc(*held, func(o order) bool { return o.is(reference, home) }); i >= 0 {
			return (*held)[i].Order, true
		}
	}
	return Order{}, false
}

// End drops one request.
func (o *Orders) End(handle mmeadapter.Handle, reference location.Optional[uint8], home netip.Addr) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if held := o.byHandle.Get(handle); held != nil {
		if *held = slices.DeleteFunc(*held, func(o order) bool { return o.is(reference, home) }); len(*held) == 0 {
			o.byHandle.Delete(handle)
		}
	}
}

// Forget drops all of a handle's requests.
func (o *Orders) Forget(handle mmeadapter.Handle) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.byHandle.Delete(handle)
}
