// Package callers indexes the emergency calls, since many hosts cannot look a UE up
// by IMEI or MSISDN, and keeps the calls of one handset in order.
package callers

import (
	"cmp"
	"sync"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/base/shrink"
	"github.com/mmelcs/mmelcs/internal/report/journal"
	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// UE is what runs a call. Two that had the same handle in turn are not equal.
type UE interface{ Handle() mmeadapter.Handle }

// Index is kept as events are posted, and so in the host's order.
type Index struct {
	// Rules say what a GMLC is told of a caller. They change under the lock of posting.
	Rules *fsm.Emergency

	mu       sync.Mutex
	posts    uint64
	byHandle shrink.Map[mmeadapter.Handle, *Call]
	// byKey holds the newest caller with each single identity. Cloned handsets
	// share an IMEI, so older ones are chained behind it.
	byKey   shrink.Map[location.Identity, *link]
	endings shrink.Map[location.Identity, *Ending]
	// orphans are the stored calls of each handset, until the host reclaims them.
	orphans map[location.Identity][]journal.Call
}

// Call is one announcement of a call. It changes only under both the index's
// lock and the one under which events are posted.
type Call struct {
	ue UE
	// posted is its place in the host's order.
	posted uint64
	// given is what the host knows, which may be only a claim, and identity is what
	// the GMLC is told.
	given, identity location.Identity
	unauthenticated bool
	// rules are those of its start, which its machine keeps too.
	rules *fsm.Emergency
	links [3]link
}

// Handle returns the host's name for the caller.
func (call *Call) Handle() mmeadapter.Handle { return call.ue.Handle() }

// Given returns what the host has said of the caller.
func (call *Call) Given() (id location.Identity, unauthenticated bool) {
	return call.given, call.unauthenticated
}

type link struct {
	caller       *Call
	newer, older *link
}

// Keys splits an identity into its single identities, the strongest first.
func Keys(id location.Identity) [3]location.Identity {
	return [...]location.Identity{{IMSI: id.IMSI}, {MSISDN: id.MSISDN}, {IMEI: id.IMEI.Handset()}}
}

// Add indexes a call, and reports whether the handle had one. A repeat that gives
// no identity keeps the one that is known.
func (c *Index) Add(ue UE, snapshot *mmeadapter.UE) (added *Call, repeated bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	old := c.unlink(ue.Handle())
	if old != nil && snapshot.Identity.IsZero() {
		snapshot = &mmeadapter.UE{Identity: old.given, Unauthenticated: old.unauthenticated}
	}
	c.posts++
	added = &Call{ue: ue, posted: c.posts, rules: c.Rules}
	if old != nil {
		added.rules = old.rules
	}
	added.learn(snapshot)
	c.link(added)
	return added, old != nil
}

// Name gives a call the identity that a look-up has found.
func (c *Index) Name(call *Call, snapshot *mmeadapter.UE) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.byHandle.Get(call.ue.Handle()) == call {
		c.unlink(call.ue.Handle())
		defer c.link(call)
	}
	call.learn(snapshot)
}

func (call *Call) learn(snapshot *mmeadapter.UE) {
	call.given, call.unauthenticated, call.identity = snapshot.Identity, snapshot.Unauthenticated, call.rules.CallerIdentity(snapshot)
}

// Unnamed returns the UE's call, if nothing is known of it but the handle.
func (c *Index) Unnamed(ue UE) *Call {
	c.mu.Lock()
	defer c.mu.Unlock()
	if call := c.byHandle.Get(ue.Handle()); call != nil && call.ue == ue && call.given.IsZero() {
		return call
	}
	return nil
}

// Forget drops a call that has nothing left to report.
func (c *Index) Forget(handle mmeadapter.Handle) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.unlink(handle)
}

// LeftBehind returns an earlier call of the same subscriber and handset under
// another handle. An IMEI can be cloned and an IMSI claimed, so both calls must be
// authenticated. next is the later call, or nil if that is not indexed yet.
func (c *Index) LeftBehind(ue *mmeadapter.UE, next *Call) *Call {
	if ue.Unauthenticated {
		return nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.newest(location.Identity{IMSI: ue.Identity.IMSI}, func(call *Call) bool {
		return (next == nil || call.posted < next.posted) && call.ue.Handle() != ue.Handle && outbox.HandsetKey(call.identity) == outbox.HandsetKey(ue.Identity)
	})
}

func (c *Index) newest(key location.Identity, fits func(*Call) bool) *Call {
	for l := c.byKey.Get(key); l != nil; l = l.older {
		if fits(l.caller) {
			return l.caller
		}
	}
	return nil
}

func (c *Index) link(added *Call) {
	c.byHandle.Set(added.ue.Handle(), added)
	added.links = [3]link{}
	for i, key := range Keys(added.identity) {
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

func (c *Index) unlink(handle mmeadapter.Handle) *Call {
	removed := c.byHandle.Get(handle)
	if removed == nil {
		return nil
	}
	c.byHandle.Delete(handle)
	for i, key := range Keys(removed.identity) {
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

// Find returns the emergency caller that a request names (TS 23.271 9.1.16), and
// the identity that the host gave for them.
func (c *Index) Find(target location.Identity) (handle mmeadapter.Handle, given location.Identity, ok bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	keys := Keys(target)
	imsi, number, handset := keys[0], keys[1], keys[2]
	agrees := func(call *Call) bool {
		return target.IMSI == "" || call.given.IMSI == "" || target.IMSI == call.given.IMSI
	}
	onHandset := func(call *Call) bool { return agrees(call) && call.identity.IMEI.Handset() == handset.IMEI }
	claims := func(call *Call) bool { return target.IMSI != "" && target.IMSI == call.given.IMSI }
	hasNoOtherName := func(call *Call) bool { return agrees(call) && call.unauthenticated }
	// Two callers may give one IMSI or have one callback number, and then the IMEI
	// tells them apart. If it does not, the authenticated one comes first, unless
	// the request has only the IMEI, under which the other was reported.
	var found *Call
	if !handset.IsZero() {
		found = cmp.Or(c.newest(imsi, onHandset), c.newest(number, onHandset), c.newest(handset, claims))
	}
	found = cmp.Or(found, c.newest(imsi, agrees), c.newest(number, agrees), c.newest(handset, hasNoOtherName), c.newest(handset, agrees))
	if found == nil {
		return 0, location.Identity{}, false
	}
	return found.Handle(), found.given, true
}

// Len returns how many calls are up, and how many are ending.
func (c *Index) Len() (up, ending int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.byHandle.Len(), c.endings.Len()
}
