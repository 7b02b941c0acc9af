package msc

import (
	"errors"
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/internal/wire/gsmmap"
	"github.com/mmelcs/mmelcs/internal/wire/tcap"
	"github.com/mmelcs/mmelcs/location"
)

const (
	// A GMLC whose request does not fit beside the dialogue portion opens the dialogue first
	// (TS 29.002 15.2.1). openingTime is how long it then has for the request, and
	// openingsPerGMLC how many such dialogues it may have.
	openingTime     = 10 * time.Second
	openingsPerGMLC = 1024
	// maxRejects keeps an End within one SCCP message.
	maxRejects = 4
)

// enquiry is a dialogue that a peer opened for one ProvideSubscriberLocation.
type enquiry struct {
	*Module
	gmlc   *GMLC // nil for a stranger
	from   Address
	theirs tcap.TID

	mu sync.Mutex
	// ours is empty until a Continue has accepted the dialogue.
	ours      tcap.TID
	invoke    location.Optional[int8]
	emergency bool
	ended     bool
	rejects   []tcap.Component
}

func (m *Module) begin(from Address, gmlc *GMLC, message *tcap.Message, reject *tcap.Component) {
	if refusal := message.Refusal(tcap.LocationContext); refusal != nil {
		m.engine.Fault("unsupported-context", gmlc.label()).Str("peer", gmlc.label()).Stringer("context", message.Dialogue.Context).
			Msg("a dialogue does not ask for locationSvcEnquiryContext-v3")
		m.tell(from, refusal)
		return
	}
	e := &enquiry{Module: m, gmlc: gmlc, from: from, theirs: message.OTID}
	switch {
	case len(message.Components) > 0 || reject != nil:
		e.receive(message, reject)
	case gmlc == nil:
		m.noteStranger(from)
		refusal := tcap.Dialogue{Kind: tcap.AARE, Context: tcap.LocationContext, Result: tcap.Refused, Reason: tcap.NoReasonGiven}
		m.tell(from, &tcap.Message{Kind: tcap.Abort, DTID: e.theirs, Dialogue: refusal})
	case !m.openings.change(gmlc.Name, 1):
		m.engine.Count("limit-dialogues", gmlc.Name)
		m.tell(from, tcap.PAbort(e.theirs, tcap.ResourceLimitation))
	default:
		e.mu.Lock()
		defer e.mu.Unlock()
		e.ours = tcap.NewTID(m.dialogues.add(e, gmlc.Address, openingTime))
		_ = m.send(&m.urgent, from, &tcap.Message{ // an emergency request may follow
			Kind: tcap.Continue, OTID: e.ours, DTID: e.theirs, Dialogue: tcap.Accept(tcap.LocationContext),
		}, nil)
	}
}

// openings counts each GMLC's dialogues that have no request yet.
type openings struct {
	mu     sync.Mutex
	counts map[string]int
}

func (o *openings) change(gmlc string, by int) (allowed bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.counts[gmlc]+by > openingsPerGMLC {
		return false
	}
	if o.counts == nil {
		o.counts = map[string]int{}
	}
	o.counts[gmlc] += by
	return true
}

func (m *Module) noteStranger(from Address) {
	m.engine.Fault("unauthorized-origin", "").Stringer("peer", from).Str("step", string(location.StepAdmission)).
		Msg("a dialogue comes from an address that is no GMLC's")
}

func (e *enquiry) receive(message *tcap.Message, reject *tcap.Component) {
	if request := e.take(message, reject); request != nil {
		e.serve(request.Parameter)
	}
}

// take returns the request to serve, if the message brings it. Any other component is
// rejected in the End.
func (e *enquiry) take(message *tcap.Message, reject *tcap.Component) (request *tcap.Component) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.ended || message.Kind == tcap.End || message.Kind == tcap.Abort {
		e.forget()
		return nil
	}
	for i := range message.Components {
		switch c := &message.Components[i]; {
		case c.Kind == tcap.Reject:
		case c.Kind == tcap.ReturnError:
			e.reject(rejection(c, tcap.ErrorUnrecognizedInvokeID))
		case c.Kind != tcap.Invoke:
			e.reject(rejection(c, tcap.ResultUnrecognizedInvokeID))
		case e.invoke == location.Some(c.InvokeID):
			e.reject(rejection(c, tcap.DuplicateInvokeID))
		case c.Code != gsmmap.OpProvideLocation:
			e.reject(rejection(c, tcap.UnrecognizedOperation))
		case c.LinkedID.Set:
			e.reject(rejection(c, tcap.UnrecognizedLinkedID))
		case e.invoke.Set:
			e.reject(rejection(c, tcap.InvokeResourceLimitation))
		default:
			e.endOpening()
			request, e.invoke = c, location.Some(c.InvokeID)
		}
	}
	if reject != nil {
		e.reject(*reject)
	}
	if !e.invoke.Set && (len(e.rejects) > 0 || e.ours == "") {
		_ = e.end(&e.refusals)
	}
	return request
}

// reject, endOpening, forget and end need e.mu.
func (e *enquiry) reject(reject tcap.Component) {
	e.engine.Count("component-rejected", e.gmlc.label())
	if len(e.rejects) < maxRejects {
		e.rejects = append(e.rejects, reject)
	}
}

func (e *enquiry) endOpening() {
	if e.ours != "" && !e.invoke.Set && !e.ended {
		e.openings.change(e.gmlc.Name, -1)
	}
}

func (e *enquiry) forget() {
	e.endOpening()
	if !e.ended {
		e.dialogues.remove(e.ours)
	}
	e.ended = true
}

func (e *enquiry) end(within *budget, outcome ...tcap.Component) error {
	if e.ended {
		return errors.New("the GMLC has ended the dialogue")
	}
	e.forget()
	message := &tcap.Message{Kind: tcap.End, DTID: e.theirs, Components: append(outcome, e.rejects...)}
	if e.ours == "" {
		message.Dialogue = tcap.Accept(tcap.LocationContext)
	}
	return e.send(within, e.from, message, nil)
}

// expire leaves a request that is being served to the timers of its procedure.
func (e *enquiry) expire() {
	e.mu.Lock()
	defer e.mu.Unlock()
	if !e.ended && !e.invoke.Set {
		e.forget()
		e.engine.Count("dialogue-expired", e.gmlc.Name)
		e.tell(e.from, tcap.UAbort(e.theirs, tcap.UserSpecificReason))
	}
}

func (e *enquiry) finish(within *budget, outcome tcap.Component) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	outcome.InvokeID = e.invoke.Value
	return e.end(within, outcome)
}

func (e *enquiry) serve(parameter []byte) {
	arg, err := gsmmap.DecodeProvideArg(parameter)
	// The requesting network is checked before all else (TS 23.271 9.1.2). A reload
	// may have taken the address away since the dialogue opened.
	gmlc := e.live.Load().caller(e.from)
	if gmlc == nil {
		e.noteStranger(e.from)
		refusal := location.Answer{
			Result: location.UnauthorizedNetwork, Reason: "the calling address is not a GMLC of this MSC",
			Step: location.StepAdmission, Peer: location.PeerOf(e.from.String()),
		}
		if err == nil {
			e.engine.TellRefusal(e.from.String(), &arg.Request, &refusal)
		}
		_ = e.finish(&e.refusals, returnError(gsmmap.ErrorOf(refusal)))
		return
	}
	if err != nil {
		e.engine.Fault("malformed-map", gmlc.Name).Str("peer", gmlc.Name).Err(err).Msg("a MAP request is malformed")
		outcome := tcap.Component{Kind: tcap.Reject, Problem: tcap.MistypedArgument}
		if fault, ok := errors.AsType[*gsmmap.Fault](err); ok && fault.Code != 0 {
			outcome = returnError(gsmmap.Error{Code: fault.Code})
		}
		_ = e.finish(&e.answers, outcome)
		return
	}
	// Only an emergency or a lawful intercept overrides privacy (TS 23.271 9.5.3), and the
	// engine admits those client types only from a GMLC that may use them.
	client := arg.Request.Client.Type
	if e.emergency = client == location.ClientEmergency; arg.PrivacyOverride && !e.emergency && client != location.ClientLawfulIntercept {
		e.engine.Count("privacy-override-ignored", gmlc.Name)
	}
	// With no privacy check, MAP leaves it to the subscription (TS 23.271 9.1.2), which
	// the module cannot see. So the user is asked, as for Locate, and silence refuses.
	if action := &arg.Request.Privacy.NonSession; *action == location.PrivacyUnspecified && !e.live.Load().refuseUnchecked {
		*action = location.PrivacyVerifyRefuseOnSilence
	}
	e.engine.Request(gmlc.Name, &arg.Request, e)
}

func returnError(failure gsmmap.Error) tcap.Component {
	return tcap.Component{Kind: tcap.ReturnError, Code: int64(failure.Code), Parameter: failure.Parameter()}
}

// Respond implements engine.Responder.
func (e *enquiry) Respond(answer location.Answer) error {
	within := &e.answers
	if e.emergency && answer.Result != location.UnauthorizedNetwork {
		within = &e.urgent
	}
	if answer.Result != location.Success {
		return e.finish(within, returnError(gsmmap.ErrorOf(answer)))
	}
	result := gsmmap.ProvideRes{Answer: answer, AgeMinutes: answer.Fix.AgeMinutes(time.Now())}
	parameter, err := result.Encode()
	if err != nil {
		// The host gave a malformed cell or detail, which must not cost the estimate.
		e.engine.Noisy.Warn().Err(err).Msg("an answer goes with its estimate alone")
		result.Answer = location.Answer{Result: location.Success, Fix: location.Fix{Shape: answer.Fix.Shape}}
		parameter, err = result.Encode()
	}
	if err != nil {
		return errors.Join(err, e.finish(within, returnError(gsmmap.ErrorOf(location.Answer{Result: location.PositioningFailed}))))
	}
	return e.finish(within, tcap.Component{Kind: tcap.ReturnResult, Code: gsmmap.OpProvideLocation, Parameter: parameter})
}
