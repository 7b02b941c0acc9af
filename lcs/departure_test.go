package lcs_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/internal/wire/avp"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
)

// wireWithout returns a request without the AVPs of these codes, and with more.
func wireWithout(request []byte, codes []uint32, more ...[]byte) []byte {
	var kept [][]byte
	for w := avp.Walk(request[20:]); w.Next(); {
		if !slices.Contains(codes, w.AVP.Code) {
			kept = append(kept, wireAVP(w.AVP.Code, w.AVP.Vendor, w.AVP.Data))
		}
	}
	header, _ := avp.ParseHeader(request)
	return wireMessage(0xc0, wirePLR, wireSLg, header.HopByHop, append(kept, more...)...)
}

// departures lists what was counted, as "name peer count".
func (l *lab) departures() string {
	var counted []string
	for _, incident := range l.module.Status().Incidents {
		if name, ok := strings.CutPrefix(incident.Name, "departure-"); ok {
			counted = append(counted, fmt.Sprint(name, " ", incident.Peer, " ", incident.Count))
		}
	}
	return strings.Join(counted, ", ")
}

func TestDeparturesAreServedAndCountedByPeer(t *testing.T) {
	imei := wireAVP(1402, wire3GPP, []byte(lcstest.NewSubscriber(1).Identity.IMEI))
	for _, c := range []struct {
		departure string
		without   []uint32
		with      [][]byte
	}{
		{"no-vendor", []uint32{1241}, [][]byte{wireAVP(1241, 0, wireNumber(0))}},
		{"no-client-name", []uint32{2501}, nil},
		{"empty-value", []uint32{1}, [][]byte{wireAVP(1, 0, nil), wireAVP(701, wire3GPP, nil), imei}},
		{"trailing-zero", []uint32{1}, [][]byte{wireAVP(1, 0, []byte("001010000000001\x00"))}},
		{"no-destination", []uint32{293}, nil},
		{"no-session-state", []uint32{277}, nil},
		{"long-reference", nil, [][]byte{wireAVP(2531, wire3GPP, wireNumber(7))}},
	} {
		t.Run(c.departure, func(t *testing.T) {
			inLab(t, func(l *lab) {
				l.host.UE(1).StartEmergency() // the lab's host finds only a caller by IMEI
				psap := l.wireDial().greet(wirePSAP, 1, 2001)
				psap.exchange(wireRequest(1, wirePSAP, wireClient(0)), 2001)
				psap.exchange(wireWithout(wireRequest(2, wirePSAP, wireClient(0)), c.without, c.with...), 2001)
				wantEqual(l, "departures", l.departures(), c.departure+" "+wirePSAP+" 1")
			}, wirePeers)
		})
	}
}

func TestADepartureGrantsNoRight(t *testing.T) {
	inLab(t, func(l *lab) {
		relay := l.wireDial().greet(wireRelay, 1, 2001)
		relay.exchange(wireRequest(1, wireFleet, wireAVP(1241, 0, wireNumber(0))), 5490)
		relay.exchange(wireWithout(wireRequest(2, wireFleet, wireClient(1)), []uint32{2501}), 5005)
		answer := relay.exchange(wireWithout(wireRequest(3, wireFleet, wireClient(1)), []uint32{293}), 5005)
		if failed := wireFind(answer, 279, 0).Data; !bytes.Equal(failed, wireAVP(293, 0, nil)) {
			l.Errorf("Failed-AVP is %x, want Destination-Host", failed)
		}
		l.wantAtESMLC(0, 0)
	}, wirePeers)
}

func TestLawfulInterceptCountsNoDeparture(t *testing.T) {
	inLab(t, func(l *lab) {
		l.wireDial().greet(wirePSAP, 1, 2001).exchange(wireRequest(1, wirePSAP, wireAVP(1241, 0, wireNumber(3))), 2001)
		wantEqual(l, "departures", l.departures(), "")
	}, wirePeers, func(c *lcs.Config) { c.GMLCs[1].ClientTypes = allClients })
}
