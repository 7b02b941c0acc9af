package outbox

import (
	"container/heap"
	"slices"

	"github.com/mmelcs/mmelcs/location"
)

// maxOrphans bounds the memory of evicted originations, should their endings
// never come.
const maxOrphans = 1 << 16

// call groups the queued reports of one emergency call, which are evicted
// together: a GMLC can make nothing of an ending without its origination.
type call struct {
	items    []*item
	sequence uint64 // of its first report
	ended    bool
	index    int // in callHeap
}

func (o *Outbox) joinCall(it *item, event location.ReportEvent) {
	l, ending := it.lane, event != location.EmergencyOrigination
	c := l.openCall
	if c == nil || !ending && !it.maybeLateFix {
		c = &call{sequence: it.sequence}
		heap.Push(&o.calls, c)
	}
	it.call, c.items, l.openCall = c, append(c.items, it), c
	if ending {
		c.ended, l.openCall = true, nil
		heap.Fix(&o.calls, c.index)
	}
}

func (o *Outbox) leaveCall(it *item) {
	c := it.call
	c.items = slices.DeleteFunc(c.items, func(other *item) bool { return other == it })
	if len(c.items) == 0 {
		heap.Remove(&o.calls, c.index)
		if it.lane.openCall == c {
			it.lane.openCall = nil
		}
	}
}

// evict frees room: the oldest ordinary report, else the oldest call that has
// ended, else the oldest call. The report just added is a candidate too.
func (o *Outbox) evict() {
	if o.ordinary.Len() > 0 {
		o.drop(first[item](&o.ordinary), ErrEvicted)
		return
	}
	c := o.calls[0]
	l := c.items[0].lane
	// A GMLC that may know of the call must get its ending, or it would seem to go on.
	if l.openCall == c && !c.items[0].maybeLateFix && len(o.orphans) < maxOrphans {
		o.orphans[l.key] = c.sequence
	}
	for len(c.items) > 0 {
		o.drop(c.items[0], ErrEvicted)
	}
	o.dispatch(l.destination)
}

// endsEvictedCall reports whether event ends a call whose origination was
// evicted. Any event settles that call: an origination starts the next one.
func (o *Outbox) endsEvictedCall(key laneKey, event location.ReportEvent) bool {
	_, orphaned := o.orphans[key]
	delete(o.orphans, key)
	return orphaned && event != location.EmergencyOrigination
}

// callHeap has the next call to evict on top.
type callHeap []*call

func (h callHeap) Len() int { return len(h) }

func (h callHeap) Less(i, j int) bool {
	if h[i].ended != h[j].ended {
		return h[i].ended
	}
	return h[i].sequence < h[j].sequence
}

func (h callHeap) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].index, h[j].index = i, j
}

func (h *callHeap) Push(value any) {
	c := value.(*call)
	c.index = len(*h)
	*h = append(*h, c)
}

func (h *callHeap) Pop() any {
	last := len(*h) - 1
	c := (*h)[last]
	(*h)[last], *h = nil, (*h)[:last]
	return c
}
