package reporting

import (
	"cmp"
	"context"
	"errors"
	"reflect"

	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/location"
)

// Unreadable marks an error of Sender.Report as the GMLC's refusal of what the
// report holds. A plainer form follows, if there is one.
func Unreadable(err error) error { return &unreadableError{err} }

type unreadableError struct{ error }

func (u *unreadableError) Unwrap() error { return u.error }

var errNoShape = errors.New("the estimate fits none of the GMLC's Shapes")

// sendFitted makes one attempt, with the report in a form that its GMLC may read.
// The entry keeps the whole report, for the store and for OnReportFailure.
func (k *Keeper) sendFitted(ctx context.Context, entry *outbox.Entry) (err error) {
	defer func() { k.OnAttempt(entry.GMLC, &entry.Report, err) }()
	var shapes location.ShapeSet
	if gmlc := k.GMLCs().Find(entry.GMLC); gmlc != nil {
		shapes = gmlc.Shapes
	}
	whole := entry.Report
	form, fits := fitted(*cmp.Or(entry.Plainer, &entry.Report), shapes)
	if !fits {
		if form, fits = withoutEstimate(whole); !fits {
			return outbox.Permanent(errNoShape)
		}
	}
	entry.Report = form
	err = k.Sender.Report(ctx, entry)
	entry.Report = whole

	if _, refused := errors.AsType[*unreadableError](err); refused {
		if entry.Plainer = plainer(form, shapes); entry.Plainer == nil {
			return outbox.Permanent(err)
		}
		return outbox.ErrRewritten
	}
	if err == nil && !form.Fix.HasEstimate() && whole.Fix.HasEstimate() {
		k.Counters.Incident("report-without-estimate", entry.GMLC)
		k.Noisy.Warn().Str("gmlc", entry.GMLC).Msg("a report went without its estimate, which the GMLC could not read")
	}
	return err
}

// fitted returns the report with its estimate in one of shapes, if it can be.
func fitted(report location.Report, shapes location.ShapeSet) (location.Report, bool) {
	var fits bool
	report.Fix, fits = report.Fix.Within(shapes, report.Event.IsEmergency())
	return report, fits
}

// withoutEstimate returns false for a UE's own transfer, which is nothing but its
// estimate: the UE would be told that its client has the position.
func withoutEstimate(report location.Report) (location.Report, bool) {
	if !report.Event.IsEmergency() && !report.Fix.Shape.IsZero() && report.Termination != location.TerminatedForRestart {
		report.Termination = location.TerminatedByShape // TS 29.172 6.3.2
	}
	report.Fix.Shape, report.Fix.Velocity, report.Fix.Accuracy = location.Shape{}, location.Velocity{}, location.FulfilmentUnknown
	report.Fix.Exact = nil
	return report, report.Event != location.MobileOriginated
}

// plainerForms are tried in turn. A refusal does not say what was wrong, so the
// bare ones also leave out all that comes with an estimate.
var plainerForms = []struct {
	shapes location.ShapeSet
	bare   bool
}{
	{1<<location.HighAccuracyEllipse - 1, false}, // those from before the high-accuracy shapes
	{location.Shapes(location.Circle, location.Point), true},
	{location.Shapes(location.Point), true},
}

// plainer returns what to send in place of a report that was refused, or nil.
func plainer(refused location.Report, shapes location.ShapeSet) *location.Report {
	for _, form := range plainerForms {
		allowed := form.shapes & cmp.Or(shapes, form.shapes)
		next, fits := fitted(refused, allowed)
		if form.bare {
			next = bare(next)
		}
		if allowed != 0 && fits && differ(next.Fix, refused.Fix) {
			return &next
		}
	}
	if next, possible := withoutEstimate(bare(refused)); possible && differ(next.Fix, refused.Fix) {
		return &next
	}
	return nil
}

// differ reports whether two fixes would be sent differently.
func differ(a, b location.Fix) bool {
	if a.Exact != nil && a.Exact.Area != nil {
		a.Shape = b.Shape // only the area is sent
	}
	return !reflect.DeepEqual(a, b)
}

func bare(report location.Report) location.Report {
	report.Cell = cmp.Or(report.Cell, report.Fix.Cell)
	exact := report.Fix.Exact
	report.Fix = location.Fix{Shape: report.Fix.Shape, Accuracy: report.Fix.Accuracy, Time: report.Fix.Time}
	if exact != nil && exact.Area != nil {
		report.Fix.Exact = &location.Exact{Area: exact.Area}
	}
	return report
}
