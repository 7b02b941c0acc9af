package fsm

import (
	"time"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Call is what must outlive the process for an emergency call to get its first
// report and its last.
type Call struct {
	Caller  location.Identity
	Cell    location.Cell `json:",omitzero"`
	TAI     location.TAI  `json:",omitzero"`
	Started time.Time
	// Reported says that the first report has been made, to GMLC.
	Reported bool          `json:",omitzero"`
	GMLC     string        `json:",omitzero"`
	Initial  *location.Fix `json:",omitzero"`
	// HandedOver says that the call has left, and owes no release. Target is set
	// if this side is to report where to.
	HandedOver bool           `json:",omitzero"`
	Target     *location.Node `json:",omitzero"`
	// Keys are the host's, unless the GMLC has Assigned one.
	Keys     location.RoutingKeys `json:",omitzero"`
	Assigned bool                 `json:",omitzero"`
}

// KeepCall stores the UE's call, in one step with the reports of the same event.
// It comes only with Config.KeepCalls.
type KeepCall struct{ Call Call }

// ForgetCall deletes what KeepCall stored, in one step with the reports of the
// same event.
type ForgetCall struct{}

// KeepRequest stores the report that closes a deferred request if the process dies.
// It comes only with Config.KeepRequests, and for the same event as the Answer that
// accepts the request, which should wait until it is stored.
type KeepRequest struct {
	ID      RequestID
	Closing Report
}

// ForgetRequest deletes what KeepRequest stored, in one step with the reports of the
// same event.
type ForgetRequest struct{ ID RequestID }

func (KeepCall) effect()      {}
func (ForgetCall) effect()    {}
func (KeepRequest) effect()   {}
func (ForgetRequest) effect() {}

// keep has a crash end the request as Closing would, so that the GMLC asks again
// (TS 29.172 7.4.55) and consent is decided afresh. Lawful intercept is not kept, since
// the store would show who is watched for as long as the UE sleeps.
func (d *deferral) keep(m *Machine, closing Report) {
	if d.kept = m.config.KeepRequests && d.rank() != rankLawfulIntercept; d.kept {
		m.terminate(&closing.Report, nodeClosing)
		m.emit(KeepRequest{d.id, closing})
	}
}

func (d *deferral) unkeep(m *Machine) {
	if d.kept {
		m.emit(ForgetRequest{d.id})
	}
}

// Resumed takes up a call that was kept before a restart, and is still up. One
// that was handed over is ignored: it can only be Abandoned.
type Resumed struct {
	Call Call
	UE   mmeadapter.UE
}

// Abandoned ends a call that was kept before a restart, and is no longer up. Give
// it to a machine that has no call.
type Abandoned struct{ Call Call }

func (c *emergency) keep(m *Machine) {
	if !m.config.KeepCalls {
		return
	}
	kept := Call{
		Caller: c.caller, Cell: m.ue.Cell, TAI: m.ue.TAI, Started: c.started, Reported: c.reported, GMLC: c.gmlc, Initial: c.initial,
		HandedOver: c.state == awaitingAbort, Keys: c.keys(), Assigned: c.routing != nil && c.assigned,
	}
	if c.reportsTarget {
		kept.Target = new(c.target)
	}
	m.emit(KeepCall{kept})
}

func (*emergency) unkeep(m *Machine) {
	if m.config.KeepCalls {
		m.emit(ForgetCall{})
	}
}

func (c *emergency) restore(kept *Call) {
	c.caller, c.started, c.settled = kept.Caller, kept.Started, kept.Started
	c.reported, c.gmlc, c.initial, c.located = kept.Reported, kept.GMLC, kept.Initial, kept.Initial != nil
	c.latest = kept.Initial
	if !kept.Keys.IsZero() {
		c.routing = &routing{setup: Setup{Keys: kept.Keys}, assigned: kept.Assigned}
	}
	if kept.Target != nil {
		c.reportsTarget, c.target = true, *kept.Target
	}
}

func (e Resumed) apply(m *Machine) {
	if e.Call.HandedOver {
		m.emit(Ignored{"no-call-to-resume"})
		return
	}
	if !e.Call.Reported {
		m.emergencyStarted(mmeadapter.EmergencyStarted{UE: e.UE, Bearer: true}, nil, &Setup{Keys: e.Call.Keys})
		return
	}
	if call := m.callFor(&e.UE); m.raise(call, resumed) {
		call.restore(&e.Call)
	}
}

func (e Abandoned) apply(m *Machine) {
	if m.call != nil {
		m.emit(Ignored{"repeated-emergency"})
		return
	}
	m.noteCell(&mmeadapter.UE{Cell: e.Call.Cell, TAI: e.Call.TAI})
	call := &emergency{part: emergencyTable.begin()}
	call.restore(&e.Call)
	m.raise(call, resumed)
	end := hungUp
	if e.Call.HandedOver {
		m.raise(call, handedOver)
		end = salvaged
	}
	m.send(signal{to: call, trigger: end})
}
