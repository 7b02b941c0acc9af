package reporting

import (
	"time"

	"github.com/mmelcs/mmelcs/internal/base/logs"
	"github.com/mmelcs/mmelcs/internal/report/journal"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

// Load sends the reports that a store holds again, closes its deferred requests, and
// returns its calls. It comes before any Batch.
func (k *Keeper) Load(store ops.Store) []journal.Call {
	var contents journal.Contents
	k.journal, contents = journal.Open(store, k.storeChanged)
	k.lastKey.Store(contents.LastKey)
	k.loadRoutes(&contents)
	for i := range contents.Calls {
		call := &contents.Calls[i]
		k.moveCall(call, k.configuredGMLC(call.GMLC, &location.Report{Event: location.EmergencyRelease, Cell: call.Cell, TAI: call.TAI}))
	}
	for _, entry := range append(contents.Reports, contents.Requests...) {
		if !entry.Copy {
			k.moveReport(entry, k.configuredGMLC(entry.GMLC, &entry.Report))
		}
	}
	stranded := 0
	k.closeRequests(contents.Requests)
	for _, entry := range append(contents.Reports, contents.Requests...) {
		if closesRequest(&entry.Report) {
			entry.Queued = time.Now() // its GMLC has waited through the downtime, however long
		}
		if entry.GMLC == location.OwnHost && k.ToHost == nil && !entry.Copy {
			stranded++
			continue
		}
		k.outboxFor(entry).Add(entry)
	}
	if stranded > 0 {
		k.Log.Error().Int("reports", stranded).Msg("emergency reports stay in the store until there is a GMLC or the host takes them")
	}
	k.Log.Info().Int("reports", len(contents.Reports)).Int("calls", len(contents.Calls)).Int("requests", len(contents.Requests)).Msg("the store is loaded")
	return contents.Calls
}

// configuredGMLC finds an emergency report a GMLC, if its own has left the
// configuration since it was stored.
func (k *Keeper) configuredGMLC(name string, report *location.Report) string {
	if name == location.OwnHost && k.ToHost != nil {
		return name // a GMLC that was added since must not get the end of a call alone
	}
	if gmlc := k.GMLCs().Find(name); gmlc != nil {
		return gmlc.Name
	}
	if report.Event.IsEmergency() {
		return k.GMLCs().Best(report)
	}
	return name
}

func (k *Keeper) storeChanged(err error) {
	if err == nil {
		k.Log.Info().Msg("the store works again")
		return
	}
	k.Counters.Incident("store-failed", "")
	k.Log.Error().Str("error", logs.WithoutIdentities(err.Error())).Msg("the store has failed; reporting goes on from memory")
}
