package lcs_test

import (
	"crypto/tls"
	"crypto/x509"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
)

func TestRemovedRelayCarriesItsLastAnswerAndSpeaksForNobody(t *testing.T) {
	inReloadLab(t, func(l *reloadLab) {
		relay := l.wireDial().greet(wireRelay, 1, 2001)
		request := func(id uint32) []byte {
			return wireRequest(id, wireFleet, wireClient(1))
		}
		l.esmlc.SetPlan(lcstest.Plan{Delay: 3 * time.Second})
		relay.send(request(2))
		settle(time.Second)
		l.reload(func(c *lcs.Config) { c.Relays, c.GMLCs[2].Via = nil, nil })
		relay.send(request(3))
		refusal := must(slg.Decode(relay.next())).(*slg.ProvideLocationAnswer)
		l.expect(refusal, location.UnauthorizedNetwork)
		settle(2500 * time.Millisecond)
		result, _ := wireFind(relay.next(), 268, 0).Uint32()
		wantEqual(l.lab, "the pending request's result", result, 2001)
		wantEqual(l.lab, "positionings", len(l.esmlc.Requests()), 1)
		settle(time.Minute)
		l.wireDial().greet(wireRelay, 1, 3010)
	}, wirePeers)
}

func TestReloadCutsADialledPeerThatIsNoLongerTrusted(t *testing.T) {
	roots := x509.NewCertPool()
	inReloadLab(t, func(l *reloadLab) {
		psap := closed(l.T, must(lcstest.NewGMLC(lcstest.GMLCConfig{
			Network: l.network, Host: wirePSAP, Listen: "tls://" + wirePSAP + ":5868",
			TLS: &tls.Config{RootCAs: roots, Certificates: wireCertificate(roots, wirePSAP)},
		})))
		ours := wireCertificate(roots, lcstest.LabMME)
		for _, trusted := range []*x509.CertPool{roots, roots.Clone(), x509.NewCertPool()} {
			l.reload(func(c *lcs.Config) {
				c.GMLCs = append(c.GMLCs, lcs.GMLC{Host: wirePSAP, URLs: []string{psap.URL()}})
				c.TLS = &tls.Config{Certificates: ours, RootCAs: trusted}
			})
			wantEqual(l.lab, "up", l.linkIsUp(wirePSAP), trusted.Equal(roots))
			wantEqual(l.lab, "dials", l.dialled(psap.URL()), 1)
		}
		settle(time.Minute)
		wantEqual(l.lab, "up after dialling again", l.linkIsUp(wirePSAP), false)
	})
}

func TestReloadChangesOnlyTheAssociationsThatDiffer(t *testing.T) {
	inReloadLab(t, func(l *reloadLab) {
		first, second := l.esmlc.URL(), l.otherESMLC.URL()
		for _, step := range []struct {
			urls []string
			want [2]int
		}{{[]string{second, first}, [2]int{1, 1}}, {[]string{second}, [2]int{0, 1}}} {
			l.reload(func(c *lcs.Config) { c.ESMLCs[0].URLs, c.ESMLCs[0].Associations = step.urls, len(step.urls) })
			settle(time.Minute)
			wantEqual(l.lab, "associations", [2]int{l.esmlc.Associations(), l.otherESMLC.Associations()}, step.want)
			wantEqual(l.lab, "dials", [2]int{l.dialled(first), l.dialled(second)}, [2]int{1, 1})
			l.locate(requestFor(1, location.ClientValueAdded), location.Success)
		}
	})
}
