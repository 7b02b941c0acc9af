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

// answer leaves the peer empty if that is the asker. Whoever runs the machine knows
// the names of the asker and of the location server, and puts them in.
func (f failure) answer() location.Answer {
	noResponse := f == positioningTimedOut || f == serverFailures[ServerLost] || f == serverFailures[NoServer]
	return location.Answer{Result: f.result, Reason: f.reason, Step: origins[f.at].step, Peer: origins[f.at].peer, NoResponse: noResponse}
}

// explained returns a record that says of its failure what the answer does.
func explained(record location.Record, answer location.Answer) location.Record {
	record.Reason, record.Step, record.Peer = answer.Reason, answer.Step, answer.Peer
	return record
}
