package adaptertest

import (
	"bytes"
	"slices"
	"sync"

	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Probe stands for the module and watches the wire. Its methods are safe for
// concurrent use and under the MME's locks. Call SentNAS at the place where the
// MME writes to the eNB, so that a check can hold one write while another comes.
type Probe struct {
	mu   sync.Mutex
	seen seen
	// onPost runs inside each Post. onNAS runs inside the next SentNAS only.
	onPost func(mmeadapter.Event)
	onNAS  func()
}

// seen is what has reached a probe since it was last cleared.
type seen struct {
	events    []mmeadapter.Event
	pages     int
	nas, lppa []sent
}

// sent is a downlink, with its NAS sequence number or its Routing ID.
type sent struct {
	number uint8
	octets []byte
}

// Post takes the place of lcs.Module.Post.
func (p *Probe) Post(event mmeadapter.Event) {
	var hook func(mmeadapter.Event)
	p.locked(func() { hook = p.onPost })
	if hook != nil {
		hook(event)
	}
	p.locked(func() { p.seen.events = append(p.seen.events, clone(event)) })
}

// Paged says that the MME has sent a page.
func (p *Probe) Paged() { p.locked(func() { p.seen.pages++ }) }

// SentNAS says that the MME has sent a NAS message, given here deciphered. Only the
// low octet of count is used, so the header's sequence number will do.
func (p *Probe) SentNAS(count uint32, message []byte) {
	var hook func()
	p.locked(func() { hook, p.onNAS = p.onNAS, nil })
	if hook != nil {
		hook()
	}
	p.locked(func() { p.seen.nas = append(p.seen.nas, sent{uint8(count), bytes.Clone(message)}) })
}

// SentLPPa says that the MME has sent a Downlink UE Associated LPPa Transport.
func (p *Probe) SentLPPa(routingID uint8, pdu []byte) {
	p.locked(func() { p.seen.lppa = append(p.seen.lppa, sent{routingID, bytes.Clone(pdu)}) })
}

func (p *Probe) locked(work func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	work()
}

func (p *Probe) clear() { p.locked(func() { p.seen = seen{} }) }

// view needs no deep copy, as the lists only grow.
func (p *Probe) view() (s seen) {
	p.locked(func() { s = p.seen })
	return s
}

// clone copies what the module would, since the host may reuse it after Post.
func clone(event mmeadapter.Event) mmeadapter.Event {
	switch e := event.(type) {
	case mmeadapter.UplinkNAS:
		e.Message = bytes.Clone(e.Message)
		return e
	case mmeadapter.NASNotDelivered:
		e.Message = bytes.Clone(e.Message)
		return e
	case mmeadapter.UplinkLPPa:
		e.PDU = bytes.Clone(e.PDU)
		return e
	}
	return event
}

func indexOf[E mmeadapter.Event](events []mmeadapter.Event) int {
	return slices.IndexFunc(events, func(event mmeadapter.Event) bool {
		_, is := event.(E)
		return is
	})
}
