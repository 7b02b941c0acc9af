package fsm

import (
	"cmp"
	"time"

	"github.com/mmelcs/mmelcs/location"
)

// HoldID is the caller's name for the hold of a call. Its Proceed repeats it.
type HoldID uint64

// Setup is what an MSC adds to the start or the arrival of an emergency call.
type Setup struct {
	// Keys are those that the host has assigned.
	Keys location.RoutingKeys
	// Hold, if it is not zero, asks for one Proceed. The host holds the call's set-up
	// until then, but not past Until (TS 23.271 9.1.5.1, step 3). That timer is the
	// caller's own, since it must run out even if the machine gets no turn.
	Hold  HoldID
	Until time.Time
	// KeysWanted holds the call for the GMLC's answer too (9.1.5A).
	KeysWanted bool
}

// Proceed lets the set-up of a call go on.
type Proceed struct {
	Hold    HoldID
	Routing location.Routing
}

func (Proceed) effect() {}

// keysSettled is the fate of an origination that asked for keys.
const keysSettled trigger = "keysSettled"

// routingQoS has low delay and low accuracy (9.1.5A, step 3). The GMLC asks for
// better once the call is through (step 10).
var routingQoS = location.QoS{Horizontal: location.Some(location.HorizontalWithin(300)), ResponseTime: location.LowDelay}

// routing is the part of a call that only an MSC has. It is nil for any other, which
// keeps a waiting call under 2 KB.
type routing struct {
	setup Setup
	// receipt is that of the origination which asked for keys, until it is settled.
	receipt  ReportID
	assigned bool
}

func (r *routing) keys() location.RoutingKeys {
	if r == nil {
		return location.RoutingKeys{}
	}
	return r.setup.Keys
}

// asking holds while an origination waits for the GMLC's key.
func (r *routing) asking() bool { return r != nil && r.receipt != 0 }

// takeSetup comes before the trigger of the same event. Only a call that starts with
// this event is held: any other is through already. The host may name new keys for
// it, unless the GMLC has assigned one.
func (c *emergency) takeSetup(m *Machine, setup *Setup, starts bool) {
	if setup != nil && c.routing == nil {
		c.routing = new(routing)
	}
	switch {
	case setup == nil:
	case starts && (c.state == begun || c.state == awaitingBearer) && c.setup.Hold == 0:
		c.setup = *setup
	default:
		if !c.assigned && !setup.Keys.IsZero() && setup.Keys != c.setup.Keys {
			if c.setup.Keys = setup.Keys; c.reported {
				c.keep(m)
			}
		}
		c.letGo(m, setup.Hold)
	}
}

func (c *emergency) wantsKeys(m *Machine) bool {
	return c.routing != nil && c.setup.Hold != 0 && c.setup.KeysWanted && m.now.Before(c.setup.Until)
}

// reportWithin gives a call that is routed by location three quarters of its hold for
// a fix, since the cell is what could not route it. No answering point waits meanwhile.
func (c *emergency) reportWithin(m *Machine) time.Duration {
	within := m.config.Emergency.ReportWithin
	if within > 0 && c.wantsKeys(m) {
		return max(within, c.setup.Until.Sub(m.now)/4*3)
	}
	return within
}

// askForKeys marks an origination, if a key can still route the call. With no
// estimate the call takes the default route (9.1.5A, steps 5 and 6).
func (c *emergency) askForKeys(m *Machine, origination *Report) {
	if c.wantsKeys(m) && !c.asking() && origination.Report.Fix.HasEstimate() && origination.GMLC != location.OwnHost {
		c.receipt = ReportID(m.nextID())
		origination.Report.KeysWanted, origination.Receipt, origination.HeldUntil = true, c.receipt, c.setup.Until
	}
}

// takeKeys takes a key that came too late for the set-up as well, since the GMLC now
// files the call under it. It keeps no NA-ESRK beside an NA-ESRD of its own (step 7).
func (c *emergency) takeKeys(m *Machine, s signal) {
	if c.receipt = 0; !s.keys.IsZero() {
		c.setup.Keys, c.assigned = location.RoutingKeys{ESRK: s.keys.ESRK, ESRD: cmp.Or(s.keys.ESRD, c.setup.Keys.ESRD)}, true
		c.keep(m)
	}
	c.proceed(m)
}

// proceedUnlessAsking follows the end of the positioning.
func (c *emergency) proceedUnlessAsking(m *Machine) {
	if !c.asking() {
		c.proceed(m)
	}
}

func (c *emergency) proceed(m *Machine) {
	if c.routing != nil {
		c.letGo(m, c.setup.Hold)
		c.setup.Hold = 0
	}
}

func (c *emergency) letGo(m *Machine, hold HoldID) {
	if hold == 0 {
		return
	}
	route := location.Routing{Keys: c.setup.Keys, Assigned: c.assigned}
	if fix := cmp.Or(c.latest, c.told); fix != nil {
		route.Fix = *fix
	}
	m.emit(Proceed{hold, route})
}
