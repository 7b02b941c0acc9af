package nasloc

import (
	"errors"
	"fmt"
	"slices"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/location"
)

const (
	maxEmbeddedLPP = 3
	maxAgeMinutes  = 32767
	shapeBits      = 7
	// namedShapes are those that SupportedGADShapes has a bit for. The bits are
	// numbered as those of location.ShapeSet are.
	namedShapes location.ShapeSet = 1<<shapeBits - 1
	// estimateWantedBit is locationEstimate in LocationInfo.
	estimateWantedBit = 1
)

// molrTypes holds the values of MOLR-Type that E-UTRAN allows (TS 24.080 4.4.2).
var molrTypes = [...]struct {
	code  int
	kind  location.MOType
	event location.Events
}{
	{0, location.MOEstimate, 0},
	{1, location.MOAssistanceData, 0},
	{6, location.MOCancelDeferred, 0},
	{7, location.MOEventReport, location.PeriodicEvent},
	{8, location.MOEventReport, location.EnteringArea},
	{9, location.MOEventReport, location.LeavingArea},
	{10, location.MOEventReport, location.InsideArea},
	{11, location.MOEventReport, location.MotionEvent},
	{12, location.MOEventReport, location.MaximumIntervalExpired},
}

// terminations is indexed by TerminationCause.
var terminations = [...]location.Termination{
	location.TerminatedBySubscriber, location.TerminatedByUE, location.TerminatedNormally, location.TerminatedByNetwork,
}

func needsReference(t location.MOType) bool {
	return t == location.MOEventReport || t == location.MOCancelDeferred
}

// decodeMOLR reads an LCS-MOLRArg. It skips the members that E-UTRAN does not use.
func decodeMOLR(f field) (r location.MORequest) {
	r.Type, r.Event = decodeMOLRType(f.mandatory(0, "molr-Type"))
	r.QoS, r.Velocity = decodeQoS(f.optional(2, "lcs-QoS"))
	if client := f.optional(3, "lcsClientExternalID"); client.present {
		address := client.optional(0, "externalAddress")
		if !address.present {
			address.fail(DataMissing, errMissing)
		}
		r.Client = address.msisdn()
	}
	r.GMLC = f.optional(4, "mlc-Number").advisoryNumber()
	r.Shapes = location.ShapeSet(f.optional(6, "supportedGADShapes").bits()) & namedShapes
	r.ServiceType = decodeServiceType(f.optional(7, "lcsServiceTypeID"))
	if age := f.optional(8, "ageOfLocationInfo"); age.present {
		r.MaximumAgeMinutes = location.Some(uint16(age.within(0, maxAgeMinutes)))
	}
	r.LastKnown = decodeLocationType(f.optional(9, "locationType")) == location.CurrentOrLastKnown
	r.Pseudonym = f.optional(10, "pseudonymIndicator").flag()
	r.HomeGMLC = f.optional(11, "h-gmlc-address").gsnAddress()
	r.Estimate = f.optional(12, "locationEstimate").basicShape()
	r.VelocityEstimate = f.optional(13, "velocityEstimate").velocity()
	if reference := f.optional(14, "referenceNumber"); reference.present {
		r.Reference = location.Some(reference.octet())
	} else if needsReference(r.Type) {
		reference.fail(DataMissing, errMissing)
	}
	r.Termination = decodeTermination(f.optional(18, "terminationCause"))
	for _, pdu := range f.optional(21, "multiplePositioningProtocolPDUs").list(ber.OctetString, maxEmbeddedLPP) {
		r.LPP = append(r.LPP, pdu.octets(1, maxIEValue))
	}
	info := f.optional(22, "locationInfo")
	r.EstimateWanted = info.bits()&estimateWantedBit != 0
	r.EstimateDeclined = info.present && !r.EstimateWanted
	return r
}

func decodeMOLRType(f field) (location.MOType, location.Events) {
	code := f.number()
	for _, t := range &molrTypes {
		if int64(t.code) == code {
			return t.kind, t.event
		}
	}
	f.unexpected(fmt.Errorf("%d is not a type of EPS", code))
	return 0, 0
}

// decodeTermination takes an unknown cause for the UE's own: the reporting has
// ended all the same, and the GMLC must hear of it.
func decodeTermination(f field) location.Termination {
	switch cause := f.number(); {
	case !f.present:
		return location.NotTerminated
	case cause >= 0 && cause < int64(len(terminations)):
		return terminations[cause]
	}
	return location.TerminatedByUE
}

func (w *writer) molr(r *location.MORequest) {
	w.molrType(r)
	w.qos(2, r.QoS, r.Velocity)
	w.externalID(3, "Client", r.Client)
	w.msisdn(4, "GMLC", r.GMLC)
	if shapes := r.Shapes & namedShapes; shapes != 0 {
		w.bits(6, uint32(shapes), shapeBits)
	}
	if r.ServiceType.Set {
		w.within(7, "ServiceType", r.ServiceType.Value, 0, maxServiceType)
	}
	if r.MaximumAgeMinutes.Set {
		w.within(8, "MaximumAgeMinutes", uint32(r.MaximumAgeMinutes.Value), 0, maxAgeMinutes)
	}
	if r.LastKnown {
		locationType := w.begin(9)
		w.number(0, slices.Index(locationTypes[:], location.CurrentOrLastKnown))
		w.end(locationType)
	}
	w.flag(10, r.Pseudonym)
	w.eventReport(r)
	w.embeddedLPP(r.LPP)
	if r.EstimateWanted {
		w.bits(22, estimateWantedBit, 1)
	} else if r.EstimateDeclined {
		w.bits(22, 0, 1)
	}
}

func (w *writer) molrType(r *location.MORequest) {
	for _, t := range &molrTypes {
		if t.kind == r.Type && (t.event == 0 || t.event == r.Event) {
			w.number(0, t.code)
			return
		}
	}
	if r.Type == location.MOEventReport {
		w.fail("Event", errors.New("is not one event that a UE reports"))
	}
	w.fail("Type", fmt.Errorf("%v is unknown", r.Type))
}

// eventReport writes the members [11] to [18], which serve deferred location.
func (w *writer) eventReport(r *location.MORequest) {
	w.gsnAddress(11, r.HomeGMLC)
	if !r.Estimate.IsZero() && !basicShapes.Has(r.Estimate.Kind()) {
		w.fail("Estimate", fmt.Errorf("a UE cannot report the shape %v", r.Estimate.Kind()))
	}
	w.shape(12, r.Estimate)
	w.velocity(13, r.VelocityEstimate)
	if r.Reference.Set {
		w.octets(14, r.Reference.Value)
	} else if needsReference(r.Type) {
		w.fail("Reference", errMissing)
	}
	if cause := slices.Index(terminations[:], r.Termination); cause >= 0 {
		w.number(18, cause)
	} else if r.Termination != location.NotTerminated {
		w.fail("Termination", fmt.Errorf("%v is not a cause that a UE gives", r.Termination))
	}
}

func (w *writer) embeddedLPP(pdus [][]byte) {
	if len(pdus) == 0 {
		return
	}
	if len(pdus) > maxEmbeddedLPP {
		w.fail("LPP", fmt.Errorf("has %d messages, want at most %d", len(pdus), maxEmbeddedLPP))
	}
	list := w.begin(21)
	for _, pdu := range pdus {
		if len(pdu) == 0 {
			w.fail("LPP", errors.New("holds an empty message"))
		}
		w.b = ber.AppendOctets(w.b, ber.OctetString, pdu)
	}
	w.end(list)
}
