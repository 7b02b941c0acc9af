package lcs_test

import (
	"net/netip"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/nasloc"
	"github.com/mmelcs/mmelcs/slg"
)

// fixAs has the E-SMLC give every estimate as this kind, with a pressure.
func (l *lab) fixAs(kind location.ShapeKind) {
	l.esmlc.SetPlan(lcstest.Plan{SkipExchange: true, Fix: location.Fix{Pressure: 101_325, Shape: must(location.NewShape(location.Geometry{
		Kind: kind, Coordinates: location.Coordinates{Latitude: 48.8584, Longitude: 2.2945},
		Uncertainty: 20, SemiMinor: 10, Confidence: 68, Altitude: 57, AltitudeUncertainty: 3, VerticalConfidence: 90,
	}))}})
}

// refuseShapesBut has the GMLC refuse an estimate of any other kind.
func (l *lab) refuseShapesBut(code slg.ResultCode, kinds ...location.ShapeKind) {
	l.gmlc.SetBehaviour(func(r *slg.LocationReportRequest) (reply lcstest.ReportReply) {
		if shape := r.Report.Fix.Shape; !shape.IsZero() && !location.Shapes(kinds...).Has(shape.Kind()) {
			reply.Code = code
		}
		return reply
	})
}

const noEstimate location.ShapeKind = 255

// wantShapes checks the estimates of the reports so far, less any copy that differs
// from the one before only in its priority. It returns the last report.
func (l *lab) wantShapes(want ...location.ShapeKind) *slg.LocationReportRequest {
	l.Helper()
	synctest.Wait()
	var got []location.ShapeKind
	reports, ids := l.gmlc.Reports(), map[uint32]bool{}
	for i, r := range reports {
		wantEqual(l, "passes for a copy", ids[r.EndToEnd] || r.Retransmitted, false)
		ids[r.EndToEnd] = true
		switch shape := r.Report.Fix.Shape; {
		case i > 0 && r.Priority != reports[i-1].Priority:
		case shape.IsZero():
			got = append(got, noEstimate)
		default:
			got = append(got, shape.Kind())
		}
	}
	if !slices.Equal(got, want) {
		l.Fatalf("the estimates were %v, want %v", got, want)
	}
	return reports[len(reports)-1]
}

func readsOnly(kinds ...location.ShapeKind) func(*lcs.Config) {
	return func(c *lcs.Config) { c.GMLCs[0].Shapes = location.Shapes(kinds...) }
}

func TestRefusedOriginationGoesPlainerAtOnce(t *testing.T) {
	ladder := []location.ShapeKind{location.HighAccuracyEllipsoid, location.Ellipsoid, location.Circle, location.Point, noEstimate}
	for _, code := range []slg.ResultCode{slg.UnableToComply, slg.InvalidAVPValue, slg.InvalidAVPLength} {
		for taken := 1; taken < len(ladder); taken++ {
			failures := make(givenUp, 10)
			inLab(t, func(l *lab) {
				l.fixAs(ladder[0])
				l.refuseShapesBut(code, ladder[taken:len(ladder)-1]...)
				l.host.UE(1).StartEmergency()
				last := l.wantShapes(ladder[:taken+1]...)
				wantEqual(l, "cell", last.Report.Cell, l.host.UE(1).Subscriber().Cell)
				wantEqual(l, "left or given up", len(l.module.Status().Outbox)+len(failures), 0)
				wantEqual(l, "counted as without its estimate", l.counted("report-without-estimate") == 1, ladder[taken] == noEstimate)
			}, failures.collect)
		}
	}
}

func TestReportRefusedInEveryFormIsGivenUpWhole(t *testing.T) {
	failures := make(givenUp, 10)
	inLab(t, func(l *lab) {
		l.fixAs(location.Circle)
		l.gmlc.SetReply(lcstest.ReportReply{Code: slg.UnableToComply})
		l.host.UE(1).StartEmergency()
		last := l.wantShapes(location.Circle, location.Circle, location.Point, noEstimate)
		wantEqual(l, "the last holds no fix", last.Report.Fix.IsZero(), true)
		wantEqual(l, "the host is given the fix", (<-failures).Report.Fix.Pressure, 101_325)
	}, failures.collect)
}

func TestShapesSettingFitsAnOrigination(t *testing.T) {
	for reads, want := range map[location.ShapeKind]location.ShapeKind{
		location.Ellipsoid: location.Ellipsoid, location.Circle: location.Circle, location.Point: location.Point, location.Arc: noEstimate,
	} {
		inLab(t, func(l *lab) {
			l.fixAs(location.Ellipsoid)
			l.host.UE(1).StartEmergency()
			wantEqual(l, "pressure", l.wantShapes(want).Report.Fix.Pressure, 101_325)
		}, readsOnly(reads))
	}
}

func TestPlainerShapeKeepsToTheSetting(t *testing.T) {
	inLab(t, func(l *lab) {
		l.fixAs(location.HighAccuracyEllipsoid)
		l.refuseShapesBut(slg.UnableToComply)
		l.host.UE(1).StartEmergency()
		l.wantShapes(location.HighAccuracyEllipse, location.Ellipse, noEstimate)
	}, readsOnly(location.HighAccuracyEllipse, location.Ellipse))
}

func TestShapesSettingFitsAnEventReport(t *testing.T) {
	// A bare point would claim too much, and only a rescuer is better served by that.
	for reads, want := range map[location.ShapeKind]location.ShapeKind{location.Circle: location.Circle, location.Point: noEstimate} {
		inLab(t, func(l *lab) {
			l.fixAs(location.Ellipse)
			l.originate(location.MORequest{
				Type: location.MOEventReport, Event: location.PeriodicEvent, Reference: location.Some[uint8](7), EstimateWanted: true,
				HomeGMLC: netip.MustParseAddr("192.0.2.1"),
			})
			report := l.wantShapes(want).Report
			wantEqual(l, "event", report.Event, location.DeferredResponse)
			wantEqual(l, "ended for its shape", report.Termination == location.TerminatedByShape, want == noEstimate)
		}, readsOnly(reads))
	}
}

func TestDelayedReportWithoutItsEstimateSaysWhy(t *testing.T) {
	inLab(t, func(l *lab) {
		l.fixAs(location.Ellipse)
		l.refuseShapesBut(slg.UnableToComply)
		l.locate(delayableRequest(8), location.Success)
		l.host.UE(8).Wake()
		last := l.wantShapes(location.Ellipse, location.Circle, noEstimate)
		wantEqual(l, "cause", last.Report.Termination, location.TerminatedByShape)
	})
}

func TestTransferNeverSucceedsWithoutItsEstimate(t *testing.T) {
	for _, reads := range [][]location.ShapeKind{nil, {location.Arc}} {
		inLab(t, func(l *lab) {
			l.fixAs(location.Ellipse)
			l.refuseShapesBut(slg.UnableToComply)
			l.wantReply(l.originate(location.MORequest{Client: thirdParty}), molrError(nasloc.SystemFailure))
			if reads == nil {
				l.wantShapes(location.Ellipse, location.Circle)
			} else {
				l.atRest(0)
			}
		}, readsOnly(reads...))
	}
}

func TestUnknownShapeIsRefused(t *testing.T) {
	const want = "GMLCs[0]: its Shapes"
	if got := refusalOf(t, readsOnly(location.Circle, location.ScalableEllipsoid+1)); !strings.Contains(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
