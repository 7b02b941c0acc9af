package gsmmap

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/location"
)

// ErrorCode is the local code of a MAP error.
type ErrorCode uint8

// The errors of the two operations (TS 29.002 17.6.6 and 17.6.8).
const (
	UnknownSubscriber             ErrorCode = 1
	UnidentifiedSubscriber        ErrorCode = 5
	IllegalSubscriber             ErrorCode = 9
	IllegalEquipment              ErrorCode = 12
	FacilityNotSupported          ErrorCode = 21
	AbsentSubscriber              ErrorCode = 27
	SystemFailure                 ErrorCode = 34
	DataMissing                   ErrorCode = 35
	UnexpectedDataValue           ErrorCode = 36
	ResourceLimitation            ErrorCode = 51
	UnauthorizedRequestingNetwork ErrorCode = 52
	UnauthorizedLCSClient         ErrorCode = 53
	PositionMethodFailure         ErrorCode = 54
	UnknownOrUnreachableLCSClient ErrorCode = 58
)

// The diagnostics that stand for the project's results, each under its error.
const (
	// AbsentSubscriber
	IMSIDetach     = 0
	NoPageResponse = 2
	PurgedMS       = 3
	// UnauthorizedLCSClient
	NoAdditionalInformation      = 0
	PrivacyOverrideNotApplicable = 3
	// PositionMethodFailure
	Congestion            = 0
	InsufficientResources = 1
	ProcedureNotCompleted = 4
	QoSNotAttainable      = 6
	// FacilityNotSupported
	ShapeNotSupported = 0
)

// errorKind describes an error. Its diagnostics are named in the order of their numbers.
type errorKind struct {
	name        string
	result      location.Result
	diagnostics []string
	// tag is that of the diagnostic's ENUMERATED. With none, diagnostic n is the NULL [n].
	tag ber.Tag
}

var errorKinds = map[ErrorCode]errorKind{
	UnidentifiedSubscriber:        {name: "unidentifiedSubscriber", result: location.UnknownUE},
	IllegalSubscriber:             {name: "illegalSubscriber", result: location.UnknownUE},
	IllegalEquipment:              {name: "illegalEquipment", result: location.UnknownUE},
	DataMissing:                   {name: "dataMissing", result: location.Unsupported},
	ResourceLimitation:            {name: "resourceLimitation", result: location.Overloaded},
	UnauthorizedRequestingNetwork: {name: "unauthorizedRequestingNetwork", result: location.UnauthorizedNetwork},
	UnknownOrUnreachableLCSClient: {name: "unknownOrUnreachableLCSClient"},

	UnexpectedDataValue: {"unexpectedDataValue", location.Unsupported, []string{"unexpectedSubscriber"}, 0},
	FacilityNotSupported: {"facilityNotSupported", location.Unsupported, []string{
		"shapeOfLocationEstimateNotSupported", "neededLcsCapabilityNotSupportedInServingNode",
	}, 0},
	UnknownSubscriber: {"unknownSubscriber", location.UnknownUE, []string{
		"imsiUnknown", "gprs-eps-SubscriptionUnknown", "npdbMismatch",
	}, ber.Enumerated},
	SystemFailure: {"systemFailure", location.ResultUnspecified, []string{
		"plmn", "hlr", "vlr", "pvlr", "controllingMSC", "vmsc", "eir", "rss",
	}, ber.Enumerated},
	AbsentSubscriber: {"absentSubscriber", location.Unreachable, []string{
		"imsiDetach", "restrictedArea", "noPageResponse", "purgedMS", "mtRoamingRetry", "busySubscriber",
	}, ber.Context},
	UnauthorizedLCSClient: {"unauthorizedLCSClient", location.Denied, []string{
		"noAdditionalInformation", "clientNotInMSPrivacyExceptionList", "callToClientNotSetup",
		"privacyOverrideNotApplicable", "disallowedByLocalRegulatoryRequirements", "unauthorizedPrivacyClass",
		"unauthorizedCallSessionUnrelatedExternalClient", "unauthorizedCallSessionRelatedExternalClient",
	}, ber.Context},
	PositionMethodFailure: {"positionMethodFailure", location.PositioningFailed, []string{
		"congestion", "insufficientResources", "insufficientMeasurementData", "inconsistentMeasurementData",
		"locationProcedureNotCompleted", "locationProcedureNotSupportedByTargetMS", "qoSNotAttainable",
		"positionMethodNotAvailableInNetwork", "positionMethodNotAvailableInLocationArea",
	}, ber.Context},
}

func (c ErrorCode) String() string {
	if kind, known := errorKinds[c]; known {
		return kind.name
	}
	return "error " + strconv.Itoa(int(c))
}

// Error is a MAP error with what its parameter says.
type Error struct {
	Code ErrorCode
	// Diagnostic is the reason, or for SystemFailure the network resource.
	Diagnostic location.Optional[uint8]
}

func diagnosed(code ErrorCode, diagnostic uint8) Error { return Error{code, location.Some(diagnostic)} }

// ErrorOf returns the error of ProvideSubscriberLocation that stands for a failure.
func ErrorOf(a location.Answer) Error {
	switch a.Result {
	case location.UnknownUE:
		return Error{Code: UnidentifiedSubscriber}
	case location.UnauthorizedNetwork:
		return Error{Code: UnauthorizedRequestingNetwork}
	case location.Detached:
		return diagnosed(AbsentSubscriber, IMSIDetach)
	case location.Suspended:
		return Error{Code: AbsentSubscriber}
	case location.Unreachable:
		return diagnosed(AbsentSubscriber, NoPageResponse)
	case location.Denied:
		return diagnosed(UnauthorizedLCSClient, NoAdditionalInformation)
	case location.PositioningFailed:
		if a.UnfitShape {
			return diagnosed(FacilityNotSupported, ShapeNotSupported)
		}
		if a.Inaccurate {
			return diagnosed(PositionMethodFailure, QoSNotAttainable)
		}
		return diagnosed(PositionMethodFailure, ProcedureNotCompleted)
	case location.Overloaded: // This operation has no resourceLimitation.
		return diagnosed(PositionMethodFailure, Congestion)
	case location.Unsupported:
		return Error{Code: FacilityNotSupported}
	}
	return Error{Code: SystemFailure}
}

// Result returns what the error means to a client, or location.ResultUnspecified if it
// has no counterpart.
func (e Error) Result() location.Result {
	switch e {
	case diagnosed(AbsentSubscriber, IMSIDetach), diagnosed(AbsentSubscriber, PurgedMS):
		return location.Detached
	case diagnosed(PositionMethodFailure, Congestion), diagnosed(PositionMethodFailure, InsufficientResources):
		return location.Overloaded
	case diagnosed(FacilityNotSupported, ShapeNotSupported):
		return location.PositioningFailed
	}
	return errorKinds[e.Code].result
}

// IsTransient reports whether a report that met this error may be taken later, as it
// may on SLg when the GMLC is busy or cannot reach its client.
func (e Error) IsTransient() bool {
	return slices.Contains([]ErrorCode{SystemFailure, ResourceLimitation, UnknownOrUnreachableLCSClient}, e.Code)
}

// diagnostic returns the name of the diagnostic, if it is one that the error has.
func (e Error) diagnostic() (name string, known bool) {
	if names := errorKinds[e.Code].diagnostics; e.Diagnostic.Set && int(e.Diagnostic.Value) < len(names) {
		return names[e.Diagnostic.Value], true
	}
	return "", false
}

// String returns the ASN.1 names, as in "absentSubscriber (imsiDetach)".
func (e Error) String() string {
	if name, known := e.diagnostic(); known {
		return fmt.Sprintf("%v (%s)", e.Code, name)
	}
	return e.Code.String()
}

// MarshalText implements encoding.TextMarshaler.
func (e Error) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// Parameter returns the error's parameter, or nil if it would say nothing.
func (e Error) Parameter() []byte {
	if _, known := e.diagnostic(); !known {
		return nil
	}
	b, start := ber.Begin(nil, ber.Sequence)
	if tag := errorKinds[e.Code].tag; tag != 0 {
		b = ber.AppendInt(b, tag, int64(e.Diagnostic.Value))
	} else {
		b = ber.AppendOctets(b, ber.Context|ber.Tag(e.Diagnostic.Value), nil)
	}
	return ber.End(b, start)
}

// DecodeError reads a returned error, and ignores a diagnostic that it does not know.
// If only the parameter is at fault, the code still comes with the fault.
func DecodeError(code int64, parameter []byte) (Error, error) {
	e := Error{Code: ErrorCode(code)}
	kind, known := errorKinds[e.Code]
	if !known || int64(e.Code) != code {
		return Error{}, &Fault{Err: fmt.Errorf("error %d is not one of the location operations", code)}
	}
	if len(parameter) == 0 {
		return e, nil
	}
	if e.Code == SystemFailure && parameter[0] == byte(ber.Enumerated) { // Older versions send it bare.
		b, start := ber.Begin(nil, ber.Sequence)
		parameter = ber.End(append(b, parameter...), start)
	}
	var err error
	e.Diagnostic, err = decode(parameter, kind.name, kind.decodeDiagnostic)
	return e, err
}

func (k errorKind) decodeDiagnostic(f field) (none location.Optional[uint8]) {
	for n, name := range k.diagnostics {
		if k.tag == 0 {
			if f.Optional(ber.Tag(n), name).Flag() {
				return location.Some(uint8(n))
			}
		} else if member := f.Find(k.tag, "diagnostic"); member.Present && member.Number() == int64(n) {
			return location.Some(uint8(n))
		}
	}
	return none
}
