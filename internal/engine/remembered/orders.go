package remembered

import (
	"net/netip"
	"slices"
	"sync"

	"github.com/mmelcs/mmelcs/internal/base/shrink"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Orders remembers which periodic and triggered requests asked for estimates, since
// a UE's event reports need not say so and its machine keeps nothing.
type Orders struct {
	// The newest PerUE orders are kept, of at most UEs UEs.
	PerUE, UEs int

	mu       sync.Mutex
	byHandle shrink.Map[mmeadapter.Handle, *[]order]
}

type order struct {
	reference location.Optional[uint8]
	home      netip.Addr
}

func (o order) is(reference location.Optional[uint8], home netip.Addr) bool {
	return o.reference == reference && (o.home == home || !home.IsValid())
}

// Note takes a request in place of any with its reference, and reports whether
// there was room.
func (o *Orders) Note(handle mmeadapter.Handle, d *location.Deferred) bool {
	o.End(handle, d.Reference, d.HomeGMLC)
	if d.Periodic == nil && (d.Area == nil || !d.Area.EstimateWanted) && (d.Motion == nil || !d.Motion.EstimateWanted) {
		return true
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	switch held := o.byHandle.Get(handle); {
	case held != nil:
		*held = append((*held)[max(len(*held)+1-o.PerUE, 0):], order{d.Reference, d.HomeGMLC})
	case o.byHandle.Len() < o.UEs:
		o.byHandle.Set(handle, &[]order{{d.Reference, d.HomeGMLC}})
	default:
		return false
	}
	return true
}

// Has reports whether a request asked for estimates.
func (o *Orders) Has(handle mmeadapter.Handle, reference location.Optional[uint8], home netip.Addr) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	held := o.byHandle.Get(handle)
	return held != nil && slices.ContainsFunc(*held, func(o order) bool { return o.is(reference, home) })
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
