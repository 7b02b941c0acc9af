package demo

import (
	"reflect"
	"slices"

	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/sls"
)

func nonUELPPa(s *stage) {
	query := func(enb location.ENB) *sls.Connectionless {
		s.send(&sls.Connectionless{
			Source: sls.NetworkElement{ESMLC: 1}, Destination: sls.NetworkElement{ENB: enb},
			APDU: lcstest.LPPaInformationRequest(), ReturnOnError: true,
		})
		return received[sls.Connectionless](s)
	}
	enb := lcstest.LabENB()
	s.say("The E-SMLC asks an eNB about its cells.")
	answer := query(enb)
	expect(s, "the answer's source", answer.Source.ENB, enb)
	expect(s, "whether the message came back", answer.Returned, false)

	s.say("It asks an eNB that the MME does not know.")
	enb.ID++
	expect(s, "the return cause", query(enb).ReturnCause, sls.ReturnDestinationUnknown)
}

func reset(s *stage) {
	request := commercialRequest(s.ue(1), location.PrivacyAllowed)
	s.holdPositioning()
	s.say("A client asks, and the E-SMLC resets before it has answered.")
	pending := s.ask(request)
	received[sls.LocationRequest](s)
	s.send(&sls.Reset{Cause: sls.CauseOAMIntervention})
	received[sls.ResetAck](s)
	s.expectNoEstimate(pending(location.PositioningFailed).Fix)

	s.say("The operator resets the link from the MME's side.")
	s.succeeded("resetting the E-SMLC", s.mme.module.ResetESMLC(s.ctx, 1))

	s.esmlc.SetBehaviour(nil)
	s.say("The client asks again.")
	s.expectAt(s.locate(request, location.Success).Fix, homeCell)
}

func cipheringKeys(s *stage) {
	set := location.CipheringSet{
		ID: 7, Key: location.CipheringKey([]byte("made-up demo key")), C0: location.CipheringKey{0xc0}, C0Bits: 8,
		SIBTypes: [4]byte{0x80}, ValidityStart: [4]byte{0x62, 0x10, 0x10, 0x21}, ValidityMinutes: 60,
		TAIs: []byte{0x06, 0x00, 0x00, 0xf1, 0x10, 0x00, 0x01}, // TAC 1 of 001-01 (TS 24.301 9.9.3.33)
	}
	s.say("The E-SMLC sends a key. A capture holds it; a log never does.")
	s.send(&sls.CipheringKeyData{Sets: []location.CipheringSet{set}})
	if got := received[sls.CipheringKeyResult](s).Acknowledged; !slices.Equal(got, []uint16{set.ID}) {
		s.fail("the acknowledged sets are %v, want %d", got, set.ID)
	}
	expect(s, "whether the host has the set as sent", reflect.DeepEqual(s.mme.host.CipheringSets(), []location.CipheringSet{set}), true)
}
