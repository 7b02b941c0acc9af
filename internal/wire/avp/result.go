package avp

// Values of Result-Code (RFC 6733 clause 7.1). The 3xxx codes are protocol
// errors, which travel with the E bit.
const (
	Success = 2001

	CommandUnsupported     = 3001
	UnableToDeliver        = 3002
	RealmNotServed         = 3003
	TooBusy                = 3004
	LoopDetected           = 3005
	RedirectIndication     = 3006
	ApplicationUnsupported = 3007
	InvalidHeaderBits      = 3008
	UnknownPeer            = 3010

	ElectionLost = 4003

	AVPUnsupported        = 5001
	AuthorizationRejected = 5003
	InvalidAVPValue       = 5004
	MissingAVP            = 5005
	ContradictingAVPs     = 5007
	AVPNotAllowed         = 5008
	AVPOccursTooManyTimes = 5009
	NoCommonApplication   = 5010
	UnsupportedVersion    = 5011
	UnableToComply        = 5012
	InvalidAVPLength      = 5014
	InvalidMessageLength  = 5015
	NoCommonSecurity      = 5017
)

// IsProtocolError reports whether an answer with this Result-Code has the E bit.
func IsProtocolError(code uint32) bool { return code/1000 == 3 }
