package amf_test

import (
	"fmt"
	"net/http"
	"testing"
	"testing/synctest"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

const noEstimate location.ShapeKind = 255

// callWithEllipsoid starts a call that is located in three dimensions, and checks the
// estimates that the GMLC is sent.
func (l *lab) callWithEllipsoid(want ...location.ShapeKind) {
	l.Helper()
	l.lmf.SetPlan(lcstest.LMFPlan{Fix: location.Fix{Shape: must(location.NewShape(location.Geometry{
		Kind: location.Ellipsoid, Coordinates: location.Coordinates{Latitude: 48.8584, Longitude: 2.2945},
		Uncertainty: 20, SemiMinor: 10, Confidence: 68, Altitude: 57, AltitudeUncertainty: 3,
	}))}})
	l.host.UE(1).StartEmergency()
	synctest.Wait()
	var got []location.ShapeKind
	for _, report := range l.gmlc.Reports() {
		kind := noEstimate
		if !report.Fix.Shape.IsZero() {
			kind = report.Fix.Shape.Kind()
		}
		got = append(got, kind)
	}
	equal(l, "estimates", fmt.Sprintf("%v", got), fmt.Sprintf("%v", want))
}

func TestRefusedNotificationGoesPlainerAtOnce(t *testing.T) {
	ladder := []location.ShapeKind{location.Ellipsoid, location.Circle, location.Point, noEstimate}
	for _, status := range []int{http.StatusBadRequest, http.StatusRequestEntityTooLarge, http.StatusUnprocessableEntity} {
		for taken := 1; taken < len(ladder); taken++ {
			inLab(t, func(l *lab) {
				l.gmlc.SetBehaviour(func(r lcstest.Report5G) (reply lcstest.NotifyReply) {
					if !r.Fix.Shape.IsZero() && r.Fix.Shape.Kind() != ladder[taken] {
						reply.Status = status
					}
					return reply
				})
				l.callWithEllipsoid(ladder[:taken+1]...)
				equal(l, "delivered", l.module.Status().Reports[0].Delivered, 1)
			})
		}
	}
}

func TestShapesSettingFitsANotification(t *testing.T) {
	for reads, want := range map[location.ShapeKind]location.ShapeKind{
		location.Ellipsoid: location.Ellipsoid, location.Circle: location.Circle, location.Point: location.Point, location.Arc: noEstimate,
		location.HighAccuracyEllipsoid: location.Ellipsoid, // JSON has one name for both
	} {
		inLab(t, func(l *lab) { l.callWithEllipsoid(want) }, func(c *amf.Config) { c.GMLCs[0].Shapes = location.Shapes(reads) })
	}
}
