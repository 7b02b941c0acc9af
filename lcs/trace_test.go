package lcs_test

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
)

// trace switches a trace on. The function switches it off, and returns its lines.
func (l *lab) trace(id location.Identity) func() string {
	l.Helper()
	ctx, stop := context.WithCancel(l.ctx())
	entries := must(l.module.Trace(ctx, id))
	return func() string {
		synctest.Wait()
		stop()
		var lines strings.Builder
		for entry := range entries {
			lines.WriteString(entry.String() + "\n")
		}
		return lines.String()
	}
}

func wantInOrder(l *lab, text string, parts ...string) {
	l.Helper()
	rest := text
	for _, part := range parts {
		var found bool
		if _, rest, found = strings.Cut(rest, part); !found {
			l.Fatalf("%q is missing or out of order in:\n%s", part, text)
		}
	}
}

func TestTraceFollowsOneSubscriberByAnyIdentity(t *testing.T) {
	inLab(t, func(l *lab) {
		id := lcstest.NewSubscriber(3).Identity
		byIMSI, byNumber, byHandset := l.trace(location.Identity{IMSI: id.IMSI}), l.trace(location.Identity{MSISDN: id.MSISDN}), l.trace(location.Identity{IMEI: id.IMEI})
		l.locate(requestFor(1, location.ClientValueAdded), location.Success)
		l.locate(requestFor(3, location.ClientValueAdded), location.Unreachable)
		got := byIMSI()
		wantInOrder(l, got, "request from gmlc "+lcstest.LabGMLC, "reach begun -> awaitingConnection", "page to ue", "reach: started for",
			"unreachable, the UE did not answer paging (step paging, peer ue)", "answer to gmlc")
		wantEqual(l, "requests", strings.Count(got, "received   request"), 1)
		wantEqual(l, "the trace by MSISDN", byNumber(), got)
		wantEqual(l, "the trace by IMEI", byHandset(), got)
	})
}

func TestTraceShowsRefusalsCallsAndTheUEsOwnRequests(t *testing.T) {
	inLab(t, func(l *lab) {
		stranger, one := l.trace(requestFor(99, 0).Target), l.trace(requestFor(1, 0).Target)
		l.locate(requestFor(99, location.ClientValueAdded), location.UnknownUE)
		l.locate(requestFor(99, location.ClientOperator), location.UnauthorizedNetwork)
		wantInOrder(l, stranger(), "request from gmlc", "(step look-up, peer host)", "answer to gmlc", "(step admission, peer gmlc "+lcstest.LabGMLC)

		must(l.host.UE(1).SendMOLR(location.MORequest{}))
		letPass(time.Minute)
		l.wantWholeCall()
		wantInOrder(l, one(), "request from ue: estimate", "location request to e-smlc 1", "LPP to ue", "LPP from ue", "answer to ue: success",
			"EmergencyStarted from host", "emergency-origination, with an estimate", "acknowledgement from gmlc",
			"emergency-release", "emergency-call: success")
	}, func(c *lcs.Config) { c.GMLCs[0].ClientTypes = allClients[:2] })
}

func TestTraceIsBoundedAndEndsWithTheModule(t *testing.T) {
	inLab(t, func(l *lab) {
		request := requestFor(99, location.ClientValueAdded)
		entries := must(l.module.Trace(l.ctx(), request.Target))
		for range 400 {
			l.locate(request, location.UnknownUE)
		}
		for range 1024 {
			<-entries
		}
		l.locate(request, location.UnknownUE)
		wantEqual(l, "lost", (<-entries).Lost, 3*400-1024)

		refused := func(id location.Identity) error {
			_, err := l.module.Trace(l.ctx(), id)
			return err
		}
		wantEqual(l, "bad identities are refused", refused(location.Identity{}) != nil && refused(location.Identity{IMSI: "x"}) != nil, true)
		for range 63 {
			wantEqual(l, "error", refused(request.Target), nil)
		}
		wantEqual(l, "the 65th is refused", refused(request.Target) != nil, true)
		wantEqual(l, "closing", l.module.Close(l.ctx()), nil)
		wantEqual(l, "Trace after Close says so", errors.Is(refused(request.Target), lcs.ErrClosed), true)
		var last ops.TraceEntry
		for last = range entries {
		}
		wantEqual(l, "the last entry", last.Name, "answer")
	})
}

func TestFailureNamesItsStepAndPeer(t *testing.T) {
	book, log := make(recordBook, 4), new(bytes.Buffer)
	inLab(t, func(l *lab) {
		l.esmlc.SetPlan(failingPlan())
		for _, c := range []struct {
			n          int
			step       location.Step
			peer, told string
		}{
			{1, location.StepPositioning, "e-smlc 1", "e-smlc"},
			{3, location.StepPaging, "ue", "ue"},
			{4, location.StepConsent, "ue", "ue"},
			{7, location.StepLookUp, "host", "host"},
			{99, location.StepLookUp, "host", "host"},
		} {
			request := requestFor(c.n, location.ClientValueAdded)
			request.Privacy.NonSession = location.PrivacyVerifyRefuseOnSilence
			answer, err := l.module.Locate(l.ctx(), request)
			record, step := book.only(l), string(c.step)
			if answer.Step != c.step || answer.Peer != c.peer || record.Step != c.step || record.Peer != c.peer || record.Reason != answer.Reason {
				l.Errorf("%+v: answer %+v, record %+v", c, answer, record)
			}
			wantInOrder(l, err.Error(), answer.Reason+" (step "+step+", peer "+c.peer+")")
			wantInOrder(l, log.String(), `"step":"`+step+`","peer":"`+c.peer+`"`)
			wantEqual(l, "Error-Message", l.ask(request)().Answer.Reason, answer.Reason+" (step "+step+", peer "+c.told+")")
			book.only(l)
			log.Reset()
		}
	}, book.keep, func(c *lcs.Config) { c.Logger = zerolog.New(zerolog.SyncWriter(log)).Level(zerolog.InfoLevel) })
}

func TestSlogGetsLevelsAndAttributesAndItsLevelIsObeyed(t *testing.T) {
	var log bytes.Buffer
	var level slog.LevelVar
	inLab(t, func(l *lab) {
		wantInOrder(l, log.String(), `"level":"INFO","msg":"E-SMLC link up","node":"a","esmlc":1,`)
		after := func(now slog.Level) string {
			log.Reset()
			level.Set(now)
			l.locate(requestFor(3, location.ClientValueAdded), location.Unreachable)
			wantEqual(l, "error", l.esmlc.SendRaw([]byte{0xff}), nil)
			synctest.Wait()
			return log.String()
		}
		wantEqual(l, "the log at error level", after(slog.LevelError), "")
		debug := after(slog.LevelDebug)
		wantInOrder(l, debug, `"level":"DEBUG","msg":"transition"`, `"name":"reach","from":"begun"`, `"level":"INFO","msg":"a location procedure failed"`, `"level":"WARN"`)
		id := lcstest.NewSubscriber(3).Identity
		for _, secret := range []string{string(id.IMSI), string(id.MSISDN), string(id.IMEI.Handset())} {
			wantEqual(l, "the debug log holds "+secret, strings.Contains(debug, secret), false)
		}
		wantEqual(l, "debug lines at info level", strings.Contains(after(slog.LevelInfo), "DEBUG"), false)
	}, func(c *lcs.Config) {
		c.Slog = slog.New(slog.NewJSONHandler(&log, &slog.HandlerOptions{Level: &level})).With("node", "a")
	})
}
