package slg

import (
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/avp"
	"github.com/mmelcs/mmelcs/location"
)

// ResultCode is the result of an answer. A Result-Code is its own number, so ResultCode(3002) is
// DIAMETER_UNABLE_TO_DELIVER. An Experimental-Result has its vendor in the upper 32 bits, because
// the two kinds overlap: 5001 is both "AVP unsupported" and 3GPP's "user unknown".
type ResultCode uint64

// The results of the base protocol that this package sends (RFC 6733 7.1).
const (
	Success                ResultCode = avp.Success
	CommandUnsupported     ResultCode = avp.CommandUnsupported
	TooBusy                ResultCode = avp.TooBusy
	ApplicationUnsupported ResultCode = avp.ApplicationUnsupported
	InvalidHeaderBits      ResultCode = avp.InvalidHeaderBits
	AVPUnsupported         ResultCode = avp.AVPUnsupported
	InvalidAVPValue        ResultCode = avp.InvalidAVPValue
	MissingAVP             ResultCode = avp.MissingAVP
	ContradictingAVPs      ResultCode = avp.ContradictingAVPs
	AVPNotAllowed          ResultCode = avp.AVPNotAllowed
	AVPOccursTooManyTimes  ResultCode = avp.AVPOccursTooManyTimes
	UnsupportedVersion     ResultCode = avp.UnsupportedVersion
	UnableToComply         ResultCode = avp.UnableToComply
	InvalidAVPLength       ResultCode = avp.InvalidAVPLength
	InvalidMessageLength   ResultCode = avp.InvalidMessageLength
)

const experimental ResultCode = VendorID << 32

// The experimental results of SLg (TS 29.172 7.5).
const (
	UnreachableUser               = experimental | 4221
	SuspendedUser                 = experimental | 4222
	DetachedUser                  = experimental | 4223
	PositioningDenied             = experimental | 4224
	PositioningFailed             = experimental | 4225
	UnknownOrUnreachableClient    = experimental | 4226
	UserUnknown                   = experimental | 5001
	UnauthorizedRequestingNetwork = experimental | 5490
)

// resultCodes pairs each result with its code. SLg has no code of its own for overload or for a
// request that the node cannot carry out, so those two take the base protocol's.
var resultCodes = [...]ResultCode{
	location.Success:             Success,
	location.UnknownUE:           UserUnknown,
	location.UnauthorizedNetwork: UnauthorizedRequestingNetwork,
	location.Detached:            DetachedUser,
	location.Suspended:           SuspendedUser,
	location.Unreachable:         UnreachableUser,
	location.Denied:              PositioningDenied,
	location.PositioningFailed:   PositioningFailed,
	location.Overloaded:          TooBusy,
	location.Unsupported:         UnableToComply,
}

// codeOf returns the code that stands for a result, or zero if it is unspecified.
func codeOf(result location.Result) ResultCode {
	if int(result) >= len(resultCodes) {
		return 0
	}
	return resultCodes[result]
}

// Result returns what the code means to a client. A failure that has no counterpart, such as a
// relay's 3002, gives location.ResultUnspecified.
func (c ResultCode) Result() location.Result {
	if c.IsSuccess() {
		return location.Success
	}
	for result, code := range resultCodes {
		if code == c {
			return location.Result(result)
		}
	}
	return location.ResultUnspecified
}

// Number returns the value of Result-Code or of Experimental-Result-Code.
func (c ResultCode) Number() uint32 { return uint32(c) }

// Vendor returns the vendor of an Experimental-Result, and 0 for a Result-Code.
func (c ResultCode) Vendor() uint32 { return uint32(c >> 32) }

// IsSuccess reports whether the code is 2xxx.
func (c ResultCode) IsSuccess() bool { return c.Number()/1000 == 2 }

// IsTransient reports whether the same request may succeed later or by another route: 4xxx, and
// the 3xxx codes that are about the path or the peer (3002 to 3006, and 3010) and not the message.
func (c ResultCode) IsTransient() bool {
	switch c {
	case avp.UnableToDeliver, avp.RealmNotServed, avp.TooBusy, avp.LoopDetected, avp.RedirectIndication, avp.UnknownPeer:
		return true
	}
	return c.Number()/1000 == 4
}

// IsPermanent reports whether the code is a failure that is not transient. A code of no known
// class is one (RFC 6733 7.1).
func (c ResultCode) IsPermanent() bool { return !c.IsSuccess() && !c.IsTransient() }

// isProtocolError reports whether the code travels with the E bit (RFC 6733 7.1.3).
func (c ResultCode) isProtocolError() bool {
	return c.Vendor() == 0 && avp.IsProtocolError(c.Number())
}

var codeNames = map[ResultCode]string{
	Success:                       "success",
	CommandUnsupported:            "command unsupported",
	avp.UnableToDeliver:           "unable to deliver",
	avp.RealmNotServed:            "realm not served",
	TooBusy:                       "too busy",
	avp.LoopDetected:              "loop detected",
	ApplicationUnsupported:        "application unsupported",
	InvalidHeaderBits:             "invalid header bits",
	avp.UnknownPeer:               "unknown peer",
	AVPUnsupported:                "AVP unsupported",
	avp.AuthorizationRejected:     "authorization rejected",
	InvalidAVPValue:               "invalid AVP value",
	MissingAVP:                    "missing AVP",
	ContradictingAVPs:             "contradicting AVPs",
	AVPNotAllowed:                 "AVP not allowed",
	AVPOccursTooManyTimes:         "AVP occurs too many times",
	UnsupportedVersion:            "unsupported version",
	UnableToComply:                "unable to comply",
	InvalidAVPLength:              "invalid AVP length",
	InvalidMessageLength:          "invalid message length",
	UnreachableUser:               "unreachable user",
	SuspendedUser:                 "suspended user",
	DetachedUser:                  "detached user",
	PositioningDenied:             "positioning denied",
	PositioningFailed:             "positioning failed",
	UnknownOrUnreachableClient:    "unknown or unreachable client",
	UserUnknown:                   "user unknown",
	UnauthorizedRequestingNetwork: "unauthorized requesting network",
}

// String returns the number and its meaning, as in "4221 unreachable user".
func (c ResultCode) String() string {
	if name, ok := codeNames[c]; ok {
		return fmt.Sprintf("%d %s", c.Number(), name)
	}
	if c.Vendor() != 0 {
		return fmt.Sprintf("%d of vendor %d", c.Number(), c.Vendor())
	}
	return fmt.Sprint(c.Number())
}

// MarshalText implements encoding.TextMarshaler, with the text of String.
func (c ResultCode) MarshalText() ([]byte, error) { return []byte(c.String()), nil }
