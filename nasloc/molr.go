package nasloc

import (
	"errors"
	"fmt"
	"slices"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/internal/wire/maptype"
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
	r.Type, r.Event = decodeMOLRType(f.Mandatory(0, "molr-Type"))
	r.QoS, r.Velocity = maptype.DecodeQoS(f.Optional(2, "lcs-QoS"))
	if client := f.Optional(3, "lcsClientExternalID"); client.Present {
		address := client.Optional(0, "externalAddress")
		if !address.Present {
			address.Fail(maptype.DataMissing, maptype.ErrMissing)
		}
		r.Client = address.MSISDN()
	}
	r.GMLC = maptype.Advisory(f.Optional(4, "mlc-Number"), field.MSISDN)
	r.Shapes = location.ShapeSet(f.Optional(6, "supportedGADShapes").Bits()) & namedShapes
	r.ServiceType = maptype.DecodeServiceType(f.Optional(7, "lcsServiceTypeID"))
	if age := f.Optional(8, "ageOfLocationInfo"); age.Present {
		r.MaximumAgeMinutes = location.Some(uint16(age.Within(0, maxAgeMinutes)))
	}
	r.LastKnown = maptype.DecodeLocationType(f.Optional(9, "locationType")) == location.CurrentOrLastKnown
	r.Pseudonym = f.Optional(10, "pseudonymIndicator").Flag()
	r.HomeGMLC = f.Optional(11, "h-gmlc-address").GSNAddress()
	r.Estimate = f.Optional(12, "locationEstimate").BasicShape()
	r.VelocityEstimate = f.Optional(13, "velocityEstimate").Velocity()
	if reference := f.Optional(14, "referenceNumber"); reference.Present {
		r.Reference = location.Some(reference.Octet())
	} else if needsReference(r.Type) {
		reference.Fail(maptype.DataMissing, maptype.ErrMissing)
	}
	r.Termination = decodeTermination(f.Optional(18, "terminationCause"))
	for _, pdu := range f.Optional(21, "multiplePositioningProtocolPDUs").List(ber.OctetString, maxEmbeddedLPP) {
		r.LPP = append(r.LPP, pdu.Octets(1, maxIEValue))
	}
	info := f.Optional(22, "locationInfo")
	r.EstimateWanted = info.Bits()&estimateWantedBit != 0
	r.EstimateDeclined = info.Present && !r.EstimateWanted
	return r
}

func decodeMOLRType(f field) (location.MOType, location.Events) {
	code := f.Number()
	for _, t := range &molrTypes {
		if int64(t.code) == code {
			return t.kind, t.event
		}
	}
	f.Unexpected(fmt.Errorf("%d is not a type of EPS", code))
	return 0, 0
}

// decodeTermination takes an unknown cause for the UE's own: the reporting has
// ended all the same, and the GMLC must hear of it.
func decodeTermination(f field) location.Termination {
	switch cause := f.Number(); {
	case !f.Present:
		return location.NotTerminated
	case cause >= 0 && cause < int64(len(terminations)):
		return terminations[cause]
	}
	return location.TerminatedByUE
}

func (w *writer) molr(r *location.MORequest) {
	w.molrType(r)
	w.QoS(2, r.QoS, r.Velocity)
	w.ExternalID(3, "Client", r.Client)
	w.MSISDN(4, "GMLC", r.GMLC)
	if shapes := r.Shapes & namedShapes; shapes != 0 {
		w.Bits(6, uint32(shapes), shapeBits)
	}
	if r.ServiceType.Set {
		w.Within(7, "ServiceType", r.ServiceType.Value, 0, maptype.MaxServiceType)
	}
	if r.MaximumAgeMinutes.Set {
		w.Within(8, "MaximumAgeMinutes", uint32(r.MaximumAgeMinutes.Value), 0, maxAgeMinutes)
	}
	if r.LastKnown {
		w.LocationType(ber.Context|9, location.CurrentOrLastKnown, 0)
	}
	w.Flag(10, r.Pseudonym)
	w.eventReport(r)
	w.embeddedLPP(r.LPP)
	if r.EstimateWanted {
		w.Bits(22, estimateWantedBit, 1)
	} else if r.EstimateDeclined {
		w.Bits(22, 0, 1)
	}
}

func (w *writer) molrType(r *location.MORequest) {
	for _, t := range &molrTypes {
		if t.kind == r.Type && (t.event == 0 || t.event == r.Event) {
			w.Number(0, t.code)
			return
		}
	}
	if r.Type == location.MOEventReport {
		w.Fail("Event", errors.New("is not one event that a UE reports"))
	}
	w.Fail("Type", fmt.Errorf("%v is unknown", r.Type))
}

// eventReport writes the members [11] to [18], which serve deferred location.
func (w *writer) eventReport(r *location.MORequest) {
	w.GSNAddress(11, r.HomeGMLC)
	if !r.Estimate.IsZero() && !maptype.BasicShapes.Has(r.Estimate.Kind()) {
		w.Fail("Estimate", fmt.Errorf("a UE cannot report the shape %v", r.Estimate.Kind()))
	}
	w.Shape(12, r.Estimate)
	w.Velocity(13, r.VelocityEstimate)
	if r.Reference.Set {
		w.Octets(14, r.Reference.Value)
	} else if needsReference(r.Type) {
		w.Fail("Reference", maptype.ErrMissing)
	}
	if cause := slices.Index(terminations[:], r.Termination); cause >= 0 {
		w.Number(18, cause)
	} else if r.Termination != location.NotTerminated {
		w.Fail("Termination", fmt.Errorf("%v is not a cause that a UE gives", r.Termination))
	}
}

func (w *writer) embeddedLPP(pdus [][]byte) {
	if len(pdus) == 0 {
		return
	}
	if len(pdus) > maxEmbeddedLPP {
		w.Fail("LPP", fmt.Errorf("has %d messages, want at most %d", len(pdus), maxEmbeddedLPP))
	}
	list := w.Begin(21)
	for _, pdu := range pdus {
		if len(pdu) == 0 {
			w.Fail("LPP", errors.New("holds an empty message"))
		}
		w.B = ber.AppendOctets(w.B, ber.OctetString, pdu)
	}
	w.End(list)
}

// decodeMOLRResult reads an LCS-MOLRRes.
func decodeMOLRResult(f field) (location.Shape, location.Velocity) {
	estimate := f.Optional(0, "locationEstimate").BasicShape()
	if estimate.IsZero() {
		estimate = f.Optional(2, "add-LocationEstimate").Shape()
	}
	return estimate, f.Optional(3, "velocityEstimate").Velocity()
}

func (w *writer) molrResult(estimate location.Shape, velocity location.Velocity) {
	if maptype.BasicShapes.Has(estimate.Kind()) {
		w.Shape(0, estimate)
	} else {
		w.Shape(2, estimate)
	}
	w.Velocity(3, velocity)
}
