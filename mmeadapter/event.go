package mmeadapter

import "github.com/mmelcs/mmelcs/location"

// Event is something that the host posts to the module. The host may post every
// event for every UE: one for a UE that is not being located costs no memory.
// Write events with field names, as they may gain fields.
type Event interface{ hostEvent() }

// UplinkNAS carries a deciphered Uplink Generic NAS Transport, from its first
// octet (0x07). Post only messages that passed the integrity check, or that come
// from an emergency caller with no security context: they may hold consent.
type UplinkNAS struct {
	Handle  Handle
	Message []byte
}

// NASNotDelivered carries the plain message of a SendNAS that the eNB gave back in
// a NAS Non Delivery Indication (TS 36.413 8.6.2.4). Post it in place of sending
// the message again. The module repeats an LPP message or a question once the UE can
// be reached, and never takes a question that did not arrive for the user's silence.
type NASNotDelivered struct {
	Handle  Handle
	Message []byte
}

// UplinkLPPa carries the content of an Uplink UE Associated LPPa Transport.
type UplinkLPPa struct {
	Handle    Handle
	RoutingID uint8
	PDU       []byte
}

// UplinkNonUELPPa carries the content of an Uplink Non UE Associated LPPa
// Transport.
type UplinkNonUELPPa struct {
	ENB       location.ENB
	RoutingID uint8
	PDU       []byte
}

// Connected says that the UE is in ECM-CONNECTED and can take NAS messages,
// whether or not it was paged: after the Initial Context Setup Response, or the
// end of an attach or a tracking area update. LookUp must have its new cell by then.
type Connected struct{ Handle Handle }

// PagingFailed says that the host has given up paging.
type PagingFailed struct {
	Handle Handle
	// AnsweredElsewhere says that ISR is active and the UE answered the SGSN's
	// page instead (TS 23.271 9.1.1, note 5).
	AnsweredElsewhere bool
}

// ReleaseCause is why an S1 connection was released.
type ReleaseCause uint8

// The release causes (TS 23.271 9.4.3a).
const (
	// ReleaseOther aborts a positioning.
	ReleaseOther ReleaseCause = iota
	// ReleaseInactivity (radio network cause 20, user-inactivity) leaves it
	// running: the next downlink pages again.
	ReleaseInactivity
	// ReleaseHandover (successful-handover, handover-cancelled) is that of the
	// unused side of a handover, and changes nothing.
	ReleaseHandover
)

// Released says that the UE's S1 connection has gone.
type Released struct {
	Handle Handle
	Cause  ReleaseCause
}

// HandoverStarted says that a handover is being prepared. It ends with
// HandoverDone, HandoverCancelled, Gone or EmergencyHandedOver.
type HandoverStarted struct{ Handle Handle }

// HandoverDone says that the UE has a new cell at this MME, by X2 or S1
// handover. It needs no HandoverStarted before it.
type HandoverDone struct{ Handle Handle }

// HandoverCancelled says that the UE stays where it was.
type HandoverCancelled struct{ Handle Handle }

// CellReported answers CellRefresher.RefreshCell. A zero Cell says that the eNB
// could not report.
type CellReported struct {
	Handle Handle
	Cell   location.Cell
	TAI    location.TAI
}

// Reachable says that a UE in power saving can be paged again.
type Reachable struct{ Handle Handle }

// Gone says that the UE has detached or its context was removed. It also ends
// the UE's emergency call, with a release report, or with a handover report if it
// has moved.
type Gone struct {
	Handle Handle
	// Moved says that another node has taken the UE over, or that the HSS
	// cancelled its location. Target names that node, if it is known.
	Moved  bool
	Target location.Node
}

// EmergencyStarted says that an emergency attach has completed, or that an
// emergency PDN connection is up. A repeat changes nothing.
type EmergencyStarted struct {
	// UE lets the call be reported even if the host can look nothing up. With a
	// Handle alone, the module looks the rest up.
	UE UE
	// Bearer says that the call's dedicated bearer is up.
	Bearer bool
	// Resumed says that the call was up before the module started. If the
	// module's store has it, it goes on with no new origination.
	Resumed bool
}

// EmergencyEnded says that the emergency PDN connection has gone.
type EmergencyEnded struct {
	UE UE
	// Bearer says that only the dedicated bearer has gone.
	Bearer bool
}

// EmergencyHandedOver says that a handover has taken an emergency call to
// another node or access (TS 23.271 9.4.5.4). Post it on completion, before Gone
// or EmergencyEnded. No release is reported after it.
type EmergencyHandedOver struct {
	UE     UE
	Target location.Node
}

// EmergencyArrived says that a handover has brought an emergency call here.
// Post it in place of EmergencyStarted.
type EmergencyArrived struct {
	UE     UE
	Source location.Node
}

func (UplinkNAS) hostEvent()           {}
func (NASNotDelivered) hostEvent()     {}
func (UplinkLPPa) hostEvent()          {}
func (UplinkNonUELPPa) hostEvent()     {}
func (Connected) hostEvent()           {}
func (PagingFailed) hostEvent()        {}
func (Released) hostEvent()            {}
func (HandoverStarted) hostEvent()     {}
func (HandoverDone) hostEvent()        {}
func (HandoverCancelled) hostEvent()   {}
func (CellReported) hostEvent()        {}
func (Reachable) hostEvent()           {}
func (Gone) hostEvent()                {}
func (EmergencyStarted) hostEvent()    {}
func (EmergencyEnded) hostEvent()      {}
func (EmergencyHandedOver) hostEvent() {}
func (EmergencyArrived) hostEvent()    {}
