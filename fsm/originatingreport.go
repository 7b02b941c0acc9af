package fsm

import (
	"cmp"

	"github.com/mmelcs/mmelcs/location"
)

func (o *originating) report(m *Machine, fix *location.Fix) Report {
	r := &o.request
	report := location.Report{Event: location.MobileOriginated, UE: m.subscriber(), TAI: m.ue.TAI}
	if o.concernsDeferred() {
		report.Event, report.Events, report.Reference, report.HomeGMLC = location.DeferredResponse, r.Event, r.Reference, r.HomeGMLC
		report.Termination = r.Termination
		if r.Type == location.MOCancelDeferred {
			report.Termination = cmp.Or(r.Termination, location.TerminatedByUE)
		}
	} else {
		name := location.Name{Text: string(r.Client), Format: location.FormatMSISDN}
		report.Client = location.Client{Type: location.ClientValueAdded, Name: name, Number: r.Client, ServiceType: r.ServiceType}
		report.Pseudonym, report.QoSClass = r.Pseudonym, r.QoS.Class // 9.2.6, step 6
	}
	// The cell is a position too, so it goes only where one was meant to.
	if fix != nil || !o.concernsDeferred() {
		report.Cell = m.ue.Cell
	}
	if report.Fix.PositioningData = o.methods; fix != nil {
		report.Fix, o.located = *fix, true
	}
	return Report{GMLC: o.gmlc, Report: report}
}

// wantsEstimate reports whether the network positions the UE for an event report. A
// UE need not repeat what the request asked for, and a periodic one always asks
// (9.1.19.1, step 14).
func (o *originating) wantsEstimate(m *Machine) bool {
	r := &o.request
	if m.config.Privacy.EventReportsNeedSubscription && !o.ordered && m.ue.MORights&location.MayTransfer == 0 {
		return false
	}
	return r.EstimateWanted || !r.EstimateDeclined && (o.ordered || r.Event == location.PeriodicEvent)
}

func (o *originating) send(m *Machine, report Report) {
	if o.concernsDeferred() {
		m.confirmBefore(&o.request)
	}
	m.emit(report)
}

// forwardEvent does not wait for the GMLC (9.1.19.1, steps 18 and 19).
func (o *originating) forwardEvent(m *Machine, fix *location.Fix) {
	report := o.report(m, fix)
	o.decide(m, ReplySuccess)
	if m.reachable() {
		m.raise(o, reached) // so that the reply goes first
	}
	o.send(m, report)
}

// refuseAndRecall also stops the UE's reporting, since the next MME would not know
// that nobody may have it.
func (o *originating) refuseAndRecall(m *Machine) {
	o.decide(m, ReplyNotSubscribed)
	if r := &o.request; r.Reference.Set && m.inPool(cancellationPool) < m.config.deferredPerUE() {
		m.recall(&requester{request: location.Request{
			Target: m.subscriber(), Client: location.Client{Type: location.ClientValueAdded},
			Deferred: location.Deferred{Reference: r.Reference, HomeGMLC: r.HomeGMLC},
		}})
	}
}
