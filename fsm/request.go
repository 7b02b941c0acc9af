package fsm

import (
	"time"

	"github.com/mmelcs/mmelcs/location"
)

var unverifiedCaller = failure{location.UnknownUE, inLookUp, "no subscriber here has that identity"}

// requester is the part of a procedure that a GMLC's request started.
type requester struct {
	id      RequestID
	gmlc    string
	request location.Request
	started time.Time
	// applied is the privacy action of the last privacy step, while that holds.
	applied location.PrivacyAction
}

// requesterOf returns nil for a procedure that no request started.
func requesterOf(p procedure) *requester {
	if asking, ok := p.(interface{ asker() *requester }); ok {
		return asking.asker()
	}
	return nil
}

func (r *requester) asker() *requester { return r }
func (r *requester) rank() rank        { return rankOf(&r.request) }

func (r *requester) pool() pool {
	return [...]pool{commercialPool, commercialPool, rankLawfulIntercept: lawfulInterceptPool, rankEmergency: emergencyPool}[r.rank()]
}

// orderFix starts the positioning step, once the privacy step has passed.
func (r *requester) orderFix(m *Machine, s signal) {
	m.doubtSession(r)
	m.position(s.to.(procedure), orderFor(&r.request))
}

func (r *requester) record(m *Machine, kind location.Procedure, result location.Result) location.Record {
	record := location.Record{
		Procedure: kind, UE: m.provenIdentity(), Client: r.request.Client, Type: r.request.Type,
		GMLC: r.gmlc, Result: result, Started: r.started,
	}
	if result == location.UnknownUE {
		record.UE = r.request.Target
	}
	return record
}

// respond gives the request its one answer.
func (r *requester) respond(m *Machine, answer location.Answer) {
	answer.Peer = peerOrAsker(&answer, r.gmlc)
	effect := Effect(Answer{ID: r.id, Answer: answer})
	if m.emit(effect); m.watch != nil && r.rank() != rankLawfulIntercept {
		m.watch.show(Note{Time: m.now, Effect: effect, GMLC: r.gmlc})
	}
}

// apply makes the checks that every request shares, in the order of
// TS 23.271 9.1.15, step 3, and starts its procedure.
func (e Requested) apply(m *Machine) {
	m.observe(&e.UE)
	m.lastKnown = e.LastKnown
	r := requester{id: e.ID, gmlc: e.GMLC, request: e.Request, started: m.now}
	why, absent := m.absence()
	switch {
	case m.ue.Unauthenticated && !m.mayLocateUnverified(&r.request):
		why = unverifiedCaller
	case absent:
	case m.waitsForUE(&r.request):
		why = m.startDelayed(&r, e.DeferredFull)
	case r.request.Type == location.ActivateDeferred:
		why = m.startActivation(&r, e.DeferredFull)
	case r.request.Type == location.CancelDeferred:
		why = m.startCancellation(&r, e.DeferredFull)
	case !m.hasRoomIn(r.pool()):
		why = tooBusy
	default:
		m.startTerminating(&r, e.LastKnown, e.DeferredFull)
	}
	if why != (failure{}) {
		m.answerAtOnce(&r, why.answer())
	}
}

// answerAtOnce answers a request that starts no procedure.
func (m *Machine) answerAtOnce(r *requester, answer location.Answer) {
	r.respond(m, answer)
	record := explained(r.record(m, r.request.Procedure(), answer.Result), answer)
	record.Settled, record.Ended = m.now, m.now
	m.emit(Finished{record})
}

// mayLocateUnverified reports whether a request is meant for a caller whose IMSI
// is only a claim. It must name their handset (TS 23.271 9.1.16, step 2), and
// cannot be commercial, as there is no subscriber who could have agreed.
func (m *Machine) mayLocateUnverified(request *location.Request) bool {
	caller, target := m.config.Emergency.CallerIdentity(&m.ue), request.Target
	namesHandset := target.IMEI != "" && target.IMEI.Handset() == caller.IMEI.Handset()
	namesNumber := target.MSISDN != "" && target.MSISDN == caller.MSISDN
	return rankOf(request) >= rankLawfulIntercept && (namesHandset || namesNumber)
}
