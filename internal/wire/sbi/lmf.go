package sbi

import (
	"encoding/json"
	"time"

	"github.com/mmelcs/mmelcs/location"
)

// InputData is the body of DetermineLocation.
type InputData struct {
	ClientType    string       `json:"externalClientType,omitzero"`
	CorrelationID string       `json:"correlationID,omitzero"`
	AMFID         string       `json:"amfId,omitzero"`
	QoS           *LocationQoS `json:"locationQoS,omitzero"`
	Shapes        []string     `json:"supportedGADShapes,omitempty"`
	Identities
	Cells
	Priority          string        `json:"priority,omitzero"`
	VelocityRequested string        `json:"velocityRequested,omitzero"`
	Capability        *UECapability `json:"ueLcsCap,omitzero"`
	ServiceType       *int          `json:"lcsServiceType,omitzero"`
	Demands
	// CallbackURI and LDRReference are what a CancelLocData refers to.
	CallbackURI  string `json:"hgmlcCallBackURI,omitzero"`
	LDRReference string `json:"ldrReference,omitzero"`
}

// UECapability is a UeLcsCapability. An absent LPPSupport means true.
type UECapability struct {
	LPPSupport *bool `json:"lppSupport,omitzero"`
}

// Positioning is what an InputData says, in the terms of package location.
type Positioning struct {
	CorrelationID, AMFID string
	UE                   location.Identity
	Cell                 location.Cell
	ClientType           location.ClientType
	ServiceType          location.Optional[uint32]
	QoS                  location.QoS
	Shapes               location.ShapeSet
	HighPriority         bool
	Velocity             bool
	LPPSupport           location.Optional[bool]
}

// NewInputData leaves out whatever is unknown.
func NewInputData(p Positioning) InputData {
	in := InputData{
		ClientType: clientTypes.name(p.ClientType), CorrelationID: p.CorrelationID, AMFID: p.AMFID,
		QoS: newQoS(p.QoS), Demands: newDemands(p.QoS), Shapes: shapeNames(p.Shapes), Identities: NewIdentities(p.UE), Cells: NewCells(p.Cell),
		Priority: priorities.name(p.HighPriority), VelocityRequested: velocityRequests.name(p.Velocity),
		ServiceType: newServiceType(p.ServiceType),
	}
	if p.LPPSupport.Set {
		in.Capability = &UECapability{LPPSupport: &p.LPPSupport.Value}
	}
	return in
}

// Positioning reads the request.
func (in *InputData) Positioning() (Positioning, error) {
	var c checker
	p := Positioning{
		CorrelationID: readText(&c, "/correlationID", in.CorrelationID), AMFID: in.AMFID,
		ServiceType: readServiceType(&c, in.ServiceType), QoS: in.QoS.read(&c, "/locationQoS", in.Demands),
		Shapes:       readShapeSet(&c, "/supportedGADShapes", in.Shapes),
		HighPriority: priorities.lenient(in.Priority), Velocity: velocityRequests.lenient(in.VelocityRequested),
	}
	if in.ClientType != "" {
		p.ClientType = clientTypes.strict(&c, "/externalClientType", in.ClientType)
	}
	if in.Capability != nil {
		p.LPPSupport = location.Some(in.Capability.LPPSupport == nil || *in.Capability.LPPSupport)
	}
	if in.ECGI != nil && in.NCGI != nil {
		c.note(invalid("/ecgi", "must not be sent with ncgi"))
	}
	var err error
	p.UE, err = in.Identity()
	c.note(err)
	p.Cell, err = in.Cell()
	c.note(err)
	if c.err != nil {
		return Positioning{}, c.err
	}
	return p, nil
}

// LocationData is the body of a 200 answer to DetermineLocation.
type LocationData struct {
	Estimate
	Accuracy string `json:"accuracyFulfilmentIndicator,omitzero"`
}

// NewLocationData writes a fix, which needs a Shape to be valid.
func NewLocationData(fix location.Fix, now time.Time) LocationData {
	return LocationData{Estimate: newEstimate(fix, location.Cell{}, now), Accuracy: fulfilments.name(fix.Accuracy)}
}

// Fix reads the answer. Beside an error it returns the members that are sound,
// so that a bad detail need not cost a good estimate. If the estimate itself is
// absent or bad, the fix has no Shape.
func (d *LocationData) Fix(now time.Time) (location.Fix, error) { return d.fix(now, false) }

func (d *LocationData) fix(now time.Time, passOn bool) (location.Fix, error) {
	var c checker
	if !d.located() {
		c.note(missing("/locationEstimate"))
	}
	fix := d.read(&c, now, passOn)
	fix.Accuracy = fulfilments.lenient(d.Accuracy)
	return fix, c.err
}

// ReadLocationData is Decode and Fix, for an answer that is to be passed on. A member
// of the wrong type costs only itself, unless it says how old the estimate is.
func ReadLocationData(body []byte, now time.Time) (location.Fix, error) {
	if standard, found := fromOpen5GS(body); found {
		fix, _ := ReadLocationData(standard, now)
		return fix, missing("/locationEstimate")
	}
	var data LocationData
	err := Decode(body, &data)
	if err == nil {
		return data.fix(now, true)
	}
	var members map[string]json.RawMessage
	if Decode(body, &members) != nil {
		return location.Fix{}, err
	}
	data = LocationData{} // Decode has left zeros for what it could not read
	for name, value := range members {
		alone, _ := json.Marshal(map[string]json.RawMessage{name: value}) // it came from JSON
		if Decode(alone, new(LocationData)) == nil {
			_ = Decode(alone, &data)
		} else if name == "ageOfLocationEstimate" || name == "timestampOfLocationEstimate" {
			return location.Fix{}, err
		}
	}
	fix, _ := data.fix(now, true) // the first error is the one to give
	if !fix.HasEstimate() {
		return location.Fix{}, err
	}
	return fix, err
}

// CancelLocData is the body of CancelLocation.
type CancelLocData struct {
	CallbackURI  string `json:"hgmlcCallBackURI"`
	LDRReference string `json:"ldrReference"`
}

// Validate checks that both members are present, and the reference's length.
func (d *CancelLocData) Validate() error {
	switch {
	case d.CallbackURI == "":
		return missing("/hgmlcCallBackURI")
	case d.LDRReference == "":
		return missing("/ldrReference")
	case len(d.LDRReference) < 2 || len(d.LDRReference) > 510:
		return invalid("/ldrReference", "is not 2 to 510 characters")
	}
	return nil
}
