package amf_test

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
)

func TestTraceAndSlogNameThe5GMessages(t *testing.T) {
	var log strings.Builder // its handler has a lock
	inLab(t, func(l *lab) {
		ue, request := l.onNR(100, true), requestFor(100, location.ClientOperator)
		l.lmf.SetPlan(lcstest.LMFPlan{Fix: circleFix(10)})
		entries := must(l.module.Trace(l.ctx(), request.Target))
		l.locate(requestFor(100, location.ClientLawfulIntercept), location.Success)
		synctest.Wait()
		equal(l, "entries of an intercept", len(entries), 0)

		l.lmf.SetPlan(lcstest.LMFPlan{Fix: circleFix(10), During: func(_ context.Context, r lcstest.LMFRequest) {
			_ = l.module.Transfer(amf.Payload{Handle: ue.Handle(), CorrelationID: r.CorrelationID, Protocol: amf.NRPPa, PDU: []byte{1, 2}})
		}})
		ue.Update(func(s *lcstest.Subscriber) { s.IgnoreLPPa = true })
		l.locate(request, location.Success)
		ue.StartEmergency()
		l.report(location.EmergencyOrigination)
		_ = l.module.Close(l.ctx())

		var trace string
		for e := range entries {
			trace += fmt.Sprintf("%s|%s|%s|%s\n", e.Kind, e.Name, e.Peer, e.Detail)
		}
		for _, want := range []string{
			"received|request|gmlc gmlc|ProvidePositioningInfo",
			"|DetermineLocation\n",
			"received|NRPPa|lmf " + lmfID + "|N1N2MessageTransfer, 2 octets",
			"received|location response|lmf " + lmfID + "|DetermineLocation, answered",
			"sent|answer|gmlc gmlc|ProvidePositioningInfo, success",
			"sent|report|gmlc gmlc|EventNotify, emergency-origination",
		} {
			if !strings.Contains(trace, want) {
				l.Errorf("the trace lacks %q:\n%s", want, trace)
			}
		}
		if text := log.String(); !strings.Contains(text, "DetermineLocation") || strings.Contains(text, string(request.Target.IMSI)) {
			l.Errorf("the log is\n%s", text)
		}
	}, func(c *amf.Config) {
		c.Slog = slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))
	})
}
