package fsm

import (
	"net/netip"
	"time"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Effect is something that a Machine wants done. Carry effects out in order.
// What they point to is shared, and must not be changed.
type Effect interface{ effect() }

// Answer answers a request.
type Answer struct {
	ID     RequestID
	Answer location.Answer
	// Deprecated: IfUndelivered is always nil, since an emergency handover has its
	// own Report whatever becomes of the answer.
	IfUndelivered *Report
}

// Report sends a report to the named GMLC, after earlier ones for this UE.
type Report struct {
	GMLC   string
	Report location.Report
	// Receipt, if it is not zero, asks for ReportSettled.
	Receipt ReportID
	// HeldUntil comes with Report.KeysWanted. A copy that is sent later must not ask,
	// since the call has then gone with the keys that it had.
	HeldUntil time.Time
}

// CancelReport withdraws a report that asked for a receipt.
type CancelReport struct{ ID ReportID }

// Page pages the UE. If the host refuses, PageFailed follows.
type Page struct{}

// LookUp asks the host for the UE's snapshot. LookedUp follows.
type LookUp struct{ ID LookUpID }

// RefreshCell asks the eNB for the UE's cell. The host's CellReported follows.
type RefreshCell struct{}

// Order is what a location server is asked for.
type Order struct {
	// Assistance asks for assistance data in place of an estimate.
	Assistance   bool
	Client       location.ClientType
	HighPriority bool
	Velocity     bool
	QoS          location.QoS
	Shapes       location.ShapeSet
	ServiceType  location.Optional[uint32]
	// LPP holds the messages that a UE sent with its request.
	LPP [][]byte
}

// StartPositioning opens a transaction with a location server. A UE has one at a
// time. It is over at Positioned, or at the next AbortPositioning that does not
// wait, or at ForgetPositioning.
type StartPositioning struct {
	ID    PositioningID
	Order Order
	UE    mmeadapter.UE
	// Retry says that the last server was lost, so another is better.
	Retry bool
	// Within is what is left of T3x01.
	Within time.Duration
}

// AbortPositioning aborts a transaction at the location server.
type AbortPositioning struct {
	ID PositioningID
	// TimedOut says that T3x01 expired, which counts against the server.
	TimedOut bool
	// Wait asks for the server's reply, as Positioned.
	Wait bool
}

// ForgetPositioning gives up waiting for the reply to an abort.
type ForgetPositioning struct{ ID PositioningID }

// SendDownlink gives a payload to the host. If it refuses, DownlinkFailed follows.
type SendDownlink struct {
	Payload
	// Sequence and Resent let the machine put a refused payload back in order.
	Sequence uint32
	Resent   bool
}

// SendUplink gives a payload to the location server.
type SendUplink struct{ Payload }

// Notify opens a dialogue with a location notification. InvokeSent or InvokeFailed
// must follow, and DialogueAnswered may.
type Notify struct {
	ID           DialogueID
	Notification location.Notification
}

// StartReporting opens a dialogue that starts periodic or triggered reports. It
// ends as Notify does.
type StartReporting struct {
	ID       DialogueID
	Deferred location.Deferred
	QoS      location.QoS
	// GMLC and Client are who asked, for Invoked.Revoked.
	GMLC   string
	Client location.ClientType
}

// CancelReporting opens a dialogue that stops periodic or triggered reports. It
// ends as Notify does.
type CancelReporting struct {
	ID        DialogueID
	Reference uint8
	HomeGMLC  netip.Addr
}

// ReplyOutcome is how a UE's own request ended.
type ReplyOutcome uint8

// The outcomes of a UE's request.
const (
	ReplySuccess ReplyOutcome = iota
	ReplyNotSubscribed
	ReplyUnsupported
	ReplyShapeUnsupported
	ReplyPositioningFailed
	ReplySystemFailure
	ReplyOverloaded
	// ReplyDuplicate refuses an invoke id that is in use.
	ReplyDuplicate
)

// Reply answers a UE's own request.
type Reply struct {
	ID       DialogueID
	Outcome  ReplyOutcome
	Estimate location.Shape
	Velocity location.Velocity
	// Release ends the UE's dialogue with this reply.
	Release bool
}

// CloseSession releases a dialogue that the UE opened.
type CloseSession struct{ Transaction uint8 }

// CloseDialogue releases a dialogue that the network opened.
type CloseDialogue struct{ ID DialogueID }

// StartTimer asks for TimerExpired after a time.
type StartTimer struct {
	ID    TimerID
	After time.Duration
}

// StopTimer withdraws a StartTimer. An expiry that crosses it does no harm.
type StopTimer struct{ ID TimerID }

// Remember stores the UE's last known location, until the UE goes.
type Remember struct {
	UE  location.Identity
	Fix *location.Fix
}

// Finished describes a procedure that has ended.
type Finished struct{ Record location.Record }

// Ignored says that an event was not expected, or a payload was dropped. That is
// ordinary: count it.
type Ignored struct {
	// Reason is one of a few fixed words, fit for a metric's label.
	Reason string
}

// Transition is a row of a transition table. With Config.Trace, it is also the
// effect that says that the row was taken.
type Transition struct {
	Table, From, Trigger, To string
}

func (Answer) effect()            {}
func (Report) effect()            {}
func (Page) effect()              {}
func (LookUp) effect()            {}
func (RefreshCell) effect()       {}
func (StartPositioning) effect()  {}
func (AbortPositioning) effect()  {}
func (ForgetPositioning) effect() {}
func (SendDownlink) effect()      {}
func (SendUplink) effect()        {}
func (Notify) effect()            {}
func (CancelReport) effect()      {}
func (StartReporting) effect()    {}
func (CancelReporting) effect()   {}
func (Reply) effect()             {}
func (CloseSession) effect()      {}
func (CloseDialogue) effect()     {}
func (StartTimer) effect()        {}
func (StopTimer) effect()         {}
func (Remember) effect()          {}
func (Finished) effect()          {}
func (Ignored) effect()           {}
func (Transition) effect()        {}
