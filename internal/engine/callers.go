package engine

import (
	"cmp"
	"math"
	"sync"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/base/shrink"
	"github.com/mmelcs/mmelcs/internal/report/journal"
	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// callers indexes the emergency calls, since many hosts cannot look a UE up by
// IMEI or MSISDN. It is kept as events are posted, and so in the host's order.
type callers struct {
	mu       sync.Mutex
	posts    uint64
	byHandle shrink.Map[mmeadapter.Handle, *caller]
	// byKey holds the newest caller with each single identity. Cloned handsets
	// share an IMEI, so older ones are chained behind it.
	byKey   shrink.Map[location.Identity, *link]
	endings shrink.Map[location.Identity, *ending]
	// orphans are the stored calls of each handset, until the host reclaims them.
	orphans map[location.Identity][]journal.Call
}

// caller is one announcement of a call. It changes only under both the index's
// lock and that of its UE's shard.
type caller struct {
	ue *UE
	// posted is its place in the host's order.
	posted uint64
	// given is what the host knows, which may be only a claim, and identity is what
	// the GMLC is told.
	given, identity location.Identity
	unauthenticated bool
	links           [3]link
}

// postedNow is later than every call in the index.
const postedNow = math.MaxUint64

type link struct {
	caller       *caller
	newer, older *link
}

// keysOf splits an identity into its single identities, the strongest first.
func keysOf(id location.Identity) [3]location.Identity {
	return [...]location.Identity{{IMSI: id.IMSI}, {MSISDN: id.MSISDN}, {IMEI: id.IMEI.Handset()}}
}

// add indexes a call, and reports whether the handle had one. A repeat that gives
// no identity keeps the one that is known.
func (c *callers) add(ue *UE, snapshot *mmeadapter.UE, rules *fsm.Emergency) (added *caller, repeated bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	old := c.unlink(ue.handle)
	if old != nil && snapshot.Identity.IsZero() {
		snapshot = &mmeadapter.UE{Identity: old.given, Unauthenticated: old.unauthenticated}
	}
	c.posts++
	added = &caller{ue: ue, posted: c.posts}
	added.learn(snapshot, rules)
	c.link(added)
	return added, old != nil
}

// name gives a call the identity that a look-up has found.
func (c *callers) name(call *caller, snapshot *mmeadapter.UE, rules *fsm.Emergency) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.byHandle.Get(call.ue.handle) == call {
		c.unlink(call.ue.handle)
		defer c.link(call)
	}
	call.learn(snapshot, rules)
}

func (call *caller) learn(snapshot *mmeadapter.UE, rules *fsm.Emergency) {
	call.given, call.unauthenticated, call.identity = snapshot.Identity, snapshot.Unauthenticated, rules.CallerIdentity(snapshot)
}

// unnamed returns the UE's call, if nothing is known of it but the handle.
func (c *callers) unnamed(ue *UE) *caller {
	c.mu.Lock()
	defer c.mu.Unlock()
	if call := c.byHandle.Get(ue.handle); call != nil && call.ue == ue && call.given.IsZero() {
		return call
	}
	return nil
}

// endingBefore returns the handset's last call, if that has ended under another UE
// and its last report may not be in the outbox yet.
func (c *callers) endingBefore(call *caller) *ending {
	c.mu.Lock()
	defer c.mu.Unlock()
	end := c.endings.Get(outbox.HandsetKey(call.identity))
	if end == nil || call.identity.IsZero() || end.ue == call.ue || end.posted > call.posted {
		return nil
	}
	return end
}

func (c *callers) hasOrphans() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.orphans) > 0
}

func (c *callers) takeOrphans(call *caller) []journal.Call {
	c.mu.Lock()
	defer c.mu.Unlock()
	key := outbox.HandsetKey(call.identity)
	orphans := c.orphans[key]
	delete(c.orphans, key)
	return orphans
}

// remove drops a call from the index, and returns its ending.
func (c *callers) remove(handle mmeadapter.Handle) *ending {
	c.mu.Lock()
	defer c.mu.Unlock()
	removed := c.unlink(handle)
	if removed == nil {
		return nil
	}
	end := &ending{ue: removed.ue, key: outbox.HandsetKey(removed.identity), posted: removed.posted, reported: make(chan struct{})}
	c.endings.Set(end.key, end)
	return end
}

// forget drops a call that has nothing left to report.
func (c *callers) forget(handle mmeadapter.Handle) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.unlink(handle)
}

// leftBehind returns an earlier call of the same subscriber and handset under
// another handle. An IMEI can be cloned and an IMSI claimed, so both calls must be
// authenticated.
func (c *callers) leftBehind(ue *mmeadapter.UE, posted uint64) *caller {
	if ue.Unauthenticated {
		return nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.newest(location.Identity{IMSI: ue.Identity.IMSI}, func(call *caller) bool {
		return call.posted < posted && call.ue.handle != ue.Handle && outbox.HandsetKey(call.identity) == outbox.HandsetKey(ue.Identity)
	})
}

func (c *callers) newest(key location.Identity, fits func(*caller) bool) *caller {
	for l := c.byKey.Get(key); l != nil; l = l.older {
		if fits(l.caller) {
			return l.caller
		}
	}
	return nil
}

func (c *callers) link(added *caller) {
	c.byHandle.Set(added.ue.handle, added)
	added.links = [3]link{}
	for i, key := range keysOf(added.identity) {
		if key.IsZero() {
			continue
		}
		l := &added.links[i]
		*l = link{caller: added, older: c.byKey.Get(key)}
		if l.older != nil {
			l.older.newer = l
		}
		c.byKey.Set(key, l)
	}
}

func (c *callers) unlink(handle mmeadapter.Handle) *caller {
	removed := c.byHandle.Get(handle)
	if removed == nil {
		return nil
	}
	c.byHandle.Delete(handle)
	for i, key := range keysOf(removed.identity) {
		l := &removed.links[i]
		if l.older != nil {
			l.older.newer = l.newer
		}
		switch {
		case l.caller == nil:
		case l.newer != nil:
			l.newer.older = l.older
		case l.older != nil:
			c.byKey.Set(key, l.older)
		default:
			c.byKey.Delete(key)
		}
	}
	return removed
}

// find returns the emergency caller that a request names (TS 23.271 9.1.16), and
// the identity that the host gave for them.
func (c *callers) find(target location.Identity) (ue *UE, given location.Identity) {
	c.mu.Lock()
	defer c.mu.Unlock()
	keys := keysOf(target)
	imsi, number, handset := keys[0], keys[1], keys[2]
	agrees := func(call *caller) bool {
		return target.IMSI == "" || call.given.IMSI == "" || target.IMSI == call.given.IMSI
	}
	onHandset := func(call *caller) bool { return agrees(call) && call.identity.IMEI.Handset() == handset.IMEI }
	claims := func(call *caller) bool { return target.IMSI != "" && target.IMSI == call.given.IMSI }
	hasNoOtherName := func(call *caller) bool { return agrees(call) && call.unauthenticated }
	// Two callers may give one IMSI or have one callback number, and then the IMEI
	// tells them apart. If it does not, the authenticated one comes first, unless
	// the request has only the IMEI, under which the other was reported.
	var found *caller
	if !handset.IsZero() {
		found = cmp.Or(c.newest(imsi, onHandset), c.newest(number, onHandset), c.newest(handset, claims))
	}
	found = cmp.Or(found, c.newest(imsi, agrees), c.newest(number, agrees), c.newest(handset, hasNoOtherName), c.newest(handset, agrees))
	if found == nil {
		return nil, location.Identity{}
	}
	return found.ue, found.given
}

func (c *callers) size() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.byHandle.Len()
}
