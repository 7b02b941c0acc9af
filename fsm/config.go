package fsm

import (
	"cmp"
	"slices"
	"time"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Config is shared by the machines of one node, and must not change while they
// run. The zero Config is ready to use.
type Config struct {
	Timers    Timers
	Emergency Emergency
	Privacy   Privacy
	// RequestsPerUE bounds the requests under way for one UE. Emergency
	// requests have the same number again to themselves. The default is 32.
	RequestsPerUE int
	// DeferredPerUE bounds the deferred requests that wait for one UE, and again
	// the cancellations. The default is 16.
	DeferredPerUE int
	// OriginatingPerMinute bounds one UE's own requests. The default is 120.
	OriginatingPerMinute int
	// RefreshCell asks the eNB for the cell of a UE that was already connected,
	// before positioning it.
	RefreshCell bool

	// Self is this node, which it names after a handover to it.
	Self location.Node
	// AnswerTargets lists the kinds of handover target that an answer can name.
	// The default is what SLg can carry: MME, SGSN and MSC.
	AnswerTargets []location.NodeKind
	// ChooseGMLC names the GMLC for the first report of an emergency call, or
	// for a UE's own report. An empty name refuses the UE's report. If the
	// function is nil, every name is empty and nothing is refused.
	ChooseGMLC func(location.Report) string
	// Permits says whether a GMLC may still use a client type, when the wait of its
	// deferred request ends. If the function is nil, it may.
	Permits func(gmlc string, client location.ClientType) bool
	// CellEstimate is set if the node has a built-in location server. It returns what a
	// cell alone gives, which has no shape if the cell is unknown, and must not block.
	// Any positioning then starts again when its server is lost, not only an emergency's.
	CellEstimate func(location.Cell) location.Fix

	// KeepCalls adds the effects KeepCall and ForgetCall.
	KeepCalls bool
	// KeepRequests adds the effects KeepRequest and ForgetRequest.
	KeepRequests bool
	// Trace adds a Transition effect for each change of state.
	Trace bool
}

// Timers bound each wait. A zero value takes the default.
type Timers struct {
	// Paging bounds bringing a UE to connected: 20 s.
	Paging time.Duration
	// Notification bounds a UE's answer to an operation, T(LCSN): 20 s.
	Notification time.Duration
	// LowDelay and DelayTolerant are T3x01 for each response time
	// (TS 29.171 8.2): 10 s, and 45 s to let a 30 s GNSS fix finish.
	LowDelay, DelayTolerant time.Duration
	// Narrowband is added to the waits for a UE on NB-IoT or in extended coverage,
	// whose messages are repeated many times and which may measure only when idle
	// (TS 23.271 9.1.15, step 7): 60 s. No emergency waits for it.
	Narrowband time.Duration
	// Queue bounds the wait behind other requests for the same UE: twice the
	// longest of the three above.
	Queue time.Duration
	// Handover bounds the wait for a handover to end: 10 s.
	Handover time.Duration
	// Abort bounds the wait for an estimate after an emergency handover: 2 s.
	Abort time.Duration
	// CellRefresh bounds the wait for the eNB's Location Report: 1 s.
	CellRefresh time.Duration
	// Deferred bounds a deferred request's wait for the UE: 14 days, longer
	// than the periodic update timer of most UEs in power saving.
	Deferred time.Duration
	// Receipt bounds a UE's wait for the GMLC to acknowledge its report: 15 s.
	Receipt time.Duration
	// Session is how long a UE may leave its dialogue open and unused: 30 s.
	Session time.Duration
}

// WithDefaults returns the timers that are in force.
func (t Timers) WithDefaults() Timers {
	t.Paging = cmp.Or(t.Paging, 20*time.Second)
	t.Notification = cmp.Or(t.Notification, 20*time.Second)
	t.LowDelay = cmp.Or(t.LowDelay, 10*time.Second)
	t.DelayTolerant = cmp.Or(t.DelayTolerant, 45*time.Second)
	t.Narrowband = cmp.Or(t.Narrowband, time.Minute)
	t.Queue = cmp.Or(t.Queue, 2*max(t.Notification, t.LowDelay, t.DelayTolerant))
	t.Handover = cmp.Or(t.Handover, 10*time.Second)
	t.Abort = cmp.Or(t.Abort, 2*time.Second)
	t.CellRefresh = cmp.Or(t.CellRefresh, time.Second)
	t.Deferred = cmp.Or(t.Deferred, 14*24*time.Hour)
	t.Receipt = cmp.Or(t.Receipt, 15*time.Second)
	t.Session = cmp.Or(t.Session, 30*time.Second)
	return t
}

// Emergency says how emergency calls are located and reported.
type Emergency struct {
	// QoS is asked of the first fix. The zero value asks for 50 m, with
	// altitude, delay tolerant. Any other value replaces that default whole: a
	// member that it leaves zero is not asked for.
	QoS location.QoS
	// ReportWithin bounds the GMLC's wait for news of a call. When it ends, the
	// origination goes with the cell and the best estimate at hand. Positioning
	// goes on, and its fix becomes the call's initial location. Zero waits for
	// the positioning, or with a built-in location server means 2 s.
	ReportWithin time.Duration
	// AwaitFix has a zero ReportWithin wait for the positioning even with a built-in
	// location server.
	AwaitFix bool
	// ReportLateFix sends a fix that missed ReportWithin in a second origination
	// report. Check that the GMLC takes one as an update.
	ReportLateFix bool
	// OnBearer moves the start and end of a call from the emergency attach or
	// PDN connection to its dedicated bearer.
	OnBearer bool
	// CallbackNumber gives a caller with no MSISDN the non-dialable number
	// "911" plus the last 7 digits of the IMEI (TS 23.271 6.4.3).
	CallbackNumber bool
	// TargetReportsHandover leaves the report of a handover to the target node,
	// in place of the source (TS 23.271 table 9.2a, note 2). Set it alike on
	// all nodes. Handovers with HRPD and non-3GPP access have no such node on
	// the other side, and are reported either way.
	TargetReportsHandover bool
	// ReportHandover, if set, has the last word on each handover.
	ReportHandover func(Handover) bool
}

// Handover is the question put to Emergency.ReportHandover.
type Handover struct {
	UE mmeadapter.UE
	// Arrived says that this node is the target, and Peer the source.
	Arrived bool
	Peer    location.Node
	// Default is what the settings decide.
	Default bool
}

var defaultEmergencyQoS = location.QoS{
	Horizontal:        location.Some(location.HorizontalWithin(50)),
	VerticalRequested: true,
	ResponseTime:      location.DelayTolerant,
}

// Privacy holds the choices that the specs leave open about consent.
type Privacy struct {
	// RefuseWithoutIndicator refuses a commercial request that has no
	// non-session privacy indicator, which TS 29.172 6.2.2 reads as allowed.
	RefuseWithoutIndicator bool
	// NoLastKnown keeps no fix as a last known location, which a nation may
	// forbid (TS 23.271 9.1.4.4). An emergency call still has its initial one.
	NoLastKnown bool
	// EventReportsNeedSubscription positions a UE for an event report only if this
	// node started the reporting, or the UE may send its position to a third
	// party. Otherwise any UE can have itself positioned by claiming a request
	// made at another MME. The event is still passed on.
	EventReportsNeedSubscription bool
}

const defaultRequestsPerUE = 32

func (c *Config) deferredPerUE() int { return cmp.Or(c.DeferredPerUE, 16) }

func (c *Config) answerCanName(kind location.NodeKind) bool {
	if c.AnswerTargets == nil {
		return kind == location.NodeMME || kind == location.NodeSGSN || kind == location.NodeMSC
	}
	return slices.Contains(c.AnswerTargets, kind)
}

func (c *Config) gmlcFor(report *location.Report) string {
	if c.ChooseGMLC == nil {
		return ""
	}
	return c.ChooseGMLC(*report)
}
