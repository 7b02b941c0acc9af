package fsm

import (
	"cmp"
	"time"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// An emergency call: the network induced location request (TS 23.271 9.1.17) and
// its continuity across handover (9.4.5.4). Every way out of awaitingFix reports
// the origination. Only the host ends awaitingBearer and awaitingEnd.
var emergencyTable = newTable("emergency", []row{
	{from{begun}, sessionUp, awaitingBearer},
	{from{begun, awaitingBearer}, triggered, awaitingFix},
	{from{begun, awaitingBearer}, arrived, awaitingEnd},
	{from{begun, awaitingBearer}, resumed, awaitingEnd},
	{from{awaitingFix}, expired, awaitingLateFix},
	{from{awaitingFix, awaitingLateFix}, succeeded, awaitingEnd},
	{from{awaitingFix, awaitingLateFix}, failed, awaitingEnd},
	{from{awaitingFix, awaitingLateFix, awaitingEnd}, handedOver, awaitingAbort},
	{from{awaitingAbort}, salvaged, ended},
	{from{awaitingBearer, awaitingFix, awaitingLateFix, awaitingEnd}, hungUp, ended},
	{from{awaitingBearer, awaitingFix, awaitingLateFix, awaitingEnd}, interrupted, ended},
})

const (
	awaitingBearer state = "awaitingBearer"
	awaitingEnd    state = "awaitingEnd"
	// awaitingLateFix follows an origination that could not wait for the fix.
	awaitingLateFix state = "awaitingLateFix"

	sessionUp  trigger = "sessionUp"
	triggered  trigger = "triggered"
	arrived    trigger = "arrived"
	resumed    trigger = "resumed"
	handedOver trigger = "handedOver"
	hungUp     trigger = "hungUp"
	// fixMade tells every procedure of a new fix, for whom it was not made.
	fixMade trigger = "fixMade"
)

type emergency struct {
	part
	// caller and gmlc are fixed by the first report, and the last repeats them.
	caller   location.Identity
	gmlc     string
	reported bool
	located  bool
	// owesFix says that the origination went before the fix, with the estimate told.
	owesFix bool
	told    *location.Fix
	// cameByHandover says that the call started elsewhere, and owes no fix.
	cameByHandover bool
	// initial and latest are the first and the newest fix of the call, and earlier is
	// the UE's last one before it.
	initial, latest, earlier *location.Fix
	// target is where the call was handed over to, if this side reports that.
	reportsTarget    bool
	target           location.Node
	started, settled time.Time
}

func (*emergency) rank() rank { return rankEmergency }
func (*emergency) pool() pool { return noPool }

// callFor returns the UE's call, which is new unless the event is a repeat.
func (m *Machine) callFor(ue *mmeadapter.UE) *emergency {
	m.stopAwaitingAbort()
	m.observe(ue)
	if m.ue.State != mmeadapter.StateIdle {
		// A caller is present, however the host files an emergency attach.
		m.ue.State, m.cellSeen = mmeadapter.StateConnected, m.now
	}
	if ue.Identity.IsZero() {
		m.stale = true // the host gave only a handle, so the positioning looks it up
	}
	if m.call == nil {
		m.call = &emergency{part: emergencyTable.begin()}
		m.enlist(m.call)
		m.spares.terminating = spare[terminating]{} // too large to hold unused for a whole call
	}
	if !m.call.reported {
		m.call.caller = m.config.Emergency.CallerIdentity(ue)
	}
	return m.call
}

func (m *Machine) emergencyStarted(event mmeadapter.EmergencyStarted, lastKnown *location.Fix) {
	call, on := m.callFor(&event.UE), triggered
	if m.config.Emergency.OnBearer && !event.Bearer {
		on = sessionUp
	}
	if !m.fire(&call.part, on) {
		if !event.Resumed { // that one follows Resumed, which has done the work
			m.emit(Ignored{"repeated-emergency"})
		}
		return
	}
	if on == triggered {
		call.started, call.initial, call.earlier = m.now, nil, lastKnown
		call.boundWait(m)
		call.keep(m)
		m.position(call, Order{
			Client: location.ClientEmergency, HighPriority: true, QoS: cmp.Or(m.config.Emergency.QoS, defaultEmergencyQoS),
		})
	}
}

func (c *emergency) boundWait(m *Machine) {
	if within := m.config.Emergency.ReportWithin; within > 0 {
		c.timer = m.startTimer(c, within)
	}
}

// stillNear is how long a fix from before a call is worth more to a rescuer than
// none. It goes with its age.
const stillNear = 10 * time.Minute

// atHand returns the best estimate for an emergency that cannot wait for a new one.
func (m *Machine) atHand(stored *location.Fix) *location.Fix {
	if m.call != nil && m.call.latest != nil {
		return m.call.latest
	}
	if stored != nil && m.now.Sub(stored.Time) <= stillNear {
		return stored
	}
	return nil
}

func (m *Machine) emergencyEnded(event mmeadapter.EmergencyEnded) {
	if m.call == nil || event.Bearer && !m.config.Emergency.OnBearer {
		m.emit(Ignored{"no-call-to-end"})
		return
	}
	if m.noteCell(&event.UE); m.call.caller.IsZero() && !m.call.reported {
		m.call.caller = m.config.Emergency.CallerIdentity(&event.UE)
	}
	m.send(signal{to: m.call, trigger: hungUp})
}

// noteCell takes the cell from a last snapshot, which may be bare.
func (m *Machine) noteCell(ue *mmeadapter.UE) {
	m.ue.Cell, m.ue.TAI = cmp.Or(ue.Cell, m.ue.Cell), cmp.Or(ue.TAI, m.ue.TAI)
	m.cellLeft = m.cellLeft && ue.Cell.IsZero()
}

func (c *emergency) on(m *Machine, s signal) {
	was := c.state
	switch {
	case s.trigger == fixMade:
		if c.latest = s.fix; c.initial == nil {
			if c.initial = s.fix; c.state == awaitingEnd {
				c.keep(m)
			}
		}
	case s.trigger == expired && was == awaitingFix && c.caller.IsZero() && m.ue.Identity.IsZero():
		c.boundWait(m) // no report can go until the look-up has named the caller
	case !m.fire(&c.part, s.trigger):
	case was == awaitingBearer:
		m.call = nil
		m.dismiss(c)
	case s.trigger == handedOver:
		m.withdrawOrder(c)
		c.keep(m) // or a restart would release a call that goes on elsewhere
	default:
		c.latest = cmp.Or(s.fix, c.latest)
		if c.reported {
			c.reportLateFix(m)
		} else {
			c.originate(m, s.methods)
			c.owesFix = s.trigger == expired
		}
		switch s.trigger {
		case hungUp:
			m.emit(c.report(m, location.EmergencyRelease))
		case salvaged:
			c.reportHandover(m)
		}
		if c.state != ended || s.trigger == interrupted {
			c.keep(m) // the node may be closing, but the call goes on
		} else if m.config.KeepCalls {
			m.emit(ForgetCall{})
		}
		if c.state == ended {
			c.finish(m)
		}
	}
}

// originate sends the first report, with or without an estimate (step 5).
func (c *emergency) originate(m *Machine, methods []byte) {
	if c.caller.IsZero() {
		c.caller = m.config.Emergency.CallerIdentity(&m.ue)
	}
	first := c.report(m, location.EmergencyOrigination)
	// The cell chooses the GMLC, so one that the UE has just left beats none.
	first.Report.Cell, first.Report.Fix.PositioningData = m.ue.Cell, methods
	if c.told = c.latest; m.config.Emergency.ReportWithin > 0 {
		c.told = m.atHand(c.earlier)
	}
	if c.told != nil {
		first.Report.Fix, c.located = *c.told, true
	}
	c.route(m, &first)
	m.emit(first)
}

// reportLateFix follows an early origination with the fix that it could not wait for.
func (c *emergency) reportLateFix(m *Machine) {
	if !c.owesFix || c.latest == nil || c.latest == c.told {
		return
	}
	c.owesFix, c.located = false, true
	if m.config.Emergency.ReportLateFix {
		update := c.report(m, location.EmergencyOrigination)
		update.Report.Fix = *c.latest
		m.emit(update)
	}
}

// route chooses the GMLC for the first report, and so for the whole call.
func (c *emergency) route(m *Machine, first *Report) {
	first.GMLC = m.config.gmlcFor(&first.Report)
	c.gmlc, c.reported, c.settled = first.GMLC, true, m.now
}

func (c *emergency) report(m *Machine, event location.ReportEvent) Report {
	report := location.Report{Event: event, UE: c.caller, TAI: m.ue.TAI}
	if !m.cellLeft {
		report.Cell = m.ue.Cell
	}
	return Report{GMLC: c.gmlc, Report: report}
}

func (c *emergency) finish(m *Machine) {
	m.call = nil
	record := location.Record{
		Procedure: location.EmergencyCall, UE: c.caller, Client: location.Client{Type: location.ClientEmergency},
		GMLC: c.gmlc, Result: location.Success, Located: c.located, Started: c.started, Settled: c.settled,
	}
	if !c.located && !c.cameByHandover {
		record.Result = location.PositioningFailed
	}
	m.retire(c, record)
}
