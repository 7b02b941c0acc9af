package fsm

import "github.com/mmelcs/mmelcs/location"

// failure is why a step or a procedure failed, as the requester is told.
type failure struct {
	result location.Result
	at     origin
	reason string
}

// origin is the step in which a failure arises, and the peer that it comes from.
type origin uint8

const (
	_ origin = iota
	// inRequest and inSettings come from whoever asked.
	inRequest
	inSettings
	inNode
	inLookUp
	inPaging
	inHostCall
	inConsent
	inDialogue
	inQueue
	inCell
	inServer
)

var origins = [...]struct {
	step location.Step
	peer string
}{
	inRequest:  {step: location.StepAdmission},
	inSettings: {step: location.StepConsent},
	inNode:     {location.StepAdmission, location.PeerHost},
	inLookUp:   {location.StepLookUp, location.PeerHost},
	inPaging:   {location.StepPaging, location.PeerUE},
	inHostCall: {location.StepPaging, location.PeerHost},
	inConsent:  {location.StepConsent, location.PeerUE},
	inDialogue: {location.StepDialogue, location.PeerUE},
	inQueue:    {location.StepPositioning, location.PeerUE},
	inCell:     {location.StepPositioning, location.PeerHost},
	inServer:   {location.StepPositioning, location.PeerServer},
}

// answer leaves the peer empty if that is the asker. Only whoever runs the machine knows
// the name of the location server, and puts it in the place of PeerServer.
func (f failure) answer() location.Answer {
	noResponse := f == positioningTimedOut || f == serverFailures[ServerLost] || f == serverFailures[NoServer]
	return location.Answer{
		Result: f.result, Reason: f.reason, Step: origins[f.at].step, Peer: origins[f.at].peer,
		NoResponse: noResponse, UnfitShape: f == shapeUnsupported, Inaccurate: f == notAccurate,
	}
}

// explained returns a record that says of its failure what the answer does.
func explained(record location.Record, answer location.Answer) location.Record {
	record.Reason, record.Step, record.Peer = answer.Reason, answer.Step, peerOrAsker(&answer, record.GMLC)
	return record
}

// replyCauses explains the refusal of a UE's own request.
var replyCauses = [ReplyDuplicate + 1]failure{
	ReplyNotSubscribed:     {at: inLookUp, reason: "the subscription does not allow it"},
	ReplyUnsupported:       {at: inDialogue, reason: "the UE asked for what is not supported"},
	ReplyShapeUnsupported:  shapeUnsupported,
	ReplyPositioningFailed: {at: inServer, reason: "positioning gave no result"},
	ReplySystemFailure:     {at: inDialogue, reason: "the UE's request could not be carried out or passed on"},
	ReplyOverloaded:        {at: inDialogue, reason: "too many requests are under way for the UE"},
}

var callNotLocated = failure{location.PositioningFailed, inServer, "no estimate was found during the call"}

func peerOrAsker(answer *location.Answer, gmlc string) string {
	if answer.Step != "" && answer.Peer == "" {
		return location.PeerOf(gmlc)
	}
	return answer.Peer
}
