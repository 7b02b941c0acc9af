package adaptertest

import (
	"errors"
	"time"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// ErrDeclined is what an optional function of a Fixture returns if it learns only when it
// is called that the MME cannot take that step. The function then counts as absent.
var ErrDeclined = errors.New("the step is declined")

// Setup starts a new MME with no UE, which posts its events to probe and tells it
// what it sends. It is called for each rule, never for two at once.
type Setup func(probe *Probe) (Fixture, error)

// Subscriber is a UE of a check, in network 001-01. Its IMEI is unique, and so is
// its IMSI unless it is Unauthenticated.
type Subscriber struct {
	Identity location.Identity
	// Cell and TAI are where it attaches. Every cell of a check is in this TAI.
	Cell location.Cell
	TAI  location.TAI
	// Unauthenticated marks an emergency caller who only claims the IMSI.
	Unauthenticated bool
}

// Fixture plays the UEs and eNBs of an MME, through as much of the MME's own code
// as it can. Host and Attach are required; a rule that needs an absent part is
// skipped. Write it with field names, as it may gain optional fields.
//
// A function may return before the MME has posted the events that it causes. Only
// SendOwnNAS runs beside a call to the Host that changes anything.
type Fixture struct {
	// Host is the adapter under test.
	Host mmeadapter.Host
	// Close stops the MME.
	Close func()
	// Patience bounds each wait for the MME. The default is 2 s.
	Patience time.Duration

	// Attach returns once the UE is attached and connected, with NAS security and
	// a PDN connection.
	Attach func(Subscriber) (mmeadapter.Handle, error)
	// AttachClaimant does the same by an emergency attach with no authentication.
	AttachClaimant func(Subscriber) (mmeadapter.Handle, error)
	// Release makes the eNB release the UE, for ReleaseInactivity or ReleaseOther.
	Release func(Subscriber, mmeadapter.ReleaseCause) error
	// AnswerPage makes an idle UE connect in a cell. No UE answers until then.
	AnswerPage func(Subscriber, location.Cell) error
	// HandOver takes a connected UE to another cell of this MME.
	HandOver func(Subscriber, location.Cell) error
	// Detach detaches a connected UE.
	Detach func(Subscriber) error
	// ExtendCoverage returns once the MME knows that a connected UE uses coverage
	// enhancement, and UseEDRX once it has agreed on that eDRX cycle with the UE.
	// Leave them out if the MME has no such UEs: their rule is then checked in part.
	ExtendCoverage func(Subscriber) error
	UseEDRX        func(ue Subscriber, cycle time.Duration) error

	// UplinkNAS makes the UE send a plain NAS message, properly protected.
	UplinkNAS func(ue Subscriber, message []byte) error
	// UplinkLPPa makes the UE's eNB send LPPa.
	UplinkLPPa func(ue Subscriber, routingID uint8, pdu []byte) error
	// ReportsSent says that the fixture calls Probe.Paged, SentNAS and SentLPPa.
	ReportsSent bool
	// ReturnNextNAS makes the eNB give the UE's next NAS message back, in a NAS Non
	// Delivery Indication. Leave it out if the MME posts no NASNotDelivered: its rule
	// is then checked in part.
	ReturnNextNAS func(Subscriber) error
	// SendOwnNAS makes the MME send one protected NAS message by the path that its
	// own procedures take, such as an EMM Information.
	SendOwnNAS func(Subscriber) error

	// StartEmergency and EndEmergency bring an attached UE's emergency PDN
	// connection up and down. EndEmergency may also detach the UE.
	StartEmergency, EndEmergency func(Subscriber) error
	// HandOverEmergency takes the UE and its call to another MME, and removes its
	// context here.
	HandOverEmergency func(ue Subscriber, target location.Node) error

	// Stall blocks whatever a call to the Host may wait for, such as the event loop
	// or the link to the eNB, until resume is called.
	Stall func() (resume func())
}
