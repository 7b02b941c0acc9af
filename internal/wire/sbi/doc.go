// Package sbi holds the JSON of Namf_Location (TS 29.518) and Nlmf_Location
// (TS 29.572), and converts it to and from package location.
//
// NewX builds a message, and a method of the message reads it. Members that are
// not listed here are ignored, as TS 29.500 5.2.7.2 asks. Every error about a
// message's content is a *ParamError, and repeats no identity or position.
package sbi

// The paths below an apiRoot. ProvidePosInfoPath follows NamfLocationRoot, a
// slash and the ueContextId.
const (
	NamfLocationRoot      = "/namf-loc/v1"
	ProvidePosInfoPath    = "/provide-pos-info"
	DetermineLocationPath = "/nlmf-loc/v1/determine-location"
	CancelLocationPath    = "/nlmf-loc/v1/cancel-location"
)

// EventNotifyCallback is the 3gpp-Sbi-Callback of EventNotify: the API's name and
// the callback's in the OpenAPI (TS 29.500 annex B).
const EventNotifyCallback = "Namf_Location_onUELocationNotification"

// The media types of a message and of a ProblemDetails.
const (
	ContentJSON    = "application/json"
	ContentProblem = "application/problem+json"
)
