package sbi_test

import (
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/internal/wire/sbi"
	"github.com/mmelcs/mmelcs/location"
)

// free5GC's models lack vConfidence, so this is held to literal JSON.
func TestVerticalConfidenceIsPassedOn(t *testing.T) {
	const ellipsoid = `{"locationEstimate":{"shape":"POINT_ALTITUDE_UNCERTAINTY","point":{"lat":45,"lon":0},"altitude":30,` +
		`"uncertaintyEllipse":{"semiMajor":%v,"semiMinor":0,"orientationMajor":10},"uncertaintyAltitude":%v,"confidence":90%s}}`
	for _, c := range []struct {
		major, vertical int
		member          string
		confidence      int
		vConfidence     *int
	}{
		{10, 0, `,"vConfidence":80`, 90, new(80)}, // which the plain octets hold exactly, but for vConfidence
		{100, 3, `,"vConfidence":80`, 90, new(80)},
		{500, 3, `,"vConfidence":80`, 70, nil},
		{500, 3, "", 90, nil},
		{20, 5000, `,"vConfidence":80`, 90, nil}, // an ellipse
	} {
		fix := must(sbi.ReadLocationData(fmt.Appendf(nil, ellipsoid, c.major, c.vertical, c.member), now))
		var out struct{ Confidence, VConfidence *int }
		same(t, json.Unmarshal(must(json.Marshal(sbi.NewGeographicArea(fix.Shape))), &out), nil)
		same(t, []*int{out.Confidence, out.VConfidence}, []*int{&c.confidence, c.vConfidence})
	}
	_, err := sbi.ReadLocationData(fmt.Appendf(nil, ellipsoid, 1, 1, `,"vConfidence":101`), now)
	names(t, err, "/locationEstimate/vConfidence")
}

func TestWrongTypeCostsTheEstimateOnlyIfItIsItsOwn(t *testing.T) {
	const point = `{"ageOfLocationEstimate":7,"locationEstimate":{"shape":"POINT","point":{"lat":45,"lon":0}},`
	for member, c := range map[string]struct {
		param string
		kept  bool
	}{
		`"barometricPressure":101325.5`:                  {"/barometricPressure", true},
		`"velocityEstimate":{"hSpeed":3,"bearing":90.5}`: {"/velocityEstimate/bearing", true},
		`"ageOfLocationEstimate":"7"`:                    {"/ageOfLocationEstimate", false},
		`"locationEstimate":{"point":{"lat":"45"}}`:      {"/locationEstimate/point/lat", false},
	} {
		fix, err := sbi.ReadLocationData([]byte(point+member+"}"), now)
		names(t, err, c.param)
		var want location.Fix
		if c.kept {
			want.Shape = must(location.NewShape(location.Geometry{Coordinates: location.Coordinates{Latitude: 45}}))
			want.Time = now.Add(-7 * time.Minute)
		}
		same(t, fix.Exact != nil, c.kept)
		fix.Exact = nil
		same(t, fix, want)
	}
}

// TS 29.518 6.4.6.2.2, note 2.
func TestRequestWithoutLocationHasItsOwnPrivacyWords(t *testing.T) {
	for action, want := range map[location.PrivacyAction]string{
		location.PrivacyNotify: "NOTIFICATION_ONLY", location.PrivacyVerifyRefuseOnSilence: "NOTIFICATION_AND_VERIFICATION_ONLY",
	} {
		info := must(sbi.NewRequestPosInfo(location.Request{
			Client: location.Client{Type: location.ClientValueAdded}, Type: location.NotificationOnly, Privacy: location.Privacy{NonSession: action},
		}))
		same(t, []string{info.LocationType, info.Privacy.ServiceAuth}, []string{"NOTIFICATION_VERIFICATION_ONLY", want})
	}
}
