package circuit

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/internal/wire/gsmmap"
	"github.com/mmelcs/mmelcs/internal/wire/tcap"
	"github.com/mmelcs/mmelcs/location"
)

// GMLC asks an MSC for locations and takes its reports, each in a dialogue of its own.
type GMLC struct {
	hook Hook

	mu       sync.Mutex
	toMSC    func([]byte)
	reply    Reply
	lastID   uint32
	requests map[tcap.TID]chan *tcap.Message
	reports  []gsmmap.ReportArg
	faults   []error
}

// Reply is how the GMLC answers a report.
type Reply struct {
	Delay time.Duration
	// Deaf loses the report.
	Deaf bool
	// ESRK, if set, chooses the NA-ESRK of a call whose report asks for a key.
	ESRK func(caller location.Identity, position location.Fix) location.MSISDN
}

// Answer is the outcome of a ProvideSubscriberLocation. After an error it has only the
// Result that the error stands for.
type Answer struct {
	gsmmap.ProvideRes
	Error gsmmap.Error
}

// NewGMLC returns a GMLC that acknowledges every report at once.
func NewGMLC(hook Hook) *GMLC {
	return &GMLC{hook: hook, toMSC: func([]byte) {}, requests: map[tcap.TID]chan *tcap.Message{}}
}

// SendTo gives the GMLC's messages to toMSC, which must not block.
func (g *GMLC) SendTo(toMSC func(message []byte)) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.toMSC = toMSC
}

// SetReply changes the answer to later reports.
func (g *GMLC) SetReply(reply Reply) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.reply = reply
}

// Reports returns those that it has taken, oldest first and with any repeats.
func (g *GMLC) Reports() []gsmmap.ReportArg {
	g.mu.Lock()
	defer g.mu.Unlock()
	return slices.Clone(g.reports)
}

// Err names each message that the MSC should not have sent, such as a second answer.
func (g *GMLC) Err() error {
	g.mu.Lock()
	defer g.mu.Unlock()
	return errors.Join(g.faults...)
}

// Locate sends a ProvideSubscriberLocation, and waits for the end of its dialogue. It
// sets the privacy override for the clients that may have it (TS 23.271 9.5.1).
func (g *GMLC) Locate(ctx context.Context, request location.Request) (Answer, error) {
	client := request.Client.Type
	argument, err := gsmmap.ProvideArg{
		Request: request, GMLC: LabGMLC, PrivacyOverride: client == location.ClientEmergency || client == location.ClientLawfulIntercept,
	}.Encode()
	if err != nil {
		return Answer{}, err
	}
	ended := make(chan *tcap.Message, 1)
	g.mu.Lock()
	g.lastID++
	id := tcap.NewTID(g.lastID)
	g.requests[id] = ended
	g.mu.Unlock()
	g.send(fmt.Sprintf("ProvideSubscriberLocation (%v, %v)", client, request.Type), &tcap.Message{
		Kind: tcap.Begin, OTID: id, Dialogue: tcap.Request(tcap.LocationContext),
		Components: []tcap.Component{{Kind: tcap.Invoke, InvokeID: 1, Code: gsmmap.OpProvideLocation, Parameter: argument}},
	})
	select {
	case end := <-ended:
		return answerIn(end)
	case <-ctx.Done():
		return Answer{}, ctx.Err()
	}
}

func answerIn(end *tcap.Message) (answer Answer, err error) {
	if end.Kind != tcap.End || len(end.Components) != 1 || end.Components[0].InvokeID != 1 {
		return answer, fmt.Errorf("the dialogue ended with no answer: %+v", end)
	}
	switch c := end.Components[0]; c.Kind {
	case tcap.ReturnResult:
		answer.ProvideRes, err = gsmmap.DecodeProvideRes(c.Parameter)
	case tcap.ReturnError:
		answer.Error, err = gsmmap.DecodeError(c.Code, c.Parameter)
		answer.Answer.Result = answer.Error.Result()
	default:
		err = fmt.Errorf("the request met a %v: %v", c.Kind, c.Problem)
	}
	return answer, err
}

// Receive takes a TCAP message from the MSC.
func (g *GMLC) Receive(raw []byte) {
	message, err := tcap.Decode(raw)
	switch {
	case err != nil:
	case message.Kind == tcap.Begin:
		err = g.takeReport(message, raw)
	default:
		err = g.takeAnswer(message, raw)
	}
	if err != nil {
		g.fault(err)
	}
}

func (g *GMLC) takeAnswer(message *tcap.Message, raw []byte) error {
	label := message.Kind.String()
	if answer, err := answerIn(message); err == nil && answer.Answer.Result == location.Success {
		label = "Result"
	} else if err == nil {
		label = fmt.Sprintf("Error (%v)", answer.Error.Code)
	}
	g.hook.see(Trace{FromMSC: true, Bytes: raw, Label: label})
	g.mu.Lock()
	defer g.mu.Unlock()
	ended, open := g.requests[message.DTID]
	if !open {
		return fmt.Errorf("a %v for dialogue %v, which is not open", message.Kind, message.DTID)
	}
	delete(g.requests, message.DTID)
	ended <- message
	return nil
}

func (g *GMLC) takeReport(begin *tcap.Message, raw []byte) error {
	if begin.Refusal(tcap.LocationContext) != nil || len(begin.Components) != 1 || begin.Components[0].Code != gsmmap.OpLocationReport {
		return fmt.Errorf("a Begin that is not a report: %+v", begin)
	}
	invoke := begin.Components[0]
	argument, err := gsmmap.DecodeReportArg(invoke.Parameter)
	if err != nil {
		return err
	}
	g.hook.see(Trace{FromMSC: true, Bytes: raw, Label: fmt.Sprintf("SubscriberLocationReport (%v)", argument.Report.Event)})
	g.mu.Lock()
	reply := g.reply
	g.mu.Unlock()
	if reply.Deaf {
		return nil
	}
	var result gsmmap.ReportRes
	label := "Result"
	if report := &argument.Report; report.KeysWanted && reply.ESRK != nil {
		result.ESRK, label = reply.ESRK(report.UE, report.Fix), "Result (NA-ESRK)"
	}
	parameter, err := result.Encode()
	if err != nil {
		return err
	}
	g.mu.Lock()
	g.reports = append(g.reports, argument)
	g.mu.Unlock()
	after(reply.Delay, func() {
		g.send(label, &tcap.Message{
			Kind: tcap.End, DTID: begin.OTID, Dialogue: tcap.Accept(tcap.LocationContext),
			Components: []tcap.Component{{Kind: tcap.ReturnResult, InvokeID: invoke.InvokeID, Code: invoke.Code, Parameter: parameter}},
		})
	})
	return nil
}

func (g *GMLC) send(label string, message *tcap.Message) {
	raw, err := tcap.Append(nil, message)
	if err != nil {
		g.fault(err)
		return
	}
	g.hook.see(Trace{Bytes: raw, Label: label})
	g.mu.Lock()
	toMSC := g.toMSC
	g.mu.Unlock()
	toMSC(raw)
}

func (g *GMLC) fault(err error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.faults = append(g.faults, fmt.Errorf("GMLC: %w", err))
}

// after runs work now, or on its own goroutine once delay has passed.
func after(delay time.Duration, work func()) {
	if delay <= 0 {
		work()
	} else {
		time.AfterFunc(delay, work)
	}
}
