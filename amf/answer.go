package amf

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/wire/sbi"
	"github.com/mmelcs/mmelcs/location"
)

// responder passes the answer to the goroutine that serves the request.
type responder struct {
	requester context.Context
	answer    chan location.Answer
}

// Respond implements engine.Responder.
func (r responder) Respond(answer location.Answer) error {
	if err := r.requester.Err(); err != nil {
		return err
	}
	var err error
	if target := answer.Target; !target.IsZero() && !sbi.CanName(target) {
		// The error makes the engine report the handover that this cannot name.
		answer.Target, err = location.Node{}, errors.New("the target has no well-formed name")
	}
	r.answer <- answer
	return err
}

// writeAnswer ends a ProvidePositioningInfo (TS 29.518 5.5.2.2).
func writeAnswer(w http.ResponseWriter, asked location.Type, answer *location.Answer) error {
	info := sbi.NewProvidePosInfo(*answer, time.Now())
	switch verifying := asked == location.NotificationOnly; {
	case verifying && answer.Result == location.Success:
		info.PrivacyResult = sbi.LocationAllowed
	case verifying && answer.Result == location.Denied:
		info.PrivacyResult = sbi.LocationNotAllowed
	case answer.Result == location.Success:
	case answer.Target.Kind == location.NodeAMF:
		// This answer is the GMLC's news of the handover, and of the errors only
		// that for a handover to EPS can name a target.
	case answer.Target.Kind == location.NodeMME:
		conflict := problem(http.StatusConflict, sbi.CauseHandoverToEPS, answer.Reason)
		conflict.ProvidePosInfo = &info
		return writeProblem(w, conflict)
	default:
		status, cause := statusOf(answer)
		failure := problem(status, cause, answer.Reason)
		// Only an emergency's failure has a cell. ProblemDetails is open to more members
		// (RFC 9457 3.2), and these are the ones that a 409 has.
		failure.ProvidePosInfo = &sbi.ProvidePosInfo{Estimate: sbi.Estimate{Cells: info.Cells}}
		return writeProblem(w, failure)
	}
	return write(w, http.StatusOK, sbi.ContentJSON, &info)
}

// statusOf follows TS 29.518 table 6.4.7.3-1.
func statusOf(answer *location.Answer) (status int, cause string) {
	if answer.NoResponse {
		return http.StatusGatewayTimeout, sbi.CausePeerNotResponding
	}
	if exact := answer.Fix.Exact; exact != nil && exact.Cause != "" {
		return statusOfCause(exact.Cause), exact.Cause
	}
	switch answer.Result {
	case location.UnknownUE:
		return http.StatusForbidden, sbi.CauseUserUnknown
	case location.Detached:
		return http.StatusForbidden, sbi.CauseDetachedUser
	case location.Denied:
		return http.StatusForbidden, sbi.CausePositioningDenied
	case location.UnauthorizedNetwork, location.Unsupported:
		return http.StatusForbidden, sbi.CauseUnspecified
	case location.Unreachable, location.Suspended:
		return http.StatusGatewayTimeout, sbi.CauseUnreachableUser
	case location.Overloaded:
		return http.StatusServiceUnavailable, sbi.CauseCongestion
	default:
		return http.StatusInternalServerError, sbi.CausePositioningFailed
	}
}

// statusOfCause follows TS 29.572 table 6.1.7.3-1.
func statusOfCause(cause string) int {
	switch cause {
	case sbi.CausePositioningDenied, sbi.CauseUnspecified, sbi.CauseDetachedUser, sbi.CauseUserUnknown, "UNSUPPORTED_BY_UE", "PAGING_NOT_ALLOWED":
		return http.StatusForbidden
	case sbi.CauseUnreachableUser, sbi.CausePeerNotResponding:
		return http.StatusGatewayTimeout
	}
	return http.StatusInternalServerError
}

// causeOf returns what an LMF's refusal leaves in place of an estimate.
func causeOf(body []byte) (fix location.Fix) {
	if cause := sbi.CauseOf(body); cause != "" {
		fix.Exact = &location.Exact{Cause: cause}
	}
	return fix
}

// failureOf tells the machine what the cause from causeOf means.
func failureOf(fix *location.Fix) fsm.PositioningOutcome {
	switch {
	case fix.Exact == nil:
	case fix.Exact.Cause == sbi.CausePositioningDenied:
		return fsm.ServerDenied
	case fix.Exact.Cause == sbi.CauseUnreachableUser:
		return fsm.ServerMissedUE
	}
	return fsm.ServerFailed
}

func problem(status int, cause, detail string) *sbi.ProblemDetails {
	return &sbi.ProblemDetails{Status: status, Cause: cause, Detail: detail}
}

func writeProblem(w http.ResponseWriter, problem *sbi.ProblemDetails) error {
	problem.Title = http.StatusText(problem.Status)
	return write(w, problem.Status, sbi.ContentProblem, problem)
}

func write[Body sbi.ProblemDetails | sbi.CommAnswer | sbi.ProvidePosInfo](w http.ResponseWriter, status int, mediaType string, body *Body) error {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(transferTimeout))
	w.Header().Set("Content-Type", mediaType)
	w.WriteHeader(status)
	return json.NewEncoder(w).Encode(body)
}
