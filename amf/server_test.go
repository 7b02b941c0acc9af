package amf_test

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/free5gc/openapi"
	namf "github.com/free5gc/openapi/amf/Location"
	"github.com/free5gc/openapi/models"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

const plainRequest = `{"lcsClientType":"VALUE_ADDED_SERVICES","lcsLocation":"CURRENT_LOCATION"}`

func with(members string) string { return strings.TrimSuffix(plainRequest, "}") + "," + members + "}" }

// provide calls the module with free5GC's generated client.
func (l *lab) provide(ueContextID string, body models.RequestPosInfo) (info models.ProvidePosInfo, problem models.ProblemDetails) {
	l.Helper()
	config := namf.NewConfiguration()
	config.SetBasePath(amfURL)
	config.SetHTTPClient(l.client)
	request := &namf.ProvidePositioningInfoRequest{UeContextId: &ueContextID, RequestPosInfo: &body}
	response, err := namf.NewAPIClient(config).IndividualUEContextDocumentApi.ProvidePositioningInfo(l.ctx(), request)
	if err == nil {
		return response.ProvidePosInfo, problem
	}
	refusal, _ := errors.AsType[openapi.GenericOpenAPIError](err)
	model, known := refusal.ErrorModel.(namf.ProvidePositioningInfoError)
	if !known {
		l.Fatalf("the client does not understand the answer: %v", err)
	}
	return info, model.ProblemDetails
}

func posInfo(client models.ExternalClientType) models.RequestPosInfo {
	return models.RequestPosInfo{LcsClientType: client, LcsLocation: models.AmfLocationLocationType_CURRENT_LOCATION}
}

func TestFree5GCClientLocatesInAnNRCell(t *testing.T) {
	inLab(t, func(l *lab) {
		l.host.UE(1).Update(func(s *lcstest.Subscriber) { s.Cell = lcstest.LabNRCell() })
		request := posInfo(models.ExternalClientType_VALUE_ADDED_SERVICES)
		request.Supi, request.VelocityRequested = "imsi-001010000000001", "VELOCITY_IS_REQUESTED"
		request.LcsQoS = &models.LocationQoS{HAccuracy: 100, ResponseTime: models.ResponseTime_LOW_DELAY}
		request.LcsSupportedGADShapes = models.SupportedGadShapes_POINT_UNCERTAINTY_CIRCLE
		info, problem := l.provide(request.Supi, request)
		if info.LocationEstimate == nil || info.Ncgi == nil || info.VelocityEstimate == nil || len(info.PositioningDataList) != 1 {
			l.Fatalf("got %+v, %+v", info, problem)
		}
		if point := info.LocationEstimate.Point; point.Lat < 48.8529 || point.Lat > 48.8531 || point.Lon < 2.3498 || point.Lon > 2.35 {
			l.Errorf("the estimate is at %+v", point)
		}
		equal(l, "shape", info.LocationEstimate.Shape, request.LcsSupportedGADShapes)
		equal(l, "cell", strings.ToUpper(info.Ncgi.NrCellId), "00019B001")
		equal(l, "accuracy", info.AccuracyFulfilmentIndicator, "REQUESTED_ACCURACY_FULFILLED")
		equal(l, "method", info.PositioningDataList[0].Method, "NR_ECID")
		equal(l, "bearing", info.VelocityEstimate.Bearing, 90)

		input := strictly[models.LmfLocationInputData](l, l.lmf.Requests()[0].Body)
		equal(l, "AMF", input.AmfId, amfID)
		equal(l, "SUPI", input.Supi, request.Supi)
		equal(l, "client", input.ExternalClientType, request.LcsClientType)
		equal(l, "cell", input.Ncgi.NrCellId, info.Ncgi.NrCellId)
		equal(l, "response time", input.LocationQoS.ResponseTime, models.ResponseTime_LOW_DELAY)
		equal(l, "shape", input.SupportedGADShapes[0], request.LcsSupportedGADShapes)
		equal(l, "LPP", input.UeLcsCap.LppSupport, true)
		l.atRest()
	})
}

func TestIdleUEIsPagedAndLocatedInItsNewEUTRACell(t *testing.T) {
	inLab(t, func(l *lab) {
		info, problem := l.provide("imsi-001010000000002", posInfo(models.ExternalClientType_PLMN_OPERATOR_SERVICES))
		if info.Ecgi == nil || info.Ncgi != nil || !strings.EqualFold(info.Ecgi.EutraCellId, "0019B02") {
			l.Errorf("got %+v, %+v", info, problem)
		}
		equal(l, "pages", l.host.UE(2).Received().Pages, 1)
	})
}

func TestFree5GCClientReadsEachRefusal(t *testing.T) {
	inLab(t, func(l *lab) {
		request := posInfo(models.ExternalClientType_VALUE_ADDED_SERVICES)
		request.UePrivacyRequirements = &models.UePrivacyRequirements{LcsServiceAuthInfo: "LOCATION_RESTRICTED_WITHOUT_RESPONSE"}
		l.lmf.SetPlan(lcstest.LMFPlan{Status: 500})
		for supi, want := range map[string]models.ProblemDetails{
			"imsi-001010000000001": {Status: 500, Cause: "POSITIONING_FAILED"},
			"imsi-001010000000003": {Status: 504, Cause: "UNREACHABLE_USER"},
			"imsi-001010000000004": {Status: 403, Cause: "POSITIONING_DENIED"},
			"imsi-001010000000007": {Status: 403, Cause: "DETACHED_USER"},
			"imsi-001010000000099": {Status: 403, Cause: "USER_UNKNOWN"},
		} {
			if _, got := l.provide(supi, request); got.Status != want.Status || got.Cause != want.Cause || got.Detail == "" {
				l.Errorf("%s: got %+v, want %+v", supi, got, want)
			}
		}
	})
}

func TestCallerWithNoUSIMIsFoundByPEI(t *testing.T) {
	inLab(t, func(l *lab) {
		const pei = "imei-490154203237518"
		l.host.Add(lcstest.HandsetWithoutSIM()).StartEmergency()
		notified := strictly[models.NotifiedPosInfo](l, l.report(location.EmergencyOrigination).Body)
		if notified.Supi != "" || notified.Pei[:19] != pei[:19] {
			l.Errorf("notified %+v", notified)
		}
		for _, id := range []string{pei, notified.Pei} {
			if info, problem := l.provide(id, posInfo(models.ExternalClientType_EMERGENCY_SERVICES)); info.LocationEstimate == nil {
				l.Errorf("%s: %+v", id, problem)
			}
		}
		_, problem := l.provide(pei, posInfo(models.ExternalClientType_VALUE_ADDED_SERVICES))
		equal(l, "a commercial request", problem.Cause, "USER_UNKNOWN")
	})
}

func (l *lab) refusal(request *http.Request) models.ProblemDetails {
	l.Helper()
	response := must(l.client.Do(request))
	defer response.Body.Close()
	problem := strictly[models.ProblemDetails](l, must(io.ReadAll(response.Body)))
	if response.Header.Get("Content-Type") != "application/problem+json" || int(problem.Status) != response.StatusCode || response.ProtoMajor != 2 {
		l.Errorf("%s %s, %v, %+v", response.Proto, response.Status, response.Header, problem)
	}
	return problem
}

func TestBadRequestsAreRefusedPlainly(t *testing.T) {
	inLab(t, func(l *lab) {
		get, text := newPost(posInfoPath, ""), newPost(posInfoPath, plainRequest)
		get.Method = http.MethodGet
		text.Header.Set("Content-Type", "text/plain")
		stalled := newPost(posInfoPath, "")
		reader, writer := io.Pipe()
		defer writer.Close()
		stalled.Body, stalled.ContentLength = reader, -1
		const ue = "/namf-loc/v1/imsi-001010000000001"
		for _, c := range []struct {
			request       *http.Request
			status        int32
			cause, detail string
		}{
			{get, 501, "", "POST"}, {text, 415, "", "application/json"}, {stalled, 400, "INVALID_MSG_FORMAT", "did not arrive"},
			{newPost("/namf-loc/v2/x/provide-pos-info", plainRequest), 400, "INVALID_API", "/namf-loc/v1"},
			{newPost("/namf-loc/v1", plainRequest), 404, "RESOURCE_URI_STRUCTURE_NOT_FOUND", "no such"},
			{newPost(posInfoPath+"/more", plainRequest), 404, "RESOURCE_URI_STRUCTURE_NOT_FOUND", "no such"},
			{newPost("/namf-loc/v1/guti-a%2Fb/provide-pos-info", plainRequest), 400, "MANDATORY_IE_INCORRECT", "ueContextId"},
			{newPost(posInfoPath, "{"), 400, "INVALID_MSG_FORMAT", ""},
			{newPost(posInfoPath, `{"lcsLocation":"CURRENT_LOCATION"}`), 400, "MANDATORY_IE_MISSING", "lcsClientType"},
			{newPost(posInfoPath, with(`"supi":"imsi-001010000000002"`)), 400, "OPTIONAL_IE_INCORRECT", "supi"},
			{newPost(posInfoPath, with(`"x":"`+strings.Repeat("x", 64<<10)+`"`)), 413, "", "too long"},
			{newPost(ue+"/provide-loc-info", "{}"), 403, "UNSPECIFIED", "provide-loc-info"},
			{newPost(ue+"/cancel-pos-info", "{}"), 403, "UNSPECIFIED", "cancel-pos-info"},
			{newPost(posInfoPath, strings.Replace(plainRequest, "CURRENT", "DEFERRED", 1)), 403, "UNSPECIFIED", "lcsLocation"},
			{newPost(posInfoPath, with(`"ldrType":"PERIODIC"`)), 403, "UNSPECIFIED", "ldrType"},
			{newPost(posInfoPath, with(`"ueUnawareInd":true`)), 403, "UNSPECIFIED", "ueUnawareInd"},
			{newPost(posInfoPath, with(`"relatedUes":[{}]`)), 403, "UNSPECIFIED", "related"},
		} {
			if got := l.refusal(c.request); got.Status != c.status || got.Cause != c.cause || !strings.Contains(got.Detail, c.detail) {
				l.Errorf("%s: got %+v, want %d %s and %q", c.request.URL, got, c.status, c.cause, c.detail)
			}
		}
		equal(l, "requests at the LMF", len(l.lmf.Requests()), 0)
		equal(l, "not offered", l.incidents("not-offered"), 6)
		response := must(l.client.Do(newPost("/namf-loc/v1/imsi%2D001010000000001/provide-pos-info", plainRequest)))
		response.Body.Close()
		equal(l, "an escaped identity", response.StatusCode, 200)
	})
}

func TestNobodyIsServedUntilTheHostSaysWho(t *testing.T) {
	for name, c := range map[string]struct {
		authorize func(*http.Request) (string, error)
		status    int
	}{
		"no hook":      {nil, 403},
		"an error":     {func(*http.Request) (string, error) { return "gmlc", errors.New("expired") }, 401},
		"no name":      {func(*http.Request) (string, error) { return "", nil }, 403},
		"another name": {func(*http.Request) (string, error) { return "other", nil }, 403},
		"a panic":      {func(*http.Request) (string, error) { panic("oops") }, 503},
		"too late":     {func(r *http.Request) (string, error) { <-r.Context().Done(); return "gmlc", nil }, 503},
	} {
		t.Run(name, func(t *testing.T) {
			inLab(t, func(l *lab) {
				// To read this body would be to answer 400.
				request, recorder := newPost(posInfoPath, ""), httptest.NewRecorder()
				request.Body = io.NopCloser(iotest.ErrReader(io.ErrUnexpectedEOF))
				l.module.ServeHTTP(recorder, request)
				equal(l, "status", recorder.Code, c.status)
				equal(l, "challenge", recorder.Header().Get("WWW-Authenticate") != "", c.status == 401)
				equal(l, "cause", l.ask(requestFor(1, location.ClientEmergency))().Cause == "UNSPECIFIED", c.status == 403)
				equal(l, "requests at the LMF", len(l.lmf.Requests()), 0)
			}, func(config *amf.Config) { config.Authorize = c.authorize })
		})
	}
}

func TestClientTypesOfTheAuthorizedGMLCApply(t *testing.T) {
	inLab(t, func(l *lab) {
		for _, n := range []int{1, 99} {
			equal(l, "cause", l.locate(requestFor(n, location.ClientEmergency), location.UnauthorizedNetwork).Cause, "UNSPECIFIED")
			l.locate(requestFor(n, location.ClientLawfulIntercept), location.UnauthorizedNetwork)
		}
		l.locate(requestFor(1, location.ClientValueAdded), location.Success)
	}, func(c *amf.Config) {
		c.GMLCs = append(c.GMLCs, amf.GMLC{Name: "shop", URLs: []string{"http://gmlc2"}, ClientTypes: allClients[1:2]})
		c.Authorize = func(*http.Request) (string, error) { return "shop", nil }
	})
}

func TestNoReportGoesToAURIThatARequestNamed(t *testing.T) {
	inLab(t, func(l *lab) {
		ue := l.host.UE(1)
		ue.StartEmergency()
		request := posInfo(models.ExternalClientType_EMERGENCY_SERVICES)
		request.LocationNotificationUri, request.HgmlcCallBackURI = l.spareGMLC.URL(), l.spareGMLC.URL()
		l.provide("imsi-001010000000001", request)
		ue.HangUp()
		l.atRest()
		equal(l, "reports at the configured GMLC", len(l.gmlc.Reports()), 2)
		equal(l, "reports at the named URI", len(l.spareGMLC.Reports()), 0)
	})
}

func TestRequesterThatGoesAwayHarmsNothing(t *testing.T) {
	inLab(t, func(l *lab) {
		l.lmf.SetPlan(lcstest.LMFPlan{Delay: 5 * time.Second})
		ctx, cancel := context.WithTimeout(l.ctx(), time.Second)
		defer cancel()
		if _, err := l.gmlc.Locate(ctx, amfURL, requestFor(1, location.ClientOperator)); err == nil {
			l.Fatal("the request was answered")
		}
		l.locate(requestFor(1, location.ClientOperator), location.Success)
		equal(l, "requests at the LMF", len(l.lmf.Requests()), 1)
		equal(l, "undelivered answers", l.incidents("answer-undelivered"), 1)
		l.atRest()
	})
}

// The bubble fails the test if a goroutine is left.
func TestCloseAnswersCancelsAndReports(t *testing.T) {
	inLab(t, func(l *lab) {
		l.lmf.SetPlan(lcstest.LMFPlan{Silent: true})
		l.host.UE(4).StartEmergency()
		pending := l.ask(requestFor(1, location.ClientOperator))
		if err := l.module.Close(l.ctx()); err != nil {
			l.Error(err)
		}
		equal(l, "the pending request", pending().Result, location.PositioningFailed)
		l.report(location.EmergencyOrigination)
		synctest.Wait()
		equal(l, "cancellations", len(l.lmf.Cancellations()), 2)
		equal(l, "connections left", l.network.Cut("tcp://lmf:80")+l.network.Cut("tcp://gmlc:80"), 0)
		equal(l, "a later request", l.locate(requestFor(1, location.ClientEmergency), location.Overloaded).Cause, "NF_CONGESTION")
	})
}
