package sbi

import (
	"errors"
	"net/http"
	"time"

	"github.com/mmelcs/mmelcs/location"
)

// ProblemDetails is the body of an error (TS 29.571 5.2.4.1).
type ProblemDetails struct {
	Type          string         `json:"type,omitzero"`
	Title         string         `json:"title,omitzero"`
	Status        int            `json:"status,omitzero"`
	Detail        string         `json:"detail,omitzero"`
	Instance      string         `json:"instance,omitzero"`
	Cause         string         `json:"cause,omitzero"`
	InvalidParams []InvalidParam `json:"invalidParams,omitempty"`
	// ProvidePosInfo adds its members to a 409 of ProvidePositioningInfo, and the cell
	// to the failure of an emergency request.
	*ProvidePosInfo
}

// InvalidParam names a member of a request that is wrong.
type InvalidParam struct {
	Param  string `json:"param"`
	Reason string `json:"reason,omitzero"`
}

// The causes of Namf_Location (TS 29.518 6.4.7.3), and those that all services
// share (TS 29.500 5.2.7.2).
const (
	CauseUserUnknown       = "USER_UNKNOWN"
	CauseDetachedUser      = "DETACHED_USER"
	CausePositioningDenied = "POSITIONING_DENIED"
	CauseUnspecified       = "UNSPECIFIED"
	CauseHandoverToEPS     = "HO_TO_EPS"
	CausePositioningFailed = "POSITIONING_FAILED"
	CauseUnreachableUser   = "UNREACHABLE_USER"
	CausePeerNotResponding = "PEER_NOT_RESPONDING"

	CauseInvalidAPI        = "INVALID_API"
	CauseNoSuchOperation   = "RESOURCE_URI_STRUCTURE_NOT_FOUND"
	CauseInvalidFormat     = "INVALID_MSG_FORMAT"
	CauseMandatoryMissing  = "MANDATORY_IE_MISSING"
	CauseMandatoryWrong    = "MANDATORY_IE_INCORRECT"
	CauseOptionalIncorrect = "OPTIONAL_IE_INCORRECT"
	CauseCongestion        = "NF_CONGESTION"
)

// BlamesServer reports whether a 403, 500 or 504 has a cause that speaks of the
// server or the way to it, and not of the UE (TS 29.500 5.2.7.2 and 5.2.7.4).
func BlamesServer(body []byte) bool {
	switch CauseOf(body) {
	case "CCA_VERIFICATION_FAILURE", "SOURCE_NF_CCA_VERIFICATION_FAILURE", "TOKEN_CCA_MISMATCH", "TOKEN_SOURCE_NF_CCA_MISMATCH",
		"MISSING_PARAMETER", "ACCESS_TOKEN_DENIED",
		"INSUFFICIENT_RESOURCES", "UNSPECIFIED_NF_FAILURE", "SYSTEM_FAILURE", "NF_FAILOVER", "NF_SERVICE_FAILOVER",
		"TARGET_NF_NOT_REACHABLE", "TIMED_OUT_REQUEST", "NRF_NOT_REACHABLE":
		return true
	}
	return false
}

// CauseOf returns the cause of a ProblemDetails, or "" if it has none that is a word.
func CauseOf(body []byte) string {
	var problem struct {
		Cause string `json:"cause"`
	}
	if Decode(body, &problem) != nil || !isWord(problem.Cause) {
		return ""
	}
	return problem.Cause
}

// BadRequest returns the 400 for an error from Decode or from reading a message.
func BadRequest(err error) ProblemDetails {
	p := ProblemDetails{Status: http.StatusBadRequest, Cause: CauseInvalidFormat, Detail: err.Error()}
	wrong, ok := errors.AsType[*ParamError](err)
	if !ok || wrong.Param == "" {
		return p
	}
	p.InvalidParams = []InvalidParam{{Param: wrong.Param, Reason: wrong.Reason}}
	switch {
	case wrong.Missing:
		p.Cause = CauseMandatoryMissing
	case wrong.Param == "{ueContextId}" || wrong.Param == "/lcsClientType" || wrong.Param == "/lcsLocation" || wrong.Param == "/locationEvent":
		p.Cause = CauseMandatoryWrong
	default:
		p.Cause = CauseOptionalIncorrect
	}
	return p
}

var causes = words[location.Result]{
	{location.UnknownUE, CauseUserUnknown}, {location.Detached, CauseDetachedUser}, {location.Denied, CausePositioningDenied},
	{location.Unreachable, CauseUnreachableUser}, {location.PositioningFailed, CausePositioningFailed},
	{location.Overloaded, CauseCongestion},
}

// Result returns what the cause means, or else the status. It is never Success.
func (p *ProblemDetails) Result() location.Result {
	if result, known := causes.value(p.Cause); known {
		return result
	}
	switch p.Status {
	case http.StatusUnauthorized, http.StatusForbidden:
		return location.UnauthorizedNetwork
	case http.StatusNotFound:
		return location.UnknownUE
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		return location.Overloaded
	case http.StatusBadRequest, http.StatusNotImplemented:
		return location.Unsupported
	}
	return location.PositioningFailed
}

// Answer reads a refusal of ProvidePositioningInfo, with the target of a 409.
func (p *ProblemDetails) Answer(now time.Time) (answer location.Answer, err error) {
	if p.ProvidePosInfo != nil {
		if answer, err = p.ProvidePosInfo.Answer(now); err != nil {
			return location.Answer{}, err
		}
	}
	answer.Result, answer.Reason = p.Result(), p.Detail
	return answer, nil
}
