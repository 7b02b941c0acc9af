package gsmmap

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/internal/wire/maptype"
	"github.com/mmelcs/mmelcs/location"
)

// ProvideArg is a ProvideSubscriberLocation-Arg. Of a deferred request it has the
// events, the reference and the home GMLC, which is enough to refuse one.
type ProvideArg struct {
	// Request, once decoded, always names its Shapes: a GMLC that lists none may be sent
	// only those of locationEstimate. Its client has no type if the GMLC named none, or
	// an unknown one along with the privacy override.
	Request location.Request
	// GMLC is the mlc-Number.
	GMLC            location.MSISDN
	PrivacyOverride bool `json:",omitzero"`
	// Dialled is the number by which the UE called the client.
	Dialled location.MSISDN `json:",omitzero"`
}

const (
	highestPriority = 0
	// The named bits are numbered as those of location.ShapeSet and location.Events are.
	namedShapes, shapeBits = 1<<7 - 1, 7
	namedEvents            = 1<<5 - 1
)

// privacyActions is indexed by PrivacyCheckRelatedAction.
var privacyActions = []location.PrivacyAction{
	location.PrivacyAllowed, location.PrivacyNotify, location.PrivacyVerifyAllowOnSilence,
	location.PrivacyVerifyRefuseOnSilence, location.PrivacyNotAllowed,
}

// DecodeProvideArg reads the argument of ProvideSubscriberLocation.
func DecodeProvideArg(parameter []byte) (ProvideArg, error) {
	return decode(parameter, "ProvideSubscriberLocation-Arg", func(f field) (a ProvideArg) {
		r := &a.Request
		locationType := f.Leading(0, ber.Sequence, "locationType")
		r.Type = maptype.DecodeLocationType(locationType)
		a.GMLC = f.Leading(1, ber.OctetString, "mlc-Number").Digits()
		a.PrivacyOverride = f.Optional(1, "privacyOverride").Flag()

		client := f.Optional(0, "lcs-ClientID")
		r.Client = decodeClient(client, a.PrivacyOverride)
		r.Client.ServiceType = detail(r.Client.Type, f.Optional(11, "lcsServiceTypeID"), maptype.DecodeServiceType)
		r.Client.Codeword = decodeName(r.Client.Type, f.Optional(12, "lcsCodeword"), maptype.Codeword).Text
		a.Dialled = maptype.Advisory(client.Optional(2, "lcsClientDialedByMS"), field.Digits)

		r.Target = decodeIdentity(f, 2, 3, 5)
		priority := f.Optional(6, "lcs-Priority")
		r.HighPriority = priority.Present && priority.Octet() == highestPriority
		r.QoS, r.Velocity = maptype.DecodeQoS(f.Optional(7, "lcs-QoS"))
		if r.Shapes = location.ShapeSet(f.Optional(9, "supportedGADShapes").Bits() & namedShapes); r.Shapes == 0 {
			r.Shapes = maptype.BasicShapes
		}
		check := f.Optional(13, "lcs-PrivacyCheck")
		r.Privacy.NonSession = choose(check.Mandatory(0, "callSessionUnrelated"), privacyActions)
		r.Privacy.Session = choose(check.Optional(1, "callSessionRelated"), privacyActions)

		reference := f.Optional(10, "lcs-ReferenceNumber")
		if !reference.Present && (r.Type == location.ActivateDeferred || r.Type == location.CancelDeferred) {
			reference.Fail(maptype.DataMissing, maptype.ErrMissing)
		}
		r.Deferred = location.Deferred{
			Events:    decodeEvents(locationType.Optional(1, "deferredLocationEventType")),
			Reference: decodeReference(reference),
			HomeGMLC:  maptype.Advisory(f.Optional(15, "h-gmlc-Address"), field.GSNAddress),
		}
		return a
	})
}

func decodeEvents(f field) location.Events {
	bits := f.Bits()
	if bits&^namedEvents != 0 {
		f.Unexpected(errors.New("has an unknown event"))
	}
	return location.Events(bits)
}

func decodeReference(f field) location.Optional[uint8] {
	return location.Optional[uint8]{Value: f.Octet(), Set: f.Present}
}

func (w *writer) reference(n ber.Tag, reference location.Optional[uint8]) {
	if reference.Set {
		w.Octets(n, reference.Value)
	}
}

// Encode returns the parameter.
func (a ProvideArg) Encode() ([]byte, error) {
	return encode("ProvideSubscriberLocation-Arg", func(w *writer) {
		r := &a.Request
		if r.Deferred.Events&^namedEvents != 0 {
			w.Fail("Deferred.Events", errors.New("MAP lacks one of them"))
		}
		w.LocationType(ber.Sequence, r.Type, r.Deferred.Events)
		w.Address(ber.OctetString, "GMLC", a.GMLC)
		if r.Client.Type != location.ClientUnspecified {
			start := w.Begin(0)
			w.client(r.Client, a.Dialled)
			w.End(start)
		}
		w.Flag(1, a.PrivacyOverride)
		w.checkIdentity(r.Target)
		w.imsi(2, r.Target.IMSI)
		w.MSISDN(3, "MSISDN", r.Target.MSISDN)
		w.imei(5, r.Target.IMEI)
		if r.HighPriority {
			w.Octets(6, highestPriority)
		}
		w.QoS(7, r.QoS, r.Velocity)
		if shapes := r.Shapes & namedShapes; shapes != 0 {
			w.Bits(9, uint32(shapes), shapeBits)
		}
		w.reference(10, r.Deferred.Reference)
		w.ServiceType(11, r.Client.ServiceType)
		w.Name(12, location.Name{Text: r.Client.Codeword}, maptype.Codeword)
		w.privacy(13, r.Privacy)
		w.GSNAddress(15, r.Deferred.HomeGMLC)
	})
}

func (w *writer) privacy(n ber.Tag, p location.Privacy) {
	if p == (location.Privacy{}) {
		return
	}
	start := w.Begin(n)
	// The first indicator is mandatory, so one that was left out grants nothing.
	w.Number(0, numberOf(w, "Privacy.NonSession", privacyActions, cmp.Or(p.NonSession, location.PrivacyNotAllowed)))
	if p.Session != location.PrivacyUnspecified {
		w.Number(1, numberOf(w, "Privacy.Session", privacyActions, p.Session))
	}
	w.End(start)
}

// ProvideRes is a ProvideSubscriberLocation-Res. A failure is an Error instead.
type ProvideRes struct {
	// Answer has no estimate if it only confirms a notification or a deferred request.
	Answer     location.Answer
	AgeMinutes location.Optional[uint32] `json:",omitzero"`
}

// DecodeProvideRes reads the result of ProvideSubscriberLocation.
func DecodeProvideRes(parameter []byte) (ProvideRes, error) {
	return decode(parameter, "ProvideSubscriberLocation-Res", func(f field) (r ProvideRes) {
		a := &r.Answer
		a.Result, a.Deferred = location.Success, f.Optional(3, "deferredmt-lrResponseIndicator").Flag()
		a.Fix = decodeFix(f, resultTags)
		estimate, additional := f.Leading(0, ber.OctetString, "locationEstimate"), f.Optional(2, "add-LocationEstimate")
		if !a.Deferred {
			a.Fix.Shape = decodeEstimate(estimate, additional)
		}
		r.AgeMinutes = decodeAge(f.Optional(0, "ageOfLocationEstimate"))
		a.Cell = decodeCell(f.Optional(6, "cellIdOrSai"), f.Optional(7, "sai-Present"))
		a.Target = decodeNode(f.Optional(13, "targetServingNodeForHandover"))
		return r
	})
}

// Encode returns the parameter. It leaves out the details that MAP has no room for.
func (r ProvideRes) Encode() ([]byte, error) {
	return encode("ProvideSubscriberLocation-Res", func(w *writer) {
		a := &r.Answer
		if a.Result != location.Success {
			w.Fail("Result", fmt.Errorf("%v is sent as an error", a.Result))
		}
		w.estimate(ber.OctetString, a.Fix.Shape)
		w.age(0, r.AgeMinutes)
		w.additionalEstimate(2, a.Fix.Shape)
		w.Flag(3, a.Deferred)
		w.methods(resultTags, a.Fix.CS)
		cell := servingCell(a.Fix.Cell, a.Cell)
		w.cell(6, cell)
		w.Flag(7, cell.Kind == location.UTRANCell)
		w.quality(resultTags, a.Fix)
		w.laterDetails(resultTags, a.Fix, a.Target)
	})
}
