package location

import "net/netip"

// ReportEvent is why a report is sent (TS 29.172 7.4.20).
type ReportEvent uint8

// The report events.
const (
	EventUnspecified ReportEvent = iota
	EmergencyOrigination
	EmergencyRelease
	// EmergencyHandover is sent as "handover to 5GC" when the node is an AMF.
	EmergencyHandover
	MobileOriginated
	DeferredResponse
	DelayedResponse
)

// IsEmergency reports whether the event belongs to an emergency call.
func (e ReportEvent) IsEmergency() bool { return e >= EmergencyOrigination && e <= EmergencyHandover }

// Termination is why a deferred or delayed request ended (TS 29.172 7.4.55).
type Termination uint8

// The termination causes. The zero value means that it has not ended.
const (
	NotTerminated Termination = iota
	TerminatedNormally
	TerminatedByError
	TerminatedByTimeout
	TerminatedByCongestion
	// TerminatedForRestart asks the GMLC to try again at the UE's new node.
	TerminatedForRestart
	TerminatedByPrivacy
	TerminatedByShape
	TerminatedBySubscriber
	TerminatedByUE
	TerminatedByNetwork
)

// Report is what a serving node tells a GMLC of its own accord.
type Report struct {
	Event ReportEvent
	UE    Identity
	// Cell is the serving cell as the radio network reported it.
	Cell Cell `json:",omitzero"`
	// TAI chooses the GMLC. SLg does not carry it.
	TAI TAI `json:",omitzero"`
	Fix Fix `json:",omitzero"`
	// Node is the node that serves the UE from now on, after a handover or
	// with TerminatedForRestart.
	Node Node `json:",omitzero"`

	// Keys are those of a circuit-switched emergency call. KeysWanted, in its origination,
	// asks the GMLC to assign one in its answer (TS 23.271 9.1.5A, step 6).
	Keys       RoutingKeys `json:",omitzero"`
	KeysWanted bool        `json:",omitzero"`

	// Client is the third party that a UE sends its position to.
	Client    Client `json:",omitzero"`
	Pseudonym bool   `json:",omitzero"`
	// QoSClass is what the UE asked for, which the GMLC applies too.
	QoSClass QoSClass `json:",omitzero"`

	// The rest ties a deferred or delayed report to its request. Within an MME,
	// HomeGMLC is a stand-in from fd4c:4353::/32 if a periodic or triggered request
	// had no address, or if the reference had several octets. The GMLC never sees it.
	Reference   Optional[uint8] `json:",omitzero"`
	HomeGMLC    netip.Addr      `json:",omitzero"`
	Events      Events          `json:",omitzero"`
	Termination Termination     `json:",omitzero"`
}
