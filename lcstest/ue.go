package lcstest

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mmelcs/mmelcs/internal/sim/lppsamples"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/nasloc"
	"github.com/mmelcs/mmelcs/s1ap"
)

// ErrDetached is returned when a UE that is not attached is asked to send.
var ErrDetached = errors.New("lcstest: the UE is not attached")

// UE is one subscriber of a Host. The methods that drive it change the host's state
// first, and have posted the events for that when they return.
type UE struct {
	host     *Host
	handle   mmeadapter.Handle
	s1apID   uint32
	received journal[Downlink]

	// The rest is under host.mu.
	sub       Subscriber
	absent    bool // the host has no context
	removed   bool
	paging    bool
	pagings   uint64
	contexts  uint64 // counts the contexts that ended, so that their delayed answers lapse
	dialogues [7]*MOLR
	faults    faults
}

// Downlink is one thing that reached a UE or its eNB. Exactly one member is set.
type Downlink struct {
	Page bool
	// Refresh is a Location Reporting Control.
	Refresh  bool
	LPP      *nasloc.LPP
	LPPa     *s1ap.DownlinkUELPPa
	Dialogue *nasloc.Dialogue
}

// Received is what reached a UE and its eNB, by kind and oldest first.
type Received struct {
	All              []Downlink
	Pages, Refreshes int
	LPP, LPPa        [][]byte
	Notifications    []location.Notification
	Starts           []nasloc.StartReporting
	Cancellations    []nasloc.CancelReporting
}

// Handle returns the host's name for the UE.
func (u *UE) Handle() mmeadapter.Handle { return u.handle }

// Subscriber returns a copy of the UE's present state and behaviour.
func (u *UE) Subscriber() Subscriber {
	u.host.mu.Lock()
	defer u.host.mu.Unlock()
	return u.sub.clone()
}

// Update changes anything but the Handle, and posts nothing. edit must not call the host.
func (u *UE) Update(edit func(*Subscriber)) {
	u.drive(func() {
		s := u.sub.clone()
		edit(&s)
		s.Handle = u.handle
		if s.Identity != u.sub.Identity {
			u.host.unindex(u)
			u.sub.Identity = s.Identity
			u.host.index(u)
		}
		u.sub = s.clone()
	})
}

// Next waits for the oldest downlink that it has not yet returned.
func (u *UE) Next(ctx context.Context) (Downlink, error) { return u.received.next(ctx, u.host.life) }

// Received returns the downlinks that the UE remembers.
func (u *UE) Received() Received {
	r := Received{All: u.received.all()}
	for _, d := range r.All {
		switch {
		case d.Page:
			r.Pages++
		case d.Refresh:
			r.Refreshes++
		case d.LPP != nil:
			r.LPP = append(r.LPP, d.LPP.Payload)
		case d.LPPa != nil:
			r.LPPa = append(r.LPPa, d.LPPa.PDU)
		default:
			r.addOperations(d.Dialogue)
		}
	}
	return r
}

func (r *Received) addOperations(d *nasloc.Dialogue) {
	for _, component := range d.Components {
		switch c := component.(type) {
		case *nasloc.Notify:
			r.Notifications = append(r.Notifications, c.Notification)
		case *nasloc.StartReporting:
			r.Starts = append(r.Starts, *c)
		case *nasloc.CancelReporting:
			r.Cancellations = append(r.Cancellations, *c)
		}
	}
}

// SendNAS sends any octets as a plain uplink NAS message, connecting first if need be.
func (u *UE) SendNAS(message []byte) error {
	err := ErrDetached
	u.ifAttached(func() {
		u.uplinkNAS(message)
		err = nil
	})
	return err
}

// SendLPPa makes the UE's eNB send any octets as LPPa, connecting the UE first if need be.
func (u *UE) SendLPPa(routingID uint8, pdu []byte) error {
	err := ErrDetached
	u.ifAttached(func() { err = u.uplinkLPPa(routingID, pdu) })
	return err
}

// drive makes a change, unless the UE has been removed from its host.
func (u *UE) drive(edit func()) {
	u.host.change(func() {
		if !u.removed {
			edit()
		}
	})
}

func (u *UE) ifAttached(edit func()) {
	u.host.change(func() {
		if u.attached() {
			edit()
		}
	})
}

// The methods below run inside a change.

func (u *UE) attached() bool { return !u.absent && u.sub.State != mmeadapter.StateDetached }

func (u *UE) snapshot() mmeadapter.UE {
	ue := u.sub.UE
	ue.APNs = slices.Clone(ue.APNs)
	return ue
}

func (u *UE) trace(on Interface, fromMME bool, raw []byte, label string) {
	if u.host.config.Tracer != nil {
		u.host.queueTrace(Trace{
			Interface: on, FromMME: fromMME, UE: u.snapshot(), MMEUEID: u.s1apID, ENBUEID: u.s1apID, Bytes: raw, Label: label,
		})
	}
}

func (u *UE) traceNAS(fromMME bool, plain []byte) {
	if u.host.config.Tracer != nil {
		u.trace(NAS, fromMME, plain, nasLabel(plain))
	}
}

func (u *UE) announce(label string, event mmeadapter.Event) {
	u.trace(HostEvent, false, nil, label)
	u.host.queuePost(event)
}

func (u *UE) uplink(message nasloc.Message) error {
	plain, err := nasloc.Append(nil, message)
	if err != nil {
		return fmt.Errorf("lcstest: uplink NAS: %w", err)
	}
	u.uplinkNAS(plain)
	return nil
}

func (u *UE) uplinkNAS(plain []byte) {
	u.connect()
	u.traceNAS(false, plain)
	u.host.queuePost(mmeadapter.UplinkNAS{Handle: u.handle, Message: plain})
}

func (u *UE) uplinkLPPa(routingID uint8, pdu []byte) error {
	u.connect()
	up := &s1ap.UplinkUELPPa{MMEUEID: u.s1apID, ENBUEID: u.s1apID, RoutingID: routingID, PDU: pdu}
	err := u.host.carry(u, false, up, lppsamples.LPPaLabel(pdu))
	if err == nil {
		u.host.queuePost(mmeadapter.UplinkLPPa{Handle: u.handle, RoutingID: routingID, PDU: pdu})
	}
	return err
}
