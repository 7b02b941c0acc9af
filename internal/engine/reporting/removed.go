package reporting

import (
	"cmp"
	"context"
	"reflect"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/location"
)

// removedPatience is how long an emergency report waits for a GMLC that has left the
// configuration, before another gets it.
const removedPatience = 5 * time.Second

// heirs holds the GMLC that has taken over each call of a removed one, so that the
// call's later reports follow the first.
type heirs struct {
	mu     sync.Mutex
	byCall map[callAt]string
}

type callAt struct {
	gmlc    string
	handset location.Identity
}

func callOf(entry *outbox.Entry) callAt {
	return callAt{entry.GMLC, outbox.HandsetKey(entry.Report.UE)}
}

func (h *heirs) of(entry *outbox.Entry) string {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.byCall[callOf(entry)]
}

func (h *heirs) set(entry *outbox.Entry, heir string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.byCall == nil {
		h.byCall = map[callAt]string{}
	}
	h.byCall[callOf(entry)] = heir
}

// endsCall holds for a call's last report. A handover to self is a call's first.
func endsCall(r *location.Report, self location.Node) bool {
	return r.Event == location.EmergencyRelease || r.Event == location.EmergencyHandover && !reflect.DeepEqual(r.Node, self)
}

// settle forgets a call after its last report.
func (h *heirs) settle(entry *outbox.Entry, self location.Node) {
	if endsCall(&entry.Report, self) {
		h.mu.Lock()
		defer h.mu.Unlock()
		delete(h.byCall, callOf(entry))
	}
}

// include reports whether a GMLC has taken over a call that is still up.
func (h *heirs) include(gmlc string) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, heir := range h.byCall {
		if strings.EqualFold(heir, gmlc) {
			return true
		}
	}
	return false
}

// sendOrDivert makes one attempt. An emergency report that a removed GMLC does not take
// goes to a configured one. It stays in its lane, which keeps the call's reports in order.
func (k *Keeper) sendOrDivert(ctx context.Context, entry *outbox.Entry) error {
	if !entry.Report.Event.IsEmergency() {
		return k.sendFitted(ctx, entry)
	}
	own, gmlc := entry.GMLC, cmp.Or(k.heirs.of(entry), entry.GMLC)
	entry.GMLC = gmlc
	err := k.sendRouted(entry, func() error { return k.sendInCall(ctx, entry) })
	entry.GMLC = own
	list := k.GMLCs()
	if err == nil || len(list) == 0 || list.Find(gmlc) != nil || time.Since(entry.Queued) < removedPatience {
		return err
	}
	heir := list.Best(&entry.Report)
	k.heirs.set(entry, heir)
	entry.SessionID, entry.Plainer = "", nil // it is a new request, to another reader
	k.Counters.Incident("call-diverted", gmlc)
	k.Noisy.Warn().Str("removed", gmlc).Str("gmlc", heir).Msg("a removed GMLC does not take the reports of a call, so another gets them")
	return outbox.ErrRewritten
}

// Holds reports whether any report waits for a GMLC, or will from a call that it took over.
func (k *Keeper) Holds(gmlc string) bool {
	return k.heirs.include(gmlc) ||
		slices.ContainsFunc(k.outbox.Pending(), func(b outbox.Backlog) bool { return strings.EqualFold(b.GMLC, gmlc) })
}

// ExpectLateFixes sets Config.LateFixes from now on.
func (k *Keeper) ExpectLateFixes() {
	k.outbox.ExpectLateFixes()
	k.hostOutbox.ExpectLateFixes()
}
