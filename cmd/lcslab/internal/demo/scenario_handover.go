package demo

import (
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/sls"
)

const secondMME = "mme2.lab.example"

func mmeNode(name string) location.Node {
	return location.Node{Kind: location.NodeMME, Name: name, Realm: lcstest.LabRealm}
}

// callAndHandOver checks that the source MME reports where a call has gone (TS 23.271 9.4.5.4).
func (s *stage) callAndHandOver(ue *lcstest.UE, story string, target location.Node) {
	caller := identityOf(ue)
	s.call(ue, caller)
	s.say(story)
	ue.HandOverEmergency(target)
	s.expectNode(s.report(location.EmergencyHandover, caller).Node, target)
}

func handover(s *stage) {
	ue := s.ue(1)
	s.callAndHandOver(ue, "The call moves to "+secondMME+". The old MME reports it.", mmeNode(secondMME))

	s.say("From here the MME lane is " + secondMME + ". The GMLC asks it for an update.")
	s.startMME(secondMME, nil)
	moved := ue.Subscriber()
	moved.Cell = nextCell
	ue = s.mme.host.Add(moved)
	ue.ArriveInEmergency(mmeNode(lcstest.LabMME))
	s.update(location.Identity{IMSI: moved.Identity.IMSI}, nextCell)
	s.hangUp(ue, moved.Identity)
}

func handoverPending(s *stage) {
	ue := s.ue(1)
	caller := identityOf(ue)
	s.call(ue, caller)
	received[sls.LocationRequest](s)

	s.holdPositioning()
	s.say("The GMLC asks for an update, and the E-SMLC takes its time.")
	pending := s.ask(emergencyRequest(location.Identity{IMSI: caller.IMSI}))
	received[sls.LocationRequest](s)

	s.say("The call moves. The answer names the new MME and has the estimate so far. A report follows, in case the answer is lost.")
	ue.HandOverEmergency(mmeNode(secondMME))
	answer := pending(location.Success)
	s.expectNode(answer.Target, mmeNode(secondMME))
	s.expectAt(answer.Fix, homeCell)
	s.expectNode(s.report(location.EmergencyHandover, caller).Node, mmeNode(secondMME))
}

func oneXRTT(s *stage) {
	target := location.Node{Kind: location.Node1xRTT, ReferenceCell: []byte{0x00, 0x12, 0x34, 0x56, 0x78, 0x9a}}
	s.callAndHandOver(s.ue(1), "The call moves to 1xRTT, known by its reference cell.", target)
}
