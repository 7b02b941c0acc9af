package reporting

import (
	"context"
	"strings"

	"github.com/mmelcs/mmelcs/internal/report/journal"
	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/location"
)

// sendInCall makes one attempt. A GMLC that has taken a call over gets its origination
// first, since the call's last report has no position and means nothing alone.
func (k *Keeper) sendInCall(ctx context.Context, entry *outbox.Entry) error {
	ends := endsCall(&entry.Report, k.Self)
	if opening := k.owedOpening(entry); ends && opening != nil {
		if err := k.sendFitted(ctx, opening); err != nil && !outbox.IsVerdict(err) {
			return err
		}
		entry.Instance = opening.Instance
		k.noteOpening(entry, &opening.Report)
	}
	err := k.sendFitted(ctx, entry)
	if err == nil && !ends {
		k.noteOpening(entry, &entry.Report)
	}
	return err
}

// owedOpening returns the first report of entry's call, if only another GMLC has had it.
func (k *Keeper) owedOpening(entry *outbox.Entry) *outbox.Entry {
	k.routes.mu.Lock()
	defer k.routes.mu.Unlock()
	r := k.routes.waiting[entry.Sequence]
	if r == nil || r.opening == nil || strings.EqualFold(r.openedAt, entry.GMLC) {
		return nil
	}
	if r.opening.GMLC != entry.GMLC {
		r.opening = &outbox.Entry{GMLC: entry.GMLC, Report: r.opening.Report, Queued: entry.Queued}
	}
	return r.opening
}

// noteOpening says that entry's GMLC has had a first report of the call.
func (k *Keeper) noteOpening(entry *outbox.Entry, report *location.Report) {
	k.routes.mu.Lock()
	defer k.routes.mu.Unlock()
	if r := k.routes.waiting[entry.Sequence]; r != nil {
		r.opening, r.openedAt = &outbox.Entry{Report: *report}, entry.GMLC
	}
}

// reopen stands in for a delivered origination, which the store does not keep.
func (r *route) reopen(gmlc string, report location.Report) {
	report.Event, report.Node = location.EmergencyOrigination, location.Node{}
	r.opening, r.openedAt = &outbox.Entry{Report: report}, gmlc
}

// moveReport readies a stored report for another GMLC. It comes before any is sent.
func (k *Keeper) moveReport(entry *outbox.Entry, to string) {
	k.routes.mu.Lock()
	defer k.routes.mu.Unlock()
	if r := k.routes.waiting[entry.Sequence]; r != nil && r.reports == 1 && r.ended {
		r.reopen(entry.GMLC, entry.Report)
	}
	entry.GMLC = to
}

// moveCall readies a stored call for another GMLC. It comes before any report is sent.
func (k *Keeper) moveCall(call *journal.Call, to string) {
	k.routes.mu.Lock()
	defer k.routes.mu.Unlock()
	from := callAt{call.GMLC, outbox.HandsetKey(call.Caller)}
	if call.GMLC = to; !call.Reported || from.gmlc == to || to == location.OwnHost {
		return
	}
	r := k.routes.open[from]
	if r == nil {
		r = new(route)
	}
	delete(k.routes.open, from)
	r.GMLC, r.Handset, r.Instance = to, from.handset, ""
	k.routes.open[callAt{to, from.handset}] = r
	origination := location.Report{UE: call.Caller, Cell: call.Cell, TAI: call.TAI}
	if call.Initial != nil {
		origination.Fix = *call.Initial
	}
	r.reopen(from.gmlc, origination)
}
