package slg

import "github.com/mmelcs/mmelcs/internal/wire/avp"

// attribute names an AVP that this package knows. The ones that it never reads, such as those of Lgd,
// are listed so that their M bit does not fail a request.
type attribute uint8

const (
	unknown attribute = iota
	userName
	sessionID
	originHost
	originRealm
	destinationHost
	destinationRealm
	authSessionState
	authApplicationID
	vendorSpecificApplicationID
	vendorID
	resultCode
	experimentalResult
	experimentalResultCode
	errorMessage
	failedAVP
	originStateID
	proxyInfo
	routeRecord
	drmp
	serviceSelection
	aaaServerName
	supportedFeatures
	msisdn
	formatIndicator
	nameString
	requestorIDString
	clientType
	locationEstimate
	imei
	visitedPLMNID
	sgsnNumber
	cellGlobalIdentity
	serviceAreaIdentity
	servingNode
	mmeName
	mscNumber
	capabilitiesSets
	gmlcAddress
	mmeRealm
	sgsnName
	sgsnRealm
	locationType
	clientName
	requestorName
	priority
	qos
	horizontalAccuracy
	verticalAccuracy
	verticalRequested
	velocityRequested
	responseTime
	supportedShapes
	codeword
	privacyCheck
	accuracyFulfilment
	ageOfEstimate
	velocityEstimate
	positioningData
	ecgi
	locationEvent
	pseudonymIndicator
	serviceTypeID
	privacyNonSession
	privacySession
	qosClass
	geranPositioningInfo
	utranPositioningInfo
	lrrFlags
	referenceNumber
	deferredLocationType
	areaEventInfo
	areaDefinition
	area
	areaType
	areaIdentification
	occurrenceInfo
	intervalTime
	periodicInformation
	reportingAmount
	reportingInterval
	reportingPLMNList
	plmnIDList
	plrFlags
	plaFlags
	deferredData
	terminationCause
	lraFlags
	periodicSupport
	prioritizedList
	esmlcCellInfo
	cellPortionID
	oneXRTTCellID
	delayedData
	civicAddress
	barometricPressure
	motionEventInfo
	linearDistance
	maximumInterval
	samplingInterval
	reportingDuration
	locationRequirements
	additionalArea
	amfInstanceID
	attributeCount
)

// valueKind is as much of an AVP's type as its framing depends on.
type valueKind uint8

const (
	octets valueKind = iota // OctetString, and the types derived from it
	number                  // Unsigned32 or Enumerated
	grouped
)

type definition struct {
	name  string
	code  uint32
	flags uint8 // as sent; the V bit stands for vendor 3GPP
	kind  valueKind
}

const (
	flagsM  = avp.FlagMandatory
	flagsV  = avp.FlagVendor
	flagsMV = flagsM | flagsV
)

// dictionary follows RFC 6733 clause 4.5 and TS 29.172 tables 7.4.1-1 and 7.4.1-2. It is never written.
var dictionary = [attributeCount]definition{
	userName:                    {"User-Name", 1, flagsM, octets},
	sessionID:                   {"Session-Id", 263, flagsM, octets},
	originHost:                  {"Origin-Host", 264, flagsM, octets},
	originRealm:                 {"Origin-Realm", 296, flagsM, octets},
	destinationHost:             {"Destination-Host", 293, flagsM, octets},
	destinationRealm:            {"Destination-Realm", 283, flagsM, octets},
	authSessionState:            {"Auth-Session-State", 277, flagsM, number},
	authApplicationID:           {"Auth-Application-Id", 258, flagsM, number},
	vendorSpecificApplicationID: {"Vendor-Specific-Application-Id", 260, flagsM, grouped},
	vendorID:                    {"Vendor-Id", 266, flagsM, number},
	resultCode:                  {"Result-Code", 268, flagsM, number},
	experimentalResult:          {"Experimental-Result", 297, flagsM, grouped},
	experimentalResultCode:      {"Experimental-Result-Code", 298, flagsM, number},
	errorMessage:                {"Error-Message", 281, 0, octets},
	failedAVP:                   {"Failed-AVP", 279, flagsM, grouped},
	originStateID:               {"Origin-State-Id", 278, flagsM, number},
	proxyInfo:                   {"Proxy-Info", 284, flagsM, grouped},
	routeRecord:                 {"Route-Record", 282, flagsM, octets},
	drmp:                        {"DRMP", 301, 0, number},
	serviceSelection:            {"Service-Selection", 493, flagsM, octets},
	aaaServerName:               {"3GPP-AAA-Server-Name", 318, flagsMV, octets},
	supportedFeatures:           {"Supported-Features", 628, flagsV, grouped},
	msisdn:                      {"MSISDN", 701, flagsMV, octets},
	formatIndicator:             {"LCS-Format-Indicator", 1237, flagsMV, number},
	nameString:                  {"LCS-Name-String", 1238, flagsMV, octets},
	requestorIDString:           {"LCS-Requestor-Id-String", 1240, flagsMV, octets},
	clientType:                  {"LCS-Client-Type", 1241, flagsMV, number},
	locationEstimate:            {"Location-Estimate", 1242, flagsMV, octets},
	imei:                        {"IMEI", 1402, flagsMV, octets},
	visitedPLMNID:               {"Visited-PLMN-Id", 1407, flagsMV, octets},
	sgsnNumber:                  {"SGSN-Number", 1489, flagsMV, octets},
	cellGlobalIdentity:          {"Cell-Global-Identity", 1604, flagsMV, octets},
	serviceAreaIdentity:         {"Service-Area-Identity", 1607, flagsMV, octets},
	servingNode:                 {"Serving-Node", 2401, flagsMV, grouped},
	mmeName:                     {"MME-Name", 2402, flagsMV, octets},
	mscNumber:                   {"MSC-Number", 2403, flagsMV, octets},
	capabilitiesSets:            {"LCS-Capabilities-Sets", 2404, flagsMV, number},
	gmlcAddress:                 {"GMLC-Address", 2405, flagsMV, octets},
	mmeRealm:                    {"MME-Realm", 2408, flagsV, octets},
	sgsnName:                    {"SGSN-Name", 2409, flagsV, octets},
	sgsnRealm:                   {"SGSN-Realm", 2410, flagsV, octets},
	locationType:                {"SLg-Location-Type", 2500, flagsMV, number},
	clientName:                  {"LCS-EPS-Client-Name", 2501, flagsMV, grouped},
	requestorName:               {"LCS-Requestor-Name", 2502, flagsMV, grouped},
	priority:                    {"LCS-Priority", 2503, flagsMV, number},
	qos:                         {"LCS-QoS", 2504, flagsMV, grouped},
	horizontalAccuracy:          {"Horizontal-Accuracy", 2505, flagsMV, number},
	verticalAccuracy:            {"Vertical-Accuracy", 2506, flagsMV, number},
	verticalRequested:           {"Vertical-Requested", 2507, flagsMV, number},
	velocityRequested:           {"Velocity-Requested", 2508, flagsMV, number},
	responseTime:                {"Response-Time", 2509, flagsMV, number},
	supportedShapes:             {"Supported-GAD-Shapes", 2510, flagsMV, number},
	codeword:                    {"LCS-Codeword", 2511, flagsMV, octets},
	privacyCheck:                {"LCS-Privacy-Check", 2512, flagsMV, number},
	accuracyFulfilment:          {"Accuracy-Fulfilment-Indicator", 2513, flagsMV, number},
	ageOfEstimate:               {"Age-Of-Location-Estimate", 2514, flagsMV, number},
	velocityEstimate:            {"Velocity-Estimate", 2515, flagsMV, octets},
	positioningData:             {"EUTRAN-Positioning-Data", 2516, flagsMV, octets},
	ecgi:                        {"ECGI", 2517, flagsMV, octets},
	locationEvent:               {"Location-Event", 2518, flagsMV, number},
	pseudonymIndicator:          {"Pseudonym-Indicator", 2519, flagsMV, number},
	serviceTypeID:               {"LCS-Service-Type-ID", 2520, flagsMV, number},
	privacyNonSession:           {"LCS-Privacy-Check-Non-Session", 2521, flagsMV, grouped},
	privacySession:              {"LCS-Privacy-Check-Session", 2522, flagsMV, grouped},
	qosClass:                    {"LCS-QoS-Class", 2523, flagsMV, number},
	geranPositioningInfo:        {"GERAN-Positioning-Info", 2524, flagsV, grouped},
	utranPositioningInfo:        {"UTRAN-Positioning-Info", 2527, flagsV, grouped},
	lrrFlags:                    {"LRR-Flags", 2530, flagsV, number},
	referenceNumber:             {"LCS-Reference-Number", 2531, flagsV, octets},
	deferredLocationType:        {"Deferred-Location-Type", 2532, flagsV, number},
	areaEventInfo:               {"Area-Event-Info", 2533, flagsV, grouped},
	areaDefinition:              {"Area-Definition", 2534, flagsV, grouped},
	area:                        {"Area", 2535, flagsV, grouped},
	areaType:                    {"Area-Type", 2536, flagsV, number},
	areaIdentification:          {"Area-Identification", 2537, flagsV, octets},
	occurrenceInfo:              {"Occurrence-Info", 2538, flagsV, number},
	intervalTime:                {"Interval-Time", 2539, flagsV, number},
	periodicInformation:         {"Periodic-LDR-Information", 2540, flagsV, grouped},
	reportingAmount:             {"Reporting-Amount", 2541, flagsV, number},
	reportingInterval:           {"Reporting-Interval", 2542, flagsV, number},
	reportingPLMNList:           {"Reporting-PLMN-List", 2543, flagsV, grouped},
	plmnIDList:                  {"PLMN-ID-List", 2544, flagsV, grouped},
	plrFlags:                    {"PLR-Flags", 2545, flagsV, number},
	plaFlags:                    {"PLA-Flags", 2546, flagsV, number},
	deferredData:                {"Deferred-MT-LR-Data", 2547, flagsV, grouped},
	terminationCause:            {"Termination-Cause", 2548, flagsV, number},
	lraFlags:                    {"LRA-Flags", 2549, flagsV, number},
	periodicSupport:             {"Periodic-Location-Support-Indicator", 2550, flagsV, number},
	prioritizedList:             {"Prioritized-List-Indicator", 2551, flagsV, number},
	esmlcCellInfo:               {"ESMLC-Cell-Info", 2552, flagsV, grouped},
	cellPortionID:               {"Cell-Portion-ID", 2553, flagsV, number},
	oneXRTTCellID:               {"1xRTT-RCID", 2554, flagsV, octets},
	delayedData:                 {"Delayed-Location-Reporting-Data", 2555, flagsV, grouped},
	civicAddress:                {"Civic-Address", 2556, flagsV, octets},
	barometricPressure:          {"Barometric-Pressure", 2557, flagsV, number},
	motionEventInfo:             {"Motion-Event-Info", 2559, flagsV, grouped},
	linearDistance:              {"Linear-Distance", 2560, flagsV, number},
	maximumInterval:             {"Maximum-Interval", 2561, flagsV, number},
	samplingInterval:            {"Sampling-Interval", 2562, flagsV, number},
	reportingDuration:           {"Reporting-Duration", 2563, flagsV, number},
	locationRequirements:        {"Reporting-Location-Requirements", 2564, flagsV, number},
	additionalArea:              {"Additional-Area", 2565, flagsV, grouped},
	amfInstanceID:               {"AMF-Instance-Id", 2566, flagsV, octets},
}

func (d *definition) vendor() uint32 {
	if d.flags&flagsV != 0 {
		return VendorID
	}
	return 0
}

// leastSize is the size of the zero-filled value that stands for this AVP in Failed-AVP.
func (d *definition) leastSize() int {
	if d.kind == number {
		return 4
	}
	return 0
}

// byCode indexes the dictionary, in which no code occurs under two vendors. It is never written.
var byCode = func() (index [2567]attribute) {
	for id := unknown + 1; id < attributeCount; id++ {
		index[dictionary[id].code] = id
	}
	return index
}()

func identify(code, vendor uint32) attribute {
	if code >= uint32(len(byCode)) || dictionary[byCode[code]].vendor() != vendor {
		return unknown
	}
	return byCode[code]
}

func (id attribute) repeats() bool {
	switch id {
	case proxyInfo, routeRecord, supportedFeatures, area, additionalArea, plmnIDList:
		return true
	}
	return false
}

// attributeSet is a set of attributes.
type attributeSet [(attributeCount + 63) / 64]uint64

func (s *attributeSet) add(id attribute)      { s[id/64] |= 1 << (id % 64) }
func (s *attributeSet) has(id attribute) bool { return s[id/64]&(1<<(id%64)) != 0 }
