package lcstest

import (
	"slices"
	"time"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/nasloc"
)

// Subscriber is what the host knows of a UE, and how that UE and its eNB behave.
type Subscriber struct {
	mmeadapter.UE
	// CallOnly makes the host know the UE only during its emergency call.
	CallOnly bool

	Paging PagingBehaviour
	// PagingDelay is how long a page really takes. What the host tells the module of
	// a UE in eDRX is UE.PagingDelay, which this field hides.
	PagingDelay time.Duration
	// ActualCell and ActualTAI, if set, are where the UE really is. The host learns
	// them when the UE connects, as after a page, and from RefreshCell.
	ActualCell location.Cell
	ActualTAI  location.TAI

	// Consent is the answer to a notification. A UE without SupportsNotification gives
	// none. A delayed answer is sent even if the network has released the dialogue.
	Consent      ConsentBehaviour
	ConsentDelay time.Duration

	// Position is where the UE really is, and what it and its eNB measure. The default
	// is a spot inside its cell: see HostConfig.Cells.
	Position location.Optional[location.Coordinates]
	// Indoors makes the UE answer a request for its GNSS fix with an error.
	Indoors bool

	// IgnoreLPP silences the UE, as does the lack of SupportsLPP, and IgnoreLPPa its
	// eNB. Otherwise they answer the requests of an E-CID or GNSS positioning.
	IgnoreLPP, IgnoreLPPa bool
	// AnswerLPP and AnswerLPPa replace those answers. They return nil to send nothing,
	// and may call the host and the UE.
	AnswerLPP, AnswerLPPa func(request []byte) []byte
	// IgnoreRefresh makes the eNB leave Location Reporting Control unanswered.
	IgnoreRefresh bool
	// UndeliveredNAS is how many of the next NAS messages the eNB gives back. The UE
	// does not get them, and the host posts NASNotDelivered for each.
	UndeliveredNAS int

	// Reporting is the answer to operations 108 and 109.
	Reporting      ReportingBehaviour
	ReportingDelay time.Duration
	// Active holds the periodic and triggered requests that the UE has accepted. They
	// go with a Subscriber that is added to another host.
	Active []ActiveRequest
}

// ActiveRequest is a periodic or triggered request in a UE.
type ActiveRequest struct {
	nasloc.StartReporting
	// Sent counts its event reports.
	Sent uint32
}

// PagingBehaviour is what follows a page for an idle UE.
type PagingBehaviour uint8

// The paging behaviours.
const (
	PagingAnswer PagingBehaviour = iota
	// PagingFail makes the host post PagingFailed.
	PagingFail
	// PagingElsewhere makes it post PagingFailed with AnsweredElsewhere.
	PagingElsewhere
	PagingSilent
)

// ConsentBehaviour is how a UE answers a notification.
type ConsentBehaviour uint8

// The consent behaviours. The first two only acknowledge a notification that asks
// for no verification.
const (
	ConsentGrant ConsentBehaviour = iota
	ConsentDeny
	ConsentSilent
	// ConsentError returns the error "system failure".
	ConsentError
	// ConsentReject rejects the operation as unrecognized.
	ConsentReject
	// ConsentRelease releases the dialogue with no component.
	ConsentRelease
	// ConsentEmpty returns a result that holds no verification.
	ConsentEmpty
)

// ReportingBehaviour is how a UE answers a request to start or cancel reporting.
type ReportingBehaviour uint8

// The reporting behaviours.
const (
	ReportingAccept ReportingBehaviour = iota
	// ReportingRefuse returns "facility not supported" to a start, and "system
	// failure" to a cancellation.
	ReportingRefuse
	ReportingSilent
)

func (s Subscriber) clone() Subscriber {
	s.APNs, s.Active = slices.Clone(s.APNs), slices.Clone(s.Active)
	return s
}
