package adaptertest_test

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/mmeadapter/adaptertest"
)

// flawed is an MME that is right but for one named flaw. Its lock is a channel, so
// that it runs under synctest.
type flawed struct {
	flaw   string
	probe  *adaptertest.Probe
	lock   chan struct{}
	ues    map[location.IMEI]*mmeadapter.UE
	byIMSI map[location.IMSI]*mmeadapter.UE
	last   mmeadapter.Handle
	count  uint32
	paging bool
	// returnsNAS says that the eNB gives the next message back.
	returnsNAS bool
}

func (m *flawed) locked(work func()) {
	m.lock <- struct{}{}
	defer func() { <-m.lock }()
	work()
}

func (m *flawed) with(ctx context.Context, q mmeadapter.Query, work func(*mmeadapter.UE) error) error {
	if m.flaw == "ignores the deadline" {
		ctx = context.Background()
	}
	select {
	case m.lock <- struct{}{}:
		defer func() { <-m.lock }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if ue := m.byIMSI[q.Identity.IMSI]; ue != nil && m.flaw != "has no IMSI index" {
		return work(ue)
	}
	for _, ue := range m.ues {
		if q.Identity.IsZero() && ue.Handle == q.Handle {
			return work(ue)
		}
	}
	if m.flaw == "has its own error for a stranger" && q.Identity.MSISDN != "" {
		return errors.New("not found")
	}
	return mmeadapter.ErrUnknownUE
}

func (m *flawed) LookUp(ctx context.Context, q mmeadapter.Query) (s mmeadapter.UE, err error) {
	err = m.with(ctx, q, func(ue *mmeadapter.UE) error {
		if s = *ue; m.flaw != "shares its APNs" {
			s.APNs = slices.Clone(s.APNs)
		}
		if m.flaw == "writes a plus in the MSISDN" {
			s.Identity.MSISDN = "+" + s.Identity.MSISDN
		}
		return nil
	})
	return s, err
}

func (m *flawed) Page(ctx context.Context, h mmeadapter.Handle) error {
	return m.with(ctx, mmeadapter.Query{Handle: h}, func(ue *mmeadapter.UE) error {
		idle := ue.State == mmeadapter.StateIdle
		switch {
		case m.flaw == "refuses to page a connected UE" && !idle, m.flaw == "refuses to page twice" && m.paging:
			return errors.New("wrong state")
		case m.flaw == "waits for the answer to a page" && idle:
			<-ctx.Done()
		case m.flaw == "panics in Page":
			panic("no paging")
		case m.flaw != "sends no page" && idle:
			m.paging = true
			m.probe.Paged()
		}
		return nil
	})
}

func (m *flawed) send(ctx context.Context, h mmeadapter.Handle, write func()) error {
	return m.with(ctx, mmeadapter.Query{Handle: h}, func(ue *mmeadapter.UE) error {
		if ue.State != mmeadapter.StateConnected && m.flaw != "sends to an idle UE" {
			return mmeadapter.ErrNotConnected
		}
		write()
		return nil
	})
}

func (m *flawed) SendNAS(ctx context.Context, h mmeadapter.Handle, message []byte) error {
	if m.flaw == "cuts long NAS" {
		message = message[:min(len(message), 255)]
	}
	return m.sendNAS(ctx, h, message, m.flaw == "writes the module's NAS outside the lock")
}

func (m *flawed) sendNAS(ctx context.Context, h mmeadapter.Handle, message []byte, late bool) error {
	var count uint32
	err := m.send(ctx, h, func() {
		m.count++
		if count = m.count; !late {
			m.probe.SentNAS(count, message)
		}
	})
	if late && err == nil {
		m.probe.SentNAS(count, message)
	}
	if m.returnsNAS {
		m.takeBack(h, message)
	}
	return err
}

func (m *flawed) takeBack(h mmeadapter.Handle, message []byte) {
	switch m.flaw {
	case "hides returned NAS":
		return
	case "posts returned NAS protected":
		message = append([]byte{0x27, 0, 0, 0, 0, 1}, message...)
	case "resends returned NAS":
		m.probe.SentNAS(m.count+1, message)
	}
	m.probe.Post(mmeadapter.NASNotDelivered{Handle: h, Message: message})
}

func (m *flawed) SendLPPa(ctx context.Context, h mmeadapter.Handle, routingID uint8, pdu []byte) error {
	if m.flaw == "drops the Routing ID" {
		routingID = 0
	}
	return m.send(ctx, h, func() { m.probe.SentLPPa(routingID, pdu) })
}

func (m *flawed) attach(s adaptertest.Subscriber) (h mmeadapter.Handle, _ error) {
	m.locked(func() {
		m.last++
		h = m.last
		ue := &mmeadapter.UE{
			Handle: h, Identity: s.Identity, Cell: s.Cell, TAI: s.TAI, State: mmeadapter.StateConnected,
			Unauthenticated: s.Unauthenticated && m.flaw != "does not mark a claimant", APNs: []string{"internet"},
		}
		if m.ues[s.Identity.IMEI] = ue; !s.Unauthenticated || m.flaw == "indexes a claimed IMSI" {
			m.byIMSI[s.Identity.IMSI] = ue
		}
	})
	return h, nil
}

// change edits a UE and posts the events, but for those that the flaw moves or loses.
func (m *flawed) change(s adaptertest.Subscriber, name string, edit func(*mmeadapter.UE), events ...mmeadapter.Event) error {
	post := func() {
		for _, event := range events {
			m.probe.Post(event)
		}
	}
	switch m.flaw {
	case "reverses the events of " + name:
		slices.Reverse(events)
	case "posts nothing for " + name:
		events = nil
	case "posts before " + name:
		post()
		events = nil
	}
	m.locked(func() {
		if m.flaw != "changes nothing for "+name {
			edit(m.ues[s.Identity.IMEI])
		}
		if m.flaw == "takes a new handle at "+name {
			m.ues[s.Identity.IMEI].Handle += 100
		}
		post()
	})
	return nil
}

func (m *flawed) snapshot(s adaptertest.Subscriber) (ue mmeadapter.UE) {
	m.locked(func() { ue = *m.ues[s.Identity.IMEI] })
	return ue
}

func (m *flawed) remove(ue *mmeadapter.UE) {
	delete(m.ues, ue.Identity.IMEI)
	if !ue.Unauthenticated || m.flaw == "unindexes a claimed IMSI" {
		delete(m.byIMSI, ue.Identity.IMSI)
	}
}

func withFlaw(flaw string) adaptertest.Setup {
	type subscriber = adaptertest.Subscriber
	return func(probe *adaptertest.Probe) (adaptertest.Fixture, error) {
		m := &flawed{
			flaw: flaw, probe: probe, lock: make(chan struct{}, 1),
			ues: map[location.IMEI]*mmeadapter.UE{}, byIMSI: map[location.IMSI]*mmeadapter.UE{},
		}
		handle, nothing := func(s subscriber) mmeadapter.Handle { return m.snapshot(s).Handle }, func(*mmeadapter.UE) {}
		return adaptertest.Fixture{
			Host: m, Attach: m.attach, AttachClaimant: m.attach, ReportsSent: true,
			Release: func(s subscriber, cause mmeadapter.ReleaseCause) error {
				if flaw == "loses the release cause" {
					cause = mmeadapter.ReleaseOther
				}
				return m.change(s, "a release", func(ue *mmeadapter.UE) { ue.State = mmeadapter.StateIdle },
					mmeadapter.Released{Handle: handle(s), Cause: cause})
			},
			AnswerPage: func(s subscriber, cell location.Cell) error {
				if flaw == "keeps the old cell" {
					cell = m.snapshot(s).Cell
				}
				return m.change(s, "a connection", func(ue *mmeadapter.UE) { ue.State, ue.Cell = mmeadapter.StateConnected, cell },
					mmeadapter.Connected{Handle: handle(s)})
			},
			HandOver: func(s subscriber, cell location.Cell) error {
				source := mmeadapter.Released{Handle: handle(s), Cause: mmeadapter.ReleaseHandover}
				if flaw == "releases the source side as any other" {
					source.Cause = mmeadapter.ReleaseOther
				}
				return m.change(s, "a handover", func(ue *mmeadapter.UE) { ue.Cell = cell }, mmeadapter.HandoverDone{Handle: handle(s)}, source)
			},
			Detach: func(s subscriber) error { return m.change(s, "a detach", m.remove, mmeadapter.Gone{Handle: handle(s)}) },
			UplinkNAS: func(s subscriber, message []byte) error {
				if flaw == "strips the NAS header" {
					message = message[2:]
				}
				return m.change(s, "NAS", nothing, mmeadapter.UplinkNAS{Handle: handle(s), Message: message})
			},
			UplinkLPPa: func(s subscriber, routingID uint8, pdu []byte) error {
				return m.change(s, "LPPa", nothing, mmeadapter.UplinkLPPa{Handle: handle(s), RoutingID: routingID, PDU: pdu})
			},
			SendOwnNAS: func(s subscriber) error {
				return m.sendNAS(context.Background(), handle(s), []byte{0x07, 0x61}, flaw == "writes its own NAS outside the lock")
			},
			StartEmergency: func(s subscriber) error {
				return m.change(s, "a call", nothing, mmeadapter.EmergencyStarted{UE: m.snapshot(s)})
			},
			EndEmergency: func(s subscriber) error {
				ue := m.snapshot(s)
				if flaw == "ends a call with only the handle" {
					ue = mmeadapter.UE{Handle: ue.Handle}
				}
				return m.change(s, "a call's end", m.remove, mmeadapter.EmergencyEnded{UE: ue}, mmeadapter.Gone{Handle: ue.Handle})
			},
			HandOverEmergency: func(s subscriber, target location.Node) error {
				return m.change(s, "a call's handover", m.remove,
					mmeadapter.EmergencyHandedOver{UE: m.snapshot(s), Target: target}, mmeadapter.Gone{Handle: handle(s), Moved: true})
			},
			ExtendCoverage: func(s subscriber) error {
				return m.change(s, "extended coverage", func(ue *mmeadapter.UE) { ue.ExtendedCoverage = true })
			},
			UseEDRX: func(s subscriber, cycle time.Duration) error {
				return m.change(s, "eDRX", func(ue *mmeadapter.UE) { ue.PagingDelay = cycle })
			},
			ReturnNextNAS: func(subscriber) error { m.returnsNAS = true; return nil },
			Stall: func() func() {
				m.lock <- struct{}{}
				return func() { <-m.lock }
			},
		}, nil
	}
}
