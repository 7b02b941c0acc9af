package sbi_test

import (
	"bytes"
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/free5gc/openapi/models"

	"github.com/mmelcs/mmelcs/internal/wire/sbi"
	"github.com/mmelcs/mmelcs/location"
)

// free5GC's models lack ueUnawareInd, requestedRangingSlResult, relatedUEs and the
// ProvidePosInfo members of a 409, and cannot tell false or 0 from absent. Those
// are tested against literal JSON in refusals_test.go.

const amfID = "5f0c3a52-7d1e-4b6a-9c11-0a1b2c3d4e5f"

var (
	now     = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)
	plmn    = location.PLMN{MCC: "310", MNC: "410"}
	nrCell  = location.Cell{PLMN: plmn, ID: 0xA0019B001, NR: true}
	lteCell = location.Cell{PLMN: plmn, ID: 0x0019B01}
	caller  = location.Identity{IMSI: "001010000000001", MSISDN: "12025550101", IMEI: "49015420323751"}
	paris   = location.Coordinates{Latitude: 48.8584, Longitude: 2.2945}
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func same[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

// through reads our message with free5GC's model, refusing unknown members, and
// reads what that model writes.
func through[Model, Ours any](t *testing.T, sent Ours) (model Model, back *Ours) {
	t.Helper()
	decoder := json.NewDecoder(bytes.NewReader(must(json.Marshal(sent))))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&model); err != nil {
		t.Fatal(err)
	}
	back = new(Ours)
	if err := sbi.Decode(must(json.Marshal(model)), back); err != nil {
		t.Fatal(err)
	}
	return model, back
}

func fullFix() location.Fix {
	return location.Fix{
		Shape:    must(location.NewShape(location.Geometry{Kind: location.Circle, Coordinates: paris, Uncertainty: 10})),
		Velocity: must(location.NewVelocity(location.Motion{Bearing: 270, Speed: 50, VerticalSpeed: location.Some(-3), Uncertainty: location.Some(4), VerticalUncertainty: 1})),
		PositioningData: []byte(`{"positioningDataList":[{"method":"MULTI-RTT","mode":"UE_ASSISTED","usage":"UNSUCCESS"}],` +
			`"gnssPositioningDataList":[{"mode":"UE_BASED","gnss":"GALILEO","usage":"SUCCESS_RESULTS_USED_TO_GENERATE_LOCATION"}]}`),
		CivicAddress: `{"country":"FR","A3":"Paris","HNO":"5","providedBy":"lab"}`, Pressure: 101325, Time: now.Add(-150 * time.Second),
	}
}

// sameFix lets the shape grow by the one code that a 32-bit float can cost it.
func sameFix(t *testing.T, got *location.Fix, want location.Fix) {
	t.Helper()
	g, w := got.Shape.Geometry(), want.Shape.Geometry()
	if g.Coordinates != w.Coordinates || g.Uncertainty < w.Uncertainty || g.Uncertainty > 1.1*w.Uncertainty+1.001 {
		t.Errorf("got %v, want %v", got.Shape, want.Shape)
	}
	got.Shape, got.Exact = want.Shape, want.Exact
	same(t, *got, want)
}

func TestRequestPosInfo(t *testing.T) {
	request := location.Request{
		Target: location.Identity{IMSI: caller.IMSI}, Type: location.CurrentOrLastKnown, HighPriority: true, Velocity: true,
		Client: location.Client{Type: location.ClientValueAdded, Name: location.Name{Text: "Maps"}, Codeword: "open", ServiceType: location.Some[uint32](7)},
		QoS: location.QoS{
			Horizontal: location.Some[location.HorizontalAccuracy](60), Vertical: location.Some[location.VerticalAccuracy](90),
			VerticalRequested: true, ResponseTime: location.LowDelay, Class: location.Assured,
		},
		Shapes: location.Shapes(location.Circle, location.Arc),
	}
	for action, want := range map[location.PrivacyAction]models.LcsServiceAuth{
		location.PrivacyAllowed:               models.LcsServiceAuth_LOCATION_ALLOWED_WITHOUT_NOTIFICATION,
		location.PrivacyNotify:                models.LcsServiceAuth_LOCATION_ALLOWED_WITH_NOTIFICATION,
		location.PrivacyVerifyAllowOnSilence:  models.LcsServiceAuth_LOCATION_ALLOWED_WITHOUT_RESPONSE,
		location.PrivacyVerifyRefuseOnSilence: models.LcsServiceAuth_LOCATION_RESTRICTED_WITHOUT_RESPONSE,
	} {
		request.Privacy.NonSession = action
		model, back := through[models.RequestPosInfo](t, must(sbi.NewRequestPosInfo(request)))
		same(t, *model.UePrivacyRequirements, models.UePrivacyRequirements{LcsServiceAuthInfo: want, CodeWordCheck: true})
		same(t, model.LcsLocation, models.AmfLocationLocationType_CURRENT_OR_LAST_KNOWN_LOCATION)
		same(t, model.Priority, models.LcsPriority_HIGHEST_PRIORITY)
		same(t, model.LcsQoS.LcsQosClass, models.LcsQosClass_ASSURED)
		same(t, int(model.LcsQoS.HAccuracy), 3034)
		same(t, model.AdditionalLcsSuppGADShapes, []models.SupportedGadShapes{models.SupportedGadShapes_ELLIPSOID_ARC})
		got := must(back.Request("imsi-001010000000001"))
		same(t, sbi.NewInputData(sbi.Positioning{QoS: got.QoS}).QoS, back.QoS) // with the model's 32-bit floats
		got.QoS.Exact = ""
		same(t, got, request)
	}
}

func TestInputData(t *testing.T) {
	for i, want := range []models.ExternalClientType{
		models.ExternalClientType_EMERGENCY_SERVICES, models.ExternalClientType_VALUE_ADDED_SERVICES,
		models.ExternalClientType_PLMN_OPERATOR_SERVICES, models.ExternalClientType_LAWFUL_INTERCEPT_SERVICES,
		models.ExternalClientType_PLMN_OPERATOR_BROADCAST_SERVICES, models.ExternalClientType_PLMN_OPERATOR_OM,
		models.ExternalClientType_PLMN_OPERATOR_ANONYMOUS_STATISTICS, models.ExternalClientType_PLMN_OPERATOR_TARGET_MS_SERVICE_SUPPORT,
	} {
		p := sbi.Positioning{
			CorrelationID: "c1", AMFID: amfID, UE: caller, Cell: nrCell, ClientType: location.ClientEmergency + location.ClientType(i),
			Shapes: location.Shapes(location.Point), Velocity: true, LPPSupport: location.Some(true),
		}
		model, back := through[models.LmfLocationInputData](t, sbi.NewInputData(p))
		same(t, model.ExternalClientType, want)
		same(t, []string{model.Supi, model.Gpsi, model.Pei, model.Ncgi.NrCellId, model.Ncgi.PlmnId.Mnc, model.AmfId},
			[]string{"imsi-001010000000001", "msisdn-12025550101", "imei-490154203237518", "A0019B001", "410", amfID})
		same(t, must(back.Positioning()), p)
	}
	if text := must(json.Marshal(sbi.NewInputData(sbi.Positioning{LPPSupport: location.Some(false)}))); !bytes.Contains(text, []byte(`"lppSupport":false`)) {
		t.Errorf("an absent lppSupport means true: %s", text)
	}
	_, cancel := through[models.LmfLocationCancelLocData](t, sbi.CancelLocData{CallbackURI: "http://gmlc.example", LDRReference: "0a"})
	same(t, cancel.Validate(), nil)
	tai := sbi.TAI{PLMN: sbi.PLMNID(plmn), TAC: "000007"}
	model, back := through[models.Tai](t, tai)
	same(t, model.Tac, "000007")
	same(t, *back, tai)
}

func TestLocationData(t *testing.T) {
	fix := fullFix()
	fix.Cell, fix.Accuracy = lteCell, location.NotFulfilled
	model, back := through[models.LmfLocationLocationData](t, sbi.NewLocationData(fix, now))
	same(t, model.Ecgi.EutraCellId, "0019B01")
	same(t, model.AgeOfLocationEstimate, 2)
	same(t, model.AccuracyFulfilmentIndicator, models.AccuracyFulfilmentIndicator_NOT_FULFILLED)
	same(t, *model.VelocityEstimate, models.VelocityEstimate{HSpeed: 50, Bearing: 270, VSpeed: 3, VDirection: models.VerticalDirection_DOWNWARD, HUncertainty: 4, VUncertainty: 1})
	sameFix(t, new(must(back.Fix(now))), fix)
}

func TestProvidePosInfoAndNotifiedPosInfo(t *testing.T) {
	for _, node := range []location.Node{
		{Kind: location.NodeAMF, Name: "00000000-0000-4000-8000-000000000002"},
		{Kind: location.NodeMME, Name: "mme.lab.example", Realm: "lab.example"},
		{Kind: location.NodeMSC, Number: "12025550199"},
	} {
		report := location.Report{Event: location.EmergencyHandover, UE: caller, Cell: nrCell, Fix: fullFix(), Node: node}
		model, back := through[models.NotifiedPosInfo](t, must(sbi.NewNotifiedPosInfo(report, amfID, now)))
		same(t, model.LocationEvent, models.AmfLocationLocationEvent_EMERGENCY_CALL_HANDOVER)
		same(t, model.ServingNode+model.TargetMmeName+model.MscServerId, node.Name+string(node.Number))
		got := must(back.Report(now))
		sameFix(t, &got.Fix, report.Fix)
		same(t, got, report)

		node.Number = ""
		answer := location.Answer{Result: location.Success, Cell: lteCell, Fix: fullFix(), Target: node}
		_, info := through[models.ProvidePosInfo](t, sbi.NewProvidePosInfo(answer, now))
		read := must(info.Answer(now))
		sameFix(t, &read.Fix, answer.Fix)
		same(t, read, answer)
	}
	// What EPS leaves in a fix must not reach the JSON.
	fix := location.Fix{PositioningData: []byte{0x40, 0x13}, CivicAddress: "<civicAddress/>", Pressure: 5}
	report := location.Report{Event: location.EmergencyRelease, UE: location.Identity{IMEI: "4901542032375107"}, Fix: fix}
	same(t, string(must(json.Marshal(must(sbi.NewNotifiedPosInfo(report, amfID, now))))),
		`{"locationEvent":"EMERGENCY_CALL_RELEASE","pei":"imeisv-4901542032375107","servingNode":"`+amfID+`"}`)
}

func TestEveryShapeThroughTheModels(t *testing.T) {
	names := strings.Fields(`POINT POINT_UNCERTAINTY_CIRCLE POINT_UNCERTAINTY_ELLIPSE POLYGON POINT_ALTITUDE POINT_ALTITUDE_UNCERTAINTY
		ELLIPSOID_ARC POINT_UNCERTAINTY_ELLIPSE POINT_ALTITUDE_UNCERTAINTY POINT_UNCERTAINTY_ELLIPSE POINT_ALTITUDE_UNCERTAINTY`)
	for kind, name := range names {
		shape := must(location.NewShape(location.Geometry{
			Kind: location.ShapeKind(kind), Coordinates: paris, Corners: []location.Coordinates{paris, {Latitude: -1, Longitude: 2}, {Latitude: 3, Longitude: -4}},
			Uncertainty: 40, SemiMinor: 20, Orientation: 30, Confidence: 68, Altitude: -12, AltitudeUncertainty: 9, InnerRadius: 500, OffsetAngle: 10, IncludedAngle: 120,
		}))
		area, want := sbi.NewGeographicArea(shape), shape.Geometry()
		model, back := through[models.GeographicArea](t, *area)
		same(t, string(model.Shape), name)
		same(t, model.Altitude, want.Altitude)
		same(t, int(model.Confidence), want.Confidence)
		sameFix(t, &location.Fix{Shape: must(back.Estimate())}, location.Fix{Shape: shape})
		if kind <= int(location.HighAccuracyEllipsoid) {
			same(t, must(area.Estimate()), shape)
		}
	}
}

func TestProblemDetails(t *testing.T) {
	_, err := new(sbi.RequestPosInfo).Request("imsi-001010000000001")
	model, back := through[models.ProblemDetails](t, sbi.BadRequest(err))
	same(t, model.Cause, "MANDATORY_IE_MISSING")
	same(t, model.InvalidParams, []models.InvalidParam{{Param: "/lcsClientType", Reason: "is missing"}})
	same(t, back.Result(), location.Unsupported)
}

func TestACircuitSwitchedCellIsLeftOut(t *testing.T) {
	if cells := sbi.NewCells(location.Cell{PLMN: plmn, Kind: location.GERANCell, LAC: 7, ID: 1}); cells != (sbi.Cells{}) {
		t.Errorf("got %+v", cells)
	}
}
