package camara_test

import (
	"context"
	"net/http"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/camara"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/sls"
)

const (
	malformed = "400 INVALID_ARGUMENT"
	tooMany   = "429 TOO_MANY_REQUESTS"
)

func TestAMalformedRequestIsToldItsMistake(t *testing.T) {
	inLab(t, func(l *lab) {
		told := func(got reply, cause string) {
			l.Helper()
			if !strings.Contains(got.want(l, malformed).Message, cause) {
				l.Errorf("%.100s got %q, which does not name %s", got.asked, got.Message, cause)
			}
		}
		for _, body := range []string{"", "null", "[]", "7", "{", "{}{}", `{"maxAge":6a0}`, strings.Repeat("[", 16000), `{"x":"` + strings.Repeat("x", 16<<10) + `"}`} {
			told(l.send(newRequest(camara.RetrievePath), body), "body")
			told(l.send(newRequest(camara.VerifyPath), body), "body")
		}
		for name, values := range map[string][]string{
			"phoneNumber":             {`"12025550101"`, `"+012025550101"`, `"+1234"`, `"+1234567890123456"`, `"+12025550101\n"`, `""`, `12025550101`, `null`},
			"networkAccessIdentifier": {`1`},
			"ipv6Address":             {`"192.0.2.1"`, `"fe80::1%eth0"`},
			"ipv4Address":             {`{}`, `{"publicAddress":"192.0.2.1"}`, `{"publicAddress":"::1","publicPort":1}`, `{"publicAddress":"192.0.2.1","publicPort":65536}`},
		} {
			for _, value := range values {
				told(l.retrieve(`"device":{"`+name+`":`+value+`}`), "device."+name)
			}
		}
		for name, values := range map[string][]string{
			"device": {`{}`, `{ }`, `null`, `[]`, `"x"`}, "maxAge": {`-1`, `1.5`, `"60"`, `null`, `1e999`}, "maxSurface": {`0`, `1.5`, `true`},
		} {
			for _, value := range values {
				told(l.retrieve(`"`+name+`":`+value), name)
			}
		}
		for cause, edits := range map[string][]string{
			"areaType":  {`"CIRCLE"`, `"POLYGON"`, `"areaType"`, `"x"`, `"area"`, `"x"`},
			"latitude":  {`51.4779`, `90.1`, `"latitude"`, `"x"`, `"center"`, `"x"`, `51.4779`, `"51"`},
			"longitude": {`-0.0015`, `-180.1`, `"longitude"`, `"x"`},
			"radius":    {`5000`, `0.9`, `"radius"`, `"x"`},
		} {
			for i := 0; i < len(edits); i += 2 {
				told(l.verify(device(1), strings.Replace(circle(greenwich, 5000), edits[i], edits[i+1], 1)), cause)
			}
		}
		l.verify(device(1), circle(greenwich, 5000), `"maxAge":-1`).want(l, "400 OUT_OF_RANGE")
		if n := len(l.esmlc.Requests()); n != 0 {
			l.Errorf("%d positionings", n)
		}
		l.both("200", device(1), `"maxAge":6.0e1`, `"later":null`)
		l.both("200", device(1), `"maxAge":9223372036854775807`)
	})
}

func TestHeadersAndRoutes(t *testing.T) {
	inLab(t, func(l *lab) {
		for _, c := range []struct {
			want, echo string
			edit       func(*http.Request)
		}{
			{"200", "<a-1>", func(r *http.Request) { r.Header.Set("Content-Type", "application/json; charset=utf-8") }},
			{"200", "", func(r *http.Request) { r.Header.Del("X-Correlator") }},
			{stranger, "<a-1>", func(r *http.Request) { r.Header.Del("Authorization") }},
			{malformed, "", func(r *http.Request) { r.Header.Set("X-Correlator", "a b") }},
			{malformed, "", func(r *http.Request) { r.Header.Set("X-Correlator", strings.Repeat("a", 257)) }},
			{"415 UNSUPPORTED_MEDIA_TYPE", "<a-1>", func(r *http.Request) { r.Header.Set("Content-Type", "text/plain") }},
			{"405 METHOD_NOT_ALLOWED", "<a-1>", func(r *http.Request) { r.Method = http.MethodGet }},
			{"404 NOT_FOUND", "<a-1>", func(r *http.Request) { r.URL.Path += "/" }},
		} {
			r := newRequest(camara.RetrievePath)
			c.edit(r)
			if got := l.send(r, object(device(1))).want(l, c.want).header.Get("X-Correlator"); got != c.echo {
				l.Errorf("%s echoes %q, want %q", c.want, got, c.echo)
			}
		}
	})
}

func TestMaxAgeChoosesBetweenAStoredFixAndANewOne(t *testing.T) {
	inLab(t, func(l *lab) {
		aged := func(want time.Duration, members ...string) {
			l.Helper()
			got := l.retrieve(append(members, device(1))...).want(l, "200")
			if at, err := time.Parse(time.RFC3339, got.LastLocationTime); err != nil || time.Since(at) != want {
				l.Errorf("%s got %s at %v, want an age of %v", got.asked, got.text, time.Now(), want)
			}
			time.Sleep(time.Minute)
		}
		aged(0)
		aged(time.Minute, `"maxAge":60`)
		aged(0, `"maxAge":119`)
		aged(0, `"maxAge":0`)
		aged(0)
		l.esmlc.SetPlan(lcstest.Plan{SkipExchange: true, Cause: sls.CauseUnspecified})
		aged(time.Minute)
		l.both("422 *.UNABLE_TO_FULFILL_MAX_AGE", device(1), `"maxAge":60`)
		l.both("422 *.UNABLE_TO_FULFILL_MAX_AGE", device(1), `"maxAge":0`)
		for _, subscriber := range []int{2, 3, 7, 8} {
			l.both("422 *.UNABLE_TO_LOCATE", device(subscriber))
		}
	})
}

func TestEachClientHasItsOwnRate(t *testing.T) {
	inLab(t, func(l *lab) {
		slow := camara.Client{Name: "slow", PerMinute: 2}
		l.become(slow)
		l.both("200", device(1))
		l.both(tooMany, device(1))
		l.become(camara.Client{Name: "other"})
		l.both("200", device(1))
		l.become(slow)
		l.configure(camara.Config{})
		if got := l.retrieve(device(1)).want(l, tooMany).header.Get("Retry-After"); got != "30" {
			l.Errorf("Retry-After is %q", got)
		}
		time.Sleep(30 * time.Second)
		l.retrieve(device(1)).want(l, "200")
		l.retrieve(device(1)).want(l, tooMany)
		time.Sleep(time.Hour)
		l.both("200", device(1))
		l.both(tooMany, device(1))
	})
}

func TestRequestsInProgressAndTheirWaitsAreBounded(t *testing.T) {
	inLab(t, func(l *lab) {
		l.configure(camara.Config{Concurrent: 2, Wait: 5 * time.Second})
		var waiting sync.WaitGroup
		ctx, hangUp := context.WithCancel(l.Context())
		defer hangUp()
		began := time.Now()
		for _, name := range []string{"one", "two"} {
			l.become(camara.Client{Name: name, Concurrent: 1})
			waiting.Go(func() {
				l.send(newRequest(camara.RetrievePath).WithContext(ctx), object(device(5))).want(l, "422 LOCATION_RETRIEVAL.UNABLE_TO_LOCATE")
			})
			synctest.Wait()
			hangUp() // which frees no place
			synctest.Wait()
			l.both(tooMany, device(1))
		}
		l.become(camara.Client{Name: "three"})
		l.both("503 UNAVAILABLE", device(1))
		l.become(camara.Client{Name: "rescue", Type: location.ClientEmergency})
		l.both("200", device(1))
		if waiting.Wait(); time.Since(began) != 5*time.Second {
			l.Errorf("they waited %v", time.Since(began))
		}
		l.become(camara.Client{Name: "one", Concurrent: 1})
		l.both("200", device(1))
		_ = l.module.Close(l.Context())
		l.both("503 UNAVAILABLE", device(1))
	})
}
