package amf_test

import (
	"encoding/hex"
	"errors"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/nasloc"
)

// positioning opens one that takes 30 s, of a UE that echoes what it is sent.
func (l *lab) positioning(n int) (correlation string, answer func() lcstest.Answer5G) {
	echo := func(request []byte) []byte { return append([]byte("re "), request...) }
	l.host.UE(mmeadapter.Handle(n)).Update(func(s *lcstest.Subscriber) { s.AnswerLPP, s.AnswerLPPa = echo, echo })
	l.lmf.SetPlan(lcstest.LMFPlan{Delay: 30 * time.Second})
	answer = l.ask(requestFor(n, location.ClientOperator))
	return must(l.lmf.NextRequest(l.ctx())).CorrelationID, answer
}

func (l *lab) transfer(payload amf.Payload) {
	l.Helper()
	if err := l.module.Transfer(payload); err != nil {
		l.Fatal(err)
	}
}

func TestRelayBothWays(t *testing.T) {
	inLab(t, func(l *lab) {
		id, answer := l.positioning(1)
		for _, protocol := range []amf.Protocol{amf.LPP, amf.NRPPa, amf.LPP} {
			pdu := []byte("measure")
			l.transfer(amf.Payload{Handle: 1, CorrelationID: id, Protocol: protocol, PDU: pdu})
			clear(pdu) // the module has its own copy
			if got := <-l.host.uplinks; got.lmf.ID != lmfID || got.Handle != 1 || got.CorrelationID != id || got.Protocol != protocol || string(got.PDU) != "re measure" {
				l.Errorf("the LMF got %+v", got)
			}
			l.host.UE(1).Release(mmeadapter.ReleaseInactivity)
		}
		received := l.host.UE(1).Received()
		equal(l, "pages", received.Pages, 2)
		equal(l, "LPP routing identifier", string(received.All[0].LPP.RoutingID), id)
		equal(l, "NGAP Routing ID", hex.EncodeToString(l.host.LastRoutingID()), "b0000000000040008000000000000001")
		equal(l, "result", answer().Result, location.Success)
		l.atRest()
	})
}

func TestUplinksGoToTheLMFThatARedirectLedTo(t *testing.T) {
	behindFront := func(c *amf.Config) {
		c.LMFs[0].URL, c.AllowRedirect = "http://front", func(string) bool { return true }
	}
	for name, c := range map[string]struct {
		edit   edit
		header string
	}{
		"configured":             {withSpareLMF, ""},
		"named by the redirect":  {behindFront, "nfinst=" + spareLMFID},
		"named with its service": {behindFront, "nfinst=" + spareLMFID + "; nfservinst=xyz"},
		"named by a bare id":     {behindFront, spareLMFID},
	} {
		t.Run(name, func(t *testing.T) {
			inLab(t, func(l *lab) {
				l.serve("tcp://front:80", func(w http.ResponseWriter, r *http.Request) {
					w.Header().Set("3gpp-Sbi-Target-Nf-Id", c.header)
					http.Redirect(w, r, l.spareLMF.URL()+r.URL.Path, http.StatusTemporaryRedirect)
				})
				l.lmf.SetPlan(lcstest.LMFPlan{Redirect: l.spareLMF.URL()})
				l.lmf = l.spareLMF

				id, answer := l.positioning(1)
				l.transfer(amf.Payload{Handle: 1, CorrelationID: id, Protocol: amf.NRPPa, PDU: []byte{1}})
				if to := (<-l.host.uplinks).lmf; to.ID != spareLMFID || to.URL != l.spareLMF.URL() {
					l.Errorf("the uplink went to %+v", to)
				}
				equal(l, "result", answer().Result, location.Success)
			}, c.edit)
		})
	}
}

func TestPayloadReachesOnlyItsOwnPositioning(t *testing.T) {
	inLab(t, func(l *lab) {
		first, firstAnswer := l.positioning(1)
		second, secondAnswer := l.positioning(4)
		if len(first) < 26 || first[:8] == second[:8] {
			l.Errorf("correlation ids %s and %s can be guessed", first, second)
		}
		stray := func(handle mmeadapter.Handle, id string) {
			if err := l.module.Transfer(amf.Payload{Handle: handle, CorrelationID: id, PDU: []byte{1}}); !errors.Is(err, amf.ErrNoPositioning) {
				l.Errorf("UE %d, id %q: %v", handle, id, err)
			}
		}
		stray(4, first)
		stray(1, second)
		stray(1, "")
		for _, bad := range []amf.Payload{{}, {Protocol: 9, PDU: []byte{1}}, {PDU: make([]byte, nasloc.MaxLPP+1)}} {
			if bad.Handle, bad.CorrelationID = 1, first; l.module.Transfer(bad) == nil {
				l.Errorf("protocol %d with %d octets was taken", bad.Protocol, len(bad.PDU))
			}
		}
		l.module.PostN1(4, amf.N1Message{Container: amf.ContainerLPP, RoutingID: []byte(first), Payload: []byte{1}})
		l.module.PostN1(5, amf.N1Message{Container: amf.ContainerLPP, RoutingID: []byte(first), Payload: []byte{1}})
		l.module.PostN1(1, amf.N1Message{Container: 1, Payload: []byte{1}})
		l.module.PostNRPPa(1, make([]byte, 16), []byte{1})
		equal(l, "stray uplinks", l.incidents("stray-uplink"), 4)
		l.module.PostN1(4, amf.N1Message{Container: amf.ContainerLPP, Payload: []byte{1}})
		equal(l, "an uplink with no routing identifier", (<-l.host.uplinks).CorrelationID, second)

		firstAnswer()
		secondAnswer()
		stray(1, first)
		equal(l, "downlinks", len(l.host.UE(1).Received().All)+len(l.host.UE(4).Received().All), 0)
	})
}

func TestStuckNotifyLMFHoldsUpNoDownlink(t *testing.T) {
	inLab(t, func(l *lab) {
		id, answer := l.positioning(1)
		for range 2 {
			l.transfer(amf.Payload{Handle: 1, CorrelationID: id, PDU: []byte{1}})
			synctest.Wait()
		}
		equal(l, "downlinks", len(l.host.UE(1).Received().LPP), 2)
		equal(l, "result", answer().Result, location.Success)
		equal(l, "unsent uplinks", l.incidents("uplink-unsent"), 2)
	})
}

func TestUEsOwnRequestIsRefused(t *testing.T) {
	inLab(t, func(l *lab) {
		reply := must(must(l.host.UE(1).SendMOLR(location.MORequest{})).Wait(l.ctx()))
		if refusal, ok := reply.(*nasloc.ReturnError); !ok || refusal.Code != nasloc.FacilityNotSupported {
			l.Errorf("the UE got %+v", reply)
		}
		l.module.PostN1(1, amf.N1Message{Container: amf.ContainerLCS})
		l.module.Post(mmeadapter.UplinkNAS{Handle: 1})
		for _, name := range []string{"mo-lr-refused", "malformed-nas", "unknown-event"} {
			equal(l, name, l.incidents(name), 1)
		}
		equal(l, "requests at the LMF", len(l.lmf.Requests()), 0)
		l.atRest()
	})
}
