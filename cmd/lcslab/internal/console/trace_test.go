package console_test

import (
	"bytes"
	"context"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/console"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

func TestTraceIsSwitchedOnAndOff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		host := lcstest.NewHost(lcstest.HostConfig{Subscribers: lcstest.LabSubscribers()})
		defer host.Close()
		module, err := lcs.New(lcs.Config{}, host)
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = module.Close(context.Background()) }()
		var out, log bytes.Buffer
		c, detached := console.New(host, &out), lcstest.NewSubscriber(7).Identity
		c.Trace = module.Trace
		number := string(detached.MSISDN)
		for _, lines := range []string{"trace +" + number + "\ntrace x\ntrace\n", "trace " + number + " off\ntrace 1 off\n"} {
			c.Serve(t.Context(), strings.NewReader(lines), &log)
			synctest.Wait()
			_, _ = module.Locate(t.Context(), location.Request{Target: location.Identity{IMSI: detached.IMSI}})
			synctest.Wait()
		}
		if got := out.String(); strings.Count(got, "the UE is detached (step look-up, peer host)") != 1 || !strings.HasSuffix(got, "trace "+number+" off\n") {
			t.Errorf("the console printed:\n%s", got)
		}
		for _, want := range []string{"want the digits", "usage: trace", "it is not on"} {
			if !strings.Contains(log.String(), want) {
				t.Errorf("the log lacks %q:\n%s", want, &log)
			}
		}
	})
}
