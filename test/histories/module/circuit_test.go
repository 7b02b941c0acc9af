package module_test

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/internal/sim/circuit"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/msc"
	"github.com/mmelcs/mmelcs/test/mschost"
)

// circuitSwitched is package msc among its peers.
type circuitSwitched struct {
	*msc.Module
	h    *history
	host *mschost.MSC
	hold time.Duration
	// gmlc is how the GMLC answers now.
	gmlc circuit.Reply

	waiting sync.WaitGroup
	calls   []*heldCall
}

// heldCall is one PostCall. Its goroutine alone writes the last three members.
type heldCall struct {
	*user
	msc.Setup
	// fresh says that the UE was in no call before.
	fresh bool
	// queued says that the call may have to wait until its UE's last one is reported as
	// handed over, which takes Timers.Abort at most.
	queued bool

	routings int
	routing  location.Routing
	waited   time.Duration
}

var circuitCells = []location.Cell{
	circuit.LabCell(location.GERANCell, 1), circuit.LabCell(location.GERANCell, 2), circuit.LabCell(location.UTRANCell, 1),
}

func startCircuit(t *testing.T, h *history) core {
	c := &circuitSwitched{h: h, hold: pick(h, time.Second, 3*time.Second, 8*time.Second)}
	h.firstCell, h.nextCell = circuitCells[pick(h, 0, 0, 2)], circuitCells[pick(h, 1, 2)]
	c.host = &mschost.MSC{Host: h.host, RAN: circuit.NewRAN(nil), GMLC: circuit.NewGMLC(nil)}
	c.gmlc.ESRK = keyOf
	c.host.GMLC.SetReply(c.gmlc)
	config := mschost.Config()
	if config.Hold = c.hold; h.hasCells {
		config.Cells = h.builtIn
	}
	if !h.hasServer {
		c.host.RAN.SetPlan(circuit.Plan{Fails: true})
	}
	h.note("calls are held for %v, in %v and then %v", c.hold, h.firstCell, h.nextCell)
	c.Module, h.call = must(c.host.Start(config)), c.call
	t.Cleanup(func() { _, _ = c.Close(context.Background()), h.host.Close() })
	return c
}

// carries leaves deferred location to Locate, which refuses it.
func (*circuitSwitched) carries(r *location.Request) bool {
	return r.Procedure() == location.Terminating
}

func (c *circuitSwitched) ask(ctx context.Context, r location.Request) {
	answer, err := c.host.GMLC.Locate(ctx, r)
	c.h.answered(&r, answer.Answer, err)
}

func (c *circuitSwitched) moves() []action {
	h := c.h
	plan := pick(h, circuit.Plan{}, circuit.Plan{}, circuit.Plan{Delay: 4 * time.Second}, circuit.Plan{Silent: true}, circuit.Plan{Fails: true})
	reply := circuit.Reply{Delay: pick(h, 0, 2*time.Second), ESRK: keyOf}
	return []action{
		{fmt.Sprintf("the RAN takes %v, silent: %t, fails: %t", plan.Delay, plan.Silent, plan.Fails), func() { c.host.RAN.SetPlan(plan) }},
		{fmt.Sprintf("the GMLC takes %v", reply.Delay), func() { c.gmlc = reply; c.host.GMLC.SetReply(reply) }},
		{"reports are lost for 4 s", func() {
			c.gmlc.Deaf = true
			c.host.GMLC.SetReply(c.gmlc)
			time.Sleep(4 * time.Second)
			c.gmlc.Deaf = false
			c.host.GMLC.SetReply(c.gmlc)
		}},
	}
}

// keyOf returns the NA-ESRK that the GMLC has for a caller.
func keyOf(caller location.Identity, _ location.Fix) location.MSISDN { return "9" + caller.MSISDN }

func (c *circuitSwitched) call(u *user, fresh bool) {
	call := &heldCall{user: u, fresh: fresh, Setup: pick(c.h, msc.Setup{}, msc.Setup{Hold: true}, msc.Setup{AskGMLC: true}, msc.Setup{AskGMLC: true})}
	call.queued = time.Since(u.handedOver) <= 2*time.Second
	c.h.note("    with %+v", call.Setup)
	c.calls = append(c.calls, call)
	began, routed := time.Now(), c.host.Call(u.UE, call.Setup)
	c.waiting.Go(func() {
		for end := time.After(time.Minute); ; call.routings++ {
			select {
			case call.routing = <-routed:
				call.waited = time.Since(began)
			case <-end:
				return
			}
		}
	})
}

func (c *circuitSwitched) judgeWire(positioned func(uint32, location.IMSI)) {
	h := c.h
	h.require(c.host.GMLC.Err() == nil, "%v", c.host.GMLC.Err())
	for _, order := range c.host.RAN.Orders() {
		// Neither BSSMAP nor RANAP has a service type, so an order is known by its client and its time.
		positioned(0, order.UE.Identity.IMSI)
		h.require(order.Client == location.ClientEmergency || slices.ContainsFunc(h.requests, func(r *numbered) bool {
			return r.consented && r.Handle() == order.UE.Handle && r.client == order.Client && r.wasOpenAt(order.At)
		}), "UE %d was positioned for a %v client without consent", order.UE.Handle, order.Client)
	}
	c.waiting.Wait()
	for i, call := range c.calls {
		c.judgeHold(i+1, call)
	}
}

// judgeHold is TS 23.271 9.1.5.1 step 3, and 9.1.5A.
func (c *circuitSwitched) judgeHold(n int, call *heldCall) {
	h, route := c.h, call.routing
	h.require(call.routings == 1, "call %d went on %d times", n, call.routings)
	h.require(call.waited <= c.hold, "call %d was held for %v, past its timer", n, call.waited)
	h.require(call.waited == 0 || (call.fresh || call.queued) && (call.Hold || call.AskGMLC), "call %d was held for %v, with nothing to wait for", n, call.waited)
	h.require(!route.TimedOut || call.waited == c.hold, "call %d timed out after only %v", n, call.waited)
	h.require(route.Keys.ESRK == "" || route.Keys.ESRK == keyOf(call.Identity, route.Fix), "call %d has the key of another caller", n)
	h.require(route.Keys.ESRK == "" || call.AskGMLC || !call.fresh, "call %d has a key that it did not ask for", n)
}

func (c *circuitSwitched) reports(imsi location.IMSI) (reports []report) {
	for _, r := range c.host.GMLC.Reports() {
		if r.Report.UE.IMSI == imsi {
			reports = append(reports, report{r.Report, r.AgeMinutes.Set})
			esrk := r.Report.Keys.ESRK
			c.h.require(esrk == "" || esrk == keyOf(r.Report.UE, r.Report.Fix), "a report has the key of another caller")
		}
	}
	return reports
}
