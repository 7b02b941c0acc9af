package doctest

import (
	"time"

	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/mmeadapter/adaptertest"
	"github.com/mmelcs/mmelcs/s1ap"
)

// startMME stands for the reader's setup, around the simulated MME.
func startMME(probe *adaptertest.Probe) (adaptertest.Fixture, error) {
	type subscriber = adaptertest.Subscriber
	host := lcstest.NewHost(lcstest.HostConfig{Tracer: lcstest.NewTracer(func(trace lcstest.Trace) {
		switch {
		case trace.Interface == lcstest.Paging:
			probe.Paged()
		case trace.Interface == lcstest.NAS && trace.FromMME:
			probe.SentNAS(0, trace.Bytes)
		case trace.Interface == lcstest.S1AP:
			message, _ := s1ap.Decode(trace.Bytes)
			if lppa, is := message.(*s1ap.DownlinkUELPPa); is {
				probe.SentLPPa(lppa.RoutingID, lppa.PDU)
			}
		}
	})})
	host.PostTo(probe.Post)
	ue := func(s subscriber) *lcstest.UE { return host.Find(string(s.Identity.IMEI)) }
	attach := func(s subscriber) (mmeadapter.Handle, error) {
		return host.Add(lcstest.Subscriber{Paging: lcstest.PagingSilent, UE: mmeadapter.UE{
			Identity: s.Identity, Unauthenticated: s.Unauthenticated, Cell: s.Cell, TAI: s.TAI,
			State: mmeadapter.StateConnected, APNs: []string{"internet"},
		}}).Handle(), nil
	}
	setFaults := func(fault lcstest.Fault) {
		for _, m := range []lcstest.Method{lcstest.MethodLookUp, lcstest.MethodPage, lcstest.MethodSendNAS, lcstest.MethodSendLPPa} {
			host.SetFault(m, fault)
		}
	}
	return adaptertest.Fixture{
		Host: host, Close: func() { host.Close() }, Attach: attach, AttachClaimant: attach, ReportsSent: true,
		Release: func(s subscriber, cause mmeadapter.ReleaseCause) error { ue(s).Release(cause); return nil },
		AnswerPage: func(s subscriber, cell location.Cell) error {
			ue(s).Update(func(s *lcstest.Subscriber) { s.ActualCell = cell })
			ue(s).Connect()
			return nil
		},
		HandOver: func(s subscriber, cell location.Cell) error {
			ue(s).StartHandover()
			ue(s).FinishHandover(cell)
			ue(s).Release(mmeadapter.ReleaseHandover)
			return nil
		},
		Detach:            func(s subscriber) error { ue(s).Detach(); return nil },
		UplinkNAS:         func(s subscriber, message []byte) error { return ue(s).SendNAS(message) },
		UplinkLPPa:        func(s subscriber, routingID uint8, pdu []byte) error { return ue(s).SendLPPa(routingID, pdu) },
		StartEmergency:    func(s subscriber) error { ue(s).StartEmergency(); return nil },
		EndEmergency:      func(s subscriber) error { ue(s).HangUp(); return nil },
		HandOverEmergency: func(s subscriber, target location.Node) error { ue(s).HandOverEmergency(target); return nil },
		ExtendCoverage: func(s subscriber) error {
			ue(s).Update(func(s *lcstest.Subscriber) { s.ExtendedCoverage = true })
			return nil
		},
		UseEDRX: func(s subscriber, cycle time.Duration) error {
			ue(s).Update(func(s *lcstest.Subscriber) { s.UE.PagingDelay = cycle })
			return nil
		},
		ReturnNextNAS: func(s subscriber) error {
			ue(s).Update(func(s *lcstest.Subscriber) { s.UndeliveredNAS = 1 })
			return nil
		},
		Stall: func() func() {
			setFaults(lcstest.Fault{Block: true})
			return func() { setFaults(lcstest.Fault{}) }
		},
	}, nil
}
