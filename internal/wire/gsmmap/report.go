package gsmmap

import (
	"cmp"
	"errors"
	"slices"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/internal/wire/maptype"
	"github.com/mmelcs/mmelcs/location"
)

// ReportArg is a SubscriberLocationReport-Arg.
type ReportArg struct {
	Report     location.Report
	AgeMinutes location.Optional[uint32] `json:",omitzero"`
	// MSC is the networkNode-Number of the sender.
	MSC location.MSISDN
}

// reportEvents is indexed by LCS-Event. The fifth begins an MO-LR's periodic transfer.
var reportEvents = []location.ReportEvent{
	location.EmergencyOrigination, location.EmergencyRelease, location.MobileOriginated,
	location.DeferredResponse, location.MobileOriginated, location.EmergencyHandover,
}

// terminations is indexed by TerminationCause.
var terminations = []location.Termination{
	location.TerminatedNormally, location.TerminatedByError, location.TerminatedByTimeout,
	location.TerminatedByCongestion, location.TerminatedForRestart, location.TerminatedByPrivacy,
	location.TerminatedByShape, location.TerminatedBySubscriber, location.TerminatedByUE, location.TerminatedByNetwork,
}

// DecodeReportArg reads the argument of SubscriberLocationReport.
func DecodeReportArg(parameter []byte) (ReportArg, error) {
	return decode(parameter, "SubscriberLocationReport-Arg", func(f field) (a ReportArg) {
		r := &a.Report
		r.Event = choose(f.Leading(0, ber.Enumerated, "lcs-Event"), reportEvents)
		r.Client = decodeClient(f.Leading(1, ber.Sequence, "lcs-ClientID"), false)
		r.Client.ServiceType = detail(r.Client.Type, f.Optional(15, "lcsServiceTypeID"), maptype.DecodeServiceType)
		a.MSC = f.Leading(2, ber.Sequence, "lcsLocationInfo").Leading(0, ber.OctetString, "networkNode-Number").Digits()
		r.UE = decodeIdentity(f, 1, 0, 2)
		r.Keys = location.RoutingKeys{ESRD: f.Optional(3, "na-ESRD").Digits(), ESRK: f.Optional(4, "na-ESRK").Digits()}
		r.KeysWanted = f.Optional(7, "slr-ArgExtensionContainer").Optional(1, "slr-Arg-PCS-Extensions").
			Optional(0, "na-ESRK-Request").Flag()

		r.Fix = decodeFix(f, reportTags)
		r.Fix.Shape = decodeEstimate(f.Optional(5, "locationEstimate"), f.Optional(8, "add-LocationEstimate"))
		a.AgeMinutes = decodeAge(f.Optional(6, "ageOfLocationEstimate"))
		r.Cell = decodeCell(f.Optional(13, "cellIdOrSai"), f.Optional(17, "sai-Present"))
		r.Node = decodeNode(f.Optional(26, "targetServingNodeForHandover"))
		r.Pseudonym = f.Optional(18, "pseudonymIndicator").Flag()

		deferred := f.Optional(9, "deferredmt-lrData")
		r.Events = location.Events(deferred.Leading(0, bitString, "deferredLocationEventType").Bits() & namedEvents)
		if cause := deferred.Optional(0, "terminationCause"); cause.Present {
			r.Termination = chooseOr(cause, terminations, location.TerminatedByError)
		}
		r.Reference = decodeReference(f.Optional(10, "lcs-ReferenceNumber"))
		r.HomeGMLC = maptype.Advisory(f.Optional(14, "h-gmlc-Address"), field.GSNAddress)
		return a
	})
}

const bitString ber.Tag = 3

// Encode returns the parameter. So that no report is lost for a detail, it leaves out
// those that MAP has no room for, such as an LTE cell or a target that is an AMF.
func (a ReportArg) Encode() ([]byte, error) {
	return encode("SubscriberLocationReport-Arg", func(w *writer) {
		r := &a.Report
		w.B = ber.AppendInt(w.B, ber.Enumerated, int64(numberOf(w, "Event", reportEvents, r.Event)))
		if r.Event.IsEmergency() {
			r.Client.Type = location.ClientEmergency
		}
		r.Client.Type = cmp.Or(r.Client.Type, location.ClientValueAdded)
		start := w.BeginSequence()
		w.client(r.Client, "")
		w.End(start)
		start = w.BeginSequence()
		w.Address(ber.OctetString, "MSC", a.MSC)
		w.End(start)

		w.checkIdentity(r.UE)
		w.MSISDN(0, "MSISDN", r.UE.MSISDN)
		w.imsi(1, r.UE.IMSI)
		w.imei(2, r.UE.IMEI)
		w.MSISDN(3, "ESRD", r.Keys.ESRD)
		w.MSISDN(4, "ESRK", r.Keys.ESRK)
		if !r.Fix.Shape.IsZero() {
			w.estimate(ber.Context|5, r.Fix.Shape)
		}
		w.age(6, a.AgeMinutes)
		if r.KeysWanted {
			container := w.Begin(7)
			extensions := w.Begin(1)
			w.Flag(0, true)
			w.End(extensions)
			w.End(container)
		}
		w.additionalEstimate(8, r.Fix.Shape)
		if r.Event == location.DeferredResponse {
			w.deferredData(9, r)
		}
		w.reference(10, r.Reference)
		w.methods(reportTags, r.Fix.CS)
		cell := servingCell(r.Fix.Cell, r.Cell)
		w.cell(13, cell)
		w.GSNAddress(14, r.HomeGMLC)
		w.ServiceType(15, r.Client.ServiceType)
		w.Flag(17, cell.Kind == location.UTRANCell)
		w.Flag(18, r.Pseudonym)
		w.quality(reportTags, r.Fix)
		w.laterDetails(reportTags, r.Fix, r.Node)
	})
}

func (w *writer) deferredData(n ber.Tag, r *location.Report) {
	start := w.Begin(n)
	w.B = ber.AppendBits(w.B, bitString, uint32(r.Events&namedEvents), 1)
	if cause := slices.Index(terminations, r.Termination); cause >= 0 {
		w.Number(0, cause)
	}
	w.End(start)
}

// ReportRes is a SubscriberLocationReport-Res. At most one member is set.
type ReportRes location.RoutingKeys

var errBothKeys = errors.New("has both an NA-ESRK and an NA-ESRD")

// DecodeReportRes reads the result of SubscriberLocationReport, which may have no
// parameter. One with both keys is a fault, which counts as a returned error.
func DecodeReportRes(parameter []byte) (ReportRes, error) {
	if len(parameter) == 0 {
		return ReportRes{}, nil
	}
	return decode(parameter, "SubscriberLocationReport-Res", func(f field) ReportRes {
		r := ReportRes{ESRK: f.Optional(0, "na-ESRK").Digits(), ESRD: f.Optional(1, "na-ESRD").Digits()}
		if r.ESRK != "" && r.ESRD != "" {
			f.Unexpected(errBothKeys)
		}
		return r
	})
}

// Encode returns the parameter.
func (r ReportRes) Encode() ([]byte, error) {
	return encode("SubscriberLocationReport-Res", func(w *writer) {
		if r.ESRK != "" && r.ESRD != "" {
			w.Fail("keys", errBothKeys)
		}
		w.MSISDN(0, "ESRK", r.ESRK)
		w.MSISDN(1, "ESRD", r.ESRD)
	})
}
