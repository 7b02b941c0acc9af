package demo

import (
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/nasloc"
	"github.com/mmelcs/mmelcs/sls"
)

// granted waits for the result of a request that a UE has sent, and returns its estimate, if any.
func (s *stage) granted(request *lcstest.MOLR, err error) location.Fix {
	if !s.succeeded("sending the UE's request", err) {
		return location.Fix{}
	}
	reply, err := request.Wait(s.ctx)
	s.succeeded("waiting for the reply to the UE", err)
	result, ok := reply.(*nasloc.Result)
	if !ok {
		s.fail("the UE got %+v, want a result", reply)
		return location.Fix{}
	}
	fix := location.Fix{Shape: result.Estimate}
	s.show(location.Identity{}, location.Cell{}, fix, location.Node{})
	return fix
}

// subscriberOf returns the identities by which a home GMLC knows the UE.
func subscriberOf(ue *lcstest.UE) location.Identity {
	identity := identityOf(ue)
	return location.Identity{IMSI: identity.IMSI, MSISDN: identity.MSISDN}
}

func ownPosition(s *stage) {
	s.say("The UE asks for its own position. No GMLC takes part.")
	s.expectAt(s.granted(s.ue(1).SendMOLR(location.MORequest{Type: location.MOEstimate})), homeCell)
}

func assistanceData(s *stage) {
	ue := s.ue(1)
	s.say("The UE's request carries LPP, which the E-SMLC answers.")
	request := location.MORequest{Type: location.MOAssistanceData, LPP: [][]byte{lcstest.LPPAssistanceRequest()}}
	expect(s, "the UE's estimate", s.granted(ue.SendMOLR(request)).Shape, location.Shape{})
	expect(s, "what the E-SMLC was asked for", received[sls.LocationRequest](s).Type, sls.Assistance)
	expect(s, "the number of LPP messages for the UE", len(ue.Received().LPP), 1)
}

func transfer(s *stage) {
	const client = "12025550199"
	ue := s.ue(1)
	s.say("The UE sends its position to +" + client + ". It is answered after the GMLC has it.")
	s.granted(ue.SendMOLR(location.MORequest{Type: location.MOEstimate, Client: client}))
	report := s.report(location.MobileOriginated, subscriberOf(ue))
	expect(s, "the third party", report.Client.Name.Text, client)
	s.expectAt(report.Fix, homeCell)
}
