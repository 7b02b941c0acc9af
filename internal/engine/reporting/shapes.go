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
	if err == nil && form.Fix.Shape.IsZero() && !whole.Fix.Shape.IsZero() {
		k.Counters.Incident("report-without-estimate", entry.GMLC)
		k.Noisy.Warn().Str("gmlc", entry.GMLC).Msg("a report went without its estimate, which the GMLC could not read")
	}
	return err
}

// fitted returns the report with its estimate in one of shapes, if it can be.
func fitted(report location.Report, shapes location.ShapeSet) (location.Report, bool) {
	shape, fits := report.Fix.Shape.Within(shapes)
	if !fits && report.Event.IsEmergency() && shapes.Has(location.Point) {
		// A rescuer is better served by a point with no uncertainty than by nothing.
		centre, _ := report.Fix.Shape.Centre()
		point, err := location.NewShape(location.Geometry{Kind: location.Point, Coordinates: centre})
		shape, fits = point, err == nil
	}
	report.Fix.Shape = shape
	return report, fits
}

// withoutEstimate returns false for a UE's own transfer, which is nothing but its
// estimate: the UE would be told that its client has the position.
func withoutEstimate(report location.Report) (location.Report, bool) {
	if !report.Event.IsEmergency() && !report.Fix.Shape.IsZero() && report.Termination != location.TerminatedForRestart {
		report.Termination = location.TerminatedByShape // TS 29.172 6.3.2
	}
	report.Fix.Shape, report.Fix.Velocity, report.Fix.Accuracy = location.Shape{}, location.Velocity{}, location.FulfilmentUnknown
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
		if allowed != 0 && fits && !reflect.DeepEqual(next.Fix, refused.Fix) {
			return &next
		}
	}
	if next, possible := withoutEstimate(bare(refused)); possible && !reflect.DeepEqual(next.Fix, refused.Fix) {
		return &next
	}
	return nil
}

func bare(report location.Report) location.Report {
	report.Cell = cmp.Or(report.Cell, report.Fix.Cell)
	report.Fix = location.Fix{Shape: report.Fix.Shape, Accuracy: report.Fix.Accuracy, Time: report.Fix.Time}
	return report
}
