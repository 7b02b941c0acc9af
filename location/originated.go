package location

import "net/netip"

// MOType is what a UE wants from a mobile originated location request
// (TS 24.080 4.4.2, MOLR-Type).
type MOType uint8

// The MO-LR types of EPS.
const (
	// MOEstimate asks for the UE's position, for itself or for a third party.
	MOEstimate MOType = iota
	MOAssistanceData
	// MOEventReport reports an event of a periodic or triggered request.
	MOEventReport
	// MOCancelDeferred ends a periodic or triggered request.
	MOCancelDeferred
)

// MORights is the set of MO-LR classes that a UE has subscribed to
// (TS 23.271 9.6).
type MORights uint8

// The MO-LR classes.
const (
	MayLocateSelf MORights = 1 << iota
	MayGetAssistance
	MayTransfer
)

// MORequest is a UE's location request (TS 23.271 9.2.6) or its report of a
// deferred event (9.1.19).
type MORequest struct {
	Type     MOType
	QoS      QoS  `json:",omitzero"`
	Velocity bool `json:",omitzero"`
	// Shapes are those that the UE can take, if it said.
	Shapes ShapeSet `json:",omitzero"`
	// LPP holds up to three LPP messages for the location server.
	LPP [][]byte `json:",omitzero"`
	// LastKnown allows a stored estimate, no older than MaximumAgeMinutes.
	LastKnown         bool             `json:",omitzero"`
	MaximumAgeMinutes Optional[uint16] `json:",omitzero"`
	ServiceType       Optional[uint32] `json:",omitzero"`

	// Client is the third party to send the position to, through GMLC.
	Client    MSISDN `json:",omitzero"`
	GMLC      MSISDN `json:",omitzero"`
	Pseudonym bool   `json:",omitzero"`

	// The rest belongs to event reports and cancellations.
	Event            Events          `json:",omitzero"`
	Reference        Optional[uint8] `json:",omitzero"`
	HomeGMLC         netip.Addr      `json:",omitzero"`
	Estimate         Shape           `json:",omitzero"`
	VelocityEstimate Velocity        `json:",omitzero"`
	// A UE that sets neither of these has left it to the request behind the report.
	EstimateWanted   bool        `json:",omitzero"`
	EstimateDeclined bool        `json:",omitzero"`
	Termination      Termination `json:",omitzero"`
}
