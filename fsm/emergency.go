package fsm

import (
	"cmp"
	"time"

	"github.com/mmelcs/mmelcs/location"
)

// An emergency call: the network induced location request, and its continuity across
// handover. Every way out of awaitingFix reports the origination, and only the host
// ends awaitingBearer and awaitingEnd. Country verification is not supported.
//
// call.go turns the host's events into triggers (steps 1 and 8). positioning.go does
// steps 2 to 4. The front end selects the server, and unlike step 2 selects another if
// that one is lost. The front end also adds this node's address to each report, which
// internal/report/outbox repeats until it is acknowledged (steps 6 and 10).
// continuity.go has the actions of a handover. An MSC runs the same rows (9.1.5), and
// routing.go has those of a call whose set-up it holds (9.1.5A).
var emergencyTable = newTable("emergency", "TS 23.271 9.1.17", []row[ec]{
	// state, event, condition, action, next state, step
	{from{begun}, on{sessionUp}, nil, nil, awaitingBearer, "1"},
	{from{awaitingBearer}, on{hungUp, interrupted}, nil, ec.forget, ended, "1"},
	{from{begun, awaitingBearer}, on{triggered}, nil, ec.orderFix, awaitingFix, "2"},
	{from{awaitingFix}, on{succeeded, failed}, nil, ec.reportOrigination, awaitingEnd, "5"},
	{from{awaitingFix}, on{expired}, ec.callerUnknown, ec.markOverdue, same, "5"},
	{from{awaitingFix}, on{expired}, nil, ec.reportOriginationEarly, awaitingLateFix, "5"},
	{from{awaitingLateFix}, on{succeeded, failed}, nil, ec.reportLateFix, awaitingEnd, "5"},
	{inCall, on{hungUp}, nil, ec.reportRelease, ended, "8, 9"},
	{inCall, on{interrupted}, nil, ec.leaveToRestart, ended, "on closing, 5 if still owed"},
	{from{awaitingBearer, awaitingFix, awaitingLateFix, awaitingEnd}, on{fixMade}, nil, ec.noteFix, same, "9.1.4.1"},
	{from{awaitingLateFix, awaitingEnd, awaitingAbort}, on{keysSettled}, nil, ec.takeKeys, same, "9.1.5A steps 7, 8"},

	{from{begun, awaitingBearer}, on{resumed}, nil, nil, awaitingEnd, "after a restart"},
	{from{begun, awaitingBearer}, on{arrived}, nil, ec.reportArrival, awaitingEnd, "9.4.5.4.2 step 10"},
	{inCall, on{handedOver}, nil, ec.awaitSalvage, awaitingAbort, "9.4.5.4.2 step 7"},
	{from{awaitingAbort}, on{salvaged}, nil, ec.reportHandover, ended, "9.4.5.4.2 step 8"},
})

type ec = *emergency

var inCall = from{awaitingFix, awaitingLateFix, awaitingEnd}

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
	*routing
	// caller and gmlc are fixed by the first report, and the last repeats them.
	caller   location.Identity
	gmlc     string
	reported bool
	located  bool
	overdue  bool
	// cameByHandover says that the call started elsewhere, and owes no fix.
	cameByHandover bool
	// owesFix says that the origination went before the fix, with the estimate told.
	owesFix bool
	told    *location.Fix
	// initial and latest are the first and the newest fix of the call, and earlier is
	// the UE's last one before it.
	initial, latest, earlier *location.Fix
	// latestIn is the cellNumber of the UE's cell when latest was made.
	latestIn uint64
	// target is where the call was handed over to, if this side reports that.
	reportsTarget    bool
	target           location.Node
	started, settled time.Time
}

func (*emergency) rank() rank { return rankEmergency }
func (*emergency) pool() pool { return noPool }

func (c *emergency) orderFix(m *Machine, s signal) {
	c.started, c.initial, c.earlier = m.now, nil, s.fix
	if within := c.reportWithin(m); within > 0 {
		c.timer = m.startTimer(c, within)
	} else if p := m.positioning; p != nil && p.placed.owner.rank() == rankEmergency {
		c.timer = m.startTimer(c, m.timeouts().DelayTolerant) // or it could wait out two positionings
	}
	c.keep(m)
	qos := cmp.Or(m.config.Emergency.QoS, defaultEmergencyQoS)
	if c.wantsKeys(m) {
		qos = routingQoS
	}
	m.position(c, Order{Client: location.ClientEmergency, HighPriority: true, QoS: qos})
}

// callerUnknown holds until the look-up has named a caller who was announced by
// handle alone. No report can go before that.
func (c *emergency) callerUnknown(m *Machine, _ signal) bool {
	return c.caller.IsZero() && m.ue.Identity.IsZero()
}

// markOverdue has the next snapshot repeat the expiry.
func (c *emergency) markOverdue(*Machine, signal) { c.overdue = true }

func (c *emergency) noteFix(m *Machine, s signal) {
	if c.latest, c.latestIn = s.fix, m.cellNumber(); c.initial == nil {
		if c.initial = s.fix; c.state == awaitingEnd {
			c.keep(m)
		}
	}
}

// reportOrigination sends the first report, with or without an estimate.
func (c *emergency) reportOrigination(m *Machine, s signal) {
	c.originate(m, s)
	c.keep(m)
	c.proceedUnlessAsking(m)
}

func (c *emergency) reportOriginationEarly(m *Machine, s signal) {
	c.originate(m, s)
	c.keep(m)
	c.owesFix = true
}

func (c *emergency) reportLateFix(m *Machine, s signal) {
	c.catchUp(m, s)
	c.keep(m)
	c.proceedUnlessAsking(m)
}

func (c *emergency) reportRelease(m *Machine, s signal) {
	c.proceed(m)
	c.catchUp(m, s)
	m.emit(c.report(m, location.EmergencyRelease))
	c.unkeep(m)
	c.finish(m)
}

// leaveToRestart reports no release: the node is closing, but the call goes on.
func (c *emergency) leaveToRestart(m *Machine, s signal) {
	c.proceed(m)
	c.catchUp(m, s)
	c.keep(m)
	c.finish(m)
}

func (c *emergency) forget(m *Machine, _ signal) {
	c.proceed(m)
	m.call = nil
	m.dismiss(c)
}

// catchUp sends what the GMLC is still owed: the origination, or the fix that an
// early one could not wait for.
func (c *emergency) catchUp(m *Machine, s signal) {
	if fix := s.estimate(); fix != nil {
		c.latest, c.latestIn = fix, m.cellNumber()
	}
	switch {
	case !c.reported:
		c.originate(m, s)
	case c.owesFix && c.latest != nil && c.latest != c.told:
		c.owesFix, c.located = false, true
		if m.config.Emergency.ReportLateFix {
			update := c.report(m, location.EmergencyOrigination)
			update.Report.Fix = *m.onEarth(c.latest)
			c.askForKeys(m, &update)
			m.emit(update)
		}
	}
}

func (c *emergency) originate(m *Machine, s signal) {
	if c.caller.IsZero() {
		c.caller = m.config.Emergency.CallerIdentity(&m.ue)
	}
	first := c.report(m, location.EmergencyOrigination)
	// The cell chooses the GMLC, so one that the UE has just left beats none.
	first.Report.Cell, first.Report.Fix.PositioningData = m.ue.Cell, s.methods()
	if s.fix != nil {
		first.Report.Fix.CS = s.fix.CS
	}
	if c.told = c.latest; m.config.Emergency.ReportWithin > 0 || m.config.CellEstimate != nil {
		c.told = m.atHand(c.earlier)
	}
	if c.told != nil {
		first.Report.Fix, c.located = *m.onEarth(c.told), true
	}
	c.route(m, &first)
	c.askForKeys(m, &first)
	m.emit(first)
}

// route chooses the GMLC for the first report, and so for the whole call.
func (c *emergency) route(m *Machine, first *Report) {
	first.GMLC = m.config.gmlcFor(&first.Report)
	c.gmlc, c.reported, c.settled = first.GMLC, true, m.now
}

func (c *emergency) report(m *Machine, event location.ReportEvent) Report {
	report := location.Report{Event: event, UE: c.caller, TAI: m.ue.TAI, Keys: c.keys()}
	if !m.cellLeft {
		report.Cell = m.ue.Cell
	}
	return Report{GMLC: c.gmlc, Report: report}
}

func (c *emergency) finish(m *Machine) {
	m.call = nil
	record := location.Record{
		Procedure: location.EmergencyCall, UE: c.caller, Client: location.Client{Type: location.ClientEmergency},
		GMLC: c.gmlc, Result: location.Success, Located: c.located, Started: c.started, Settled: c.settled, Keys: c.keys(),
	}
	if !c.located && !c.cameByHandover {
		record.Result = callNotLocated.result
		record = explained(record, callNotLocated.answer())
	}
	m.retire(c, record)
}
