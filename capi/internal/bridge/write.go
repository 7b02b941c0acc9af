//go:build linux && cgo

package bridge

// #include "mmelcs.h"
import "C"

import (
	"slices"
	"time"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

var reportEvents = []location.ReportEvent{
	C.MMELCS_REPORT_OTHER: location.EventUnspecified, C.MMELCS_REPORT_EMERGENCY_ORIGINATION: location.EmergencyOrigination,
	C.MMELCS_REPORT_EMERGENCY_RELEASE: location.EmergencyRelease, C.MMELCS_REPORT_EMERGENCY_HANDOVER: location.EmergencyHandover,
	C.MMELCS_REPORT_MOBILE_ORIGINATED: location.MobileOriginated, C.MMELCS_REPORT_DEFERRED: location.DeferredResponse,
	C.MMELCS_REPORT_DELAYED: location.DelayedResponse,
}

var terminations = []location.Termination{
	C.MMELCS_NOT_TERMINATED: location.NotTerminated, C.MMELCS_TERMINATED_NORMALLY: location.TerminatedNormally,
	C.MMELCS_TERMINATED_BY_ERROR: location.TerminatedByError, C.MMELCS_TERMINATED_BY_TIMEOUT: location.TerminatedByTimeout,
	C.MMELCS_TERMINATED_BY_CONGESTION: location.TerminatedByCongestion, C.MMELCS_TERMINATED_FOR_RESTART: location.TerminatedForRestart,
	C.MMELCS_TERMINATED_BY_PRIVACY: location.TerminatedByPrivacy, C.MMELCS_TERMINATED_BY_SHAPE: location.TerminatedByShape,
	C.MMELCS_TERMINATED_BY_SUBSCRIBER: location.TerminatedBySubscriber, C.MMELCS_TERMINATED_BY_UE: location.TerminatedByUE,
}

// numberOf returns a value's number in mmelcs.h, or 0 if it has none.
func numberOf[T comparable](table []T, value T) C.uint32_t {
	return C.uint32_t(max(slices.Index(table, value), 0))
}

func flag(set bool, bit C.uint32_t) C.uint32_t {
	if set {
		return bit
	}
	return 0
}

func rightsToC(rights location.MORights) (bits C.uint32_t) {
	for bit, right := range rightBits {
		bits |= flag(rights&right != 0, bit)
	}
	return bits
}

func plmnToC(plmn location.PLMN) (p C.mmelcs_plmn) {
	setText(p.mcc[:], plmn.MCC)
	setText(p.mnc[:], plmn.MNC)
	return p
}

func cellToC(cell location.Cell) C.mmelcs_cell {
	return C.mmelcs_cell{plmn: plmnToC(cell.PLMN), id: C.uint64_t(cell.ID)}
}

func taiToC(tai location.TAI) C.mmelcs_tai {
	return C.mmelcs_tai{plmn: plmnToC(tai.PLMN), tac: C.uint32_t(tai.TAC)}
}

func identityToC(identity location.Identity) (id C.mmelcs_identity) {
	setText(id.imsi[:], identity.IMSI)
	setText(id.msisdn[:], identity.MSISDN)
	setText(id.imei[:], identity.IMEI)
	return id
}

func timeToC(t time.Time) C.int64_t {
	if t.IsZero() {
		return 0
	}
	return C.int64_t(t.UnixMilli())
}

func (l *loan) ue(ue *mmeadapter.UE) *C.mmelcs_ue {
	apns := make([]C.mmelcs_apn, len(ue.APNs))
	for i, name := range ue.APNs {
		setText(apns[i].name[:], name)
	}
	return lend(l, C.mmelcs_ue{
		state: numberOf(states, ue.State), handle: C.uint64_t(ue.Handle), identity: identityToC(ue.Identity),
		cell: cellToC(ue.Cell), tai: taiToC(ue.TAI), rat: numberOf(rats, ue.RAT), rights: rightsToC(ue.MORights),
		flags: flag(ue.Unauthenticated, C.MMELCS_UE_UNAUTHENTICATED) | flag(ue.InHandover, C.MMELCS_UE_IN_HANDOVER) |
			flag(ue.Roaming, C.MMELCS_UE_ROAMING) | flag(ue.SupportsLPP, C.MMELCS_UE_SUPPORTS_LPP) |
			flag(ue.SupportsNotification, C.MMELCS_UE_SUPPORTS_NOTIFICATION) | flag(ue.ExtendedCoverage, C.MMELCS_UE_EXTENDED_COVERAGE),
		apn_count: C.uint32_t(len(apns)), apns: lendArray(l, apns), paging_delay_ms: C.uint64_t(ue.PagingDelay.Milliseconds()),
	})
}

func (l *loan) node(node *location.Node) *C.mmelcs_node {
	n := C.mmelcs_node{kind: numberOf(nodeKinds, node.Kind), reference_cell: l.bytes(node.ReferenceCell)}
	setText(n.name[:], node.Name)
	setText(n.realm[:], node.Realm)
	setText(n.number[:], node.Number)
	return lend(l, n)
}

func (l *loan) report(report *location.Report) *C.mmelcs_report {
	homeGMLC := ""
	if report.HomeGMLC.IsValid() {
		homeGMLC = report.HomeGMLC.String()
	}
	return lend(l, C.mmelcs_report{
		event: numberOf(reportEvents, report.Event), identity: identityToC(report.UE),
		cell: cellToC(report.Cell), tai: taiToC(report.TAI), estimate: l.bytes(report.Fix.Shape.AppendOctets(nil)),
		position: l.position(&report.Fix), client_name: l.text(report.Client.Name.Text), client_number: l.text(string(report.Client.Number)),
		home_gmlc: l.text(homeGMLC), has_reference: flag(report.Reference.Set, 1), reference: C.uint32_t(report.Reference.Or(0)),
		termination:     numberOf(terminations, report.Termination),
		deferred_events: C.uint32_t(report.Events), // both have the bits of TS 29.172 7.4.36
	})
}

// reportWithNode fills in a report, and the node that it names if it names one.
func (l *loan) reportWithNode(report *location.Report, out *C.mmelcs_message) {
	if out.report = l.report(report); !report.Node.IsZero() {
		out.node = l.node(&report.Node)
	}
}

func (l *loan) record(record *location.Record) *C.mmelcs_record {
	client := &record.Client
	return lend(l, C.mmelcs_record{
		located: flag(record.Located, 1), identity: identityToC(record.UE),
		procedure: l.text(record.Procedure.String()), result: l.text(record.Result.String()),
		location_type: l.text(record.Type.String()), client_type: l.text(client.Type.String()),
		client_name: l.text(client.Name.Text), client_number: l.text(string(client.Number)), requestor: l.text(client.Requestor.Text),
		reason: l.text(record.Reason), step: l.text(string(record.Step)), peer: l.text(record.Peer),
		started_ms: timeToC(record.Started), settled_ms: timeToC(record.Settled), ended_ms: timeToC(record.Ended),
	})
}

func (l *loan) cipheringSets(sets []location.CipheringSet) **C.mmelcs_ciphering_set {
	pointers := make([]*C.mmelcs_ciphering_set, len(sets))
	for i := range sets {
		set := &sets[i]
		s := lend(l, C.mmelcs_ciphering_set{
			id: C.uint32_t(set.ID), c0_bits: C.uint32_t(set.C0Bits), validity_minutes: C.uint32_t(set.ValidityMinutes), tais: l.bytes(set.TAIs),
		})
		copy(memoryOf(&s.key), set.Key[:])
		copy(memoryOf(&s.c0), set.C0[:])
		copy(memoryOf(&s.sib_types), set.SIBTypes[:])
		copy(memoryOf(&s.validity_start), set.ValidityStart[:])
		pointers[i] = s
	}
	return lendArray(l, pointers)
}
