package outbox

import (
	"container/list"
	"context"
	"time"

	"github.com/mmelcs/mmelcs/internal/base/backoff"
	"github.com/mmelcs/mmelcs/location"
)

type class uint8

// The classes, in the order in which they are served.
const (
	emergency class = iota
	ordinary
	classes
)

type laneKey struct {
	gmlc  string
	ue    location.Identity // with one member set
	class class
}

func keyOf(e *Entry) laneKey {
	key := laneKey{gmlc: e.GMLC, ue: HandsetKey(e.Report.UE), class: ordinary}
	if e.Report.Event.IsEmergency() {
		key.class = emergency
	}
	return key
}

// HandsetKey is the single identity under which a GMLC sees one UE's reports in turn.
func HandsetKey(ue location.Identity) location.Identity {
	switch {
	case ue.IMEI != "":
		return location.Identity{IMEI: ue.IMEI.Handset()}
	case ue.IMSI != "":
		return location.Identity{IMSI: ue.IMSI}
	default:
		return location.Identity{MSISDN: ue.MSISDN}
	}
}

// item is the outbox's view of an entry. It copies what it needs, because Send
// has the entry outside the lock.
type item struct {
	entry    *Entry
	sequence uint64
	queued   time.Time
	lane     *lane

	inLane, inDestination *list.Element
	inOrdinary            *list.Element // ordinary only
	expiry                *time.Timer   // ordinary only
	call                  *call         // emergency only
	maybeLateFix          bool          // its call may have had an origination already

	abort   context.CancelFunc // set while in flight
	dropped error              // why the outbox gave it up

	declined error // the GMLC's latest reason
	declines int
}

// spent reports whether a declined report has had its last attempt.
func (it *item) spent() bool {
	return it.declines >= maxDeclines || it.declines > 0 && it.lane.items.Len() > 1
}

// lane holds reports that must not overtake each other. It is sending, resting
// after a failure, or ready.
type lane struct {
	key         laneKey
	destination *destination
	items       list.List // of *item
	openCall    *call     // the call that has no ending yet

	sending bool
	inReady *list.Element
	rest    *time.Timer
	backoff backoff.Backoff
}

// destination is a GMLC. It exists while it has lanes.
type destination struct {
	name     string
	lanes    map[laneKey]*lane
	items    [classes]list.List // of *item, oldest first
	ready    [classes]list.List // of *lane
	inFlight [classes]int

	// While down, one attempt goes when pause has ended and none is probing.
	down    bool
	probing bool
	pause   *time.Timer
	backoff backoff.Backoff
	// epoch rises when the GMLC goes up or down, so that an attempt from before
	// is not taken as news about the route.
	epoch uint64
}

func first[T item | lane](l *list.List) *T { return l.Front().Value.(*T) }

func (o *Outbox) insert(key laneKey, e *Entry) *destination {
	d := o.destinations[key.gmlc]
	if d == nil {
		d = &destination{name: key.gmlc, lanes: map[laneKey]*lane{}}
		o.destinations[key.gmlc] = d
	}
	l := d.lanes[key]
	if l == nil {
		l = &lane{key: key, destination: d}
		d.lanes[key] = l
	}
	it := &item{entry: e, sequence: e.Sequence, queued: e.Queued, lane: l}
	it.inLane, it.inDestination = l.items.PushBack(it), d.items[key.class].PushBack(it)
	o.size++
	if key.class == emergency {
		it.maybeLateFix = o.config.LateFixes && e.Report.Event == location.EmergencyOrigination && !e.Report.Fix.IsZero()
		o.joinCall(it, e.Report.Event)
	} else {
		it.inOrdinary = o.ordinary.PushBack(it)
		o.cancellable.Set(it.sequence, it)
		o.after(&it.expiry, o.config.Lifetime-time.Since(it.queued), func() { o.drop(it, ErrExpired) })
	}
	if ahead := first[item](&l.items); !l.sending && ahead.spent() {
		o.drop(ahead, ahead.declined)
	}
	o.settle(l)
	return d
}

// unlink takes the item out of every index, which frees its room.
func (o *Outbox) unlink(it *item) {
	l := it.lane
	if l.items.Front() == it.inLane {
		// The next report does not inherit this one's failures.
		l.backoff.Reset()
		stopTimer(&l.rest)
	}
	l.items.Remove(it.inLane)
	l.destination.items[l.key.class].Remove(it.inDestination)
	o.size--
	if l.key.class == emergency {
		o.leaveCall(it)
		return
	}
	o.ordinary.Remove(it.inOrdinary)
	o.cancellable.Delete(it.sequence)
	stopTimer(&it.expiry)
}

// drop gives an item up. If it is in flight, Done waits for Send to return.
func (o *Outbox) drop(it *item, reason error) {
	o.unlink(it)
	it.dropped = reason
	if it.abort != nil {
		it.abort()
		return
	}
	o.notify(it.entry, reason)
	o.settle(it.lane)
	if it.lane.key.class == ordinary {
		// An emergency call is dropped as a whole, so nothing may start meanwhile.
		o.dispatch(it.lane.destination)
	}
}

// settle makes an idle lane ready, or forgets it if it is empty.
func (o *Outbox) settle(l *lane) {
	d := l.destination
	switch {
	case l.sending:
	case l.items.Len() == 0:
		if l.inReady != nil {
			d.ready[l.key.class].Remove(l.inReady)
		}
		delete(d.lanes, l.key)
		if len(d.lanes) == 0 {
			stopTimer(&d.pause)
			delete(o.destinations, d.name)
			o.changed.Broadcast()
		}
	case l.rest == nil && l.inReady == nil:
		l.inReady = d.ready[l.key.class].PushBack(l)
	}
}

// after keeps a timer in slot, and runs action under the lock when it fires,
// unless stopTimer came first.
func (o *Outbox) after(slot **time.Timer, delay time.Duration, action func()) {
	var timer *time.Timer
	timer = time.AfterFunc(delay, func() {
		o.mu.Lock()
		defer o.mu.Unlock()
		if *slot == timer {
			*slot = nil
			action()
		}
	})
	*slot = timer
}

func stopTimer(slot **time.Timer) {
	if *slot != nil {
		(*slot).Stop()
		*slot = nil
	}
}
