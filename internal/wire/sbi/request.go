package sbi

import (
	"cmp"
	"encoding/json"

	"github.com/mmelcs/mmelcs/location"
)

// RequestPosInfo is the body of ProvidePositioningInfo.
type RequestPosInfo struct {
	ClientType   string `json:"lcsClientType"`
	LocationType string `json:"lcsLocation"`
	Identities
	Priority          string               `json:"priority,omitzero"`
	QoS               *LocationQoS         `json:"lcsQoS,omitzero"`
	VelocityRequested string               `json:"velocityRequested,omitzero"`
	Shape             string               `json:"lcsSupportedGADShapes,omitzero"`
	AdditionalShapes  []string             `json:"additionalLcsSuppGADShapes,omitempty"`
	ServiceType       *int                 `json:"lcsServiceType,omitzero"`
	ExternalClient    string               `json:"externalClientIdentification,omitzero"`
	AFID              string               `json:"afID,omitzero"`
	CodeWord          string               `json:"codeWord,omitzero"`
	Privacy           *PrivacyRequirements `json:"uePrivacyRequirements,omitzero"`

	Demands

	// The rest is read only so that Unoffered can name it.
	LDRType          string            `json:"ldrType,omitzero"`
	ScheduledLocTime string            `json:"scheduledLocTime,omitzero"`
	UEUnaware        bool              `json:"ueUnawareInd,omitzero"`
	RangingResults   []string          `json:"requestedRangingSlResult,omitempty"`
	RelatedUEs       []json.RawMessage `json:"relatedUEs,omitempty"`
}

// PrivacyRequirements are UePrivacyRequirements (TS 29.515).
type PrivacyRequirements struct {
	ServiceAuth   string `json:"lcsServiceAuthInfo,omitzero"`
	CodeWordCheck bool   `json:"codeWordCheck,omitzero"`
}

const (
	maxServiceType = 127
	// maxText bounds a client's name and a codeword, in octets.
	maxText = 255

	notificationOnly, verificationOnly = "NOTIFICATION_ONLY", "NOTIFICATION_AND_VERIFICATION_ONLY"
)

var (
	clientTypes = words[location.ClientType]{
		{location.ClientEmergency, "EMERGENCY_SERVICES"},
		{location.ClientValueAdded, "VALUE_ADDED_SERVICES"},
		{location.ClientOperator, "PLMN_OPERATOR_SERVICES"},
		{location.ClientLawfulIntercept, "LAWFUL_INTERCEPT_SERVICES"},
		{location.ClientOperatorBroadcast, "PLMN_OPERATOR_BROADCAST_SERVICES"},
		{location.ClientOperatorOAM, "PLMN_OPERATOR_OM"},
		{location.ClientOperatorStatistics, "PLMN_OPERATOR_ANONYMOUS_STATISTICS"},
		{location.ClientOperatorUEService, "PLMN_OPERATOR_TARGET_MS_SERVICE_SUPPORT"},
	}
	locationTypes = words[location.Type]{
		{location.Current, "CURRENT_LOCATION"},
		{location.CurrentOrLastKnown, "CURRENT_OR_LAST_KNOWN_LOCATION"},
		{location.NotificationOnly, "NOTIFICATION_VERIFICATION_ONLY"},
		{location.ActivateDeferred, "DEFERRED_LOCATION"},
	}
	privacyActions = words[location.PrivacyAction]{
		{location.PrivacyAllowed, "LOCATION_ALLOWED_WITHOUT_NOTIFICATION"},
		{location.PrivacyNotify, "LOCATION_ALLOWED_WITH_NOTIFICATION"},
		{location.PrivacyVerifyAllowOnSilence, "LOCATION_ALLOWED_WITHOUT_RESPONSE"},
		{location.PrivacyVerifyRefuseOnSilence, "LOCATION_RESTRICTED_WITHOUT_RESPONSE"},
		{location.PrivacyNotify, notificationOnly},
		{location.PrivacyVerifyRefuseOnSilence, verificationOnly},
	}
	// TS 29.518 6.4.6.2.2 allows only these with NOTIFICATION_VERIFICATION_ONLY.
	// Another action keeps its own name, so that a simulator can send it.
	actionsWithoutLocation = words[location.PrivacyAction]{
		{location.PrivacyNotify, notificationOnly}, {location.PrivacyVerifyRefuseOnSilence, verificationOnly},
	}
)

// NewRequestPosInfo refuses what 5GC cannot ask: the initial location, a
// cancellation, a session's privacy action, and PrivacyNotAllowed, for which a
// GMLC refuses the client itself. It leaves out the triggers of a deferred
// request, the requestor and the APN.
func NewRequestPosInfo(request location.Request) (RequestPosInfo, error) {
	client := request.Client
	r := RequestPosInfo{
		ClientType: clientTypes.name(client.Type), LocationType: locationTypes.name(request.Type),
		Identities: NewIdentities(request.Target), QoS: newQoS(request.QoS), Demands: newDemands(request.QoS), ServiceType: newServiceType(client.ServiceType),
		Priority: priorities.name(request.HighPriority), VelocityRequested: velocityRequests.name(request.Velocity),
		ExternalClient: cmp.Or(client.Name.Text, string(client.Number)), CodeWord: client.Codeword,
	}
	if names := shapeNames(request.Shapes); len(names) > 0 {
		r.Shape, r.AdditionalShapes = names[0], names[1:]
	}
	action := privacyActions.name(request.Privacy.NonSession)
	if request.Type == location.NotificationOnly {
		action = cmp.Or(actionsWithoutLocation.name(request.Privacy.NonSession), action)
	}
	switch {
	case r.ClientType == "":
		return RequestPosInfo{}, missing("/lcsClientType")
	case r.LocationType == "":
		return RequestPosInfo{}, invalid("/lcsLocation", "has no value for %s", request.Type)
	case request.Privacy.Session != location.PrivacyUnspecified:
		return RequestPosInfo{}, invalid("/uePrivacyRequirements", "has no member for a session's privacy action")
	case action == "" && request.Privacy.NonSession != location.PrivacyUnspecified:
		return RequestPosInfo{}, invalid("/uePrivacyRequirements/lcsServiceAuthInfo", "has no value for %s", request.Privacy.NonSession)
	case action != "" || r.CodeWord != "":
		r.Privacy = &PrivacyRequirements{ServiceAuth: action, CodeWordCheck: r.CodeWord != ""}
	}
	return r, nil
}

// Request reads the request for the UE that the path names. Only that identity
// is the Target, as it is the one that was authorized; the body must not
// contradict it. An emergency client's PEI joins it, as the SUPI may be what a
// caller only claimed. The privacy action is Privacy.NonSession, unspecified if absent.
func (r *RequestPosInfo) Request(ueContextID string) (location.Request, error) {
	var c checker
	request := location.Request{
		Target: r.target(&c, ueContextID),
		Client: location.Client{
			Type:        clientTypes.strict(&c, "/lcsClientType", r.ClientType),
			Name:        location.Name{Text: cmp.Or(readText(&c, "/externalClientIdentification", r.ExternalClient), readText(&c, "/afID", r.AFID))},
			Codeword:    readText(&c, "/codeWord", r.CodeWord),
			ServiceType: readServiceType(&c, r.ServiceType),
		},
		Type:         locationTypes.strict(&c, "/lcsLocation", r.LocationType),
		HighPriority: priorities.lenient(r.Priority), Velocity: velocityRequests.lenient(r.VelocityRequested),
		QoS: r.QoS.read(&c, "/lcsQoS", r.Demands),
	}
	names := r.AdditionalShapes
	if r.Shape != "" {
		names = append([]string{r.Shape}, names...)
	}
	request.Shapes = readShapeSet(&c, "/lcsSupportedGADShapes", names)
	if p := r.Privacy; p != nil {
		if p.ServiceAuth != "" {
			request.Privacy.NonSession = privacyActions.strict(&c, "/uePrivacyRequirements/lcsServiceAuthInfo", p.ServiceAuth)
		}
		// These two allow no positioning, whatever lcsLocation says.
		if p.ServiceAuth == notificationOnly || p.ServiceAuth == verificationOnly {
			request.Type = location.NotificationOnly
		}
		if p.CodeWordCheck && r.CodeWord == "" {
			c.note(missing("/codeWord"))
		}
	}
	if c.err != nil {
		return location.Request{}, c.err
	}
	return request, nil
}

// Unoffered returns the JSON pointer of a member that asks for more than one
// immediate location, or "". To ignore such a member would be to do something
// other than what was asked.
func (r *RequestPosInfo) Unoffered() string {
	switch {
	case r.LocationType == locationTypes.name(location.ActivateDeferred):
		return "/lcsLocation"
	case r.LDRType != "":
		return "/ldrType"
	case r.ScheduledLocTime != "":
		return "/scheduledLocTime"
	case r.UEUnaware:
		return "/ueUnawareInd"
	case len(r.RangingResults) > 0:
		return "/requestedRangingSlResult"
	case len(r.RelatedUEs) > 0:
		return "/relatedUEs"
	}
	return ""
}

func (r *RequestPosInfo) target(c *checker, ueContextID string) location.Identity {
	target, err := ParseUEContextID(ueContextID)
	c.note(err)
	body, err := r.Identity()
	c.note(err)
	if target.IMSI != "" && r.SUPI != "" && body.IMSI != target.IMSI {
		c.note(invalid("/supi", "is not the UE that the path names"))
	}
	if target.IMEI != "" && r.PEI != "" && body.IMEI.Handset() != target.IMEI.Handset() {
		c.note(invalid("/pei", "is not the UE that the path names"))
	}
	if r.ClientType == clientTypes.name(location.ClientEmergency) {
		target.IMEI = cmp.Or(target.IMEI, body.IMEI)
	}
	return target
}

func readText(c *checker, param, text string) string {
	if len(text) > maxText {
		c.note(invalid(param, "is longer than %d octets", maxText))
	}
	return text
}

func newServiceType(id location.Optional[uint32]) *int {
	if !id.Set || id.Value > maxServiceType {
		return nil
	}
	return new(int(id.Value))
}

func readServiceType(c *checker, id *int) location.Optional[uint32] {
	if id == nil {
		return location.Optional[uint32]{}
	}
	return location.Some(uint32(required(c, "/lcsServiceType", id, 0, maxServiceType)))
}
