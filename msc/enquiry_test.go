package msc_test

import (
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/internal/wire/gsmmap"
	"github.com/mmelcs/mmelcs/internal/wire/tcap"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/msc"
	"github.com/mmelcs/mmelcs/nasloc"
)

var allowed = invoke(request(location.ClientValueAdded, location.PrivacyAllowed))

func TestUserIsPagedAndAsked(t *testing.T) {
	for _, verification := range []nasloc.Verification{nasloc.Granted, nasloc.Denied} {
		run(t, func(r *rig) {
			r.ue.State = mmeadapter.StateIdle
			arg := request(location.ClientValueAdded, location.PrivacyVerifyRefuseOnSilence)
			arg.PrivacyOverride = true // which is not this client's to ask for
			r.from(apps, begin(invoke(arg)))
			next(r, r.pages)
			r.change(func() { r.ue.State = mmeadapter.StateConnected })
			r.Post(mmeadapter.Connected{Handle: 1})
			register := must(nasloc.DecodeDialogue(next(r, r.dtap), false))
			none(r, r.bssmap, time.Second)
			reply := &nasloc.Result{InvokeID: register.Components[0].(*nasloc.Notify).InvokeID, Operation: nasloc.OpNotify, Verification: verification}
			r.ReceiveDTAP(1, must(nasloc.AppendDialogue(nil, register.Reply(nasloc.ReleaseComplete, reply))))
			if verification == nasloc.Granted {
				r.bsc(located)
				equal(r, "the estimate", r.answer().Fix.Shape, estimate)
			} else {
				equal(r, "a refusal", r.outcome(tcap.ReturnError).Code, int64(gsmmap.ErrorOf(location.Answer{Result: location.Denied}).Code))
				none(r, r.bssmap, time.Minute)
			}
			equal(r, "the ignored overrides", r.incidents("privacy-override-ignored"), 1)
		})
	}
}

func TestNoPrivacyCheckIsNoConsent(t *testing.T) {
	for _, outright := range []bool{false, true} {
		run(t, func(r *rig) {
			r.from(apps, begin(invoke(request(location.ClientValueAdded, location.PrivacyUnspecified))))
			r.outcome(tcap.ReturnError)
			equal(r, "a question to the user", len(r.dtap) > 0, !outright)
			none(r, r.bssmap, time.Minute)
		}, func(c *msc.Config) { c.Privacy.RefuseWithoutIndicator = outright })
	}
}

func TestCallingAddressDecidesWhoAsks(t *testing.T) {
	run(t, func(r *rig) {
		arg := request(location.ClientEmergency, location.PrivacyNotAllowed) // in the name of psap
		arg.PrivacyOverride = true
		for _, from := range []msc.Address{stranger, apps, {}, {GlobalTitle: psap.GlobalTitle, Subsystem: 6}, {Subsystem: 145}} {
			r.from(from, begin(invoke(arg)))
			r.refused(gsmmap.UnauthorizedRequestingNetwork)
		}
		none(r, r.bssmap, 0)
		withPointCode := psap
		withPointCode.PointCode = 77
		r.from(withPointCode, begin(invoke(arg)))
		r.bsc(located)
		equal(r, "the called address", next(r, r.tcap).to, withPointCode)
		none(r, r.dtap, 0)
	})
}

func TestFaultyRequestsAreRejected(t *testing.T) {
	run(t, func(r *rig) {
		for problem, component := range map[tcap.Problem]tcap.Component{
			tcap.UnrecognizedOperation:      {Kind: tcap.Invoke, InvokeID: 9, Code: gsmmap.OpLocationReport},
			tcap.MistypedArgument:           {Kind: tcap.Invoke, InvokeID: 9, Code: gsmmap.OpProvideLocation, Parameter: []byte{2, 1, 0}},
			tcap.ResultUnrecognizedInvokeID: {Kind: tcap.ReturnResult, InvokeID: 9},
			tcap.ErrorUnrecognizedInvokeID:  {Kind: tcap.ReturnError, InvokeID: 9, Code: 1},
		} {
			r.from(apps, begin(component))
			equal(r, "the problem", r.outcome(tcap.Reject).Problem, problem)
		}
		r.from(apps, begin(allowed, allowed))
		r.bsc(located)
		both := next(r, r.tcap).Components
		equal(r, "the first outcome", both[0].Kind, tcap.ReturnResult)
		equal(r, "the second", both[1].Problem, tcap.DuplicateInvokeID)

		unknown := request(location.ClientValueAdded, location.PrivacyAllowed)
		unknown.Request.Target.IMSI = "001010000000002"
		r.from(apps, begin(invoke(unknown)))
		r.refused(gsmmap.UnidentifiedSubscriber)
	})
}

func TestFaultyDialoguesAreAborted(t *testing.T) {
	run(t, func(r *rig) {
		older := begin(allowed)
		older.Dialogue.Context = tcap.LocationContext[:6] + "\x02"
		r.from(apps, older)
		equal(r, "the refusal", next(r, r.tcap).Dialogue, tcap.Dialogue{Kind: tcap.AARE, Context: tcap.LocationContext, Result: tcap.ContextNotSupported})

		r.from(apps, &tcap.Message{Kind: tcap.Continue, OTID: "ab", DTID: "none"})
		equal(r, "the cause", next(r, r.tcap).Cause, location.Some(tcap.UnrecognizedTransactionID))

		r.ReceiveTCAP(apps, []byte{0x62, 0x05, 0x48, 0x01, 0x07, 0x6b, 0x09})
		equal(r, "the cause", next(r, r.tcap).Cause, location.Some(tcap.BadlyFormattedTransactionPortion))

		r.from(stranger, begin())
		equal(r, "the result", next(r, r.tcap).Dialogue.Result, tcap.Refused)

		r.from(apps, &tcap.Message{Kind: tcap.End, DTID: "none"})
		r.ReceiveTCAP(apps, nil)
		none(r, r.tcap, time.Minute)
		none(r, r.bssmap, 0)
	})
}

func (r *rig) open() *tcap.Message {
	r.t.Helper()
	r.from(apps, begin())
	accepted := next(r, r.tcap)
	equal(r, "the message", accepted.Kind, tcap.Continue)
	equal(r, "the dialogue", accepted.Dialogue, tcap.Accept(tcap.LocationContext))
	return &tcap.Message{Kind: tcap.Continue, OTID: "ab", DTID: accepted.OTID, Components: []tcap.Component{allowed}}
}

func TestRequestMayFollowAnEmptyBegin(t *testing.T) {
	run(t, func(r *rig) {
		following := r.open()
		r.from(psap, following)
		equal(r, "what another GMLC gets", next(r, r.tcap).Cause, location.Some(tcap.UnrecognizedTransactionID))
		r.from(apps, following)
		none(r, r.tcap, 20*time.Second)
		r.bsc(located)
		end := next(r, r.tcap)
		equal(r, "the outcome", end.Components[0].Kind, tcap.ReturnResult)
		equal(r, "a second dialogue portion", end.Dialogue, tcap.Dialogue{})

		following = r.open()
		r.from(apps, following)
		r.from(apps, tcap.UAbort(following.DTID, tcap.UserSpecificReason))
		r.bsc(located)
		none(r, r.tcap, time.Minute)
	})
}

func TestEmptyDialoguesAreBounded(t *testing.T) {
	run(t, func(r *rig) {
		const limit = 1024
		started := time.Now()
		for range limit {
			r.open()
			time.Sleep(time.Millisecond)
		}
		r.from(apps, begin())
		equal(r, "the cause", next(r, r.tcap).Cause, location.Some(tcap.ResourceLimitation))
		equal(r, "the end of the first", next(r, r.tcap).Kind, tcap.Abort)
		equal(r, "its life", time.Since(started), 10*time.Second)
		r.open()
	})
}

func TestReloadTakesAGMLCAway(t *testing.T) {
	run(t, func(r *rig) {
		following := r.open()
		r.config.GMLCs = r.config.GMLCs[:1]
		equal(r, "the error", r.Reload(r.config), nil)
		r.from(apps, following)
		r.refused(gsmmap.UnauthorizedRequestingNetwork)
		r.config.Number = "1"
		equal(r, "a new Number is refused", r.Reload(r.config) != nil, true)
	})
}

func TestCloseAnswersWhatIsPending(t *testing.T) {
	run(t, func(r *rig) {
		r.from(apps, begin(allowed))
		next(r, r.bssmap)
		r.close()
		r.outcome(tcap.ReturnError)
	})
}
