package engine

import (
	"net/netip"
	"slices"
	"sync"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/base/shrink"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// orders remembers which periodic and triggered requests asked for estimates, since
// a UE's event reports need not say so and its machine keeps nothing.
type orders struct {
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

// noteOrder keeps the newest Limits.DeferredPerUE orders of Limits.Deferred UEs.
func (ue *UE) noteOrder(start *fsm.StartReporting) {
	e, d := ue.engine, &start.Deferred
	e.orders.end(ue.handle, d.Reference, d.HomeGMLC)
	if d.Periodic == nil && (d.Area == nil || !d.Area.EstimateWanted) && (d.Motion == nil || !d.Motion.EstimateWanted) {
		return
	}
	ue.shard.mu.Lock()
	defer ue.shard.mu.Unlock()
	e.orders.mu.Lock()
	defer e.orders.mu.Unlock()
	held := e.orders.byHandle.Get(ue.handle)
	switch {
	case ue.departed.Load():
	case held != nil:
		*held = append((*held)[max(len(*held)+1-e.limits.DeferredPerUE, 0):], order{d.Reference, d.HomeGMLC})
	case e.orders.byHandle.Len() < e.limits.Deferred:
		e.orders.byHandle.Set(ue.handle, &[]order{{d.Reference, d.HomeGMLC}})
	default:
		e.Count("limit-remembered-requests", "")
	}
}

func (o *orders) has(handle mmeadapter.Handle, reference location.Optional[uint8], home netip.Addr) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	held := o.byHandle.Get(handle)
	return held != nil && slices.ContainsFunc(*held, func(o order) bool { return o.is(reference, home) })
}

func (o *orders) end(handle mmeadapter.Handle, reference location.Optional[uint8], home netip.Addr) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if held := o.byHandle.Get(handle); held != nil {
		if *held = slices.DeleteFunc(*held, func(o order) bool { return o.is(reference, home) }); len(*held) == 0 {
			o.byHandle.Delete(handle)
		}
	}
}

func (o *orders) forget(handle mmeadapter.Handle) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.byHandle.Delete(handle)
}
