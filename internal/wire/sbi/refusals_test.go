package sbi_test

import (
	"encoding/json"
	"errors"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/mmelcs/mmelcs/internal/testkit/allocation"
	"github.com/mmelcs/mmelcs/internal/wire/sbi"
	"github.com/mmelcs/mmelcs/location"
)

const (
	// Each opens an object, in which a later member replaces an earlier one.
	goodRequest = `{"lcsClientType":"VALUE_ADDED_SERVICES","lcsLocation":"CURRENT_LOCATION",`
	goodData    = `{"locationEstimate":{"shape":"POINT","point":{"lat":1,"lon":2}},`
)

func readRequest(body string) (request location.Request, err error) {
	var info sbi.RequestPosInfo
	if err = sbi.Decode([]byte(body), &info); err != nil {
		return request, err
	}
	return info.Request("imsi-001010000000001")
}

func readFix(body string) (fix location.Fix, err error) {
	var data sbi.LocationData
	if err = sbi.Decode([]byte(body), &data); err != nil {
		return fix, err
	}
	return data.Fix(now)
}

func names(t *testing.T, err error, param string) {
	t.Helper()
	if wrong, ok := errors.AsType[*sbi.ParamError](err); !ok || wrong.Param != param {
		t.Errorf("got %v, want an error for %q", err, param)
	}
}

func TestBadInputNamesTheMember(t *testing.T) {
	for member, param := range map[string]string{
		`"lcsClientType":"emergency_services"`:                 "/lcsClientType",
		`"lcsLocation":"SOON"`:                                 "/lcsLocation",
		`"uePrivacyRequirements":{"lcsServiceAuthInfo":"YES"}`: "/uePrivacyRequirements/lcsServiceAuthInfo",
		`"uePrivacyRequirements":{"codeWordCheck":true}`:       "/codeWord",
		`"supi":"imsi-001010000000002"`:                        "/supi",
		`"supi":7`:                                             "/supi",
		`"pei":"imei-49015420323751"`:                          "/pei",
		`"lcsQoS":{"hAccuracy":-1}`:                            "/lcsQoS/hAccuracy",
		`"lcsServiceType":128`:                                 "/lcsServiceType",
		`"lcsSupportedGADShapes":"RANGE_DIRECTION"`:            "/lcsSupportedGADShapes",
		`"x":"` + strings.Repeat("x", sbi.MaxBody) + `"`:       "",
		`"x":1}{"x":1`:                                         "",
	} {
		_, err := readRequest(goodRequest + member + "}")
		names(t, err, param)
	}
	for member, param := range map[string]string{
		`"locationEstimate":null`:                                         "/locationEstimate",
		`"locationEstimate":{"shape":"POINT_UNCERTAINTY_CIRCLE"}`:         "/locationEstimate/uncertainty",
		`"locationEstimate":{"point":{"lat":91}}`:                         "/locationEstimate/point/lat",
		`"locationEstimate":{"point":{"lat":"1"}}`:                        "/locationEstimate/point/lat",
		`"velocityEstimate":{"hSpeed":1,"bearing":2,"vSpeed":3}`:          "/velocityEstimate/vDirection",
		`"ncgi":{"plmnId":{"mcc":"001","mnc":"01"},"nrCellId":"0019B01"}`: "/ncgi/nrCellId",
		`"positioningDataList":[{"method":"ECID","mode":"<"}]`:            "/positioningDataList/0/mode",
		`"civicAddress":{"NAM":"` + strings.Repeat("x", 5000) + `"}`:      "/civicAddress",
		`"barometricPressure":1013`:                                       "/barometricPressure",
		`"ageOfLocationEstimate":-1`:                                      "/ageOfLocationEstimate",
		`"timestampOfLocationEstimate":"noon"`:                            "/timestampOfLocationEstimate",
	} {
		fix, err := readFix(goodData + member + "}")
		names(t, err, param)
		same(t, fix.Shape.IsZero(), strings.HasPrefix(param, "/locationEstimate"))
	}
}

func TestConsentIsNeverWidened(t *testing.T) {
	for auth, action := range map[string]location.PrivacyAction{
		"NOTIFICATION_ONLY": location.PrivacyNotify, "NOTIFICATION_AND_VERIFICATION_ONLY": location.PrivacyVerifyRefuseOnSilence,
	} {
		request := must(readRequest(goodRequest + `"uePrivacyRequirements":{"lcsServiceAuthInfo":"` + auth + `"}}`))
		same(t, request.Type, location.NotificationOnly)
		same(t, request.Privacy.NonSession, action)
	}
	_, err := sbi.NewRequestPosInfo(location.Request{Client: location.Client{Type: location.ClientValueAdded}, Privacy: location.Privacy{NonSession: location.PrivacyNotAllowed}})
	names(t, err, "/uePrivacyRequirements/lcsServiceAuthInfo")
	for member, value := range map[string]string{
		"lcsLocation": `"DEFERRED_LOCATION"`, "ldrType": `"MOTION"`, "scheduledLocTime": `"2026-03-01T12:00:00Z"`,
		"ueUnawareInd": "true", "requestedRangingSlResult": `["RANGING"]`, "relatedUEs": "[{}]",
	} {
		var info sbi.RequestPosInfo
		same(t, sbi.Decode([]byte(goodRequest+`"`+member+`":`+value+"}"), &info), nil)
		same(t, info.Unoffered(), "/"+member)
	}
}

func TestConflictNamesTheTarget(t *testing.T) {
	const text = `{"status":409,"cause":"HO_TO_EPS","targetMmeName":"mme.lab.example","targetMmeRealm":"lab.example"}`
	target := location.Node{Kind: location.NodeMME, Name: "mme.lab.example", Realm: "lab.example"}
	info := sbi.NewProvidePosInfo(location.Answer{Target: target}, now)
	same(t, string(must(json.Marshal(sbi.ProblemDetails{Status: 409, Cause: sbi.CauseHandoverToEPS, ProvidePosInfo: &info}))), text)
	var problem sbi.ProblemDetails
	same(t, sbi.Decode([]byte(text), &problem), nil)
	same(t, must(problem.Answer(now)), location.Answer{Result: location.PositioningFailed, Target: target})
}

func TestLongMethodListKeepsWhatWasUsed(t *testing.T) {
	used := `{"method":"ECID","mode":"CONVENTIONAL","usage":"` + sbi.UsedForLocation + `"}`
	fix := must(readFix(goodData + `"positioningDataList":[` + strings.Repeat(`{"method":"WLAN","mode":"UE_BASED","usage":"UNSUCCESS"},`, 12) + used + "]}"))
	list := sbi.NewProvidePosInfo(location.Answer{Fix: fix}, now).Positioning
	same(t, len(list), 9)
	same(t, list[0].Method, "ECID")
}

// TestUncertaintyIsNeverUnderstated checks that a point on the edge of the area
// that was sent is inside the one that was read.
func TestUncertaintyIsNeverUnderstated(t *testing.T) {
	const degree, radian, slack = 111_200, math.Pi / 180, 1e-4
	rapid.Check(t, func(t *rapid.T) {
		number := func(name string, from, to float64) float64 { return rapid.Float64Range(from, to).Draw(t, name) }
		lat, lon, major, along := number("lat", -70, 70), number("lon", -179, 179), number("major", 0.1, 400), number("along", 0, 1)
		minor, start, extent := major*number("ratio", 0.01, 1), rapid.IntRange(0, 179).Draw(t, "start"), rapid.IntRange(1, 360).Draw(t, "extent")
		area := sbi.GeographicArea{
			Shape: "POINT_UNCERTAINTY_ELLIPSE", Point: &sbi.Coordinates{Lat: &lat, Lon: &lon}, Confidence: new(68),
			UncertaintyEllipse: &sbi.UncertaintyEllipse{SemiMajor: &major, SemiMinor: &minor, OrientationMajor: &start},
			InnerRadius:        new(int(minor)), UncertaintyRadius: &major, OffsetAngle: &start, IncludedAngle: &extent,
		}
		// seen returns an offset from the old centre as seen from the new, ahead along start and to its right.
		sin, cos := math.Sincos(float64(start) * radian)
		seen := func(g location.Geometry, ahead, right float64) (float64, float64) {
			north, east := (lat-g.Latitude)*degree, (lon-g.Longitude)*degree*math.Cos(lat*radian)
			return ahead + north*cos + east*sin, right + east*cos - north*sin
		}
		g := must(area.Estimate()).Geometry()
		x, y := seen(g, major*math.Cos(along*2*math.Pi), minor*math.Sin(along*2*math.Pi))
		if math.Hypot(x/g.Uncertainty, y/g.SemiMinor) > 1+slack || major < 190 && math.Abs(g.Latitude-lat)*degree > 0.01 {
			t.Fatalf("the ellipse is read as %+v", g)
		}
		area.Shape = "ELLIPSOID_ARC"
		g = must(area.Estimate()).Geometry()
		for _, radius := range []float64{math.Floor(minor), math.Floor(minor) + major} {
			x, y = seen(g, radius*math.Cos(along*float64(extent)*radian), radius*math.Sin(along*float64(extent)*radian))
			distance, angle := math.Hypot(x, y), math.Mod(math.Atan2(y, x)/radian+float64(start-g.OffsetAngle)+720+slack, 360)
			if distance < g.InnerRadius-slack || distance > g.InnerRadius+g.Uncertainty+slack || distance > slack && angle > float64(g.IncludedAngle)+2*slack {
				t.Fatalf("the arc is read as %+v", g)
			}
		}
	})
}

// FuzzMessages checks that every refusal is a ParamError, and that whatever is
// taken from an LMF or a GMLC can be passed on.
// readAsEverything gives text to the reader of each message, and of the path variable.
func readAsEverything(text string) {
	_, _ = readRequest(text)
	_, _ = readFix(text)
	_, _ = sbi.ParseUEContextID(text)
	readAs(text, func(m *sbi.ProvidePosInfo) { _, _ = m.Answer(now) })
	readAs(text, func(m *sbi.ProblemDetails) { _, _ = m.Answer(now) })
	readAs(text, func(m *sbi.NotifiedPosInfo) { _, _ = m.Report(now) })
	readAs(text, func(m *sbi.InputData) { _, _ = m.Positioning() })
	readAs(text, func(m *sbi.CancelLocData) { _ = m.Validate() })
}

func readAs[Message any](body string, read func(*Message)) {
	if message := new(Message); sbi.Decode([]byte(body), message) == nil {
		read(message)
	}
}

func FuzzMessages(f *testing.F) {
	f.Add(string(must(json.Marshal(sbi.NewLocationData(fullFix(), now)))))
	f.Add(goodRequest + `"lcsQoS":{"hAccuracy":50},"uePrivacyRequirements":{"lcsServiceAuthInfo":"NOTIFICATION_ONLY"}}`)
	f.Add(`{"locationEstimate":{"shape":"ELLIPSOID_ARC","point":{"lat":90,"lon":180},"innerRadius":0,"uncertaintyRadius":9,"offsetAngle":360,"includedAngle":0,"confidence":0}}`)
	f.Add(`{"locationEvent":"EMERGENCY_CALL_HANDOVER","supi":"imsi-001010000000001","mscServerId":"15550100","status":409,"invalidParams":[{"param":"/a"}]}`)
	f.Add("imeisv-4901542032375101")
	f.Fuzz(func(t *testing.T, body string) {
		allocation.Within(t, 48<<10+1024*len(body), func() { readAsEverything(body) })
		request, requestErr := readRequest(body)
		fix, fixErr := readFix(body)
		for _, err := range []error{requestErr, fixErr} {
			if _, ok := errors.AsType[*sbi.ParamError](err); err != nil && !ok {
				t.Fatalf("%v names no member", err)
			}
		}
		if requestErr == nil {
			info := must(sbi.NewRequestPosInfo(request))
			same(t, must(readRequest(string(must(json.Marshal(info))))), request)
		}
		var info sbi.ProvidePosInfo
		same(t, sbi.Decode(must(json.Marshal(sbi.NewProvidePosInfo(location.Answer{Fix: fix}, now))), &info), nil)
		passed := must(info.Answer(now)).Fix
		same(t, passed.Shape.IsZero(), fix.Shape.IsZero())
		same(t, passed.PositioningData, fix.PositioningData)
		same(t, passed.CivicAddress, fix.CivicAddress)
	})
}
