package camara_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/camara"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

const (
	refused  = "403 PERMISSION_DENIED"
	stranger = "401 UNAUTHENTICATED"
)

func TestNobodyIsServedUntilAuthorized(t *testing.T) {
	inLab(t, func(l *lab) {
		for _, config := range []camara.Config{{}, {Authorize: new(camara.Tokens).Authorize}} {
			l.handler.Reconfigure(config)
			l.both(stranger, device(1))
		}
		l.configure(camara.Config{})
		for _, header := range []string{"", "Bearer", "Bearer ", secret, "Basic " + secret, "Bearer " + secret + "x", "Bearer " + secret[1:]} {
			r := newRequest(camara.RetrievePath)
			r.Header.Set("Authorization", header)
			if got := l.send(r, object(device(1))).want(l, stranger); got.header.Get("WWW-Authenticate") != "Bearer" {
				l.Errorf("the header is %v", got.header)
			}
		}
		l.become(camara.Client{Scopes: []camara.Scope{camara.ScopeVerify}})
		l.retrieve(device(1)).want(l, refused)
		l.become(camara.Client{Scopes: []camara.Scope{camara.ScopeRetrieve}})
		l.verify(device(1), circle(greenwich, 5000)).want(l, refused)
		if n := len(l.esmlc.Requests()); n != 0 {
			l.Errorf("%d positionings", n)
		}
	})
}

func TestTokensExpireAndABadListChangesNothing(t *testing.T) {
	inLab(t, func(l *lab) {
		good := camara.Token{Secret: secret, Client: camara.Client{Scopes: bothScopes}, Expires: time.Now().Add(time.Hour)}
		if err := l.tokens.Replace(camara.Token{Secret: "other"}, good); err != nil {
			l.Fatal(err)
		}
		for _, bad := range [][]camara.Token{
			{{}}, {{Secret: secret + " x"}}, {good, good},
			{{Secret: secret, Client: camara.Client{Scopes: []camara.Scope{"all"}}}},
			{{Secret: secret, Client: camara.Client{NumberPrefixes: []location.MSISDN{""}}}},
			{{Secret: secret, Client: camara.Client{Device: location.Identity{MSISDN: "+1"}}}},
		} {
			if err := l.tokens.Replace(bad...); err == nil || strings.Contains(fmt.Sprintf("%v %+v %#v", err, bad, bad), secret) {
				l.Errorf("%v gave %v", bad, err)
			}
		}
		l.both("200", device(1))
		time.Sleep(time.Hour)
		l.both(stranger, device(1))
	})
}

func TestConsentFollowsTheClient(t *testing.T) {
	const grants, denies, silent = 1, 4, 5
	for _, c := range []struct {
		client     camara.Client
		subscriber int
		want       string
		asked      bool
	}{
		{camara.Client{}, grants, "200", true},
		{camara.Client{}, denies, refused, true},
		{camara.Client{}, silent, refused, true},
		{camara.Client{Privacy: location.PrivacyVerifyAllowOnSilence}, silent, "200", true},
		{camara.Client{Privacy: location.PrivacyVerifyAllowOnSilence}, denies, refused, true},
		{camara.Client{Privacy: location.PrivacyNotify}, denies, "200", true},
		{camara.Client{Privacy: location.PrivacyAllowed}, denies, "200", false},
		{camara.Client{Privacy: location.PrivacyNotAllowed}, grants, refused, false},
		{camara.Client{Type: location.ClientEmergency}, denies, "200", false},
	} {
		inLab(t, func(l *lab) {
			c.client.Name = "Taxi <b>"
			l.become(c.client)
			l.both(c.want, device(c.subscriber))
			shown := string(must(json.Marshal(l.host.Find(string(lcstest.NewSubscriber(c.subscriber).Identity.IMSI)).Received())))
			if strings.Contains(shown, "Taxi") != c.asked {
				l.Errorf("with %+v the UE got %s", c.client, shown)
			}
		})
	}
}

func TestARefusalTellsNothingEvenWithAStoredFix(t *testing.T) {
	inLab(t, func(l *lab) {
		l.both("200", device(4))
		l.both("200", device(5))
		positionings := len(l.esmlc.Requests())
		l.become(camara.Client{})
		texts := map[string]bool{}
		for _, members := range [][]string{{device(4)}, {device(5)}, {device(4), `"maxAge":3600`}, {device(5), `"maxAge":3600`}, {device(4), `"maxAge":0`}} {
			for _, got := range []reply{
				l.retrieve(members...), l.retrieve(append(members, `"maxSurface":1`)...),
				l.verify(append(members, circle(greenwich, 50000))...), l.verify(append(members, circle(location.Coordinates{}, 50000))...),
			} {
				texts[fmt.Sprint(got.want(l, refused).text, got.header)] = true
			}
		}
		if len(texts) != 1 || len(l.esmlc.Requests()) != positionings {
			l.Errorf("the refusals are %v, after %d positionings", texts, len(l.esmlc.Requests())-positionings)
		}
		// A user who cannot be asked has not agreed either.
		l.host.UE(4).EnterPowerSaving()
		l.both("422 *.UNABLE_TO_LOCATE", device(4))
		l.both("422 *.UNABLE_TO_FULFILL_MAX_AGE", device(4), `"maxAge":3600`)
	})
}

func TestTheDeviceComesFromTheTokenOrTheBody(t *testing.T) {
	inLab(t, func(l *lab) {
		l.both("422 MISSING_IDENTIFIER")
		l.both("404 IDENTIFIER_NOT_FOUND", device(77))
		for _, other := range []string{
			`"ipv6Address":"2001:db8::1"`, `"networkAccessIdentifier":"a@b.example"`, `"later":1`,
			`"ipv4Address":{"publicAddress":"192.0.2.1","publicPort":0}`, `"ipv4Address":{"publicAddress":"192.0.2.1","privateAddress":"10.0.0.1"}`,
		} {
			l.both("422 UNSUPPORTED_IDENTIFIER", `"device":`+object(other))
			got := l.retrieve(`"device":`+object(other, `"phoneNumber":"+12025550101"`)).want(l, "200")
			if !strings.Contains(got.text, `"device":{"phoneNumber":"+12025550101"}`) {
				l.Errorf("the answer is %s", got.text)
			}
		}
		l.become(camara.Client{NumberPrefixes: []location.MSISDN{"44", "12025550101"}})
		l.both("200", device(1))
		l.both("422 SERVICE_NOT_APPLICABLE", device(2))

		l.become(camara.Client{Device: location.Identity{IMSI: lcstest.NewSubscriber(1).Identity.IMSI}})
		l.both("422 UNNECESSARY_IDENTIFIER", device(1))
		l.both("422 UNNECESSARY_IDENTIFIER", device(2))
		if got := l.retrieve().want(l, "200"); got.Device != nil {
			l.Errorf("the answer names the device: %s", got.text)
		}
		l.become(camara.Client{Device: lcstest.NewSubscriber(4).Identity})
		l.both(refused)
	})
}
