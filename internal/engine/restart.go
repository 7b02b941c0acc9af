package engine

import (
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/report/journal"
	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Start takes up what the store holds: pending reports go again, and calls wait
// for the host to reclaim them. It comes once the Network can take reports, and
// before any event.
func (e *Engine) Start() {
	if e.config.Store == nil {
		return
	}
	var contents journal.Contents
	e.journal, contents = journal.Open(e.config.Store, e.storeChanged)
	e.sequence.Store(contents.LastKey)
	for _, entry := range contents.Reports {
		entry.GMLC = e.configuredGMLC(entry.GMLC, &entry.Report)
		e.outbox.Add(entry)
	}
	if len(contents.Calls) > 0 {
		e.callers.orphans = make(map[location.Identity][]journal.Call)
		for _, call := range contents.Calls {
			key := outbox.HandsetKey(call.Caller)
			call.GMLC = e.configuredGMLC(call.GMLC, &location.Report{Event: location.EmergencyRelease, Cell: call.Cell, TAI: call.TAI})
			e.callers.orphans[key] = append(e.callers.orphans[key], call)
		}
		e.grace = time.AfterFunc(e.limits.Reclaim, e.abandonOrphans)
	}
	e.config.Logger.Info().Int("reports", len(contents.Reports)).Int("calls", len(contents.Calls)).Msg("the store is loaded")
}

// configuredGMLC finds an emergency report a GMLC, if its own has left the
// configuration since it was stored.
func (e *Engine) configuredGMLC(name string, report *location.Report) string {
	if i := FindGMLC(e.config.GMLCs, name); i >= 0 {
		return e.config.GMLCs[i].Name
	}
	if report.Event.IsEmergency() {
		return e.bestGMLC(report)
	}
	return name
}

func (e *Engine) storeChanged(err error) {
	if err == nil {
		e.config.Logger.Info().Msg("the store works again")
		return
	}
	e.Count("store-failed", "")
	e.config.Logger.Error().Str("error", withoutIdentities(err.Error())).Msg("the store has failed; reporting goes on from memory")
}

// adopt deals with the stored calls of a handset that is calling. If the host says
// so, the last of the same subscriber is resumed: cloned handsets share an IMEI.
// Any other is ended first.
func (ue *UE) adopt(orphans []journal.Call, snapshot *mmeadapter.UE, resumed bool) {
	var own *journal.Call
	for i := range orphans {
		if call := &orphans[i]; resumed && ue.callKey == 0 && !call.HandedOver && call.Caller.IMSI == snapshot.Identity.IMSI {
			own = call
		}
	}
	for i := range orphans {
		if call := &orphans[i]; call != own {
			ue.engine.abandon(call)
		}
	}
	if own != nil {
		ue.callKey = own.Key
		ue.Step(fsm.Resumed{Call: own.Call, UE: *snapshot})
	}
}

// abandon ends a stored call, in one step of a machine of its own: that of the UE
// whose turn it is may be busy with another call.
func (e *Engine) abandon(call *journal.Call) {
	stranger := UE{engine: e, work: &work{machine: fsm.New(&e.config.Machine), callKey: call.Key}}
	stranger.Step(fsm.Abandoned{Call: call.Call})
}

// abandonOrphans releases the calls that the host has not reclaimed. Each takes a
// UE with no handle, and is an ending to a new call from the same handset.
func (e *Engine) abandonOrphans() {
	s, c := &e.shards[0], &e.callers
	s.mu.Lock()
	defer s.mu.Unlock()
	c.mu.Lock()
	defer c.mu.Unlock()
	if e.closing.Load() {
		return
	}
	for key, orphans := range c.orphans {
		ue := s.newUE(e, 0)
		ue.departed.Store(true)
		s.departed.Set(ue, ue)
		end := &ending{ue: ue, key: key, reported: make(chan struct{})}
		c.endings.Set(key, end)
		ue.enqueueAndRun(input{task: func(ue *UE) {
			ue.adopt(orphans, nil, false)
			ue.ended(end, true)
		}})
	}
	c.orphans = nil
}
