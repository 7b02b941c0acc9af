package reporting

import (
	"sync"

	"github.com/mmelcs/mmelcs/internal/report/journal"
	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

// routes remembers which instance of a GMLC has taken each call, in the store too, so
// that the call's later reports go there. Only an AMF chooses among instances. It also
// remembers how each call began, for a GMLC that takes the call over.
type routes struct {
	mu sync.Mutex
	// open has the calls that may make more reports, and waiting the reports that are not done.
	open    map[callAt]*route
	waiting map[uint64]*route
}

type route struct {
	journal.Route
	reports int
	ended   bool
	// opening is the call's first report, or its late fix, and openedAt the GMLC that has had it.
	opening  *outbox.Entry
	openedAt string
}

// joinRoute ties a report to its call.
func (k *Keeper) joinRoute(entry *outbox.Entry) {
	if !entry.Report.Event.IsEmergency() || entry.GMLC == location.OwnHost {
		return
	}
	k.routes.mu.Lock()
	defer k.routes.mu.Unlock()
	call := callOf(entry)
	r := k.routes.open[call]
	if r == nil {
		r = &route{Route: journal.Route{GMLC: call.gmlc, Handset: call.handset}}
		k.routes.open[call] = r
	}
	r.reports++
	k.routes.waiting[entry.Sequence] = r
	if r.ended = endsCall(&entry.Report, k.Self); r.ended {
		delete(k.routes.open, call)
	}
}

// sendRouted makes one attempt, and remembers the instance that took the report.
func (k *Keeper) sendRouted(entry *outbox.Entry, send func() error) error {
	k.routes.mu.Lock()
	r := k.routes.waiting[entry.Sequence]
	if entry.Instance = ""; r != nil && r.GMLC == entry.GMLC {
		entry.Instance = r.Instance
	}
	k.routes.mu.Unlock()
	err := send()
	if err != nil || r == nil || endsCall(&entry.Report, k.Self) {
		return err
	}
	k.routes.mu.Lock()
	defer k.routes.mu.Unlock()
	if entry.Instance != r.Instance && r.GMLC == entry.GMLC {
		if r.Instance = entry.Instance; r.Key == 0 {
			r.Key = k.lastKey.Add(1)
		}
		if change, err := journal.PutRoute(r.Route); err == nil {
			k.journal.Apply(change)
		}
	}
	return nil
}

// leaveRoute follows a report that will not be sent again.
func (k *Keeper) leaveRoute(entry *outbox.Entry) {
	k.routes.mu.Lock()
	defer k.routes.mu.Unlock()
	if r := k.routes.waiting[entry.Sequence]; r != nil {
		delete(k.routes.waiting, entry.Sequence)
		r.reports--
		k.dropIfSpent(r)
	}
}

// EndCall says that a call has made its last report, which may have been its origination.
func (k *Keeper) EndCall(gmlc string, caller location.Identity) {
	k.routes.mu.Lock()
	defer k.routes.mu.Unlock()
	call := callAt{gmlc, outbox.HandsetKey(caller)}
	if r := k.routes.open[call]; r != nil {
		delete(k.routes.open, call)
		r.ended = true
		k.dropIfSpent(r)
	}
}

func (k *Keeper) dropIfSpent(r *route) {
	if r.ended && r.reports == 0 && r.Key != 0 {
		k.journal.Apply(ops.Change{Key: r.Key})
	}
}

// loadRoutes comes before the stored reports are sent. It drops the routes that nothing needs.
func (k *Keeper) loadRoutes(contents *journal.Contents) {
	for _, stored := range contents.Routes {
		k.routes.open[callAt{stored.GMLC, stored.Handset}] = &route{Route: stored}
	}
	for _, entry := range contents.Reports {
		k.joinRoute(entry)
	}
	up := map[callAt]bool{}
	for i := range contents.Calls {
		call := &contents.Calls[i]
		up[callAt{call.GMLC, outbox.HandsetKey(call.Caller)}] = true
	}
	for call := range k.routes.open {
		if !up[call] {
			k.EndCall(call.gmlc, call.handset)
		}
	}
}
