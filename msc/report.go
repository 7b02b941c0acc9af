package msc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/internal/engine/reporting"
	"github.com/mmelcs/mmelcs/internal/report/outbox"
	"github.com/mmelcs/mmelcs/internal/wire/gsmmap"
	"github.com/mmelcs/mmelcs/internal/wire/tcap"
	"github.com/mmelcs/mmelcs/location"
)

const (
	// operationTime is the longest that SubscriberLocationReport may take (timer m, TS 29.002
	// 17.1.2). A copy goes sooner, but the answer to any of them counts until then.
	operationTime = 30 * time.Second
	reportInvoke  = 1
)

// attempt is the dialogue of one SubscriberLocationReport.
type attempt struct {
	*Module
	gmlc     *GMLC
	sequence uint64
	// taken is shared by all attempts at one report. failed is this one's own.
	taken  chan location.RoutingKeys
	failed chan error

	mu   sync.Mutex
	ours tcap.TID
	// theirs is set while the GMLC keeps the dialogue open.
	theirs tcap.TID
}

// Identify implements engine.Network. MAP has no id that a copy of a report could repeat.
func (network) Identify(*outbox.Entry) {}

// Report implements engine.Network.
func (n network) Report(ctx context.Context, entry *outbox.Entry) error {
	live := n.live.Load()
	gmlc := cmp.Or(named(live.gmlcs, entry.GMLC), named(live.removed, entry.GMLC))
	if gmlc == nil {
		return outbox.Permanent(fmt.Errorf("GMLC %q is not configured", entry.GMLC))
	}
	arg := gsmmap.ReportArg{Report: entry.Report, AgeMinutes: entry.Report.Fix.AgeMinutes(time.Now()), MSC: n.config.Number}
	arg.Report.UE = wellFormed(arg.Report.UE)
	parameter, err := arg.Encode()
	if err != nil {
		return reporting.Unreadable(err)
	}
	a := &attempt{Module: n.Module, gmlc: gmlc, sequence: entry.Sequence, taken: make(chan location.RoutingKeys, 1), failed: make(chan error, 1)}
	// EndToEnd keeps the transaction id of the last attempt.
	if last, ok := n.dialogues.find(tcap.NewTID(entry.EndToEnd), gmlc.Address).(*attempt); ok && last.sequence == a.sequence {
		if a.taken = last.taken; len(a.taken) > 0 {
			entry.Assigned = <-a.taken
			return nil
		}
	}
	a.mu.Lock()
	entry.EndToEnd = n.dialogues.add(a, gmlc.Address, max(operationTime, n.limits.ReportAttempt+time.Second))
	a.ours = tcap.NewTID(entry.EndToEnd)
	a.mu.Unlock()
	return a.run(ctx, entry, parameter)
}

// wellFormed leaves out each malformed member, which must not cost a report or a fix.
func wellFormed(given location.Identity) (kept location.Identity) {
	if (location.Identity{IMSI: given.IMSI}).Validate() == nil {
		kept.IMSI = given.IMSI
	}
	if (location.Identity{MSISDN: given.MSISDN}).Validate() == nil {
		kept.MSISDN = given.MSISDN
	}
	if (location.Identity{IMEI: given.IMEI}).Validate() == nil {
		kept.IMEI = given.IMEI
	}
	return kept
}

func (a *attempt) run(ctx context.Context, entry *outbox.Entry, parameter []byte) error {
	unsent := make(chan struct{})
	begin := &tcap.Message{
		Kind: tcap.Begin, OTID: a.ours, Dialogue: tcap.Request(tcap.LocationContext),
		Components: []tcap.Component{{Kind: tcap.Invoke, InvokeID: reportInvoke, Code: gsmmap.OpLocationReport, Parameter: parameter}},
	}
	if err := a.send(&a.reports, a.gmlc.Address, begin, func() { close(unsent) }); err != nil {
		close(unsent)
	}
	var err error
	select {
	case entry.Assigned = <-a.taken:
		a.dialogues.remove(a.ours)
	case err = <-a.failed:
		a.engine.Count("report-refused", a.gmlc.Name)
		if !errors.Is(err, errAborted) {
			a.health.Note(a.gmlc.Name, nil) // the GMLC is there, and has judged
			return err
		}
	case <-unsent:
		err = errors.New("the host did not send the message")
	case <-ctx.Done():
		err = fmt.Errorf("the GMLC did not answer: %w", ctx.Err())
		a.engine.Count("report-unanswered", a.gmlc.Name)
	}
	a.health.Note(a.gmlc.Name, err)
	return err
}

var errAborted = errors.New("the dialogue was aborted")

func (a *attempt) receive(message *tcap.Message, reject *tcap.Component) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.theirs = ""; message.Kind == tcap.Continue {
		a.theirs = message.OTID
	}
	if !a.settle(message, reject) || a.theirs == "" {
		return
	}
	end := &tcap.Message{Kind: tcap.End, DTID: a.theirs}
	if reject != nil {
		end.Components = []tcap.Component{*reject}
	}
	a.theirs = ""
	a.tell(a.gmlc.Address, end)
}

// settle reports whether the message ends the attempt, and tells run how.
func (a *attempt) settle(message *tcap.Message, reject *tcap.Component) bool {
	for i := range message.Components {
		switch c := &message.Components[i]; {
		case c.InvokeID != reportInvoke && !c.NoInvokeID:
		case c.Kind == tcap.ReturnResult:
			offer(a.taken, a.keysIn(c.Parameter))
			return true
		case c.Kind == tcap.ReturnError:
			offer(a.failed, judgeError(c.Code))
			return true
		case c.Kind == tcap.Reject:
			offer(a.failed, judgeReject(c.Problem))
			return true
		}
	}
	switch {
	case message.Cause.Set:
		offer(a.failed, fmt.Errorf("%w by TCAP: %s", errAborted, message.Cause.Value))
	case message.Kind == tcap.Abort:
		offer(a.failed, fmt.Errorf("%w (result %s, reason %s)", errAborted, message.Dialogue.Result, message.Dialogue.Reason))
	case message.Kind == tcap.End || reject != nil:
		offer(a.failed, errors.New("the GMLC's answer has no result"))
	default:
		return false
	}
	return true
}

func offer[T any](to chan<- T, value T) {
	select {
	case to <- value:
	default:
	}
}

// keysIn takes a result that cannot be read for one with no key: the GMLC has the report.
func (a *attempt) keysIn(parameter []byte) location.RoutingKeys {
	result, err := gsmmap.DecodeReportRes(parameter)
	if err != nil {
		a.engine.Fault("malformed-map", a.gmlc.Name).Str("peer", a.gmlc.Name).Err(err).Msg("the result of a report is malformed")
		return location.RoutingKeys{}
	}
	return location.RoutingKeys(result)
}

// judgeError says what the GMLC's error means to a report (TS 29.002 13A.3.3). Only its
// word on who reports, or on whom, is final.
func judgeError(code int64) error {
	failure, _ := gsmmap.DecodeError(code, nil) // an unknown one is retried
	err := fmt.Errorf("the GMLC answered with MAP error %d, %s", code, failure)
	switch failure.Code {
	case gsmmap.UnknownSubscriber, gsmmap.UnauthorizedRequestingNetwork:
		return outbox.Permanent(err)
	case gsmmap.DataMissing, gsmmap.UnexpectedDataValue:
		return reporting.Unreadable(err)
	case gsmmap.UnknownOrUnreachableLCSClient:
		return outbox.Declined(err)
	default:
		return err
	}
}

// judgeReject retries even an unknown operation, which the GMLC's operator may mend.
func judgeReject(problem tcap.Problem) error {
	err := fmt.Errorf("the GMLC rejected the report: %s", problem)
	if problem == tcap.MistypedArgument {
		return reporting.Unreadable(err)
	}
	return err
}

func (a *attempt) expire() {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.dialogues.remove(a.ours)
	if a.theirs != "" {
		a.tell(a.gmlc.Address, tcap.UAbort(a.theirs, tcap.RemoteOperationsFailure))
		a.theirs = ""
	}
}
