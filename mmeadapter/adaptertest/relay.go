package adaptertest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/mmelcs/mmelcs/mmeadapter"
)

// The message types of Generic NAS Transport (TS 24.301 9.8).
const downlink, uplink = 0x68, 0x69

// payloadSizes lie on each side of the limits of a one-octet length.
func payloadSizes() []int { return []int{1, 200, 3000} }

func payload(size int) []byte {
	octets := make([]byte, size)
	for i := range octets {
		octets[i] = byte(size + 7*i)
	}
	return octets
}

// genericNAS carries size octets as LPP, with a routing identifier (TS 24.301 8.2.31).
func genericNAS(messageType byte, size int) []byte {
	header := []byte{0x07, messageType, 0x01, byte(size >> 8), byte(size)}
	return slices.Concat(header, payload(size), []byte{0x65, 4, 0, 0, 0, 1})
}

func brief(octets []byte) string { return fmt.Sprintf("%d octets (%.12x)", len(octets), octets) }

func checkNotConnected(r *run) {
	u := r.attach(1)
	r.release(u, mmeadapter.ReleaseInactivity)
	for _, m := range r.sends(u.handle) {
		if err := r.call(m.call); !errors.Is(err, mmeadapter.ErrNotConnected) {
			r.fail(RuleNotConnected, "%s to an idle UE gave error %v; want ErrNotConnected", m.name, err)
		}
	}
}

func checkDownlink(r *run) {
	r.need(r.ReportsSent, "ReportsSent")
	u := r.attach(1)
	expect := func(m method, want []byte, list func(seen) []sent) sent {
		r.probe.clear()
		if err := r.call(m.call); err != nil {
			r.fail(RuleDownlink, "%s of %s: %v", m.name, brief(want), err)
		}
		var got []sent
		matches := func(s sent) bool { return bytes.Equal(s.octets, want) }
		if !r.eventually(func() bool { got = list(r.probe.view()); return slices.ContainsFunc(got, matches) }) {
			var saw []string
			for _, s := range got {
				saw = append(saw, brief(s.octets))
			}
			r.fail(RuleDownlink, "%s was given %s, and sent %v", m.name, brief(want), saw)
		}
		return got[slices.IndexFunc(got, matches)]
	}
	for _, size := range payloadSizes() {
		routingID := uint8(size)
		expect(method{"SendNAS", func(ctx context.Context) error {
			return r.Host.SendNAS(ctx, u.handle, genericNAS(downlink, size))
		}}, genericNAS(downlink, size), func(s seen) []sent { return s.nas })
		lppa := expect(method{"SendLPPa", func(ctx context.Context) error {
			return r.Host.SendLPPa(ctx, u.handle, routingID, payload(size))
		}}, payload(size), func(s seen) []sent { return s.lppa })
		if lppa.number != routingID {
			r.fail(RuleDownlink, "SendLPPa was given Routing ID %d, and sent %d", routingID, lppa.number)
		}
	}
	if r.ReturnNextNAS != nil {
		r.checkNonDelivery(u)
	}
}

func (r *run) checkNonDelivery(u ue) {
	want := genericNAS(downlink, 3)
	r.drive("ReturnNextNAS", func() error { return r.ReturnNextNAS(u.Subscriber) })
	if err := r.call(func(ctx context.Context) error { return r.Host.SendNAS(ctx, u.handle, bytes.Clone(want)) }); err != nil {
		r.fail(RuleDownlink, "SendNAS of %s: %v", brief(want), err)
	}
	e := await[mmeadapter.NASNotDelivered](r, RuleDownlink, "a NAS Non Delivery Indication")
	if e.Handle != u.handle || !bytes.Equal(e.Message, want) {
		r.fail(RuleDownlink, "NASNotDelivered has handle %d and %s; want %d and %s", e.Handle, brief(e.Message), u.handle, brief(want))
	}
	time.Sleep(r.moment())
	others := func(s sent) bool { return !bytes.Equal(s.octets, want) }
	if copies := len(slices.DeleteFunc(slices.Clone(r.probe.view().nas), others)); copies > 1 {
		r.fail(RuleDownlink, "a message that was posted as not delivered was sent %d times; the module sends it again", copies)
	}
}

func checkUplink(r *run) {
	r.need(r.UplinkNAS != nil || r.UplinkLPPa != nil, "UplinkNAS or UplinkLPPa")
	u := r.attach(1)
	for _, size := range payloadSizes() {
		if r.UplinkNAS != nil {
			r.drive("UplinkNAS", func() error { return r.UplinkNAS(u.Subscriber, genericNAS(uplink, size)) })
			e, want := await[mmeadapter.UplinkNAS](r, RuleUplink, "uplink NAS"), genericNAS(uplink, size)
			if e.Handle != u.handle || !bytes.Equal(e.Message, want) {
				r.fail(RuleUplink, "UplinkNAS has handle %d and %s; want %d and %s", e.Handle, brief(e.Message), u.handle, brief(want))
			}
		}
		if r.UplinkLPPa != nil {
			r.drive("UplinkLPPa", func() error { return r.UplinkLPPa(u.Subscriber, uint8(size), payload(size)) })
			e, want := await[mmeadapter.UplinkLPPa](r, RuleUplink, "uplink LPPa"), payload(size)
			if e.Handle != u.handle || e.RoutingID != uint8(size) || !bytes.Equal(e.PDU, want) {
				r.fail(RuleUplink, "UplinkLPPa has handle %d, Routing ID %d and %s; want %d, %d and %s",
					e.Handle, e.RoutingID, brief(e.PDU), u.handle, uint8(size), brief(want))
			}
		}
	}
}

func checkDeadline(r *run) {
	r.need(r.Stall != nil, "Stall")
	u := r.attach(1)
	var resume func()
	r.drive("Stall", func() error { resume = r.Stall(); return nil })
	defer r.drive("the resume of Stall", func() error { resume(); return nil })
	for _, m := range r.methods(u.handle) {
		ctx, cancel := context.WithTimeout(context.Background(), r.moment())
		err := bounded(r.Patience, func() error { return m.call(ctx) })
		cancel()
		if errors.Is(err, errHung) {
			r.fail(RuleDeadline, "%s had a deadline of %v, but %v", m.name, r.moment(), err)
		}
	}
}

// checkNASCount races the module's sends with the host's own. A UE drops a message
// whose COUNT is repeated or behind (TS 24.301 4.4.3.2).
func checkNASCount(r *run) {
	r.need(r.ReportsSent, "ReportsSent")
	r.need(r.SendOwnNAS != nil, "SendOwnNAS")
	u := r.attach(1)
	module := sender{RuleDownlink, method{"SendNAS", r.sends(u.handle)[0].call}}
	own := sender{RuleFixture, method{"SendOwnNAS", func(context.Context) error { return r.SendOwnNAS(u.Subscriber) }}}
	r.overtake(module, own)
	r.overtake(own, module)
	// A window that closes before the write cannot be held open, only hit by chance.
	for range 20 {
		r.probe.clear()
		r.expectInOrder(r.begin(module, 8), r.begin(own, 8))
	}
}

// sender is a way to send NAS, and the rule that is broken if it fails.
type sender struct {
	rule Rule
	method
}

// burst is a sender at work. err may be read once done is closed.
type burst struct {
	sender
	messages     int
	done, failed chan struct{}
	err          error
}

func (r *run) begin(s sender, messages int) *burst {
	b := &burst{sender: s, messages: messages, done: make(chan struct{}), failed: make(chan struct{})}
	go func() {
		defer close(b.done)
		for i := 0; i < messages && b.err == nil; i++ {
			b.err = r.call(s.call)
		}
		if b.err != nil {
			close(b.failed)
		}
	}()
	return b
}

// overtake holds the first sender's write, and gives the second its chance to pass.
func (r *run) overtake(first, second sender) {
	held, pass := make(chan struct{}), make(chan struct{})
	r.probe.clear()
	r.probe.locked(func() { r.probe.onNAS = func() { close(held); <-pass } })
	slow := r.begin(first, 1)
	select {
	case <-held:
	case <-slow.failed:
	case <-time.After(r.Patience):
	}
	fast := r.begin(second, 1)
	time.Sleep(r.moment())
	close(pass)
	r.expectInOrder(slow, fast)
}

func (r *run) expectInOrder(bursts ...*burst) {
	want := 0
	for _, b := range bursts {
		if <-b.done; b.err != nil {
			r.failPart(b.rule, b.name, b.err)
		}
		want += b.messages
	}
	var got []sent
	if !r.eventually(func() bool { got = r.probe.view().nas; return len(got) >= want }) {
		r.fail(RuleDownlink, "%d NAS messages were accepted, and %d were sent", want, len(got))
	}
	for i := 1; i < len(got); i++ {
		if got[i].number != got[i-1].number+1 {
			r.fail(RuleNASCount, "with SendNAS racing the host's own message, sequence number %d left after %d",
				got[i].number, got[i-1].number)
		}
	}
}
